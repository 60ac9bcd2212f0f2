"""A rank test on replicates, blind to their names and order.

The replicates of each time are a *run* of columns. Within a run the values are laid out rising if
the next time's mean rank is above the previous time's, and falling otherwise. The statistic is the
class size of that arrangement. Sorting makes any row smoother, so the statistic has its own null
distribution, one for each pattern of runs.
"""

from __future__ import annotations

import math
from collections import Counter
from typing import TYPE_CHECKING, Any

import numpy as np

from .._core.series import RESOLUTION, arrange_replicates
from ..statistics import ranks as ranking
from ..statistics import rows as row_flags
from ..statistics.nulls.kinds import ListedNull, Null, RefinedNull, SteppedNull
from ..statistics.rows import Measured
from ..statistics.sizes import Sizes, log_factorial
from ..support.errors import LimitError
from .size_nulls import SizeRoutes

if TYPE_CHECKING:
    from collections.abc import Sequence
    from concurrent.futures import Executor

    from numpy.typing import NDArray

    from ..statistics.ranks import Ranks
    from ..statistics.sizes import Floats
    from ..support.jobs import Job
    from .rank_test import RankTest

# Ties can give a row 64 arrangements, so rows are arranged a block at a time.
_BLOCK_VALUES = 1 << 18
_QUICK_ARRANGEMENTS = 10**7
_MAX_ARRANGEMENTS = 2 * 10**9
# Without a kernel, all permutations of this many values are listed.
_QUICK_POINTS = 7
_MAX_POINTS = 10
# A table can have thousands of patterns of gaps, so a rare one gets less work.
_QUICK_ARRANGEMENTS_IF_RARE = 10**4
_FIRST_SAMPLE_IF_RARE = 999
_SECOND_SAMPLE_IF_RARE = 19_999
#: A sample is trusted for the p-values that this many of its permutations reach.
_ENOUGH_HITS = 100


def measure_arranged(
    test: RankTest, table: NDArray[Any], runs: Sequence[int], job: Job
) -> Measured:
    """The statistic of each row. With ties it is no smaller than that of any tie-breaking."""
    parts = []
    for block in np.array_split(table, table.size // _BLOCK_VALUES + 1):
        arranged, numbers, exact = arrange_replicates(
            ranking.as_floats(block), runs, test._is_cyclic, job
        )
        sizes, points, flags = test._measure_rows(arranged.reshape(-1, test.n), job)
        owners = np.repeat(np.arange(len(block)), numbers)
        largest = np.lexsort((sizes.log, owners))[np.cumsum(numbers) - 1]
        flags = flags[largest]
        flags[~exact] |= row_flags.TIES | row_flags.COUNT_IS_BOUND
        parts.append(Measured(sizes[largest], points[largest], flags))
    return Measured(
        Sizes.joined([part.sizes for part in parts]),
        np.concatenate([part.points for part in parts]),
        np.concatenate([part.flags for part in parts]),
    )


class ReplicateRoutes(SizeRoutes):
    """The routes to that null distribution, for runs that are not empty."""

    test: RankTest

    def __init__(self, test: RankTest, runs: Sequence[int], is_rare: bool) -> None:
        super().__init__(test)
        self._runs = list(runs)
        self._is_rare = is_rare
        self._log_orders = sum(map(log_factorial, runs))
        self._log_arrangements = log_factorial(self.n) - self._log_orders

    def exact_is_quick(self, job: Job) -> bool:
        if self.test._kernel is None:
            return self.n <= _QUICK_POINTS
        most = _QUICK_ARRANGEMENTS_IF_RARE if self._is_rare else _QUICK_ARRANGEMENTS
        return self._log_arrangements <= math.log(most)

    def exact(self, job: Job) -> Null:
        kernel = self.test._kernel
        if kernel is None and self.n <= _MAX_POINTS:
            masses: Counter[int] = Counter()
            for rows in ranking.all_rank_vectors(self.n):
                masses.update(self.test._statistics(self._arranged(rows, job), job))
            return ListedNull(self.n, masses)
        if kernel is None or self._log_arrangements > math.log(_MAX_ARRANGEMENTS):
            raise LimitError(
                f"{self.n} samples at {len(self._runs)} times have too many arrangements to list; "
                'use method="auto"'
            )
        listed = kernel.list_replicates(self._runs, self.test._is_cyclic, job)
        edges, cases = np.array(listed[::-1]).T
        steps = np.tile(np.log(cases / cases[-1]), (3, 1))
        return SteppedNull(self.n, "exact", edges, steps, RESOLUTION)

    def tail(self, seed: int, executor: Executor | None, job: Job) -> Null | None:
        kernel = self.test._kernel
        if kernel is None:
            return None

        def finer(job: Job) -> Null:
            if self._is_rare:
                return self.sampled(_SECOND_SAMPLE_IF_RARE, seed, executor, job)
            found = kernel.tail_of_replicates(self._runs, self.test._is_cyclic, seed, job)
            edges, *steps = np.array(found[::-1]).T
            # The last step that was reached bounds all smaller classes.
            edges[0] = 0
            return SteppedNull(self.n, "sampled", edges, np.array(steps), RESOLUTION)

        size = _FIRST_SAMPLE_IF_RARE if self._is_rare else self.test._default_resamples()
        return RefinedNull(self.sampled(size, seed, executor, job), _ENOUGH_HITS / size, finer)

    def log_sizes(self, rows: Ranks, job: Job) -> Floats:
        return self.test._log_sizes(self._arranged(rows, job), job)

    def log_classes(self) -> float:
        # Each arrangement is a permutation itself, and stands for this many others.
        return self.test._null_routes().log_classes() + self._log_orders

    def _arranged(self, rows: Ranks, job: Job) -> Ranks:
        flat = arrange_replicates(rows.astype(float), self._runs, self.test._is_cyclic, job)[0]
        return flat.reshape(rows.shape).astype(np.intp)
