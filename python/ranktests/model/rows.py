"""A rank test on every row of a table."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ..statistics import ranks as ranking
from ..statistics import rows as row_flags
from ..statistics.options import Options
from ..statistics.rows import METHOD_NAMES, RowScores

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from ..support.jobs import Job
    from .rank_test import RankTest


def score_rows(test: RankTest, table: Any, *, job: Job, **settings: Any) -> RowScores:
    """Tests each row of a table. ``settings`` are the arguments of ``Options``."""
    options = Options(**settings)
    table = ranking.numeric(table)
    if table.ndim != 2 or table.shape[1] != test.n:
        raise ValueError(f"the test takes rows of length {test.n}, not shape {table.shape}")
    _refuse_rows(table, options)
    if options.ties == "random":
        broken = ranking.random_ranks(table, options.tie_breaker())
        measured = test._measure_rows(np.where(table == table, broken, np.nan), job)
        measured.flags[ranking.tied_rows(table)] |= row_flags.TIES
    else:
        measured = test._measure_rows(table, job)
    sizes, points, flags = measured
    pvalue, log10_pvalue = np.full((2, len(table)), np.nan)
    method = np.zeros(len(table), dtype=np.uint8)
    lengths = np.flatnonzero(np.bincount(points)).tolist()
    for length in reversed(lengths):
        rows = slice(None) if len(lengths) == 1 else np.flatnonzero(points == length)
        if untested := _why_untested(test, length, options):
            flags[rows], sizes.log[rows] = untested, np.nan
            continue
        null = test._on_points(length)._nulls.choose(options, job)
        pvalue[rows], log10_pvalue[rows] = null.pvalues(sizes[rows], options.strict, job)
        method[rows] = METHOD_NAMES.index(null.method)
        if length < test.n:
            flags[rows] |= row_flags.GAPS
    inexact = (flags & row_flags.COUNT_IS_BOUND > 0) & (method == METHOD_NAMES.index("exact"))
    method[inexact] = METHOD_NAMES.index("bounded")
    return RowScores(measured, pvalue, log10_pvalue, method)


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
