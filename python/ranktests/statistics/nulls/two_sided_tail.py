"""The null distribution of the product of a cycle's peak and trough class sizes.

The core draws weighted populations of permutations under a tilt exp(-θX), where X is the log
product. Independent populations give the interval.

A ladder of tilts runs from the uniform law into the tail. Each draw counts by the share that its
tilt has in the mixture of them all, at the draw's X. Beyond the ladder, populations that are spread
over all X take over, or on long cycles a proven bound.
"""

from __future__ import annotations

import math
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ..._core.series import tilted_cycles
from ...support.executors import map_tasks
from ..sizes import log_factorial
from .kinds import REPLICATES, Null, RefinedNull, SteppedNull, student_interval
from .tree_tail import bounded_null, log_totals

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from ...support.jobs import Job
    from ..sizes import Floats

MIN_LENGTH = 6

#: The ladder serves down to this p-value.
_DEPTH = 1e-10
_POPULATION = 1000
#: Beyond the ladder: the tilt, that of the proposals, and the longest cycle that they serve.
_SPREAD_TILT = 0.62
_SPREAD_GUIDE = 0.95
_MAX_SPREAD = 100
#: Steps of the distribution lie about this far apart, in its logarithm.
_RESOLUTION = 0.004
_ROUNDING = 1e-11


def _draw(task: tuple[int, float | None, list[int]], job: Job) -> Floats:
    """For each seed and draw: X, and the log weight with which it estimates E exp(-θX).

    With no tilt given, the draws are spread over the whole range of X.
    """
    n, tilt, seeds = task
    if tilt is None:
        tilt, size = _SPREAD_TILT, min(200 * n, 12_000)
        totals, nearby = log_totals(n - 1, _SPREAD_GUIDE + np.array([0, 1e-4])).T
        outlooks = ((nearby - totals) / 1e-4).tolist()
        draws = tilted_cycles(tilt, _SPREAD_GUIDE, totals.tolist(), outlooks, seeds, size, job)
    else:
        totals = log_totals(n - 1, np.array([tilt]))[:, 0]
        draws = tilted_cycles(tilt, tilt, totals.tolist(), None, seeds, _POPULATION, job)
    most = 2 * log_factorial(n)
    return np.array([np.maximum(most - draws[..., 0], 0), draws[..., 1] - tilt * most])


def _ladder(n: int, job: Job) -> Floats:
    """Tilts whose means lie a standard deviation apart, as one population at each shows."""
    tilts = [0.0]
    while True:
        log_sizes, log_weights = _draw((n, tilts[-1], [0]), job)[:, 0]
        log_mean = np.logaddexp.reduce(log_weights)
        weights = np.exp(log_weights - log_mean)
        mean = weights @ log_sizes
        # The second is Chernoff's bound on the p-value of the mean.
        if mean < 0.5 or log_mean + tilts[-1] * mean < math.log(_DEPTH):
            return np.array(tilts)
        tilts.append(tilts[-1] + 1 / math.sqrt(weights @ (log_sizes - mean) ** 2))


def _seeds(rows: int, *key: int) -> list[list[int]]:
    seeds = np.random.SeedSequence(key).generate_state(rows * REPLICATES, np.uint64)
    return list(seeds.reshape(rows, -1).tolist())


def weighted_null(n: int, seed: int, executor: Executor | None, job: Job) -> Null:
    """The null distribution on a cycle of ``n`` points."""
    far = partial(_spread_null, n, seed) if n <= _MAX_SPREAD else partial(_one_sided_bound, n)
    return RefinedNull(_ladder_null(n, seed, executor, job), _DEPTH, far)


def _spread_null(n: int, seed: int, job: Job) -> SteppedNull:
    log_sizes, log_weights = _draw((n, None, _seeds(1, seed, n, 1)[0]), job)
    with np.errstate(under="ignore"):
        return SteppedNull(n, "sampled", *_steps(log_sizes, log_weights + _SPREAD_TILT * log_sizes))


def _one_sided_bound(n: int, job: Job) -> SteppedNull:
    """One of the two classes is no larger than the root of their product."""
    one_side = bounded_null(n, True, job)
    high = one_side.steps[2, 1:] + math.log(2)
    return SteppedNull(n, "sampled", 2 * one_side.edges, np.array([high - np.inf, high, high]))


def _ladder_null(n: int, seed: int, executor: Executor | None, job: Job) -> SteppedNull:
    tilts = _ladder(n, job)
    tasks = [(n, *part) for part in zip(tilts.tolist(), _seeds(len(tilts), seed, n), strict=True)]
    draws = np.stack(map_tasks(_draw, tasks, executor, job), axis=2)
    log_sizes, log_weights = draws  # by replicate, tilt and draw
    with np.errstate(under="ignore"):
        log_means = np.logaddexp.reduce(log_weights, axis=(0, 2)) - math.log(REPLICATES)
        grid = np.linspace(0, log_sizes.max(), 1 << 14)
        mixture = np.logaddexp.reduce(-tilts[:, None] * grid - log_means[:, None], axis=0)
        log_masses = log_weights - log_means[:, None] - np.interp(log_sizes, grid, mixture)
        edges, steps = _steps(log_sizes.reshape(REPLICATES, -1), log_masses.reshape(REPLICATES, -1))
    # The total mass is known, and the largest product has p = 1.
    steps[1] = np.clip(steps[1] - steps[1, -1], steps[0], steps[2])
    steps[1:, -1] = 0
    return SteppedNull(n, "sampled", edges, steps)


def _steps(log_sizes: Floats, log_masses: Floats) -> tuple[Floats, Floats]:
    """The edges and steps of the distribution of weighted draws, with a row for each replicate."""
    order = np.argsort(log_sizes, axis=None)
    sizes, total = log_sizes.flat[order], np.logaddexp.accumulate(log_masses.flat[order])
    last = np.flatnonzero(np.diff(sizes, append=np.inf) > _ROUNDING)
    last = last[np.diff(total[last] // _RESOLUTION, append=np.inf) > 0]
    step = np.searchsorted(last, np.arange(len(sizes)))
    # Each step is summed in a unit of its own, as the whole spans more than a float can.
    units = total[last]
    cells = step * REPLICATES + order // log_sizes.shape[1]
    shares = np.exp(log_masses.flat[order] - units[step])
    masses = np.bincount(cells, shares, len(last) * REPLICATES).reshape(-1, REPLICATES)
    for index, rescale in enumerate(np.exp(-np.diff(units)), 1):
        masses[index] += masses[index - 1] * rescale
    steps = student_interval(masses.T.astype(float)) + units
    steps[0] -= _RESOLUTION
    return sizes[np.append(0, last[:-1] + 1)], steps
