"""Rank tests: the partitions of the permutations, and the ways to give one."""

from ..model.rank_test import RankTest
from .general.mss import MSSTest
from .general.preconvex import PreconvexTest
from .general.semigraphoid import SemigraphoidTest
from .general.sign import SignTest
from .general.signature import SignatureTest
from .general.submodular import SubmodularTest
from .series.combined import CombinedTest, PeaksAndTroughsTest
from .series.graphs import AssociahedronTest, CyclohedronTest, GraphicalTest, TubingTest
from .series.named import TEST_NAMES as TEST_NAMES
from .series.named import named_test as named_test
from .series.rhythm import RhythmResult, RhythmTest
from .series.updown import UpDownTest
from .statistic import statistic_test

__all__ = [
    "AssociahedronTest",
    "CombinedTest",
    "CyclohedronTest",
    "GraphicalTest",
    "MSSTest",
    "PeaksAndTroughsTest",
    "PreconvexTest",
    "RankTest",
    "RhythmResult",
    "RhythmTest",
    "SemigraphoidTest",
    "SignTest",
    "SignatureTest",
    "SubmodularTest",
    "TubingTest",
    "UpDownTest",
    "statistic_test",
]
