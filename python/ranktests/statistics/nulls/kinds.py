"""Null distributions of the class size, and the p-values that they give.

The p-value of a size c is F(c), the share of the n! permutations whose class is no larger than c.
Each kind of distribution here gives a value that never decreases with c and never exceeds 1.
"""

from __future__ import annotations

import bisect
import math
from collections.abc import Callable, Mapping
from itertools import accumulate
from typing import TYPE_CHECKING

import numpy as np

from ...support.jobs import Job
from ..sizes import Sizes, log_factorial

if TYPE_CHECKING:
    from fractions import Fraction

    from ..._core.series import SizeTable
    from ..sizes import Floats

#: Stands in for a p-value that is too small for a float: 0 would claim too much.
SMALLEST_FLOAT = 5e-324
#: The chance that the interval of a sampled p-value misses it.
MISS_RATE = 0.01
#: The number of independent estimates whose spread gives an interval.
REPLICATES = 32
# The 99.5% point of Student's t with REPLICATES - 1 degrees of freedom.
_STUDENT = 2.744


def from_fraction(part: int, whole: int) -> tuple[float, float]:
    """``part / whole`` and its common logarithm, for integers of any size."""
    if not part:
        return 0.0, -math.inf
    share = part / whole
    log10 = math.log10(share) if share > 1e-300 else math.log10(part) - math.log10(whole)
    return max(share, SMALLEST_FLOAT), log10


def from_log(log: Floats) -> tuple[Floats, Floats]:
    """Probabilities and their common logarithms, from their natural logarithms."""
    with np.errstate(under="ignore"):
        return np.maximum(np.exp(log), SMALLEST_FLOAT * (log > -np.inf)), log / math.log(10)


def binomial_interval(hits: int, trials: int) -> tuple[float, float]:
    """The Clopper-Pearson interval, widened if need be to hold (hits + 1) / (trials + 1)."""
    from scipy.special import betaincinv

    low = betaincinv(hits, trials - hits + 1, MISS_RATE / 2) if hits else 0
    high = betaincinv(hits + 1, trials - hits, 1 - MISS_RATE / 2) if hits < trials else 1
    return float(low), max(float(high), (hits + 1) / (trials + 1))


def student_interval(estimates: Floats) -> Floats:
    """The logarithms of a lower end, the mean and an upper end, from a row for each replicate."""
    mean = estimates.mean(axis=0)
    error = _STUDENT * estimates.std(axis=0, ddof=1) / math.sqrt(REPLICATES)
    with np.errstate(divide="ignore"):
        return np.asarray(np.log([np.maximum(mean - error, 0), mean, mean + error]))


class Null:
    """The distribution of the class size of a uniform permutation of ``n`` positions."""

    method: str

    def __init__(self, n: int) -> None:
        self.n = n

    def pvalues(self, sizes: Sizes, strict: bool, job: Job) -> tuple[Floats, Floats]:
        """The p-value of each size, and its common logarithm."""
        raise NotImplementedError

    def interval(self, size: int, strict: bool) -> tuple[float, float]:
        """Ends between which the true p-value lies: surely, or with 99% confidence if sampled."""
        raise NotImplementedError

    def fraction(self, size: int, strict: bool) -> Fraction | None:
        """The exact p-value, if it is known."""
        return None


class ExactNull(Null):
    """A distribution that knows how many permutations lie in classes up to each size."""

    method = "exact"

    def mass(self, size: int) -> int:
        """The number of permutations whose class is no larger than ``size``."""
        raise NotImplementedError

    def interval(self, size: int, strict: bool) -> tuple[float, float]:
        pvalue, _ = from_fraction(self.mass(size - strict), math.factorial(self.n))
        return pvalue, pvalue

    def fraction(self, size: int, strict: bool) -> Fraction:
        from fractions import Fraction

        return Fraction(self.mass(size - strict), math.factorial(self.n))


class ListedNull(ExactNull):
    """An exact distribution from ``{size: number of permutations}``."""

    def __init__(self, n: int, masses: Mapping[int, int]) -> None:
        super().__init__(n)
        self._sizes = sorted(masses)
        self._cumulative = [0, *accumulate(map(masses.__getitem__, self._sizes))]

    def mass(self, size: int) -> int:
        return self._cumulative[bisect.bisect_right(self._sizes, size)]

    def pvalues(self, sizes: Sizes, strict: bool, job: Job) -> tuple[Floats, Floats]:
        integers, whole = sizes.integers(), self._cumulative[-1]
        known = {size: from_fraction(self.mass(size - strict), whole) for size in set(integers)}
        pairs = np.array(list(map(known.__getitem__, integers))).reshape(-1, 2)
        return pairs[:, 0], pairs[:, 1]


class TabledNull(ExactNull):
    """An exact distribution with too many sizes for Python, held by the core."""

    def __init__(self, n: int, table: SizeTable) -> None:
        super().__init__(n)
        self.table = table

    def mass(self, size: int) -> int:
        return self.table.mass(min(size, math.factorial(self.n)))

    def pvalues(self, sizes: Sizes, strict: bool, job: Job) -> tuple[Floats, Floats]:
        shares = self.table.shares(np.ascontiguousarray(sizes.limbs), strict, job)
        with np.errstate(divide="ignore"):
            return shares, np.log10(shares)


class _LogNull(Null):
    """A distribution of the logarithm of the size."""

    _rounding = 0.0

    def _cells(self, edges: Floats, log_size: Floats | float, strict: bool) -> np.ndarray:
        """The number of edges that are no larger, or that are smaller if ``strict``."""
        # Equal sizes can have logarithms that differ by rounding.
        rounding = self._rounding + 2e-14 * (1 + log_factorial(self.n))
        return np.asarray(np.searchsorted(edges, log_size + (-rounding if strict else rounding)))


class SteppedNull(_LogNull):
    """Step functions for F and its interval.

    ``steps[:, i]`` holds the logarithms of the lower end, the value and the upper end for the log
    sizes from ``edges[i]`` up to the next edge. No class is smaller than the first edge. The edges
    may be off by ``rounding``.
    """

    def __init__(
        self, n: int, method: str, edges: Floats, steps: Floats, rounding: float = 0
    ) -> None:
        super().__init__(n)
        self._rounding = rounding
        self.method = method
        self.edges = edges
        rising = np.maximum.accumulate(np.minimum(steps, 0), axis=1)
        self.steps = np.hstack([np.full((3, 1), -np.inf), rising])

    def pvalues(self, sizes: Sizes, strict: bool, job: Job) -> tuple[Floats, Floats]:
        return from_log(self.steps[1, self._cells(self.edges, sizes.log, strict)])

    def interval(self, size: int, strict: bool) -> tuple[float, float]:
        ends = self.steps[::2, self._cells(self.edges, math.log(size), strict)]
        low, high = from_log(ends)[0].tolist()
        return low if low > SMALLEST_FLOAT else 0.0, high


class CrudeNull(Null):
    """The bounds c / n! <= F(c) <= (number of classes) c / n!, or 0 and 1 without that number."""

    method = "bounded"

    def __init__(self, n: int, log_classes: float) -> None:
        super().__init__(n)
        # The margin covers the rounding of the logarithms.
        self._offset = log_classes - log_factorial(n) * (1 - 1e-13) + 1e-13

    def pvalues(self, sizes: Sizes, strict: bool, job: Job) -> tuple[Floats, Floats]:
        return from_log(np.minimum(sizes.log + self._offset, 0))

    def interval(self, size: int, strict: bool) -> tuple[float, float]:
        high = from_log(np.minimum(Sizes.of([size]).log + self._offset, 0))[0].item()
        whole = math.factorial(self.n)
        return 0.0 if strict or math.isinf(self._offset) else min(size, whole) / whole, high


class SampledNull(_LogNull):
    """The log sizes of uniform permutations. The data counts as one more of them.

    Past the reach of the sample, ``ceiling`` takes over with its proven bound.
    """

    method = "sampled"

    def __init__(self, n: int, sample: Floats, ceiling: CrudeNull) -> None:
        super().__init__(n)
        self._sample = np.sort(sample)
        self._ceiling = ceiling

    def pvalues(self, sizes: Sizes, strict: bool, job: Job) -> tuple[Floats, Floats]:
        sampled = (self._cells(self._sample, sizes.log, strict) + 1) / (len(self._sample) + 1)
        bound, log10_bound = self._ceiling.pvalues(sizes, strict, job)
        return np.minimum(sampled, bound), np.minimum(np.log10(sampled), log10_bound)

    def interval(self, size: int, strict: bool) -> tuple[float, float]:
        hits = int(self._cells(self._sample, math.log(size), strict))
        low, high = binomial_interval(hits, len(self._sample))
        ceiling = self._ceiling.interval(size, strict)[1]
        return min(low, ceiling), min(high, ceiling)


class RefinedNull(Null):
    """A cheap sample for p-values down to ``limit``, and a finer one that is built if need be."""

    method = "sampled"

    def __init__(self, coarse: Null, limit: float, build_finer: Callable[[Job], Null]) -> None:
        super().__init__(coarse.n)
        self._coarse, self._limit, self._build_finer = coarse, limit, build_finer
        self._built: Null | None = None

    def pvalues(self, sizes: Sizes, strict: bool, job: Job) -> tuple[Floats, Floats]:
        pvalue, log10 = self._coarse.pvalues(sizes, strict, job)
        small = np.flatnonzero(pvalue < self._limit)
        if len(small):
            finer, log10_finer = self._finer(job).pvalues(sizes[small], strict, job)
            pvalue[small] = np.minimum(finer, self._limit)
            log10[small] = np.minimum(log10_finer, math.log10(self._limit))
        return pvalue, log10

    def interval(self, size: int, strict: bool) -> tuple[float, float]:
        job = Job("null distribution")
        if self._coarse.pvalues(Sizes.of([size]), strict, job)[0] >= self._limit:
            return self._coarse.interval(size, strict)
        low, high = self._finer(job).interval(size, strict)
        return min(low, self._limit), high

    def _finer(self, job: Job) -> Null:
        self._built = self._built or self._build_finer(job)
        return self._built
