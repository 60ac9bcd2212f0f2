"""Several tests as one. The statistic is the product of their class sizes.

The factors are not independent, so the null distribution is that of the product itself under a
uniform permutation. A class is the intersection of one class of each test.
"""

from __future__ import annotations

import math
import reprlib
from collections import Counter
from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._core.series import Shape
from ...model.rank_test import RankTest
from ...model.size_nulls import SizeRoutes
from ...posets import Poset
from ...statistics import ranks as ranking
from ...statistics.nulls import tree_tail, two_sided_tail
from ...statistics.nulls.kinds import ListedNull, Null
from ...support import checks
from ...support.errors import LimitError
from .compiled import CompiledTest
from .graphs import CyclohedronTest

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from numpy.typing import ArrayLike

    from ...statistics.options import Options
    from ...statistics.ranks import Ranks
    from ...statistics.sizes import Floats
    from ...support.jobs import Job

_KINDS = ("partition", "preconvex", "convex", "submodular")
_MAX_QUICK = 8
_MAX_EXACT = 10
_MAX_TIE_BREAKINGS = math.factorial(7)


class _ProductRoutes(SizeRoutes):
    """The product is not the size of a class, so its exact distribution takes every permutation."""

    def __init__(self, test: RankTest, longest_quick: int) -> None:
        super().__init__(test)
        self._longest_quick = longest_quick

    def exact_is_quick(self, job: Job) -> bool:
        return self.n <= self._longest_quick

    def exact(self, job: Job) -> Null:
        if self.n > _MAX_EXACT:
            raise LimitError(f"the exact null of a combination takes {_MAX_EXACT} values at most")
        masses: Counter[int] = Counter()
        for rows in ranking.all_rank_vectors(self.n):
            masses.update(self.test._statistics(rows, job))
        return ListedNull(self.n, masses)


class _PeaksAndTroughsRoutes(_ProductRoutes):
    def tail(self, seed: int, executor: Executor | None, job: Job) -> Null | None:
        if not two_sided_tail.MIN_LENGTH <= self.n <= tree_tail.MAX_LENGTH:
            return None
        return two_sided_tail.weighted_null(self.n, seed, executor, job)


class CombinedTest(RankTest):
    """One test made of several ``tests`` on the same positions.

    ``count`` is the product of their class sizes, and the p-value is the chance of a product no
    larger. The signature is the tuple of their signatures. ``poset``, ``classes`` and
    ``null_distribution`` describe the intersections of their classes.

    >>> import ranktests as rt
    >>> test = rt.CombinedTest([rt.UpDownTest(6), rt.CyclohedronTest(6)])
    >>> test([1, 3, 5, 6, 4, 2])
    RankTestResult(count=10, pvalue=0.08611, method='exact')
    """

    _advice = 'try method="sampled"'

    def __init__(self, tests: Iterable[RankTest]) -> None:
        members = tuple(tests) if checks.is_iterable(tests) else (None,)
        if not all(isinstance(test, RankTest) for test in members):
            raise TypeError(f"tests must be a list of rank tests, not {reprlib.repr(tests)}")
        self._tests = tuple(test for test in members if test is not None)
        lengths = sorted({test.n for test in self._tests})
        if len(lengths) != 1:
            raise ValueError(f"combine one or more tests of one length, not of lengths {lengths}")
        super().__init__(lengths[0])
        kinds = {test._kind for test in self._tests}
        # A common refinement is the Minkowski sum of polytopes, or the intersection of cones.
        self._kind = next(filter(kinds.__contains__, _KINDS), "mss")
        self._is_time_series = all(test._is_time_series for test in self._tests)
        self._is_cyclic = all(test._is_cyclic for test in self._tests)

    def _check_estimate(self, u: ArrayLike, options: Options) -> None:
        raise ValueError("a combined test can't estimate its product; estimate each test alone")

    def dual(self) -> CombinedTest:
        """The combination of the duals.

        >>> import ranktests as rt
        >>> test = rt.CombinedTest([rt.AssociahedronTest(4), rt.UpDownTest(4)])
        >>> test.dual().count([3, 1, 2, 4]) == test.count([-3, -1, -2, -4])
        True
        """
        return CombinedTest(test.dual() for test in self._tests)

    def _signature(self, ranks: Ranks) -> tuple[Hashable, ...]:
        return tuple(test._signature(ranks) for test in self._tests)

    def _poset(self, ranks: Ranks) -> Poset:
        return Poset(self.n, [pair for test in self._tests for pair in test._poset(ranks).covers])

    def _holds(self, i: int, j: int, larger: int) -> bool:
        return all(test._holds(i, j, larger) for test in self._tests)

    def _statistics(self, rows: Ranks, job: Job) -> list[int]:
        factors = [test._statistics(rows, job) for test in self._tests]
        return list(map(math.prod, zip(*factors, strict=True)))

    def _log_sizes(self, rows: Ranks, job: Job) -> Floats:
        return np.asarray(np.sum([test._log_sizes(rows, job) for test in self._tests], axis=0))

    def _default_resamples(self) -> int:
        return min(test._default_resamples() for test in self._tests)

    def _break_ties(self, levels: Ranks, job: Job) -> tuple[Ranks, int | None]:
        rows = ranking.tie_breakings(levels, _MAX_TIE_BREAKINGS)
        bound = None
        if rows is None:
            best = [test._break_ties(levels, job) for test in self._tests]
            rows = np.array([ranks for ranks, _ in best])
            bound = math.prod(
                size or test._statistics(ranks[None], job)[0]
                for test, (ranks, size) in zip(self._tests, best, strict=True)
            )
        products = self._statistics(rows, job)
        largest = max(products)
        return rows[products.index(largest)], None if bound == largest else bound

    def _shortened(self, points: int) -> CombinedTest:
        return CombinedTest(test._on_points(points) for test in self._tests)

    def _null_routes(self) -> SizeRoutes:
        compiled = all(isinstance(test, CompiledTest) for test in self._tests)
        return _ProductRoutes(self, _MAX_QUICK if compiled else _MAX_QUICK - 1)

    def _state(self) -> dict[str, Any]:
        return {"tests": self._tests}

    def __repr__(self) -> str:
        return f"{type(self).__name__}({list(self._tests)})"


class PeaksAndTroughsTest(CompiledTest, CombinedTest):
    """The cyclohedron test on the peaks and on the troughs of ``n`` points, combined.

    It treats a series and its negative alike, and has a compiled route for screens and for the
    tail of its null distribution.

    >>> PeaksAndTroughsTest(8)([7, 6, 4, 2, 1, 3, 5, 8])
    RankTestResult(count=1, pvalue=0.0127, method='exact')
    """

    def __init__(self, n: int) -> None:
        peaks = CyclohedronTest(n)
        super().__init__([peaks, peaks.dual()])
        self._shape = Shape.peaks_and_troughs()

    def dual(self) -> PeaksAndTroughsTest:
        """The test of the negated data, which is the same.

        >>> import ranktests as rt
        >>> test = rt.PeaksAndTroughsTest(4)
        >>> test.dual().count([3, 1, 2, 4]) == test.count([3, 1, 2, 4])
        True
        """
        return self

    # The kernel gives the product, which is not the size of a class.
    _counts = RankTest._counts

    def _shortened(self, points: int) -> PeaksAndTroughsTest:
        return PeaksAndTroughsTest(points)

    def _null_routes(self) -> SizeRoutes:
        return _PeaksAndTroughsRoutes(self, _MAX_QUICK)
