"""Estimates of the number of linear extensions: how many runs to make, and what they show.

Each run of the core is an independent, unbiased estimate. Runs are added until Student's interval
for their mean, widened by a margin, lies within the tolerance.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from .._core import sampling as core
from ..support import checks
from ..support.errors import LimitError
from ..support.executors import Stage, map_tasks, split
from ..support.jobs import Job
from ..support.stored import Stored
from .labelled import LabelledOrder

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from numpy.typing import NDArray

    _Schedule = tuple[list[float], int, list[int]]

#: Pays for the skew of the weights and for stopping when their spread happens to look small.
_MARGIN = 1.3
#: The variance of the log weights to aim at, and the most at which their spread is trusted.
_AIMED_VARIANCE, _TRUSTED_VARIANCE = 0.4, 1.2
_FIRST_BLOCKS, _MOST_BLOCKS_AT_ONCE = 4, 4096
_MOST_TASKS = 64
_SMALLEST_SAMPLED_RTOL = 1e-6


class CountEstimate(Stored):
    """An estimate of a number of linear extensions. Logarithms are natural.

    ``log_interval`` holds the true logarithm with probability ``confidence`` or more; the interval
    is statistical, not proven. ``method`` is ``"sampled"``, or ``"exact"`` if counting was cheaper:
    then ``count`` is the number, where otherwise it is ``None``.

    >>> from ranktests import Poset
    >>> estimate = Poset(4, [(0, 2), (0, 3), (1, 3)]).estimate_linear_extensions()
    >>> estimate.method, estimate.count, round(estimate.log_count, 4)
    ('exact', 5, 1.6094)
    """

    def __init__(self, log_count: float, count: int | None, rtol: float, confidence: float) -> None:
        self.log_count = log_count
        self.count = count
        self.rtol = rtol
        self.confidence = confidence

    @property
    def method(self) -> str:
        """``"exact"`` or ``"sampled"``."""
        return "sampled" if self.count is None else "exact"

    @property
    def log_interval(self) -> tuple[float, float]:
        """The estimate over and times ``1 + rtol``; if it is exact, only room for rounding."""
        radius = math.log1p(self.rtol) if self.count is None else 1e-13 * self.log_count
        return self.log_count - radius, self.log_count + radius

    def _state(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("log_count", "count", "rtol", "confidence")}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, CountEstimate):
            return NotImplemented
        return self._state() == other._state()

    def __hash__(self) -> int:
        return hash(self.log_count)

    def __str__(self) -> str:
        if self.count is not None:
            return f"{self.count if self.count < 10**15 else scientific(self.log_count, 7)} (exact)"
        digits = max(1 - math.floor(math.log10(self.rtol)), 1)
        low, high = (scientific(end, digits) for end in self.log_interval)
        level = f"{100 * self.confidence:.10g}% confidence"
        return f"{scientific(self.log_count, digits)} ({low} to {high} at {level})"

    def __repr__(self) -> str:
        return f"<CountEstimate {self}>"


def scientific(logarithm: float, digits: int) -> str:
    """The number with this natural logarithm, which may be too large for a float.

    >>> scientific(math.log(99_999_999), 4), scientific(1000, 4)
    ('1.0000e+08', '1.9701e+434')
    """
    exponent, fraction = divmod(logarithm / math.log(10), 1)
    mantissa, carry = f"{10**fraction:.{digits}e}".split("e")
    return f"{mantissa}e{int(exponent) + int(carry):+03d}"


def checked_confidence(confidence: Any) -> float:
    """``confidence`` as a ``float`` strictly between 0 and 1."""
    value = checks.positive(confidence, "confidence")
    if value >= 1:
        raise ValueError(f"confidence must be below 1, such as 0.95, not {confidence!r}")
    return value


def checked_options(rtol: Any, confidence: Any, method: Any) -> tuple[float, float, str]:
    """The options of an estimate, refused if they make no sense."""
    if math.isinf(checks.positive(rtol, "rtol")):
        raise ValueError(f"rtol must be finite, not {rtol!r}")
    method = checks.choice(method, "method", ("auto", "sampled"))
    return float(rtol), checked_confidence(confidence), method


def estimate_count(
    poset: LabelledOrder,
    options: tuple[float, float, str],
    seed: int,
    executor: Executor | None,
    job: Job,
) -> CountEstimate:
    """The estimate for options that ``checked_options`` has passed."""
    from statistics import NormalDist

    rtol, confidence, method = options
    radius = math.log1p(rtol)
    quantile = -NormalDist().inv_cdf((1 - confidence) / 2)
    setup = Stage(job, 0, 0)
    if method == "auto":
        factor, rest = core.count_easy_parts(poset._order, radius / max(quantile, 1), setup)
    else:
        factor, rest = math.factorial(len(poset)), poset._order
    if not len(rest):
        return CountEstimate(math.log(factor), factor, rtol, confidence)
    if rtol < _SMALLEST_SAMPLED_RTOL:
        raise LimitError(f"sampling cannot reach an rtol below {_SMALLEST_SAMPLED_RTOL:g}")
    schedule = core.tune(rest, _AIMED_VARIANCE, seed, setup)
    runs = _Runs(type(poset)._from_order(rest), schedule, seed, executor)
    log_volume = _log_mean(runs, radius, quantile, job)
    return CountEstimate(math.log(factor) + log_volume, None, rtol, confidence)


class _Runs:
    """A stream of independent runs, in blocks that are seeded by their place in it."""

    def __init__(
        self, poset: LabelledOrder, schedule: _Schedule, seed: int, executor: Executor | None
    ) -> None:
        self._poset, self._schedule, self._seed, self._executor = poset, schedule, seed, executor
        self._used = 0

    def take(self, count: int, job: Job) -> NDArray[np.float64]:
        """The log weights of the next ``count`` blocks."""
        blocks = range(self._used, self._used + count)
        self._used += count
        parts = split(blocks, 1 if self._executor is None else _MOST_TASKS)
        tasks = [(self._poset, self._schedule, part, self._seed) for part in parts]
        return np.concatenate(map_tasks(_anneal, tasks, self._executor, job))

    def slow_down(self) -> None:
        """Give later runs four times the sweeps."""
        centre, start, sweeps = self._schedule
        self._schedule = centre, start, [4 * count for count in sweeps]


def _anneal(task: tuple[LabelledOrder, _Schedule, range, int], job: Job) -> NDArray[np.float64]:
    poset, schedule, blocks, seed = task
    return core.anneal(poset._order, schedule, (blocks.start, blocks.stop), seed, job)


def _log_mean(runs: _Runs, radius: float, quantile: float, job: Job) -> float:
    """The logarithm of the mean weight, to within ``radius`` at this normal quantile."""
    while (logs := runs.take(_FIRST_BLOCKS, Stage(job, 0, 0))).var() > _TRUSTED_VARIANCE:
        runs.slow_down()
    shift = float(logs.max())
    count, total, squares, shown = 0, 0.0, 0.0, 0.0
    while True:
        weights = np.exp(logs - shift)
        count += len(weights)
        total += float(weights.sum())
        squares += float((weights**2).sum())
        relative_variance = (squares * count / total**2 - 1) * count / (count - 1)
        student = quantile * (1 + (quantile**2 + 1) / (4 * (count - 1)))
        needed = relative_variance * (_MARGIN * student / radius) ** 2
        if count >= needed:
            return shift + math.log(total / count)
        # An even number of blocks keeps two threads busy.
        blocks = min(2 * math.ceil((needed - count) / core.LANES / 2), _MOST_BLOCKS_AT_ONCE)
        start = max(shown, count / needed)
        shown = max(start, min((count + blocks * core.LANES) / needed, 1))
        logs = runs.take(blocks, Stage(job, start, shown))
