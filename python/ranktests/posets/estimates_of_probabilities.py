"""Averages over exactly uniform linear extensions, with proven errors.

The errors are empirical Bernstein bounds (Maurer and Pontil, 2009): the mean of N independent
values in a range R, with sample variance V, misses by more than

    sqrt(2 V L / N) + 7 R L / (3 (N - 1)),  where L = log(4 / (1 - confidence)),

with probability at most 1 - confidence.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from .._core import sampling as core
from ..support import checks
from ..support.executors import Stage, checked_executor, map_tasks
from ..support.jobs import Job
from ..support.seeds import Rng, seed_from
from ..support.stored import Stored
from .estimates_of_counts import checked_confidence
from .labelled import LabelledOrder

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from numpy.typing import NDArray

_SAMPLES_PER_TASK = 2048
#: Tallies are n x n, so only so many of their entries are held at once.
_ENTRIES_AT_ONCE = 1 << 25
_MOST_TASKS_AT_ONCE = 256


class ProbabilityEstimate(Stored):
    """Rank and precedence probabilities and expected ranks, estimated from uniform samples.

    Each array has an array of errors beside it. An entry is within its error of the truth with
    probability ``confidence`` or more; that is proven, and holds for each entry on its own.

    >>> from ranktests import Poset
    >>> estimate = Poset(3, [(0, 1)]).estimate_probabilities(rng=1)
    >>> bool(abs(estimate.precedence[0, 2] - 2 / 3) < estimate.precedence_error[0, 2] < 0.02)
    True
    """

    method = "sampled"

    def __init__(
        self,
        rank_counts: NDArray[np.int64],
        precedence_counts: NDArray[np.int64],
        n_resamples: int,
        confidence: float,
    ) -> None:
        self._rank_counts = rank_counts
        self._precedence_counts = precedence_counts
        self.n_resamples = n_resamples
        self.confidence = confidence

    @property
    def ranks(self) -> NDArray[np.float64]:
        """The estimate of ``Poset.rank_probabilities()``."""
        return self._rank_counts / self.n_resamples

    @property
    def ranks_error(self) -> NDArray[np.float64]:
        """The errors of ``ranks``."""
        return self._error(self.ranks * (1 - self.ranks), 1)

    @property
    def precedence(self) -> NDArray[np.float64]:
        """The estimate of ``Poset.precedence_probabilities()``."""
        return self._precedence_counts / self.n_resamples

    @property
    def precedence_error(self) -> NDArray[np.float64]:
        """The errors of ``precedence``."""
        return self._error(self.precedence * (1 - self.precedence), 1)

    @property
    def expected_ranks(self) -> NDArray[np.float64]:
        """The estimate of ``Poset.expected_ranks()``."""
        return self.ranks @ np.arange(len(self._rank_counts))

    @property
    def expected_ranks_error(self) -> NDArray[np.float64]:
        """The errors of ``expected_ranks``."""
        n = len(self._rank_counts)
        squares = (np.arange(n) - self.expected_ranks[:, np.newaxis]) ** 2
        return self._error((self.ranks * squares).sum(axis=1), n - 1)

    def _error(self, mean_square: NDArray[np.floating[Any]], span: int) -> NDArray[np.float64]:
        per_sample = math.log(4 / (1 - self.confidence)) / (self.n_resamples - 1)
        bound = np.sqrt(2 * mean_square * per_sample) + 7 / 3 * span * per_sample
        return np.asarray(np.minimum(bound, span), dtype=np.float64)

    def _state(self) -> dict[str, Any]:
        return {
            "rank_counts": self._rank_counts,
            "precedence_counts": self._precedence_counts,
            "n_resamples": self.n_resamples,
            "confidence": self.confidence,
        }

    def __repr__(self) -> str:
        n = len(self._rank_counts)
        return f"<ProbabilityEstimate for {n} elements from {self.n_resamples:,} samples>"


def estimate_means(
    poset: LabelledOrder,
    n_resamples: int,
    confidence: float,
    rng: Rng,
    executor: Executor | None,
    job: Job,
) -> ProbabilityEstimate:
    """Tallies the samples in fixed chunks, so that the result does not depend on the executor."""
    size = checks.resamples(n_resamples, 2)
    confidence = checked_confidence(confidence)
    executor, seed, n = checked_executor(executor), seed_from(rng), len(poset)
    unlabelled = type(poset)._from_order(poset._order)
    step = _SAMPLES_PER_TASK * min(max(_ENTRIES_AT_ONCE // max(n * n, 1), 1), _MOST_TASKS_AT_ONCE)
    totals = None
    for first in range(0, size, step):
        end = min(first + step, size)
        starts = range(first, end, _SAMPLES_PER_TASK)
        tasks = [(unlabelled, min(_SAMPLES_PER_TASK, end - at), [seed, at]) for at in starts]
        for tally in map_tasks(_tally, tasks, executor, Stage(job, first / size, end / size)):
            totals = tally.astype(np.int64) if totals is None else np.add(totals, tally, out=totals)
    assert totals is not None
    ranks, precedence = totals.reshape(2, n, n)
    return ProbabilityEstimate(ranks, precedence, size, confidence)


def _tally(task: tuple[LabelledOrder, int, list[int]], job: Job) -> NDArray[np.uint16]:
    poset, size, entropy = task
    return core.tally(poset._order, size, seed_from(entropy), job)
