"""The result of ``screen``."""

from __future__ import annotations

import itertools
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from ..statistics.rows import note
from .rows import RowResults, joined

if TYPE_CHECKING:
    from ..formats.output.columns import Kind
    from .rows import Floats, Objects


class ScreenResult(RowResults):
    """What ``screen`` found, in arrays in the table's row order.

    ``pvalue``, ``log10_pvalue`` and ``log_count`` are NaN for a row that could not be tested, and
    ``n_tested`` counts the other rows, which entered the correction. ``points`` is the number of
    values used and ``peak_time`` the time of the largest. ``data`` holds the series as tested, at
    ``times``; it shares memory with an array that needed no change.

    With ``by``, each array holds the rows of one group after those of another, and ``group`` says
    which.

    >>> import ranktests as rt
    >>> result = rt.screen([[1, 2, 4, 8, 9, 7, 5, 3], [7] + [None] * 7])
    >>> result
    <ScreenResult of 2 rows: 1 tested, 1 with q <= 0.05>
    >>> result.peak_time.tolist(), result.note.tolist()
    ([4.0, nan], ['', 'not tested: fewer than 2 values'])
    """

    _COLUMNS: ClassVar[dict[str, Kind]] = {
        "id": "text",
        "count": "count",
        "pvalue": "number",
        "qvalue": "number",
        "log10_pvalue": "number",
        "peak_time": "number",
        "points": "number",
        "method": "text",
        "note": "text",
    }
    _BRIEF = ("pvalue", "qvalue", "count", "peak_time", "points", "method", "note")
    _EXTRA = ("log_count",)

    def __init__(self, *parts: Any, **labels: Any) -> None:
        super().__init__(*parts, **labels)
        self.log_count: Floats = self._joined("log_count")
        self.peak_time: Floats = joined([part.peak_time for part in self._tested])

    @cached_property
    def count(self) -> Objects:
        """The class sizes as exact integers; ``None`` for a row that was not tested."""
        counts = itertools.chain.from_iterable(part.scores.counts() for part in self._tested)
        return np.fromiter(counts, dtype=object, count=len(self))

    def _peaks(self) -> Floats:
        return self.peak_time

    _flags_in_words = staticmethod(note)
