"""Which null distribution a p-value comes from.

A statistic lists the ways to its null distribution in a ``NullRoutes``. A test has a
``NullChoice``, which picks one of them by the rule in ``choose`` and keeps what it has built.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Generic, TypeVar

from ..options import DEFAULT_SEED, Options

if TYPE_CHECKING:
    from collections.abc import Callable, Hashable
    from concurrent.futures import Executor

    from ...support.jobs import Job

_Null = TypeVar("_Null")


class NullRoutes(Generic[_Null]):
    """The ways to one statistic's null distribution. A route that does not apply gives ``None``."""

    def exact_is_quick(self, job: Job) -> bool:
        """Whether a fixed amount of work finds the exact distribution."""
        raise NotImplementedError

    def exact(self, job: Job) -> _Null:
        """The exact distribution, or a ``LimitError``."""
        raise NotImplementedError

    def bounded(self, job: Job) -> _Null | None:
        """A distribution with narrow, proven intervals."""
        return None

    def tail(self, seed: int, executor: Executor | None, job: Job) -> _Null | None:
        """A sample that is drawn toward the tail, so that small p-values have no floor."""
        return None

    def sampled(self, size: int | None, seed: int, executor: Executor | None, job: Job) -> _Null:
        """A sample of ``size`` uniform permutations, or of a number that suits the statistic."""
        raise NotImplementedError

    def crude(self) -> _Null:
        """Proven intervals that cost nothing, however wide."""
        raise ValueError('this test has no bounded p-value; use method="auto"')


class NullChoice(Generic[_Null]):
    """The null distributions of one statistic. Each is built once, unless it has its own seed."""

    def __init__(self, routes: NullRoutes[_Null]) -> None:
        self._routes = routes
        self._built: dict[Hashable, _Null | None] = {}

    def choose(self, options: Options, job: Job) -> _Null:
        """The first distribution that exists, of those that ``options.method`` allows."""
        routes, executor = self._routes, options.executor
        if options.method == "exact":
            return self._exact(job)
        if options.method == "bounded":
            return self._bounded(job) or self.quick_exact(job) or routes.crude()
        if options.method == "auto":
            null = self.quick_exact(job) or self._bounded(job)
            null = null or self._tail(DEFAULT_SEED, executor, job)
        else:
            null = None if options.n_resamples else self._tail(options.seed, executor, job)
        size, seed = options.n_resamples, options.seed
        null = null or self._kept(size, lambda: routes.sampled(size, seed, executor, job), seed)
        assert null is not None
        return null

    def quick_exact(self, job: Job) -> _Null | None:
        """The exact distribution, if a fixed amount of work finds it."""
        is_quick = self._routes.exact_is_quick
        return self._kept("quick", lambda: self._exact(job) if is_quick(job) else None)

    def _exact(self, job: Job) -> _Null:
        null = self._kept("exact", lambda: self._routes.exact(job))
        assert null is not None
        return null

    def _bounded(self, job: Job) -> _Null | None:
        return self._kept("bounded", lambda: self._routes.bounded(job))

    def _tail(self, seed: int, executor: Executor | None, job: Job) -> _Null | None:
        return self._kept("tail", lambda: self._routes.tail(seed, executor, job), seed)

    def _kept(
        self, key: Hashable, build: Callable[[], _Null | None], seed: int = DEFAULT_SEED
    ) -> _Null | None:
        if seed != DEFAULT_SEED:
            return build()
        if key not in self._built:
            self._built[key] = build()
        return self._built[key]
