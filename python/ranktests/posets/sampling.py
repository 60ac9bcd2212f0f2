"""Uniformly random linear extensions, and what is estimated from random runs."""

from __future__ import annotations

import sys
from collections.abc import Hashable
from typing import TYPE_CHECKING

from .._core import sampling as core
from ..support import checks
from ..support.executors import checked_executor
from ..support.jobs import Job, Progress
from ..support.seeds import Rng, seed_from
from .estimates_of_counts import CountEstimate, checked_options, estimate_count
from .estimates_of_probabilities import ProbabilityEstimate, estimate_means
from .probabilities import Probabilities

if TYPE_CHECKING:
    from concurrent.futures import Executor

    import numpy as np
    from numpy.typing import NDArray


def _job(
    label: str,
    threads: int | None,
    max_memory: float | None,
    timeout: float | None,
    progress: Progress,
    advice: str,
) -> Job:
    return Job(
        label,
        threads=threads,
        max_memory=max_memory,
        timeout=timeout,
        progress=progress,
        advice=advice,
    )


def _size(size: int) -> int:
    return min(checks.integer(size, "size"), sys.maxsize)


class RandomExtensions(Probabilities):
    """The methods of ``Poset`` that sample and estimate."""

    def sample_linear_extensions(
        self,
        size: int,
        rng: Rng = None,
        *,
        threads: int | None = None,
        max_memory: float | None = None,
        timeout: float | None = None,
        progress: Progress = None,
    ) -> list[tuple[Hashable, ...]]:
        """``size`` independent, exactly uniform linear extensions, each from lowest to highest.

        The poset need not be countable. ``rng`` is a seed or a NumPy generator, and the same
        ``size`` and ``rng`` give the same list. ``threads``, ``max_memory``, ``timeout`` and
        ``progress`` work as they do for counting.

        >>> from ranktests import Poset
        >>> sorted(set(Poset("abc", ["ab"]).sample_linear_extensions(100, rng=0)))
        [('a', 'b', 'c'), ('a', 'c', 'b'), ('c', 'a', 'b')]
        """
        with _job("sampling", threads, max_memory, timeout, progress, "ask for fewer") as job:
            return core.sample(self._order, self._elements, _size(size), seed_from(rng), job)

    def _sample_ranks(self, size: int, rng: Rng, job: Job) -> NDArray[np.intp]:
        """Uniform extensions as rows that give each element its rank."""
        size = _size(size)
        return core.sample_ranks(self._order, size, seed_from(rng), job).reshape(size, len(self))

    def estimate_probabilities(
        self,
        *,
        n_resamples: int = 10_000,
        confidence: float = 0.95,
        rng: Rng = None,
        executor: Executor | None = None,
        threads: int | None = None,
        max_memory: float | None = None,
        timeout: float | None = None,
        progress: Progress = None,
    ) -> ProbabilityEstimate:
        """Rank and precedence probabilities and expected ranks from uniform samples, with errors.

        It draws ``n_resamples`` extensions from ``rng``, a seed or a NumPy generator. Each entry is
        within its error with probability ``confidence`` or more. An ``executor`` spreads the work
        over processes or machines. The other options work as they do for counting.

        >>> from ranktests import Poset
        >>> Poset(3, [(0, 1)]).estimate_probabilities(rng=0).expected_ranks.round(1)
        array([0.3, 1.7, 1. ])
        """
        with _job("sampling", threads, max_memory, timeout, progress, "") as job:
            return estimate_means(self, n_resamples, confidence, rng, executor, job)

    def estimate_linear_extensions(
        self,
        rtol: float = 0.1,
        confidence: float = 0.95,
        rng: Rng = None,
        *,
        method: str = "auto",
        executor: Executor | None = None,
        threads: int | None = None,
        max_memory: float | None = None,
        timeout: float | None = None,
        progress: Progress = None,
    ) -> CountEstimate:
        """The number of linear extensions to within a factor ``1 + rtol``, at this confidence.

        Parts that are quicker to count are counted, unless ``method`` is ``"sampled"``. The
        interval is statistical. ``rng`` is a seed or a NumPy generator, and the same one gives the
        same result on any threads or ``executor``. The other options work as they do for counting.

        >>> import math, ranktests
        >>> fence = ranktests.Poset(4, [(0, 2), (0, 3), (1, 3)])
        >>> estimate = fence.estimate_linear_extensions(rtol=0.01, rng=0, method="sampled")
        >>> round(math.exp(estimate.log_count), 1)
        5.0
        """
        options = checked_options(rtol, confidence, method)
        with _job("estimating", threads, max_memory, timeout, progress, "") as job:
            return estimate_count(self, options, seed_from(rng), checked_executor(executor), job)
