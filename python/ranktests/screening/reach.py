"""What a design cannot show, whatever the data.

If no p-value is below s, the k-th smallest of m has a q-value of at least m s / k. So nothing
reaches the rate a if s > a, and otherwise only if m s / a rows do so together.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..statistics.sizes import log_arrangements
from ..support.wording import counted
from .correction import RATE, has_find

if TYPE_CHECKING:
    from ..statistics.sizes import Floats

#: The period that ZT and CT times imply, in hours.
DAY = 24
# With more ways than this to deal the values to the times, the smallest p-value is no obstacle.
_MOST_ARRANGEMENTS = 1e12
# Few experiments have a larger share of rows with a nearly perfect pattern.
_LIKELY_SHARE = 0.1


def smallest_pvalue(pvalues: Floats, times: Floats, of_best_row: Callable[[], float]) -> float:
    """The least p-value that any row could have; 0, without the work, where that is no obstacle."""
    seen = float(np.fmin.reduce(pvalues, initial=1))
    runs = np.unique(times, return_counts=True)[1].tolist()
    is_large = log_arrangements(runs) > math.log(_MOST_ARRANGEMENTS)
    if seen * len(pvalues) <= RATE or len(times) < 2 or is_large:
        return 0.0
    return min(seen, of_best_row())


def out_of_reach(
    smallest: float, pvalues: Floats, times: Sequence[float] | Floats, advice: str
) -> list[str]:
    """A warning if no row can be a find, or if none is and a find needs very many strong rows.

    >>> out_of_reach(2 / 15, np.ones(9), [0, 4, 8, 12, 16, 20], "add times")
    ['this design cannot reach q <= 0.05 whatever the data: the smallest p-value that 6 samples
      can give is 0.133; add times']
    """
    if smallest <= RATE * _LIKELY_SHARE:
        return []
    design = counted(len(times), "sample")
    if len(set(times)) < len(times):
        design += f" at {counted(len(set(times)), 'time')}"
    reason = f"the smallest p-value that {design} can give is {smallest:.3g}; {advice}"
    if smallest > RATE * (1 + 1e-12):
        return [f"this design cannot reach q <= {RATE} whatever the data: {reason}"]
    company = _company(smallest, pvalues)
    if not company or has_find(pvalues):
        return []
    return [f"this design cannot reach q <= {RATE} unless {company} are strong: {reason}"]


def part_of_a_day(times: Sequence[float] | Floats) -> list[str]:
    """A warning if hours leave more of the day unseen than lies between any two of them.

    >>> part_of_a_day([0, 4, 8, 12, 16, 20]), part_of_a_day([0, 3, 6, 9])
    ([], ['the times cover less than one period of 24 hours, only 0 to 9, so a daily rhythm
          cannot be told from a trend'])
    """
    if not len(times) or times[-1] - times[0] + np.diff(times).max(initial=0) >= DAY - 1e-9:
        return []
    return [
        f"the times cover less than one period of {DAY} hours, only {times[0]:g} to "
        f"{times[-1]:g}, so a daily rhythm cannot be told from a trend"
    ]


def rows_needed(smallest: float, qvalues: Floats) -> list[str]:
    """A line for a summary if there is no find, one needs company, and no warning says so.

    >>> rows_needed(0.001, np.ones(1000))
    ['the smallest p-value that this design allows is 0.001, so q <= 0.05 needs at least 20 of the
      1,000 rows to be strong']
    """
    company = _company(smallest, qvalues)
    if not company or smallest > RATE * _LIKELY_SHARE or (qvalues <= RATE).any():
        return []
    return [
        f"the smallest p-value that this design allows is {smallest:.3g}, so q <= {RATE} "
        f"needs {company} to be strong"
    ]


def _company(smallest: float, pvalues: Floats) -> str:
    """How many rows must be finds for one to be; empty if one can be alone."""
    tested = np.count_nonzero(pvalues == pvalues)
    needed = math.ceil(tested * smallest / RATE - 1e-9)
    return f"at least {needed:,} of the {tested:,} rows" if needed > 1 else ""
