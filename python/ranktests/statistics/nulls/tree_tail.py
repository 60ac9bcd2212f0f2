"""Proven bounds on the null distribution of a long path or cycle, anywhere in its tail.

Let X be the log class size of a uniform permutation of a path, and F its distribution function.
The smallest classes are listed. For the others, tilt the law of X by exp(-θX) / M, so that

    F(x) = M exp(θx) E f(x - X),   where f(y) = exp(-θy) for y >= 0, and 0 otherwise.

Made periodic, f lies between two trigonometric polynomials: the extremal majorant and minorant of
Graham and Vaaler, which touch f and its slope at evenly spaced points. Their expectations need only
E exp(-iωX), which a recursion on subtrees gives. Every tilt bounds all of F, and is sharp near its
own mean; the best bound at each x is kept.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from ..._core.series import TILTS, smallest_trees, tree_transform
from ..sizes import log_factorial
from .kinds import SteppedNull

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from ...support.jobs import Job
    from ..sizes import Floats

MAX_LENGTH = 256

# The bounds differ by about θ / _RESOLUTION, and θ stays below 1.6.
_RESOLUTION = 50
# Single sizes weigh too much for the polynomials until about this many are passed.
_LISTED_SIZES = 1 << 13
# Up to here, the logarithms of neighbouring integers differ by far more than their rounding.
_LARGEST_LISTED = 1 << 32
# Added to each bound for the rounding of floats, which is over a hundred times smaller.
_SLACK = 1e-9


def log_totals(m: int, tilts: Floats) -> Floats:
    """ln Σ H^(θ - 1) over the binary trees on 0 to ``m`` vertices, with H the product of hooks."""
    totals = np.zeros((m + 1, len(tilts)))
    for size in range(1, m + 1):
        splits = totals[:size] + totals[size - 1 :: -1]
        top = splits.max(axis=0)
        totals[size] = top + np.log(np.exp(splits - top).sum(axis=0)) + (tilts - 1) * math.log(size)
    return totals


def spread_tilts(m: int, count: int, smallest: float) -> Floats:
    """Tilts whose means lie equally many standard deviations apart, down to X = ``smallest``."""
    tilts, step = np.linspace(0, 4, 161, retstep=True)
    log_hooks = np.gradient(log_totals(m, tilts)[m], step)
    deviations = np.sqrt(np.maximum(np.gradient(log_hooks, step), 1e-6))
    distance = np.cumsum(deviations) - deviations[0]
    reach = np.interp(log_factorial(m) - smallest, log_hooks, distance)
    return np.asarray(np.interp(np.linspace(0, reach, count), distance, tilts))


def _largest_log_size(m: int) -> float:
    least = np.zeros(m + 1)
    for size in range(1, m + 1):
        least[size] = (least[:size] + least[size - 1 :: -1]).min() + math.log(size)
    return log_factorial(m) - float(least[m])


def _majorant(t: Floats, decay: float) -> NDArray[np.complex128]:
    """The Fourier transform, for 0 <= t < 1, of the majorant of exp(-decay y) on y >= 0.

    The minorant is less by sinc² y, whose transform is 1 - t.
    """
    values = -1 / np.expm1(-decay - 2j * np.pi * t)
    slopes = decay * (1 - values + 1 / math.expm1(decay))
    return np.asarray((1 - t) * values + slopes / (2j * np.pi))


def _fourier_bounds(m: int, smallest: float, job: Job) -> tuple[Floats, Floats, Floats]:
    """A grid of x, and logarithms of lower and upper bounds on F there."""
    period = _largest_log_size(m) + 1
    terms = math.ceil(period * _RESOLUTION)
    tilts = np.maximum(spread_tilts(m, TILTS, smallest), 1 / period)
    totals = log_totals(m, tilts)[m]
    # Each vertex takes an equal share of the normalisation, which keeps all sums in range.
    weights = np.exp(np.log(np.arange(m + 1).clip(1))[:, None] * (tilts - 1) - totals / m)
    spacing = 2 * math.pi / period
    sums = tree_transform(weights.tolist(), spacing, terms, job)

    omega, t = spacing * np.arange(terms), np.arange(terms) / terms
    shift = np.exp(-1j * omega * log_factorial(m))
    points = 1 << (8 * terms).bit_length()
    x = np.arange(points, dtype=np.float64) * (period / points)
    low, high = np.full(points, -np.inf), np.zeros(points)
    for tilt, total, (real, imaginary) in zip(tilts, totals, sums.T, strict=True):
        transform = (real + 1j * imaginary) * shift / terms
        upper, gap = (
            np.fft.irfft(transform * kernel, points, norm="forward")
            for kernel in (_majorant(t, tilt * period / terms), 1 - t)
        )
        log_scale = total + tilt * (x - log_factorial(m))
        # Later periods lie past the largest class, where F is 1, so their share is known.
        later = -tilt * period - math.log(-math.expm1(-tilt * period))
        upper -= np.exp(np.minimum(later - log_scale, 700))
        with np.errstate(divide="ignore", invalid="ignore"):
            low = np.fmax(low, log_scale + np.log(upper - gap - _SLACK))
            high = np.fmin(high, log_scale + np.log(upper + _SLACK))
    return x, low, np.minimum.accumulate(high[::-1])[::-1]


def bounded_null(n: int, cyclic: bool, job: Job) -> SteppedNull:
    """The null distribution of the tubing test of a path or a cycle on ``n`` points."""
    m = n - cyclic
    sizes, trees = smallest_trees(m, _LARGEST_LISTED, _LISTED_SIZES, job)
    listed = np.log(np.cumsum(sizes * trees)) - log_factorial(m)
    start = math.log(sizes[-1] + 0.5)
    with np.errstate(under="ignore"):
        x, low, high = _fourier_bounds(m, start, job)
    first = np.searchsorted(x, start, "right") - 1
    # A size between two points of the grid takes its bounds from either side.
    low = np.concatenate([listed - _SLACK, low[first:]])
    high = np.concatenate([listed + _SLACK, high[first + 1 :], [0]])
    edges = np.concatenate([np.log(sizes), [start], x[first + 1 :]])
    return SteppedNull(n, "bounded", edges, np.array([low, high, high]))
