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
from ..statistics.nulls.choice import NullChoice
from ..statistics.nulls.kinds import ListedNull, Null, RefinedNull, SteppedNull, from_log
from ..statistics.options import DEFAULT_SEED, Options
from ..statistics.rows import Measured
from ..statistics.sizes import Sizes, log_arrangements, log_factorial
from ..support.errors import LimitError
from .size_nulls import SizeRoutes

if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence
    from concurrent.futures import Executor

    from numpy.typing import NDArray

    from ..statistics.ranks import Ranks
    from ..statistics.sizes import Floats
    from ..support.jobs import Job
    from .rank_test import RankTest

    #: Rows that have the same number of values at each time, and those numbers.
    Patterns = list[tuple[NDArray[np.intp], tuple[int, ...]]]

# Ties can give a row 64 arrangements, so rows are arranged a block at a time.
_BLOCK_VALUES = 1 << 18
_QUICK_ARRANGEMENTS = 10**7
_MAX_ARRANGEMENTS = 2 * 10**9
# Without a kernel, all permutations of this many values are listed.
_QUICK_POINTS = 7
_MAX_POINTS = 10
# The cost of a tail grows with the square of the length, so a longer series gets a plain sample.
_MAX_TAIL_POINTS = 256
# A table can have thousands of patterns of gaps, so one with less than this share of the rows
# gets less work.
_RARE_SHARE = 0.1
_QUICK_ARRANGEMENTS_IF_RARE = 10**4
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
        largest = np.cumsum(numbers) - 1
        if len(points) > len(block):
            largest = np.lexsort((sizes.log, np.repeat(np.arange(len(block)), numbers)))[largest]
        flags = flags[largest]
        flags[~exact] |= row_flags.TIES | row_flags.COUNT_IS_BOUND
        parts.append(Measured(sizes[largest], points[largest], flags))
    return Measured(
        Sizes.joined([part.sizes for part in parts]),
        np.concatenate([part.points for part in parts]),
        np.concatenate([part.flags for part in parts]),
    )


def nulls_by_pattern(
    test: RankTest, patterns: Patterns, table_rows: int, options: Options, job: Job
) -> Iterator[tuple[Any, Null]]:
    """Rows and their null distribution, for patterns of runs that all have ``test.n`` values."""
    may_sample = test._kernel is not None and (
        options.method == "auto" or (options.method == "sampled" and not options.n_resamples)
    )
    rare = []
    for rows, runs in patterns:
        job.check()
        if len(runs) == test.n:
            yield rows, test._nulls.choose(options, job)
        elif (
            may_sample
            and len(rows) < _RARE_SHARE * table_rows
            and log_arrangements(runs) > math.log(_QUICK_ARRANGEMENTS_IF_RARE)
        ):
            rare.append((rows, runs))
        else:
            if runs not in test._nulls_of_runs:
                test._nulls_of_runs[runs] = NullChoice(ReplicateRoutes(test, runs))
            yield rows, test._nulls_of_runs[runs].choose(options, job)
    if rare:
        seed = DEFAULT_SEED if options.method == "auto" else options.seed
        yield np.concatenate([rows for rows, _ in rare]), _RareNulls(test, rare, seed)


class _RareNulls(Null):
    """Samples for many patterns at once, each just large enough for the rows of its pattern."""

    method = "sampled"

    def __init__(self, test: RankTest, patterns: Patterns, seed: int) -> None:
        super().__init__(test.n)
        self._test, self._patterns, self._seed = test, patterns, seed

    def pvalues(self, sizes: Sizes, strict: bool, job: Job) -> tuple[Floats, Floats]:
        test, all_runs = self._test, [runs for _, runs in self._patterns]
        numbers = [len(rows) for rows, _ in self._patterns]
        # Equal sizes can have logarithms that differ by rounding.
        rounding = RESOLUTION + 2e-14 * log_factorial(self.n)
        values = np.split((rounding if strict else -rounding) - sizes.log, np.cumsum(numbers)[:-1])
        designs = [(runs, part.tolist()) for runs, part in zip(all_runs, values, strict=True)]
        assert test._kernel is not None
        sampled = test._kernel.sample_replicates(designs, test._is_cyclic, self._seed, job)
        # Past the reach of the sample, a proven bound takes over, as in ``CrudeNull``.
        margin = test._null_routes().log_classes() + 1e-13 * (1 + log_factorial(self.n))
        bound = sizes.log + margin - np.repeat(list(map(log_arrangements, all_runs)), numbers)
        return from_log(np.minimum(np.log(sampled), bound))


class ReplicateRoutes(SizeRoutes):
    """The routes to that null distribution, for runs that are not empty."""

    test: RankTest

    def __init__(self, test: RankTest, runs: Sequence[int]) -> None:
        super().__init__(test)
        self._runs = list(runs)
        self._log_arrangements = log_arrangements(runs)

    def exact_is_quick(self, job: Job) -> bool:
        if self.test._kernel is None:
            return self.n <= _QUICK_POINTS
        return self._log_arrangements <= math.log(_QUICK_ARRANGEMENTS)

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
        if kernel is None or self.n > _MAX_TAIL_POINTS:
            return None

        def finer(job: Job) -> Null:
            found = kernel.tail_of_replicates(self._runs, self.test._is_cyclic, seed, job)
            edges, *steps = np.array(found[::-1]).T
            # The last step that was reached bounds all smaller classes.
            edges[0] = 0
            return SteppedNull(self.n, "sampled", edges, np.array(steps), RESOLUTION)

        size = self.test._default_resamples()
        return RefinedNull(self.sampled(size, seed, executor, job), _ENOUGH_HITS / size, finer)

    def log_sizes(self, rows: Ranks, job: Job) -> Floats:
        return self.test._log_sizes(self._arranged(rows, job), job)

    def log_classes(self) -> float:
        # Each arrangement is a permutation itself, and stands for many others.
        orders = log_factorial(self.n) - self._log_arrangements
        return self.test._null_routes().log_classes() + orders

    def _arranged(self, rows: Ranks, job: Job) -> Ranks:
        flat = arrange_replicates(rows.astype(float), self._runs, self.test._is_cyclic, job)[0]
        return flat.reshape(rows.shape).astype(np.intp)
