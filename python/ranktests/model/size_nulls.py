"""The routes to the null distribution of a class size that every test has."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from ..statistics.nulls.choice import NullRoutes
from ..statistics.nulls.kinds import CrudeNull, ListedNull, Null, SampledNull
from ..statistics.nulls.uniform import chunks, uniform_ranks
from ..support.executors import map_tasks

if TYPE_CHECKING:
    from collections.abc import Callable
    from concurrent.futures import Executor

    from ..statistics.ranks import Ranks
    from ..statistics.sizes import Floats
    from ..support.jobs import Job
    from .classes import Classes


def _sample_chunk(
    task: tuple[Callable[[Ranks, Job], Floats], int, int, int, int], job: Job
) -> Floats:
    log_sizes, *chunk = task
    return log_sizes(uniform_ranks(*chunk), job)


class SizeRoutes(NullRoutes[Null]):
    """Walks the classes of a test, or samples permutations. A family may add quicker routes."""

    def __init__(self, test: Classes) -> None:
        self.test = test
        self.n = test.n

    def exact_is_quick(self, job: Job) -> bool:
        return self.test._quick_census(job) is not None

    def exact(self, job: Job) -> Null:
        census = self.test._census(job)
        return ListedNull(self.n, {size: size * number for size, number in census.items()})

    def sampled(self, size: int | None, seed: int, executor: Executor | None, job: Job) -> Null:
        parts = chunks(self.n, size or self.test._default_resamples())
        tasks = [(self.log_sizes, self.n, seed, *chunk) for chunk in parts]
        sample = np.concatenate(map_tasks(_sample_chunk, tasks, executor, job))
        return SampledNull(self.n, sample, self.crude())

    def crude(self) -> CrudeNull:
        return CrudeNull(self.n, self.log_classes())

    def log_sizes(self, rows: Ranks, job: Job) -> Floats:
        """The logarithm of the statistic of each uniform permutation."""
        return self.test._log_sizes(rows, job)

    def log_classes(self) -> float:
        """An upper bound on the logarithm of the number of classes."""
        return math.inf
