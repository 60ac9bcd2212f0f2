"""``RankTest``: from data with ties and gaps to a class, its size and a p-value.

With ties the statistic is the largest class that a tie-breaking reaches. It is no smaller than the
class of a uniformly random tie-breaking, whose ranks are uniform under the null hypothesis, so its
p-value is valid. The same holds for any upper bound on it.
"""

from __future__ import annotations

import math
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..posets import Poset
from ..statistics import ranks as ranking
from ..statistics import rows as row_flags
from ..statistics.nulls.choice import NullChoice
from ..statistics.options import Options
from ..statistics.result import RankTestResult
from ..statistics.rows import Measured
from ..statistics.sizes import Sizes
from ..support.jobs import Job, Progress
from .estimated import estimated_significance
from .hierarchy import Hierarchy
from .size_nulls import SizeRoutes

if TYPE_CHECKING:
    from collections.abc import Hashable
    from concurrent.futures import Executor

    from numpy.typing import ArrayLike, NDArray

    from .._core.series import Shape
    from ..posets import CountEstimate
    from ..statistics.nulls.kinds import Null
    from ..statistics.ranks import Ranks
    from ..support.seeds import Rng


class Observed(NamedTuple):
    """A data vector after its gaps were omitted and its ties broken."""

    test: RankTest
    positions: Ranks
    ranks: Ranks
    #: An upper bound on the largest class, if that of ``ranks`` is not known to be the largest.
    bound: int | None
    flags: int

    def poset(self) -> Poset:
        poset = self.test._poset(self.ranks)
        if not self.flags & row_flags.GAPS:
            return poset
        return Poset._from_order(poset._order, self.positions.tolist())


class RankTest(Hierarchy):
    """The base of all rank tests. Call a test on a data vector to get its class and p-value.

    >>> import ranktests as rt
    >>> test = rt.CyclohedronTest(6)
    >>> isinstance(test, rt.RankTest)
    True
    >>> test([2.1, 0.4, 3.3, 5.0, 1.2, 4.4])
    RankTestResult(count=6, pvalue=0.8667, method='exact')
    """

    #: Whether the test has a form for each length, so that missing values can be omitted.
    _is_time_series = False
    #: Whether its last position is the neighbour of its first.
    _is_cyclic = False
    #: What to try when a limit is passed.
    _advice = 'try method="sampled", or estimate=True if a class is too hard to count'

    def __init__(self, n: int) -> None:
        super().__init__(n)
        self._shorter: dict[int, RankTest] = {}
        #: For replicates, by the number of values at each time.
        self._nulls_of_runs: dict[tuple[int, ...], NullChoice[Null]] = {}

    def __call__(
        self,
        u: ArrayLike,
        *,
        ties: str = "conservative",
        nan_policy: str = "raise",
        method: str = "auto",
        strict: bool = False,
        rng: Rng = None,
        n_resamples: int | None = None,
        executor: Executor | None = None,
        estimate: bool = False,
        threads: int | None = None,
        max_memory: float | None = None,
        timeout: float | None = None,
        progress: Progress = None,
    ) -> RankTestResult:
        """The class of ``u``, and the chance that a uniform permutation's class is no larger.

        - ``ties``: "conservative" takes the largest class that a tie-breaking reaches; "random"
          breaks ties with ``rng``; "raise" refuses them.
        - ``nan_policy``: "raise" refuses missing values; "omit" runs a time-series test on the
          points that remain; "propagate" gives a p-value of NaN.
        - ``method``: "exact", "bounded", "sampled", or "auto" for the best that is quick.
        - ``strict``: count only smaller classes, as the paper does. That is not a valid p-value.
        - ``n_resamples``, ``rng``, ``executor``: the size, seed and place of a sampled null
          distribution. Without ``rng`` the seed is fixed, so results repeat.
        - ``estimate``: estimate class sizes within 10% instead of counting them. ``count`` is then
          ``None``, and ties must be broken at random.
        - ``threads``, ``max_memory``, ``timeout``, ``progress``: the usual limits.

        >>> import ranktests as rt
        >>> rt.UpDownTest(6)([1, 2, None, 3, 3, 4], nan_policy="omit")
        RankTestResult(count=9, pvalue=0.55, method='exact')
        """
        options = Options(
            ties=ties,
            nan_policy=nan_policy,
            method=method,
            strict=strict,
            rng=rng,
            n_resamples=n_resamples,
            executor=executor,
        )
        with Job(
            "testing",
            threads=threads,
            max_memory=max_memory,
            timeout=timeout,
            progress=progress,
            advice="" if estimate else self._advice,
        ) as job:
            if options.propagates(ranking.vector(u, self.n)):
                return RankTestResult._of_missing_data()
            if estimate:
                self._check_estimate(u, options)
            observed = self._observe(u, options, job)
            if estimate:
                fields = estimated_significance(observed.test, observed.ranks, options, job)
            else:
                fields = observed.test._significance(observed, options, job)
            return RankTestResult(
                **fields,
                count_is_bound=observed.bound is not None,
                points=len(observed.positions),
                note=row_flags.note(observed.flags),
                _find_poset=observed.poset,
                _find_signature=partial(observed.test._signature, observed.ranks),
            )

    def _check_estimate(self, u: ArrayLike, options: Options) -> None:
        if options.method not in ("auto", "sampled"):
            raise ValueError(f"estimated class sizes give no {options.method} p-value")
        if options.ties == "conservative" and ranking.tied_rows(ranking.vector(u)[None])[0]:
            raise ValueError('the data has ties, so estimate=True needs ties="random"')

    def _significance(self, observed: Observed, options: Options, job: Job) -> dict[str, Any]:
        reached = self._statistics(observed.ranks[None], job)[0]
        count, strict = observed.bound or reached, options.strict
        null = self._nulls.choose(options, job)
        pvalue, log10_pvalue = null.pvalues(Sizes.of([count]), strict, job)
        low, high = null.interval(count, strict)
        method = null.method
        if observed.bound is not None:
            low = null.interval(reached, strict)[0]
            method = "bounded" if method == "exact" else method
        return {
            "count": count,
            "log_count": math.log(count),
            "pvalue": pvalue.item(),
            "log10_pvalue": log10_pvalue.item(),
            "exact_pvalue": null.fraction(count, strict) if method == "exact" else None,
            "method": method,
            "pvalue_interval": (low, high),
        }

    def count(
        self,
        u: ArrayLike,
        *,
        threads: int | None = None,
        max_memory: float | None = None,
        timeout: float | None = None,
        progress: Progress = None,
        **options: Any,
    ) -> int:
        """The number of permutations in the class of ``u``. It also takes ``ties`` and ``rng``.

        With ties this is the ``count`` of ``test(u)``, which tells if it is only an upper bound.

        >>> import ranktests as rt
        >>> rt.UpDownTest(4).count([1, 3, 2, 4])
        5
        """
        with Job(
            "counting",
            threads=threads,
            max_memory=max_memory,
            timeout=timeout,
            progress=progress,
            advice="estimate_count(u) gives an estimate",
        ) as job:
            observed = self._observe(u, _tie_options(options), job)
            return observed.bound or self._statistics(observed.ranks[None], job)[0]

    def signature(self, u: ArrayLike, **options: Any) -> Hashable:
        """The statistic that names the class of ``u``. It takes ``ties`` and ``rng``.

        >>> import ranktests as rt
        >>> rt.MSSTest(3, [{0, 1}, {0, 2}, {0, 1, 2}]).signature([11, 7, 13])
        (1, 0, 2)
        """
        return self._signature(self._ranks(u, **options))

    def poset(self, u: ArrayLike, **options: Any) -> Poset:
        """The poset whose linear extensions are the class of ``u``. It takes ``ties`` and ``rng``.

        >>> import ranktests as rt
        >>> rt.MSSTest(3, [{0, 1, 2}]).poset([11, 7, 13])
        Poset(3, [(0, 2), (1, 2)])
        """
        return self._poset(self._ranks(u, **options))

    def sample_class(
        self,
        u: ArrayLike,
        size: int,
        rng: Rng = None,
        *,
        ties: str = "conservative",
        **limits: Any,
    ) -> Ranks:
        """``size`` exactly uniform permutations in the class of ``u``, as rows of ranks.

        ``rng`` seeds them, and ``ties`` is as in ``test(u)``. It also takes ``threads``,
        ``max_memory``, ``timeout`` and ``progress``.

        >>> import ranktests as rt
        >>> rt.MSSTest(3, [{0, 1, 2}]).sample_class([11, 7, 13], 4, rng=0)[:, 2].tolist()
        [2, 2, 2, 2]
        """
        with Job("sampling", **limits) as job:
            return self._sample(self._ranks(u, ties=ties, rng=rng), size, rng, job)

    def estimate_count(
        self,
        u: ArrayLike,
        rtol: float = 0.1,
        confidence: float = 0.95,
        rng: Rng = None,
        *,
        ties: str = "conservative",
        **options: Any,
    ) -> CountEstimate:
        """An estimate of ``count(u)``, for a class that is too hard to count.

        It is within ``rtol`` of the count with probability ``confidence``, and ``rng`` seeds it.
        ``ties`` is as in ``test(u)``, and the rest as in ``Poset.estimate_linear_extensions``.

        >>> import ranktests as rt
        >>> rt.MSSTest(3, [{0, 1, 2}]).estimate_count([11, 7, 13]).count
        2
        """
        poset = self.poset(u, ties=ties, rng=rng)
        return poset.estimate_linear_extensions(rtol, confidence, rng, **options)

    def dual(self) -> RankTest:
        """The same test on negated data.

        >>> import ranktests as rt
        >>> rt.MSSTest(3, [{0, 1, 2}]).dual().poset([11, 7, 13])
        Poset(3, [(1, 0), (1, 2)])
        """
        raise NotImplementedError

    @cached_property
    def _nulls(self) -> NullChoice[Null]:
        return NullChoice(self._null_routes())

    def _ranks(self, u: ArrayLike, **options: Any) -> Ranks:
        with Job("breaking ties") as job:
            return self._observe(u, _tie_options(options), job).ranks

    def _present(self, u: ArrayLike, options: Options) -> tuple[RankTest, Ranks, Ranks]:
        """The test for the values that are present, their positions, and their dense ranks."""
        values = ranking.vector(u, self.n)
        if options.nan_policy == "raise" and self._is_time_series:
            ranking.refuse_gaps(values, '; call the test with nan_policy="omit" to leave it out')
        elif not self._is_time_series:
            ranking.refuse_gaps(values, "; only a time-series test can omit points")
        if options.ties == "raise":
            ranking.refuse_ties(values)
        positions = np.flatnonzero(values == values)
        return self._on_points(len(positions)), positions, ranking.dense_ranks(values[positions])

    def _observe(self, u: ArrayLike, options: Options, job: Job) -> Observed:
        test, positions, ranks = self._present(u, options)
        flags, bound = 0 if test is self else row_flags.GAPS, None
        if ranks.max(initial=-1) + 1 < len(ranks):
            if options.ties == "random":
                ranks = ranking.random_ranks(ranks, options.tie_breaker())
            else:
                ranks, bound = test._break_ties(ranks, job)
            flags |= row_flags.TIES | (row_flags.COUNT_IS_BOUND if bound else 0)
        return Observed(test, positions, ranks, bound, flags)

    def _on_points(self, points: int) -> RankTest:
        if points == self.n:
            return self
        if points not in self._shorter:
            self._shorter[points] = self._shortened(points)
        return self._shorter[points]

    def __eq__(self, other: object) -> bool:
        """Whether two tests are given in the same way by the same data."""
        if not isinstance(other, RankTest):
            return NotImplemented
        return self is other or _same(self._identity(), other._identity())

    def __hash__(self) -> int:
        return hash((RankTest, self.n))

    # What a kind of test may know better.

    @property
    def _kernel(self) -> Shape | None:
        """The row kernel that gives the statistic of a series as it stands."""
        return None

    def _identity(self) -> list[Any]:
        return [type(self), *self._state().values()]

    def _null_routes(self) -> SizeRoutes:
        return SizeRoutes(self)

    def _shortened(self, points: int) -> RankTest:
        """The same time-series test on fewer points."""
        raise NotImplementedError

    def _break_ties(self, levels: Ranks, job: Job) -> tuple[Ranks, int | None]:
        """A tie-breaking of dense ranks, and an upper bound unless its class is the largest."""
        ranks = self._largest_class(levels, job)
        if ranks is not None:
            return ranks, None
        ranks, census = (
            ranking.stable_ranks(levels),
            self._nulls.quick_exact(job) and self._known_census,
        )
        bound = max(census) if census else math.factorial(self.n)
        return ranks, None if self._counts(ranks[None], job) == [bound] else bound

    def _measure_rows(self, table: NDArray[Any], job: Job) -> Measured:
        points = np.count_nonzero(table == table, axis=1).astype(np.int64)
        flags = ranking.tied_rows(table).astype(np.uint8) * np.uint8(row_flags.TIES)
        sizes = np.zeros(len(table), dtype=object)
        for length in np.unique(points).tolist() if self._is_time_series else [self.n]:
            test, rows = self._on_points(length), np.flatnonzero(points == length)
            values = table[rows]
            values = values[values == values].reshape(len(rows), length)
            ranks, bounds = ranking.stable_ranks(values), {}
            for tied in np.flatnonzero(flags[rows]):
                ranks[tied], bound = test._break_ties(ranking.dense_ranks(values[tied]), job)
                if bound is not None:
                    bounds[rows[tied]] = bound
            sizes[rows] = test._statistics(ranks, job)
            sizes[list(bounds)] = list(bounds.values())
            flags[list(bounds)] |= row_flags.COUNT_IS_BOUND
        return Measured(Sizes.of(sizes.tolist()), points, flags)


def _same(first: list[Any], second: list[Any]) -> bool:
    return len(first) == len(second) and all(
        np.array_equal(a, b) if isinstance(a, np.ndarray) or isinstance(b, np.ndarray) else a == b
        for a, b in zip(first, second, strict=True)
    )


def _tie_options(options: dict[str, Any]) -> Options:
    for name in options.keys() - {"ties", "rng"}:
        raise TypeError(f"the options here are ties and rng; for {name}, call the test itself")
    return Options(**options)
