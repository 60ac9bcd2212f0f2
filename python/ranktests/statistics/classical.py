"""The classical coarsenings: the sign test and the up-down runs test.

Both use their exact null distributions at every length: in integers while that is quick, and in
floats beyond, where ``exact_pvalue`` is ``None``. A two-sided p-value is twice the smaller tail.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from ..support import checks
from . import ranks as ranking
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
    pairs are left out, and so are pairs with a missing value if ``nan_policy`` is "omit".

    >>> sign_test([5, 7, 6, 9, 8, 4], [4, 5, 5, 6, 7, 5], alternative="greater")
    StatisticResult(statistic=5, pvalue=0.1094, method='exact')
    """
    from fractions import Fraction

    tails, options = sides(alternative), Options(nan_policy=nan_policy)
    first, second = ranking.paired(x, y)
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
) -> StatisticResult:
    """The test of the number of runs up and down in a series.

    "less" asks whether there are too few runs, as in a trend or a slow rhythm. With equal
    neighbours, each tail takes the number of runs that makes it largest; the other options are
    those of a rank test.

    >>> runs_test([1, 2, 3, 5, 8, 7, 6, 4], alternative="less")
    StatisticResult(statistic=2, pvalue=0.0063, method='exact')
    """
    tails, options = sides(alternative), Options(ties=ties, nan_policy=nan_policy, rng=rng)
    values = ranking.vector(u)
    if options.nan_policy == "raise":
        ranking.refuse_gaps(values, '; pass nan_policy="omit" to leave it out')
    if options.ties == "raise":
        ranking.refuse_ties(values)
    values = values[values == values]
    if options.ties == "random":
        values = ranking.random_ranks(values, options.tie_breaker())
    n, (fewest, most) = len(values), _run_range(values)
    runs = {tail: most if tail == "less" else fewest for tail in tails}
    if n > _MAX_INTEGER_RUNS:
        log_share, tail = min((_log_run_tail(n, runs[tail], tail), tail) for tail in tails)
        return _rounded_result(runs[tail], log_share + math.log(len(tails)))
    share_of = _run_shares(n)
    share, tail = min((share_of(runs[tail], tail), tail) for tail in tails)
    return exact_result(runs[tail], len(tails) * share)


def _run_range(values: NDArray[Any]) -> tuple[int, int]:
    """The fewest and the most runs that a tie-breaking gives."""
    steps = max(len(values) - 1, 0)
    fixed = np.flatnonzero(values[1:] != values[:-1])
    up = values[fixed + 1] > values[fixed]
    turned = up[1:] != up[:-1]
    # Between two fixed signs every step can turn, or all but one, as parity allows.
    repeats = np.count_nonzero(turned != (np.diff(fixed) % 2 == 1))
    return min(steps, 1 + int(turned.sum())), steps - int(repeats)


def _run_shares(n: int) -> Callable[[int, str], Fraction]:
    """A new largest value adds 0, 1 or 2 to r runs of m values, in r, 2 and m - 1 - r ways."""
    from fractions import Fraction

    counts = np.array([1] if n < 2 else [0, 2], dtype=object)
    for m in range(2, n):
        runs = np.arange(m).astype(object)
        longer = np.append(counts * runs, 0)
        longer[1:] += 2 * counts
        longer[2:] += (counts * (m - 1 - runs))[:-1]
        counts = longer

    def share(runs: int, tail: str) -> Fraction:
        part = counts[: runs + 1] if tail == "less" else counts[runs:]
        return Fraction(part.sum(), math.factorial(n))

    return share


def _log_run_tail(n: int, runs: int, tail: str) -> float:
    """The same recursion in logarithms, without the states too rare to matter."""
    with np.errstate(divide="ignore"):
        logs = np.log(np.arange(n + 1))
    depth = 80.0
    while True:
        first, shares = 1, np.zeros(1)
        for m in range(2, n):
            r = np.arange(first, first + len(shares))
            longer = np.full(len(shares) + 2, -np.inf)
            longer[:-2] = shares + logs[r]
            longer[1:-1] = np.logaddexp(longer[1:-1], shares + logs[2])
            longer[2:] = np.logaddexp(longer[2:], shares + logs[m - 1 - r])
            longer -= logs[m + 1]
            # Runs are never lost.
            if tail == "less":
                longer[max(runs + 1 - first, 0) :] = -np.inf
            kept = np.flatnonzero(longer > -depth)
            if not len(kept):
                shares = longer[:0]
                break
            first, shares = first + kept[0], longer[kept[0] : kept[-1] + 1]
        part = shares if tail == "less" else shares[max(runs - first, 0) :]
        total = float(np.logaddexp.reduce(part))
        if total > 50 - depth:
            return total
        depth *= 4
