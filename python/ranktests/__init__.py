"""Rank tests as partitions of the permutations, and exact counting of linear extensions."""

from types import ModuleType as _Module

from . import generators
from ._core import __version__
from .batches import count_batch, estimate_batch
from .families import (
    AssociahedronTest,
    CombinedTest,
    CyclohedronTest,
    GraphicalTest,
    MSSTest,
    PeaksAndTroughsTest,
    PreconvexTest,
    RankTest,
    RhythmResult,
    RhythmTest,
    SemigraphoidTest,
    SignatureTest,
    SignTest,
    SubmodularTest,
    TubingTest,
    UpDownTest,
    statistic_test,
)
from .formats import Table, read_poset, read_posets, read_table, write_poset
from .geometry import (
    Census,
    Polytope,
    census,
    descent_vector,
    g_catalan,
    g_trees,
    order_relation,
    rank_vector,
    tubes,
    tubings,
)
from .posets import (
    CountEstimate,
    CountingPlan,
    CountingStep,
    IdealLattice,
    OrderPolynomial,
    Poset,
    ProbabilityEstimate,
)
from .report import write_report
from .screening import RhythmScreenResult, ScreenResult, find_rhythms, screen
from .semigraphoids import Semigraphoid
from .statistics import RankTestResult, StatisticResult, runs_test, sign_test
from .support.errors import CycleError, LimitError
from .support.stored import _restore as _restore

__all__ = [
    "AssociahedronTest",
    "Census",
    "CombinedTest",
    "CountEstimate",
    "CountingPlan",
    "CountingStep",
    "CycleError",
    "CyclohedronTest",
    "GraphicalTest",
    "IdealLattice",
    "LimitError",
    "MSSTest",
    "OrderPolynomial",
    "PeaksAndTroughsTest",
    "Polytope",
    "Poset",
    "PreconvexTest",
    "ProbabilityEstimate",
    "RankTest",
    "RankTestResult",
    "RhythmResult",
    "RhythmScreenResult",
    "RhythmTest",
    "ScreenResult",
    "Semigraphoid",
    "SemigraphoidTest",
    "SignTest",
    "SignatureTest",
    "StatisticResult",
    "SubmodularTest",
    "Table",
    "TubingTest",
    "UpDownTest",
    "__version__",
    "census",
    "count_batch",
    "descent_vector",
    "estimate_batch",
    "find_rhythms",
    "g_catalan",
    "g_trees",
    "generators",
    "order_relation",
    "rank_vector",
    "read_poset",
    "read_posets",
    "read_table",
    "runs_test",
    "screen",
    "sign_test",
    "statistic_test",
    "tubes",
    "tubings",
    "write_poset",
    "write_report",
]


def __getattr__(name: str) -> _Module:
    # Pictures need matplotlib, so they load on first use.
    if name == "plots":
        import importlib

        return importlib.import_module(".plots", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
