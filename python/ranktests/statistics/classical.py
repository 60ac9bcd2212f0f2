"""The classical coarsenings: the sign test and the up-down runs test.

Both use their exact null distributions at every length: in integers while that is quick, and in
floats beyond, where ``exact_pvalue`` is ``None`` and the relative error is below n × 1e-13.
A two-sided p-value is twice the smaller tail.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from ..support import checks
from ..support.jobs import Job
from . import ranks as ranking
from .nulls import runs as run_null
from .nulls.kinds import from_fraction, from_log
from .options import Options
from .result import StatisticResult

if TYPE_CHECKING:
    from fractions import Fraction

    from numpy.typing import ArrayLike, NDArray

    from ..support.seeds import Rng

ALTERNATIVES = ("two-sided", "less", "greater")

_MAX_INTEGER_SIGNS = 20_000
_MAX_INTEGER_RUNS = 1000


def exact_result(statistic: Any, share: Fraction) -> StatisticResult:
    """The result with this p-value, or with 1 if it is larger."""
    share = min(share, share / share)
    pvalue, log10_pvalue = from_fraction(share.numerator, share.denominator)
    return _result(statistic, pvalue, log10_pvalue, share)


def _rounded_result(statistic: int, log_share: float) -> StatisticResult:
    pvalue, log10_pvalue = from_log(np.minimum([log_share], 0))
    return _result(statistic, pvalue.item(), log10_pvalue.item(), None)


def _result(statistic: Any, pvalue: float, log10: float, exact: Fraction | None) -> StatisticResult:
    return StatisticResult(
        statistic=statistic,
        pvalue=pvalue,
        log10_pvalue=log10,
        exact_pvalue=exact,
        method="exact",
        pvalue_interval=(pvalue, pvalue),
    )


def sides(alternative: str) -> list[str]:
    """The tails that an alternative looks at."""
    two_sided = checks.choice(alternative, "alternative", ALTERNATIVES) == "two-sided"
    return ["less", "greater"] if two_sided else [alternative]


def sign_test(
    x: ArrayLike, y: ArrayLike = 0, *, alternative: str = "two-sided", nan_policy: str = "raise"
) -> StatisticResult:
    """The sign test of paired data, or of ``x`` against one number ``y``.

    The statistic is the number of pairs with x > y; "greater" asks whether that is too many. Equal
    pairs are left out. A missing value is refused, unless ``nan_policy`` is "omit" to leave its
    pair out, or "propagate" for a result of NaN.

    >>> sign_test([5, 7, 6, 9, 8, 4], [4, 5, 5, 6, 7, 5], alternative="greater")
    StatisticResult(statistic=5, pvalue=0.1094, method='exact')
    """
    from fractions import Fraction

    tails, options = sides(alternative), Options(nan_policy=nan_policy)
    first, second = ranking.paired(x, y)
    if options.propagates(first) or options.propagates(second):
        return StatisticResult._of_missing_data()
    if options.nan_policy == "raise":
        ranking.refuse_gaps(first, ' of x; pass nan_policy="omit" to leave its pair out')
        ranking.refuse_gaps(second, ' of y; pass nan_policy="omit" to leave its pair out')
    above, below = int((first > second).sum()), int((first < second).sum())
    n, k = above + below, min(above if tail == "less" else below for tail in tails)
    if n > _MAX_INTEGER_SIGNS:
        return _rounded_result(above, _log_binomial_tail(n, k) + math.log(len(tails)))
    total = term = 1
    for i in range(k):
        term = term * (n - i) // (i + 1)
        total += term
    return exact_result(above, Fraction(len(tails) * total, 1 << n))


def _log_binomial_tail(n: int, k: int) -> float:
    from scipy.special import logsumexp
    from scipy.stats import binom

    share = binom.cdf(k, n, 0.5)
    return (
        math.log(share) if share > 1e-290 else float(logsumexp(binom.logpmf(range(k + 1), n, 0.5)))
    )


def runs_test(
    u: ArrayLike,
    *,
    alternative: str = "two-sided",
    ties: str = "conservative",
    nan_policy: str = "raise",
    rng: Rng = None,
    **limits: Any,
) -> StatisticResult:
    """The test of the number of runs up and down in a series.

    "less" asks whether there are too few runs, as in a trend or a slow rhythm. With equal
    neighbours, each tail takes the number of runs that makes it largest. ``ties``,
    ``nan_policy``, ``rng`` and the limits, such as ``timeout``, are those of a rank test.

    >>> runs_test([1, 2, 3, 5, 8, 7, 6, 4], alternative="less")
    StatisticResult(statistic=2, pvalue=0.0063, method='exact')
    """
    from fractions import Fraction

    tails, options = sides(alternative), Options(ties=ties, nan_policy=nan_policy, rng=rng)
    job, values = Job("counting runs", **limits), ranking.vector(u)
    if options.propagates(values):
        return StatisticResult._of_missing_data()
    if options.nan_policy == "raise":
        ranking.refuse_gaps(values, '; pass nan_policy="omit" to leave it out')
    if options.ties == "raise":
        ranking.refuse_ties(values)
    values = values[values == values]
    if options.ties == "random":
        values = ranking.random_ranks(values, options.tie_breaker())
    n, (fewest, most) = len(values), _run_range(values)
    runs = {tail: most if tail == "less" else fewest for tail in tails}
    with job:
        if n > _MAX_INTEGER_RUNS:
            log_share, tail = min((run_null.log_tail(n, runs[t], t, job), t) for t in tails)
            return _rounded_result(runs[tail], log_share + math.log(len(tails)))
        counts = run_null.permutations_by_runs(n, job)
    hits, tail = min(
        (sum(counts[: r + 1] if t == "less" else counts[r:]), t) for t, r in runs.items()
    )
    return exact_result(runs[tail], Fraction(len(tails) * hits, math.factorial(n)))


def _run_range(values: NDArray[Any]) -> tuple[int, int]:
    """The fewest and the most runs that a tie-breaking gives."""
    steps = max(len(values) - 1, 0)
    fixed = np.flatnonzero(values[1:] != values[:-1])
    up = values[fixed + 1] > values[fixed]
    turned = up[1:] != up[:-1]
    # Between two fixed signs every step can turn, or all but one, as parity allows.
    repeats = np.count_nonzero(turned != (np.diff(fixed) % 2 == 1))
    return min(steps, 1 + int(turned.sum())), steps - int(repeats)
