"""The result of ``find_rhythms``."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from ..families.series.rhythm import SHAPE_NAMES, note, wave
from ..support import checks
from .rows import RowResults

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from ..formats.output.columns import Kind
    from .rows import Floats, Objects

SORTS = ("pvalue", "score")


class RhythmScreenResult(RowResults):
    """What ``find_rhythms`` found, in arrays in the table's row order.

    - ``pvalue``, ``qvalue``, ``log10_pvalue``: NaN for a row that could not be tested. ``method``
      says how a p-value was found, and ``pvalue_low`` and ``pvalue_high`` are its interval.
    - ``period`` and ``phase``, the time of the fitted peak modulo the period, are in the unit of
      the times. ``amplitude``, half the fitted range, and ``mesor``, the fitted mean, are in the
      unit of the values. ``shape`` names the fitted wave.
    - ``score`` is larger for a larger and more regular rhythm. ``scale`` is "log" if it took the
      values for logarithms, and "linear" if not.
    - ``statistic`` is the rank correlation with the best template, and ``points`` the number of
      values used. ``data`` holds the series as tested, at ``times``.

    With ``by``, each array holds the rows of one group after those of another, and ``group`` says
    which.

    >>> import ranktests as rt
    >>> hours = [0, 4, 8, 12, 16, 20, 24, 28, 32, 36, 40, 44]
    >>> row = [5.1, 6.9, 8.2, 7.1, 4.9, 4.0, 5.0, 7.0, 7.9, 6.8, 5.2, 4.1]
    >>> result = rt.find_rhythms([row], period=24, times=hours)
    >>> result
    <RhythmScreenResult of 1 row: 1 tested, 1 with q <= 0.05>
    >>> result.phase.round().tolist(), result.amplitude.round().tolist()
    ([8.0], [2.0])
    """

    _COLUMNS: ClassVar[dict[str, Kind]] = {
        "id": "text",
        "pvalue": "number",
        "qvalue": "number",
        "log10_pvalue": "number",
        "period": "number",
        "phase": "number",
        "amplitude": "number",
        "mesor": "number",
        "shape": "text",
        "score": "number",
        "statistic": "number",
        "points": "number",
        "method": "text",
        "pvalue_low": "number",
        "pvalue_high": "number",
        "note": "text",
    }
    _BRIEF = ("pvalue", "qvalue", "period", "phase", "amplitude", "score", "mesor", "shape", "note")

    def __init__(self, *parts: Any, **labels: Any) -> None:
        super().__init__(*parts, **labels)
        self.period: Floats = self._joined("period")
        self.phase: Floats = self._joined("phase")
        self.amplitude: Floats = self._joined("amplitude")
        self.mesor: Floats = self._joined("mesor")
        self.score: Floats = self._joined("score")
        self.statistic: Floats = self._joined("statistic")
        self.pvalue_low: Floats = self._joined("low")
        self.pvalue_high: Floats = self._joined("high")
        self.scale: str = self._tested[0].scores.scale

    @cached_property
    def shape(self) -> Objects:
        """The name of the wave that fits best; "" for a row without a fit."""
        return np.array(SHAPE_NAMES, dtype=object).take(self._joined("shape"))

    def order(self, sort: str = "pvalue") -> NDArray[np.intp]:
        """The rows by rising p-value, or with ``sort="score"`` by falling score.

        Rows with equal p-values go by their scores, and rows that were not tested are last.

        >>> import ranktests as rt
        >>> day = [0, 0, 4, 4, 8, 8, 12, 12, 16, 16, 20, 20]
        >>> faint = [5.0, 5.0, 5.1, 5.1, 5.2, 5.2, 5.1, 5.1, 5.0, 5.0, 4.9, 4.9]
        >>> large = [2.0, 5.0, 6.0, 9.0, 8.0, 7.0, 4.0, 8.5, 3.0, 1.0, 1.5, 3.5]
        >>> result = rt.find_rhythms([large, faint], period=24, times=day)
        >>> result.order().tolist(), result.order("score").tolist()
        ([1, 0], [0, 1])
        """
        if checks.choice(sort, "sort", SORTS) == "score":
            return np.argsort(-self.score, kind="stable")
        return np.lexsort((-self.score, self._pvalue_keys()))

    def _sorted_by(self, sort: str) -> NDArray[np.intp]:
        return self.order(sort)

    def _peaks(self) -> Floats:
        # Phases of different periods compare only as shares of a cycle.
        return self.phase * (self._design.cycle() / self.period)

    def _waves(self, cycles: Floats) -> dict[str, Floats]:
        return {shape: wave(shape, cycles) for shape in SHAPE_NAMES if shape}

    _flags_in_words = staticmethod(note)

    def _state(self) -> dict[str, Any]:
        return super()._state() | {"scale": self.scale}
