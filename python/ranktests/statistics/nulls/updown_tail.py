"""The null distribution of a long up-down test, by importance sampling, anywhere in its tail.

The core lists the smallest classes, and gives independent, unbiased estimates of the number of
classes in each narrow bin of sizes. Their spread gives the interval, by Student's t.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from ..._core.series import BIN_BITS, PatternSampler, smallest_patterns
from ...support.executors import map_tasks
from ..sizes import log_factorial
from .kinds import REPLICATES, SteppedNull, student_interval

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from ...support.jobs import Job
    from ..sizes import Floats

MIN_LENGTH = 16
MAX_LENGTH = 256

_LISTED_CLASSES = 1 << 12
_TASKS_ON_EXECUTOR = 8
# Covers the rounding of the listed sizes.
_SLACK = 1e-9


def _quotas(n: int, strata: Floats) -> list[int]:
    """Draws for each cost: more where there are few patterns, as less averages out."""
    log_number = np.log(np.maximum(strata, 1))
    extra = 16 * np.exp(-np.maximum(log_number - 7, 0) / 5)
    extra[: strata.argmax()] = 0
    return list(map(int, 3 + 250 / n + extra))


def _replicates(task: tuple[int, list[int]], job: Job) -> list[Floats]:
    n, seeds = task
    sampler = PatternSampler(n, job)
    return sampler.sample(_quotas(n, np.array(sampler.strata())), seeds, job)


def weighted_null(n: int, seed: int, executor: Executor | None, job: Job) -> SteppedNull:
    """The null distribution of the up-down test on ``n`` points."""
    seeds = np.random.SeedSequence([seed, n]).generate_state(REPLICATES, np.uint64)
    tasks = [(n, part.tolist()) for part in np.split(seeds, _TASKS_ON_EXECUTOR if executor else 1)]
    classes = np.concatenate(map_tasks(_replicates, tasks, executor, job))

    # The bins of each doubling are summed as floats, on top of the mass of those before.
    width = 1 << BIN_BITS
    masses = classes.reshape(REPLICATES, -1, width)
    masses *= 1 + (np.arange(width) + 0.5) / width
    np.cumsum(masses, axis=2, out=masses)
    with np.errstate(under="ignore"):
        for doubling in range(1, masses.shape[1]):
            masses[:, doubling] += masses[:, doubling - 1, -1:] / 2
    log_unit = math.log(2) * np.arange(masses.shape[1])[:, None]
    edges = (log_unit + np.log1p(np.arange(width) / width)).ravel()
    low, value, high = (student_interval(masses) + log_unit).reshape(3, -1) - log_factorial(n)
    # The total mass is known, and the largest class has p = 1.
    value = np.minimum(value - value[-1], high)
    value[value > -1e-12] = 0

    # The last listed size may have more classes that were cut off.
    listed = np.array(smallest_patterns(n, _LISTED_CLASSES, job))
    start = listed[-1] - _SLACK
    listed = listed[listed < start]
    exact = np.logaddexp.accumulate(listed) + math.log(2) - log_factorial(n)
    first = np.searchsorted(edges, start, "right") - 1
    # A size may lie anywhere in its bin.
    sampled = [low[first - 1 : -1], value[first:], high[first:] + 1 / (2 * width)]
    steps = np.hstack([[exact - _SLACK, exact, exact + _SLACK], sampled])
    return SteppedNull(n, "sampled", np.concatenate([listed, [start], edges[first + 1 :]]), steps)
