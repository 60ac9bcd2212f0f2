"""``RhythmTest``: the best correlation of the ranks with a bank of waves, and its null."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from ...._core import rhythm as core
from ....statistics import ranks
from ....statistics.nulls.choice import NullChoice, NullRoutes
from ....statistics.options import Options
from ....statistics.rows import PROPAGATED
from ....support import checks
from ....support.jobs import Job, Progress
from ....support.stored import Stored
from .result import RhythmResult, RhythmScores
from .scales import SCALES, guess_scale

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from numpy.typing import ArrayLike

    from ....statistics.sizes import Floats
    from ....support.seeds import Rng

METHODS = ("auto", "exact", "sampled")

_LABEL = "testing for a rhythm"
_ROUNDING = 1e-9


class _Routes(NullRoutes[core.Nulls]):
    """The ways to the null of complete rows without ties. Other rows' nulls are kept with it."""

    def __init__(self, test: core.Test) -> None:
        self._test = test

    def exact_is_quick(self, job: Job) -> bool:
        return self._test.listing_is_quick()

    def exact(self, job: Job) -> core.Nulls:
        return self._test.listed()

    def tail(self, seed: int, executor: Executor | None, job: Job) -> core.Nulls:
        return self._test.sampled(seed)


class RhythmTest(Stored):
    """A rank test for a rhythm in samples taken at ``times``.

    ``period`` is a number, or a pair for a range, in the unit of the times. The times may be
    uneven and in any order, and equal times are replicates. The statistic is the best correlation
    of the ranks with waves of several shapes, phases and periods, and the p-value is that of this
    maximum. A test keeps its null distributions: make it once and call it many times, or pass a
    table to ``find_rhythms``.

    >>> import ranktests as rt
    >>> test = rt.RhythmTest([0, 0, 4, 4, 8, 8, 12, 12, 16, 16, 20, 20], period=24)
    >>> result = test([11, 14, 30, 36, 71, 80, 95, 88, 61, 57, 26, 19])
    >>> result.pvalue < 0.001, result.method, round(result.phase)
    (True, 'exact', 11)
    """

    def __init__(self, times: ArrayLike, period: float | tuple[float, float]) -> None:
        self._times = _checked_times(times)
        self._periods = _checked_periods(period)
        with Job(_LABEL) as job:
            self._core = core.Test(self._times.tolist(), self._periods, job)
        if not self._core.count_templates():
            raise ValueError(
                f"all the times fall at one phase of the period {self._period_in_words()}, so no "
                "rhythm can show; give the period in the unit of the times"
            )
        self._null = NullChoice(_Routes(self._core))

    @property
    def times(self) -> Floats:
        """The time of each sample, in the order given."""
        return self._times.copy()

    @property
    def periods(self) -> tuple[float, float]:
        """The shortest and the longest period that are tried."""
        return self._periods

    def __call__(
        self,
        u: ArrayLike,
        *,
        nan_policy: str = "raise",
        method: str = "auto",
        scale: str = "auto",
        rng: Rng = None,
        threads: int | None = None,
        max_memory: float | None = None,
        timeout: float | None = None,
        progress: Progress = None,
    ) -> RhythmResult:
        """Tests one series, with a value for each time, and fits a wave to it.

        - ``nan_policy``: "omit" tests the values that are present, and "propagate" gives NaN.
        - ``method``: "exact", "sampled", or "auto" for an exact p-value where that is quick.
        - ``scale``: whether the values are logarithms ("log") or amounts ("linear"). Only the score
          depends on it. By default it is guessed.
        - ``rng`` seeds a sampled p-value. Without it, the same input gives the same output.

        >>> import ranktests as rt
        >>> test = rt.RhythmTest(range(0, 48, 6), period=(20, 28))
        >>> result = test([9, 5, 1, None, 8, 6, 2, 4], nan_policy="omit")
        >>> result.points, result.note
        (7, 'missing values omitted')
        """
        checks.choice(method, "method", METHODS)
        options = Options(nan_policy=nan_policy, method=method, rng=rng)
        values = ranks.as_floats(ranks.vector(u, len(self._times)))
        if nan_policy == "raise":
            ranks.refuse_gaps(values, '; nan_policy="omit" tests the others')
        limits = {"threads": threads, "max_memory": max_memory, "timeout": timeout}
        with Job(_LABEL, progress=progress, **limits) as job:  # type: ignore[arg-type]
            scores = self._score_rows(values[np.newaxis], options, scale, job)
        return RhythmResult._of_row(scores, values, self._times)

    def _score_rows(self, values: Floats, options: Options, scale: str, job: Job) -> RhythmScores:
        """The test on each row of a table of floats, in which NaN is a gap."""
        if checks.choice(scale, "scale", SCALES) == "auto":
            scale = guess_scale(values)
        scores = RhythmScores(len(values), scale)
        if options.nan_policy == "propagate":
            has_gaps = np.isnan(values).any(axis=1)
            values = np.where(np.expand_dims(has_gaps, 1), np.nan, values)
        null = self._null.choose(options, job)
        arrays = scores.numbers, scores.codes, scores.points
        self._core.score(values, scale == "log", null, options.method, *arrays, job)
        if options.nan_policy == "propagate":
            scores.flags[has_gaps] = PROPAGATED
        return scores

    def smallest_pvalue(self) -> float:
        """The smallest p-value that a complete series without ties can have.

        It is sampled if the p-values are, and below 1e-14 it is only a lower bound.

        >>> import ranktests as rt
        >>> round(rt.RhythmTest([0, 6, 12, 18], period=24).smallest_pvalue(), 3)
        0.333
        """
        with Job(_LABEL) as job:
            return self._core.smallest_pvalue(self._null.choose(Options(), job), job)

    def warnings(self) -> list[str]:
        """What these times cannot show about this period, in words.

        >>> import ranktests as rt
        >>> rt.RhythmTest([0, 2, 4, 6, 8, 10], period=24).warnings()
        ['the times cover less than one period of 24, only 0 to 10, so a rhythm cannot be told
          from a trend']
        """
        shortest, longest = self._periods
        times = np.array(sorted(set(self._times.tolist())))
        steps = np.diff(times)
        found = []
        if times[-1] - times[0] + steps.max() < shortest * (1 - _ROUNDING):
            found.append(
                f"the times cover less than one period of {self._period_in_words()}, only "
                f"{times[0]:g} to {times[-1]:g}, so a rhythm cannot be told from a trend"
            )
        elif times[-1] - times[0] + steps.max() < longest * (1 - _ROUNDING):
            found.append(
                f"the times cover less than one period of {longest:g}, only {times[0]:g} to "
                f"{times[-1]:g}, so the longer periods cannot be told from a trend"
            )
        # Even steps of half a period or more show a slower rhythm just as they show this one.
        if steps.max() - steps.min() <= _ROUNDING * steps.max() and shortest <= 2 * steps.max():
            found.append(
                f"a sample every {steps[0]:g} gives no more than two in a period of {shortest:g}, "
                "too few to find its phase and amplitude or to tell it from a longer one"
            )
        return found or _unseen_phases(times, (shortest + longest) / 2)

    def _period_in_words(self) -> str:
        shortest, longest = self._periods
        return f"{shortest:g}" if shortest == longest else f"{shortest:g} to {longest:g}"

    def _state(self) -> dict[str, Any]:
        return {"times": self._times.tolist(), "period": self._periods}

    def __repr__(self) -> str:
        return f"<RhythmTest of {len(self._times)} samples, period {self._period_in_words()}>"


def _unseen_phases(times: Floats, period: float) -> list[str]:
    """A warning if the times, however many cycles they span, show too little of one."""
    phases = np.sort((times - times[0]) / period % 1)
    gaps = np.diff(phases, append=1)
    if np.count_nonzero(gaps > _ROUNDING) <= 2:
        fault = "fall at no more than two phases"
    elif gaps.max() > 0.5 + _ROUNDING:
        fault = f"all fall within {(1 - gaps.max()) * period:g}"
    else:
        return []
    return [
        f"the times {fault} of the period of {period:g}, so the fitted phase, amplitude and mesor "
        "cannot be trusted"
    ]


def _checked_times(times: Any) -> Floats:
    try:
        given = np.asarray(times)
        if given.dtype.kind not in "iufO":
            raise TypeError
        values: Floats = given.astype(float)
    except (TypeError, ValueError, OverflowError):
        raise TypeError("times must be numbers, such as hours: one for each sample") from None
    if values.ndim != 1 or len(values) < 3:
        raise ValueError("times must be a list with one number for each sample, and at least 3")
    if not np.isfinite(values).all():
        position = np.flatnonzero(~np.isfinite(values))[0]
        raise ValueError(f"times must be finite, but that at position {position} is not")
    return values + 0.0


def _checked_periods(period: Any) -> tuple[float, float]:
    ends = period.tolist() if isinstance(period, np.ndarray) else period
    ends = ends if isinstance(ends, tuple | list) else (ends, ends)
    if len(ends) != 2:
        raise ValueError("period must be a number, or a pair of the shortest and the longest")
    shortest, longest = (checks.positive(end, "period") for end in ends)
    if not shortest <= longest < math.inf:
        raise ValueError(f"period must be finite, with the shorter end first, not {period!r}")
    return shortest, longest
