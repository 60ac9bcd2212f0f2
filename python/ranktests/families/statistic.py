"""A p-value for any statistic of a test's signature.

The statistic is constant on each class, so its exact distribution is a sum over the classes.
"""

from __future__ import annotations

import itertools
import math
import numbers
import reprlib
from collections import Counter
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from ..model.hierarchy import first_ranks
from ..model.rank_test import RankTest
from ..statistics import ranks as ranking
from ..statistics.classical import exact_result, sides
from ..statistics.nulls.kinds import binomial_interval
from ..statistics.nulls.uniform import chunks, uniform_ranks
from ..statistics.options import Options
from ..statistics.result import StatisticResult
from ..support import checks
from ..support.errors import LimitError
from ..support.executors import map_tasks
from ..support.jobs import Job, Progress

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from numpy.typing import ArrayLike

    from ..statistics.ranks import Ranks
    from ..support.seeds import Rng

Statistic = Callable[[Any], Any]

_QUICK_CLASSES = 1 << 14
_MAX_CLASSES = 1 << 21
_MAX_TIE_BREAKINGS = math.factorial(8)
_RESAMPLES = 9999
# Floats this close count as equal, since the statistic may have been rounded in different ways.
_ROUNDING = 1e-13


def _values(test: RankTest, statistic: Statistic, rows: Iterable[Ranks]) -> list[Any]:
    values = [statistic(test._signature(ranks)) for ranks in rows]
    for value in values:
        if not isinstance(value, numbers.Real | np.bool_):
            raise TypeError(f"the statistic must return a number, not {reprlib.repr(value)}")
        if value != value:
            raise ValueError("the statistic must not return NaN")
    return values


def _sample_chunk(task: tuple[RankTest, Statistic, int, int, int], job: Job) -> list[Any]:
    test, statistic, *chunk = task
    return _values(test, statistic, uniform_ranks(test.n, *chunk))


def _exact_masses(
    test: RankTest, statistic: Statistic, budget: int, job: Job
) -> Counter[Any] | None:
    """The number of permutations with each value, unless there are over ``budget`` classes."""
    if test._kind == "partition":
        if math.factorial(test.n) > 3 * budget:
            return None
        rows = itertools.chain.from_iterable(ranking.all_rank_vectors(test.n))
        return Counter(_values(test, statistic, rows))
    if test._clearly_exceeds(budget, job):
        return None
    members = []
    for seen, poset in enumerate(test.classes()):
        if seen == budget:
            return None
        members.append(first_ranks(poset))
        if seen % 256 == 0:
            job.report(None)
    masses: Counter[Any] = Counter()
    sizes = test._counts(np.array(members), job)
    for value, size in zip(_values(test, statistic, members), sizes, strict=True):
        masses[value] += size
    return masses


def _tail_mass(masses: Counter[Any], observed: Any, tail: str) -> int:
    rounded = isinstance(observed, float | np.floating) and math.isfinite(observed)
    margin = abs(observed) * _ROUNDING if rounded else 0
    if tail == "less":
        return sum(mass for value, mass in masses.items() if value <= observed + margin)
    return sum(mass for value, mass in masses.items() if value >= observed - margin)


def _tie_breakings(levels: Ranks, options: Options) -> Ranks:
    if options.ties == "random":
        return ranking.random_ranks(levels[None], options.tie_breaker())
    rows = ranking.tie_breakings(levels, _MAX_TIE_BREAKINGS)
    if rows is None:
        raise LimitError(
            f'the ties can be broken in over {_MAX_TIE_BREAKINGS:,} ways; use ties="random"'
        )
    return rows


def statistic_test(
    test: RankTest,
    u: ArrayLike,
    statistic: Statistic,
    *,
    alternative: str = "two-sided",
    ties: str = "conservative",
    nan_policy: str = "raise",
    method: str = "auto",
    rng: Rng = None,
    n_resamples: int | None = None,
    executor: Executor | None = None,
    timeout: float | None = None,
    progress: Progress = None,
) -> StatisticResult:
    """The p-value of ``statistic(test.signature(u))`` under a uniform permutation.

    ``alternative`` is "less", "greater" or "two-sided", which doubles the smaller tail. The other
    options are those of calling ``test``; ``method`` is "auto", "exact" or "sampled".

    >>> import ranktests as rt
    >>> statistic_test(rt.UpDownTest(6), [1, 2, 4, 3, 5, 6], sum, alternative="greater")
    StatisticResult(statistic=3, pvalue=0.08056, method='exact')
    """
    from fractions import Fraction

    if not isinstance(test, RankTest):
        raise TypeError(f"a rank test is needed, not {reprlib.repr(test)}")
    if not callable(statistic):
        raise TypeError(f"statistic must be a function, not {reprlib.repr(statistic)}")
    tails = sides(alternative)
    checks.choice(method, "method", ("auto", "exact", "sampled"))
    options = Options(
        ties=ties, nan_policy=nan_policy, rng=rng, n_resamples=n_resamples, executor=executor
    )
    if options.propagates(ranking.vector(u, test.n)):
        return StatisticResult._of_missing_data()
    test, _, levels = test._present(u, options)
    reached = _values(test, statistic, _tie_breakings(levels, options))
    observed = {"less": max(reached), "greater": min(reached)}
    with Job("testing", timeout=timeout, progress=progress) as job:
        budget = _MAX_CLASSES if method == "exact" else _QUICK_CLASSES
        exact = None if method == "sampled" else _exact_masses(test, statistic, budget, job)
        if exact is None and method == "exact":
            raise LimitError(f'the test has over {budget:,} classes; use method="sampled"')
        sizes = [] if exact else chunks(test.n, options.n_resamples or _RESAMPLES)
        tasks = [(test, statistic, options.seed, *chunk) for chunk in sizes]
        masses = exact or Counter(itertools.chain(*map_tasks(_sample_chunk, tasks, executor, job)))
    hits, tail = min((_tail_mass(masses, observed[tail], tail), tail) for tail in tails)
    if exact:
        return exact_result(observed[tail], Fraction(len(tails) * hits, masses.total()))
    shares = (hits + 1) / (masses.total() + 1), *binomial_interval(hits, masses.total())
    pvalue, low, high = (min(len(tails) * share, 1.0) for share in shares)
    return StatisticResult(
        statistic=observed[tail],
        pvalue=pvalue,
        log10_pvalue=math.log10(pvalue),
        exact_pvalue=None,
        method="sampled",
        pvalue_interval=(low, high),
    )
