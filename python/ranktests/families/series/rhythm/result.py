"""What the rhythm test says about one series, and about each row of a table."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from ....posets import Poset
from ....statistics.result import StatisticResult
from ....statistics.rows import GAPS, METHOD_NAMES, PROPAGATED, TIES, TOO_FEW_POINTS
from .shapes import SHAPE_NAMES, wave

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from ....statistics.sizes import Floats

# The other bits of ``RhythmScores.flags``, which the core sets.
INFINITE = 2
ONE_PHASE = 16
CONSTANT = 64

_NOT_TESTED = {
    PROPAGATED: "a value is missing",
    TOO_FEW_POINTS: "fewer than 3 values",
    ONE_PHASE: "all values are at one phase",
}
_REMARKS = {
    GAPS: "missing values omitted",
    TIES: "ties",
    CONSTANT: "all values are equal",
    INFINITE: "infinite values were fitted as the nearest finite one",
}
_FIT = ("statistic", "period", "phase", "amplitude", "mesor", "score")
#: Heights of a wave that are nearer than this are equal but for rounding.
_SAME_HEIGHT = 1e-6


def note(flags: int) -> str:
    """The flags of a row in words."""
    for flag, reason in _NOT_TESTED.items():
        if flags & flag:
            return f"not tested: {reason}"
    if flags & CONSTANT:
        flags &= ~TIES
    return "; ".join(remark for flag, remark in _REMARKS.items() if flags & flag)


class RhythmScores:
    """Arrays in row order. A row that was not tested has NaN and method 0."""

    def __init__(self, rows: int, scale: str) -> None:
        #: In the order in which the core fills them.
        self.numbers = [np.full(rows, np.nan) for _ in range(10)]
        self.codes = [np.zeros(rows, np.uint8) for _ in range(3)]
        self.pvalue, self.log10_pvalue, self.low, self.high = self.numbers[:4]
        self.statistic, self.period, self.phase = self.numbers[4:7]
        self.amplitude, self.mesor, self.score = self.numbers[7:]
        self.method, self.flags, self.shape = self.codes
        self.points = np.zeros(rows, np.int64)
        self.scale = scale


class RhythmResult(StatisticResult):
    """What ``RhythmTest`` returns for one series.

    - ``statistic`` is the weighted correlation of the ranks with the best template. ``pvalue``,
      ``log10_pvalue``, ``exact_pvalue``, ``method`` and ``pvalue_interval`` are as in
      ``RankTestResult``.
    - ``period`` and ``phase``, the time of the fitted peak modulo the period, are in the unit of
      the times. ``amplitude``, half the fitted range, and ``mesor``, the fitted mean, are in the
      unit of the values. ``shape`` names the fitted wave.
    - ``score`` is larger for a larger and more regular rhythm. ``scale`` says whether it took the
      values for logarithms ("log") or not ("linear").
    - ``points`` values were tested, and ``note`` says what was done about ties and gaps.

    >>> import ranktests as rt
    >>> result = rt.RhythmTest([0, 4, 8, 12, 16, 20], period=24)([8, 9, 8, 6, 5, 6])
    >>> result.shape, round(result.phase, 3), round(result.amplitude, 3), round(result.mesor, 3)
    ('cosine', 4.0, 2.0, 7.0)
    """

    period: float
    phase: float
    amplitude: float
    mesor: float
    shape: str
    score: float
    scale: str
    points: int
    note: str
    #: The time of each value, or NaN where the value was missing.
    _times: tuple[float, ...]

    @classmethod
    def _of_row(cls, scores: RhythmScores, values: Floats, times: Floats) -> RhythmResult:
        from fractions import Fraction

        method, pvalue, fraction = METHOD_NAMES[scores.method[0]], float(scores.pvalue[0]), None
        present = values == values
        if method == "exact":
            # The core lists so few sequences that the float determines how many it counted.
            ties = np.unique(values[present], return_counts=True)[1].tolist()
            sequences = math.factorial(sum(ties)) // math.prod(map(math.factorial, ties))
            fraction = Fraction(round(Fraction(pvalue) * sequences), sequences)
        return cls(
            pvalue=pvalue,
            log10_pvalue=float(scores.log10_pvalue[0]),
            exact_pvalue=fraction,
            method=method,
            pvalue_interval=(float(scores.low[0]), float(scores.high[0])),
            # One NaN object for all, so that equal results compare equal.
            **{name: _number(getattr(scores, name)[0]) for name in _FIT},
            shape=SHAPE_NAMES[scores.shape[0]],
            scale=scores.scale,
            points=int(scores.points[0]),
            note=note(int(scores.flags[0])),
            _times=tuple(map(_number, np.where(present, times, np.nan))),
        )

    def curve(self, times: ArrayLike) -> Floats:
        """The fitted wave at these times.

        >>> import ranktests as rt
        >>> result = rt.RhythmTest([0, 4, 8, 12, 16, 20], period=24)([8, 9, 8, 6, 5, 6])
        >>> result.curve([4, 10, 40]).round(3).tolist()
        [9.0, 7.0, 5.0]
        """
        return self.mesor + self.amplitude * self._heights(np.asarray(times, float))

    @property
    def poset(self) -> Poset:
        """The order of the samples on the fitted wave, by their positions in the data.

        Samples of equal height, such as replicates, are incomparable. Gaps are left out.

        >>> import ranktests as rt
        >>> result = rt.RhythmTest([0, 4, 8, 12, 16, 20], period=24)([8, 9, 8, 6, 5, 6])
        >>> result.poset.count_linear_extensions()
        4
        """
        times = np.array(self._times)
        positions = np.flatnonzero(times == times)
        heights = self._heights(times[positions])
        order = np.argsort(heights, kind="stable")
        starts = 1 + np.flatnonzero(np.diff(heights[order]) > _SAME_HEIGHT)
        levels = [level.tolist() for level in np.split(positions[order], starts)]
        pairs = pairwise(levels)
        return Poset(positions.tolist(), [(a, b) for low, high in pairs for a in low for b in high])

    def _heights(self, times: Floats) -> Floats:
        if not self.shape:
            return np.zeros(times.shape)
        return wave(self.shape, (times - self.phase) / self.period)

    def _state(self) -> dict[str, Any]:
        return super()._state() | {"times": self._times}

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> RhythmResult:
        return cls(**{"_times" if name == "times" else name: state[name] for name in state})

    def __repr__(self) -> str:
        fit = ", ".join(f"{name}={getattr(self, name):.4g}" for name in _FIT[1:4])
        return self._described(f"shape={self.shape!r}, {fit}")


def _number(value: float) -> float:
    return float(value) if value == value else math.nan
