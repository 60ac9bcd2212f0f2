"""A rank test on every row of a table."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ..statistics import ranks as ranking
from ..statistics import rows as row_flags
from ..statistics.nulls.choice import NullChoice
from ..statistics.options import Options
from ..statistics.rows import METHOD_NAMES, Measured, RowScores
from .replicates import ReplicateRoutes, measure_arranged

if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from numpy.typing import NDArray

    from ..support.jobs import Job
    from .rank_test import RankTest

# A pattern of gaps is rare if fewer than this share of the rows have it.
_RARE_SHARE = 0.1


def score_rows(
    test: RankTest,
    table: Any,
    *,
    job: Job,
    replicates: Sequence[int] | None = None,
    **settings: Any,
) -> RowScores:
    """Tests each row of a table. ``settings`` are the arguments of ``Options``.

    ``replicates`` has the number of columns of each time. Their order within a time then has no
    effect.
    """
    options = Options(**settings)
    table = ranking.numeric(table)
    if table.ndim != 2 or table.shape[1] != test.n:
        raise ValueError(f"the test takes rows of length {test.n}, not shape {table.shape}")
    _refuse_rows(table, options)
    runs = None if replicates is None else list(map(int, replicates))
    measured = _measure(test, table, runs, options, job)
    sizes, points, flags = measured
    pvalue, log10_pvalue = np.full((2, len(table)), np.nan)
    method = np.zeros(len(table), dtype=np.uint8)
    for rows, pattern in _by_pattern(table, points, runs):
        job.check()
        length = sum(pattern)
        if untested := _why_untested(test, length, options):
            flags[rows], sizes.log[rows] = untested, np.nan
            continue
        shorter = test._on_points(length)
        nulls = shorter._nulls
        if length > len(pattern):
            is_rare = length < test.n and len(points[rows]) < _RARE_SHARE * len(table)
            nulls = NullChoice(ReplicateRoutes(shorter, pattern, is_rare))
        null = nulls.choose(options, job)
        pvalue[rows], log10_pvalue[rows] = null.pvalues(sizes[rows], options.strict, job)
        method[rows] = METHOD_NAMES.index(null.method)
        if length < test.n:
            flags[rows] |= row_flags.GAPS
    inexact = (flags & row_flags.COUNT_IS_BOUND > 0) & (method == METHOD_NAMES.index("exact"))
    method[inexact] = METHOD_NAMES.index("bounded")
    return RowScores(measured, pvalue, log10_pvalue, method)


def _measure(
    test: RankTest, table: NDArray[Any], runs: list[int] | None, options: Options, job: Job
) -> Measured:
    tied: Any = []
    if options.ties == "random":
        if runs is not None:
            # The same seed must break the same ties, whatever the order of the replicates.
            table = np.hstack([np.sort(run) for run in np.split(table, np.cumsum(runs), axis=1)])
        tied = ranking.tied_rows(table)
        table = np.where(table == table, ranking.random_ranks(table, options.tie_breaker()), np.nan)
    if runs is None:
        measured = test._measure_rows(table, job)
    else:
        measured = measure_arranged(test, table, runs, job)
    measured.flags[tied] |= row_flags.TIES
    return measured


def _by_pattern(
    table: NDArray[Any], points: NDArray[np.int64], runs: list[int] | None
) -> Iterator[tuple[Any, tuple[int, ...]]]:
    """The rows that share a null distribution, and their number of values at each time."""
    lengths = np.flatnonzero(np.bincount(points)).tolist()
    for length in reversed(lengths):
        rows = slice(None) if len(lengths) == 1 else np.flatnonzero(points == length)
        if runs is None or length == table.shape[1]:
            yield rows, tuple(runs or [1] * length)
            continue
        members = np.arange(len(table))[rows]
        counts = np.add.reduceat(~np.isnan(table[rows]), np.cumsum([0, *runs[:-1]]), axis=1)
        patterns, sizes = np.unique(counts, axis=0, return_counts=True)
        parts = np.split(members[np.lexsort(counts.T[::-1])], np.cumsum(sizes)[:-1])
        for part, pattern in zip(parts, patterns.tolist(), strict=True):
            yield part, tuple(filter(None, pattern))


def _why_untested(test: RankTest, length: int, options: Options) -> int:
    """The flag of rows with this many values if they are not tested, or else 0."""
    if length < test.n and options.nan_policy == "propagate":
        return row_flags.PROPAGATED
    if length < 2:
        return row_flags.TOO_FEW_POINTS
    return row_flags.NEEDS_ALL_POINTS if length < test.n and not test._is_time_series else 0


def _refuse_rows(table: NDArray[Any], options: Options) -> None:
    if options.nan_policy == "raise":
        for row in np.flatnonzero((table != table).any(axis=1))[:1]:
            ranking.refuse_gaps(table[row], f" of row {row}")
    if options.ties == "raise":
        for row in np.flatnonzero(ranking.tied_rows(table))[:1]:
            ranking.refuse_ties(table[row], f"row {row}")
