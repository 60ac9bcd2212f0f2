"""Which null distribution a test uses, and the sampling of one.

``method="auto"`` takes the first that exists of: an exact distribution that a fixed amount of work
finds; a proven interval; an importance sample; a plain sample of uniform permutations.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from ..statistics.nulls.kinds import CrudeNull, ListedNull, Null, SampledNull
from ..statistics.options import DEFAULT_SEED, Options
from ..support.executors import map_tasks
from .hierarchy import Partition

if TYPE_CHECKING:
    from collections.abc import Callable, Hashable
    from concurrent.futures import Executor

    from ..statistics.ranks import Ranks
    from ..statistics.sizes import Floats
    from ..support.jobs import Job

# A chunk of a sample has at most this many permutations, and about this many values.
_CHUNK_ROWS = 1024
_CHUNK_VALUES = 1 << 20


def chunks(n: int, size: int) -> list[tuple[int, int]]:
    """The index and the length of each chunk of a sample of permutations of ``n`` positions."""
    rows = max(1, min(_CHUNK_ROWS, _CHUNK_VALUES // max(n, 1), -(-size // 16)))
    return [(index, min(rows, size - start)) for index, start in enumerate(range(0, size, rows))]


def uniform_ranks(n: int, seed: int, index: int, rows: int) -> Ranks:
    """One chunk of uniform permutations."""
    return np.random.default_rng([seed, 1, index]).permuted(
        np.tile(np.arange(n), (rows, 1)), axis=1
    )


def _sample_chunk(task: tuple[Distributions, int, int, int], job: Job) -> Floats:
    test, seed, index, rows = task
    return test._log_sizes(uniform_ranks(test.n, seed, index, rows), job)


class Distributions(Partition):
    """The null distributions of a test. Each is built once and kept by the test."""

    def __init__(self, n: int) -> None:
        super().__init__(n)
        self._nulls: dict[Hashable, Null | None] = {}

    def _null_for(self, options: Options, job: Job) -> Null:
        method, executor = options.method, options.executor
        null = None
        if method == "exact":
            null = self._kept("exact", lambda: self._exact(job))
        if method == "auto":
            null = self._quick_exact(job)
        if null is None and method in ("auto", "bounded"):
            null = self._kept("bounded", lambda: self._bounded(job))
        if null is None and method == "bounded":
            return self._quick_exact(job) or CrudeNull(self.n, self._log_classes())
        if null is None and (method == "auto" or options.n_resamples is None):
            seed = DEFAULT_SEED if method == "auto" else options.seed
            null = self._kept("weighted", lambda: self._weighted(seed, executor, job), seed)
        if null is None:
            size, seed = options.n_resamples or self._default_resamples(), options.seed
            null = self._kept(size, lambda: self._sampled(size, seed, executor, job), seed)
        assert null is not None
        return null

    def _kept(
        self, key: Hashable, build: Callable[[], Null | None], seed: int = DEFAULT_SEED
    ) -> Null | None:
        if seed != DEFAULT_SEED:
            return build()
        if key not in self._nulls:
            self._nulls[key] = build()
        return self._nulls[key]

    def _quick_exact(self, job: Job) -> Null | None:
        def build() -> Null | None:
            quick = self._exact_is_quick(job)
            return self._kept("exact", lambda: self._exact(job)) if quick else None

        return self._kept("quick", build)

    def _sampled(self, size: int, seed: int, executor: Executor | None, job: Job) -> Null:
        tasks = [(self, seed, *chunk) for chunk in chunks(self.n, size)]
        sample = np.concatenate(map_tasks(_sample_chunk, tasks, executor, job))
        return SampledNull(self.n, sample, CrudeNull(self.n, self._log_classes()))

    # What a kind of test may know better.

    def _exact_is_quick(self, job: Job) -> bool:
        return self._quick_null(job) is not None

    def _exact(self, job: Job) -> Null:
        classes = self._exact_null(job)
        return ListedNull(self.n, {size: size * number for size, number in classes.items()})

    def _bounded(self, job: Job) -> Null | None:
        """A distribution with narrow proven intervals."""
        return None

    def _weighted(self, seed: int, executor: Executor | None, job: Job) -> Null | None:
        """An importance-sampled distribution."""
        return None

    def _log_classes(self) -> float:
        """An upper bound on the logarithm of the number of classes."""
        return math.inf

    def _default_resamples(self) -> int:
        return 9999 if self.n <= 24 else 999

    def _statistics(self, rows: Ranks, job: Job) -> list[int]:
        """What the p-value of each row of ranks is taken of: the size of its class."""
        return self._counts(rows, job)

    def _log_sizes(self, rows: Ranks, job: Job) -> Floats:
        """The logarithm of the class size of each uniform permutation."""
        return np.array(list(map(math.log, self._statistics(rows, job))))
