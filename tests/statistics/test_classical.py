"""The sign test, the runs test and users' statistics, against SciPy and brute force."""

import math
import pickle
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from partitions import permutations
from scipy import stats

import ranktests as rt
from ranktests.statistics.nulls import runs as run_null
from ranktests.support.jobs import Job
from series import signs, tie_breakings

ALTERNATIVES = ["two-sided", "less", "greater"]


def runs(pattern):
    return 1 + int(np.count_nonzero(np.diff(pattern)))


@pytest.mark.parametrize("alternative", ALTERNATIVES)
@pytest.mark.parametrize("n", [1, 2, 9, 200, 5000, 100_000])
def test_sign_test_agrees_with_scipy(n, alternative):
    x, y = np.random.default_rng(n).integers(20, size=(2, n))
    result = rt.sign_test(x, y, alternative=alternative)
    expected = stats.binomtest(np.sum(x > y), np.sum(x != y), alternative=alternative)
    assert result.statistic == expected.k
    assert result.pvalue == pytest.approx(expected.pvalue, rel=1e-10)


def test_sign_test_edge_cases():
    assert rt.sign_test([], []).pvalue == rt.sign_test([1, 2], [1, 2]).pvalue == 1
    assert rt.sign_test([2**60 + 1, np.inf], [2.0**60, np.inf]).statistic == 1
    assert rt.sign_test([1, 2, None], 1.5, nan_policy="omit").statistic == 1
    for n in 3000, 30_000:
        assert rt.sign_test(np.ones(n)).log10_pvalue == pytest.approx((1 - n) * math.log10(2))
    with pytest.raises(ValueError, match="x has 2 values"):
        rt.sign_test([1, 2], [1, 2, 3])
    with pytest.raises(ValueError, match="position 1 of y"):
        rt.sign_test([1, 2], [1, np.nan])


@pytest.mark.parametrize("n", range(2, 8))
def test_runs_test_agrees_with_all_permutations(n):
    examples = {runs(signs(ranks)): ranks for ranks in permutations(n)}
    numbers = Counter(runs(signs(ranks)) for ranks in permutations(n))
    for count, ranks in examples.items():
        less = Fraction(sum(numbers[r] for r in range(count + 1)), math.factorial(n))
        greater = Fraction(sum(numbers[r] for r in range(count, n)), math.factorial(n))
        results = [rt.runs_test(ranks, alternative=side) for side in ALTERNATIVES]
        assert [r.exact_pvalue for r in results] == [min(1, 2 * min(less, greater)), less, greater]
        assert {r.statistic for r in results} == {count}


@pytest.mark.parametrize(("n", "step"), [(150, 1), (1001, 37)])
def test_runs_in_floats_agree_with_runs_in_integers(n, step):
    counts = run_null.permutations_by_runs(n, Job(""))
    for count in {1, 2, 3, n - 2, n - 1, *range(1, n, step)}:
        for tail, part in ("less", counts[: count + 1]), ("greater", counts[count:]):
            expected = math.log(sum(part)) - math.log(math.factorial(n))
            assert run_null.log_tail(n, count, tail, Job("")) == pytest.approx(
                expected, abs=n * 1e-13
            )


def test_runs_of_a_million_values_agree_with_closed_forms():
    n = 1_000_000
    log_factorial = math.lgamma(n + 1)
    # Two runs or fewer: 2^n - 2 permutations. Alternating: twice the Euler number.
    unimodal, zigzag = (
        n * math.log(2) - log_factorial,
        math.log(4) + (n + 1) * math.log(2 / math.pi),
    )
    assert run_null.log_tail(n, 2, "less", Job("")) == pytest.approx(unimodal, abs=n * 1e-13)
    assert run_null.log_tail(n, n - 1, "greater", Job("")) == pytest.approx(zigzag, abs=n * 1e-13)
    result = rt.runs_test(np.random.default_rng(0).random(n), alternative="less")
    z = (result.statistic + 0.5 - (2 * n - 1) / 3) / math.sqrt((16 * n - 29) / 90)
    assert result.pvalue == pytest.approx(stats.norm.cdf(z), rel=1e-3)


@pytest.mark.parametrize("n", [900, 20_000])
def test_the_runs_test_obeys_a_timeout(n):
    with pytest.raises(rt.LimitError, match="timeout"):
        rt.runs_test(np.arange(n), timeout=1e-9)


def test_results_unpack_as_in_scipy():
    for result in rt.sign_test([3, 5, 4], 0), rt.runs_test(range(5)), rt.UpDownTest(3)([1, 3, 2]):
        statistic, pvalue = result
        assert (statistic, pvalue) == (result.statistic, result.pvalue) == result[:]
        assert np.array([result]).shape == (1,)


def test_a_missing_value_propagates():
    whole, holed, test = [1, 3, 2, 5], [1, None, 2, 5], rt.UpDownTest(4)
    calls = [rt.sign_test, rt.runs_test, test, rt.SignTest(2)]
    calls += [lambda u, **options: rt.statistic_test(test, u, sum, **options)]
    calls += [lambda u, **options: rt.sign_test([0, 9, 0, 0], u, **options)]
    for call in calls:
        assert call(whole, nan_policy="propagate") == call(whole)
        result = call(holed, nan_policy="propagate")
        assert np.isnan([*result, *pickle.loads(pickle.dumps(result))]).all()
    screened = rt.screen([whole, holed], test, nan_policy="propagate")
    assert screened.pvalue.tolist() == pytest.approx([test(whole).pvalue, math.nan], nan_ok=True)
    assert screened.note[1] == "not tested: a value is missing"


def test_a_long_monotone_series_has_one_run():
    expected = math.log10(2) - math.log10(math.factorial(3000))
    assert rt.runs_test(range(3000), alternative="less").log10_pvalue == pytest.approx(expected)
    assert rt.runs_test([]).pvalue == rt.runs_test([1]).pvalue == rt.runs_test([0] * 9).pvalue == 1


@given(st.lists(st.integers(0, 3), min_size=2, max_size=6), st.sampled_from(ALTERNATIVES[1:]))
def test_ties_take_the_largest_pvalue(values, alternative):
    result = rt.runs_test(values, alternative=alternative)
    broken = (rt.runs_test(ranks, alternative=alternative) for ranks in tie_breakings(values))
    assert result.pvalue == max(other.pvalue for other in broken)
    test = rt.UpDownTest(len(values))
    assert rt.statistic_test(test, values, runs, alternative=alternative) == result


def test_a_statistic_of_the_sign_signature_is_the_sign_test():
    x, y = np.random.default_rng(0).random((2, 7))
    result = rt.statistic_test(rt.SignTest(7), [*x, *y], sum, alternative="less")
    assert result.exact_pvalue == rt.sign_test(x, y, alternative="less").exact_pvalue


def test_a_statistic_of_classes_without_posets():
    test = rt.SignatureTest(5, lambda ranks: ranks[0] % 2)
    assert rt.statistic_test(test, [2, 1, 3, 4, 5], int, alternative="greater").pvalue == 2 / 5


def test_a_statistic_of_many_classes_is_sampled():
    u = np.random.default_rng(3).random(40)
    result = rt.statistic_test(rt.UpDownTest(40), u, runs, n_resamples=2000)
    assert result.method == "sampled"
    assert result.pvalue_interval[0] <= rt.runs_test(u).pvalue <= result.pvalue_interval[1]
    with pytest.raises(rt.LimitError, match="classes"):
        rt.statistic_test(rt.UpDownTest(40), u, runs, method="exact")
    with pytest.raises(TypeError, match="number"):
        rt.statistic_test(rt.UpDownTest(40), u, str)
