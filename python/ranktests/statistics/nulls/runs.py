"""The distribution of the number of runs up and down in a uniform permutation."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from ...support.jobs import Job

    Complexes = NDArray[np.complex128]

_SLOPE_STEP = 1e-3


def permutations_by_runs(n: int, job: Job) -> list[int]:
    """For each number of runs from 0, how many permutations of ``n`` values have it.

    A new largest value adds 0, 1 or 2 to r runs of m values, in r, 2 and m - 1 - r ways.
    """
    counts = np.array([1] if n < 2 else [0, 2], dtype=object)
    for m in range(2, n):
        job.check()
        runs = np.arange(m).astype(object)
        longer = np.append(counts * runs, 0)
        longer[1:] += 2 * counts
        longer[2:] += (counts * (m - 1 - runs))[:-1]
        counts = longer
    return list(counts)


def log_tail(n: int, runs: int, tail: str, job: Job) -> float:
    """The logarithm of the chance of at most ("less") or at least ("greater") so many runs.

    It is for n of 100 or more. The distribution is tilted until its mean is at ``runs``, and then
    read off its generating function by a Fourier transform of about √n points.
    """
    outward = -1 if tail == "less" else 1
    if not 1 <= runs < n:
        return -math.inf
    if outward * (runs - (2 * n - 1) / 3) < -1:
        other = "greater" if tail == "less" else "less"
        return math.log1p(-math.exp(log_tail(n, runs - outward, other, job)))
    tilt = _tilt_with_mean(n, runs - outward / 2, job)
    # The roots of the generating function are real, so the number of runs is a sum of independent
    # coins under every tilt. By Bernstein's inequality, less than e^-45 of it is out of reach.
    reach = math.ceil(10 * math.sqrt(min(runs, n - runs)) + 40)
    # No point lies on the real axis, where the formula has removable poles.
    angles = np.pi * (np.arange(reach) + 0.5) / reach
    logs = _log_generating_function(n, tilt + 1j * angles, job)
    top = logs.real.max()
    circle = np.exp(logs - top - 1j * runs * angles)
    steps = np.arange(min(reach, runs if tail == "less" else n - runs))
    sums = np.fft.fft(circle if outward > 0 else circle.conj(), 2 * reach)[: len(steps)]
    shares = (sums * np.exp(-0.5j * np.pi * steps / reach)).real / reach
    return float(top - tilt * runs + math.log(shares @ np.exp(-outward * tilt * steps)))


def _tilt_with_mean(n: int, mean: float, job: Job) -> float:
    low, high = -float(n), 40.0
    while high - low > 0.1 / math.sqrt(n):
        tilt = (low + high) / 2
        points = tilt + np.array([-_SLOPE_STEP, _SLOPE_STEP]) + 1e-30j
        slope = np.diff(_log_generating_function(n, points, job).real).item() / (2 * _SLOPE_STEP)
        low, high = (tilt, high) if slope < mean else (low, tilt)
    return low


def _log_generating_function(n: int, u: Complexes, job: Job) -> Complexes:
    """ln E exp(u · runs).

    With x = exp(u) and w² = (1 - x) / (1 + x), David and Barton's link to the Eulerian polynomials
    gives E x^runs = ((1 + x) / 2)^(n - 1) Σ (w / (artanh w + πim))^(n + 1), over all integers m.
    """
    job.check()
    with np.errstate(all="ignore"):
        w, log_half_sum = np.sqrt(-np.tanh(u / 2)), np.log((1 + np.exp(u)) / 2)
        # The second form holds its digits where w is near 1.
        artanh = np.where(abs(w) < 0.5, np.arctanh(w), np.log(1 + w) + (log_half_sum - u) / 2)
        artanh -= 1j * np.pi * np.round(artanh.imag / np.pi)
        if artanh.real.min() < math.sqrt(n) / 2:
            # The next terms are below e^-100 of the first.
            ratios = artanh / (artanh + 1j * np.pi * np.arange(-3, 4)[:, None])
            log_sum = (n + 1) * np.log(w / artanh) + np.log((ratios ** (n + 1)).sum(axis=0))
        else:
            # There the terms cancel. Poisson summation gives a series that peaks below √n.
            k = np.arange(1, math.isqrt(n) + 20)[:, None]
            terms = n * np.log(k) - 2 * k * artanh
            top = terms.real.max(axis=0)
            log_sum = (n + 1) * np.log(2 * w) + top + np.log(np.exp(terms - top).sum(axis=0))
            log_sum -= math.lgamma(n + 1)
        return np.asarray((n - 1) * log_half_sum + log_sum)
