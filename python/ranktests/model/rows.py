"""A rank test on every row of a table."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ..statistics import ranks as ranking
from ..statistics import rows as row_flags
from ..statistics.options import Options
from ..statistics.rows import METHOD_NAMES, Measured, RowScores
from .replicates import measure_arranged, nulls_by_pattern

if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence

    from numpy.typing import NDArray

    from ..statistics.nulls.kinds import Null
    from ..support.jobs import Job
    from .rank_test import RankTest
    from .replicates import Patterns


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
    lengths = np.flatnonzero(np.bincount(points)).tolist()
    for length in reversed(lengths):
        job.check()
        rows = slice(None) if len(lengths) == 1 else np.flatnonzero(points == length)
        if untested := _why_untested(test, length, options):
            flags[rows], sizes.log[rows] = untested, np.nan
            continue
        if length < test.n:
            flags[rows] |= row_flags.GAPS
        shorter = test._on_points(length)
        parts: Iterable[tuple[Any, Null]]
        if runs is None:
            parts = [(rows, shorter._nulls.choose(options, job))]
        elif length == test.n:
            whole = [(np.arange(len(table))[rows], tuple(runs))]
            parts = nulls_by_pattern(test, whole, 0, options, job)
        else:
            parts = nulls_by_pattern(
                shorter, _patterns(table, rows, runs), len(table), options, job
            )
        for part, null in parts:
            pvalue[part], log10_pvalue[part] = null.pvalues(sizes[part], options.strict, job)
            method[part] = METHOD_NAMES.index(null.method)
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


def _patterns(table: NDArray[Any], rows: Any, runs: list[int]) -> Patterns:
    """These rows, divided by their numbers of values at the times that have any."""
    counts = np.add.reduceat(~np.isnan(table[rows]), np.cumsum([0, *runs[:-1]]), axis=1)
    order = np.lexsort(counts.astype(np.min_scalar_type(max(runs))).T)
    counts = counts[order]
    starts = np.flatnonzero((counts[1:] != counts[:-1]).any(axis=1)) + 1
    parts = np.split(np.arange(len(table))[rows][order], starts)
    patterns = [tuple(filter(None, pattern)) for pattern in counts[[0, *starts]].tolist()]
    return list(zip(parts, patterns, strict=True))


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
