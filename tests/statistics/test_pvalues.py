"""Bounded and sampled p-values against exact ones, and all of them on simulated null data."""

import functools
import math
import pickle
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import ranktests as rt
from ranktests.families import TEST_NAMES, named_test
from ranktests.statistics.options import Options
from ranktests.statistics.sizes import Sizes
from ranktests.support.jobs import Job
from series import score

shared_test = functools.cache(named_test)


def null_of(test, **options):
    return test._nulls.choose(Options(**options), Job("null"))


def from_smooth_to_noisy(n, rows):
    rng = np.random.default_rng(n)
    noise = np.geomspace(0.1 / n, 10, rows)[:, None] * rng.normal(size=(rows, n))
    return np.arange(n) / n + noise


@pytest.mark.parametrize("strict", [False, True])
@pytest.mark.parametrize(("name", "n"), [("associahedron", 9), ("cyclohedron", 26)])
def test_proven_intervals_hold_the_exact_value(name, n, strict):
    test = shared_test(name, n)
    bounded, exact = null_of(test, method="bounded"), null_of(test)
    sizes = list(test.null_distribution())
    for size in sizes[:: len(sizes) // 3000 + 1] + sizes[-1:]:
        low, high = bounded.interval(size, strict)
        assert low <= exact.fraction(size, strict) <= high <= 1.06 * low


def test_sampled_up_down_intervals_cover_the_exact_value():
    test = rt.UpDownTest(22)
    sizes = score(test, from_smooth_to_noisy(22, 400)).counts()
    exact = np.array([float(null_of(test).fraction(size, False)) for size in sizes])
    covered = []
    for seed in range(3):
        null = null_of(test, method="sampled", rng=seed)
        low, high = np.transpose([null.interval(size, False) for size in sizes])
        covered.append((low <= exact) & (exact <= high))
        assert null.pvalues(Sizes.of(sizes), False, None)[0] == pytest.approx(exact, 0.03, 0)
    assert np.mean(covered) >= 0.98


def test_sampled_peaks_and_troughs_intervals_cover_the_exact_value():
    test = rt.PeaksAndTroughsTest(9)
    exact = null_of(test, method="exact")
    nulls = [null_of(test, method="sampled", rng=seed) for seed in range(3)]
    ends = [
        (*null.interval(s, False), exact.fraction(s, False)) for null in nulls for s in exact._sizes
    ]
    assert np.mean([low <= value <= high for low, high, value in ends]) >= 0.97


@pytest.mark.parametrize("n", [24, 36])
def test_peaks_and_troughs_are_within_a_tenth_all_through_the_tail(n):
    test, noise = rt.PeaksAndTroughsTest(n), np.random.default_rng(n).normal(size=n)
    wave = np.sin(2 * np.pi * (np.arange(n) + 0.1) / n)
    results = [test(wave + scale * noise) for scale in (0, 0.02, 0.05, 0.1, 0.2, 0.4, 1, 9)]
    for result in results:
        low, high = result.pvalue_interval
        assert 0.9 * result.pvalue < low <= result.pvalue <= high < 1.1 * result.pvalue
    # A product of 1 means one peak and one trough.
    assert results[0].pvalue == pytest.approx(n * 2 ** (n - 2) / math.factorial(n), rel=0.1, abs=0)


@pytest.mark.parametrize("name", ["cyclohedron", "associahedron", "updown"])
@pytest.mark.parametrize("n", [31, 60])
def test_long_series_have_narrow_monotone_pvalues(name, n):
    null = null_of(shared_test(name, n))
    low, value, high = null.steps[:, 1:]
    assert np.all((low <= value) & (value <= high) & (high <= 0))
    assert max((high - value).max(), (value - low).max()) < math.log(1.05)
    assert np.all(np.diff(value) >= 0)
    assert np.all(np.diff(null.edges) >= 0)


@pytest.mark.parametrize("name", ["cyclohedron", "updown"])
def test_a_monotone_series_of_200_points_has_its_true_pvalue(name):
    chains = 2 if name == "updown" else 200 * 2**198
    result = named_test(name, 200)(range(200))
    expected = math.log10(chains) - math.log10(math.factorial(200))
    assert result.log10_pvalue == pytest.approx(expected, abs=1e-8)
    assert result.pvalue > 0


@pytest.mark.parametrize("name", ["cyclohedron", "updown"])
def test_past_the_tables_a_proven_bound_replaces_the_floor(name):
    test = named_test(name, 400)
    assert -870 < test(range(400), n_resamples=999).log10_pvalue < -600
    noise = np.random.default_rng(0).random((300, 400))
    assert score(test, noise, n_resamples=999).pvalue.mean() == pytest.approx(0.5, abs=0.06)


def test_quick_logarithms_of_typical_up_down_classes_are_accurate():
    test, ranks = rt.UpDownTest(300), np.argsort(np.random.default_rng(0).random((50, 300)))
    exact = test._measure_rows(ranks, Job("")).sizes.log
    assert test._log_sizes(ranks, Job("")) == pytest.approx(exact, abs=1e-11)


@pytest.mark.parametrize("name", TEST_NAMES)
@pytest.mark.parametrize("n", [12, 31])
@pytest.mark.parametrize("kind", ["distinct", "ties", "random ties", "gaps"])
def test_null_data_is_never_anti_conservative(name, n, kind):
    rng = np.random.default_rng(0)
    table = rng.poisson(n / 2, (4000, n)) if "ties" in kind else rng.random((4000, n))
    if kind == "gaps":
        table[np.arange(0, 4000, 2), rng.integers(n, size=2000)] = np.nan
    options = {"ties": "random", "rng": 1} if kind == "random ties" else {}
    pvalues = score(shared_test(name, n), table, **options).pvalue
    for level in 0.001, 0.01, 0.05, 0.2, 0.5:
        error = 3.5 * math.sqrt(level * (1 - level) / 4000)
        assert np.mean(pvalues <= level) <= level + error
        assert kind == "ties" or np.mean(pvalues <= level) >= 0.7 * level - error


def test_other_tests_are_sampled_with_an_honest_interval():
    test = rt.MSSTest(8, [{0, 1, 2}, {2, 3, 4, 5}, {5, 6, 7}, {1, 7}, {3, 6}])
    u = [0, 4, 2, 7, 1, 5, 3, 6]
    results = [test(u, method="sampled", n_resamples=200, rng=seed) for seed in range(40)]
    ends = np.array([result.pvalue_interval for result in results])
    assert np.sum((ends[:, 0] <= test(u).pvalue) & (test(u).pvalue <= ends[:, 1])) >= 39
    assert len({result.pvalue for result in results}) > 5
    assert (results[0].method, results[0].exact_pvalue) == ("sampled", None)


@pytest.mark.parametrize(
    "build",
    [
        lambda: rt.UpDownTest(27),
        lambda: rt.PeaksAndTroughsTest(10),
        lambda: rt.TubingTest(40, nx.wheel_graph(40).edges),
    ],
)
def test_samples_repeat_however_the_work_is_split(build):
    u = np.random.default_rng(0).random(build().n)
    with ThreadPoolExecutor(3) as executor:
        spread = build()(u, executor=executor, n_resamples=999)
    assert spread.method == "sampled"
    assert spread == build()(u, threads=1, n_resamples=999)


def test_estimated_class_sizes_give_a_pvalue_near_the_exact_one():
    test, u = rt.UpDownTest(12), [0, 1, 2, 5, 3, 4, 8, 7, 6, 11, 9, 10]
    result, exact = test(u, estimate=True), test(u)
    assert (result.count, result.method) == (None, "sampled")
    assert result.log_count == pytest.approx(exact.log_count, abs=0.1)
    assert result.pvalue_interval[0] <= exact.pvalue <= result.pvalue_interval[1] < 0.6


def test_the_strict_pvalue_leaves_out_the_observed_size():
    test = rt.UpDownTest(4)
    assert test([1, 2, 3, 4], strict=True).pvalue == 0
    assert test([1, 2, 4, 3], strict=True).exact_pvalue == Fraction(2, 24)
    assert shared_test("cyclohedron", 31)(range(31), strict=True).pvalue == 0


def test_a_null_is_built_once_for_each_length():
    test = rt.CyclohedronTest(32)
    assert null_of(test) is null_of(test)
    assert null_of(test._on_points(9)) is null_of(test._on_points(9))


def test_limits_stop_a_null_and_leave_the_test_usable():
    test = rt.CyclohedronTest(34)
    with pytest.raises(rt.LimitError, match="timeout"):
        test(range(34), method="exact", timeout=0.02)
    with pytest.raises(rt.LimitError, match="max_memory"):
        test(range(34), method="exact", max_memory=1e6)
    assert test(range(34)).method == "bounded"


@pytest.mark.parametrize(
    "test",
    [
        *(named_test(name, 5) for name in TEST_NAMES),
        rt.GraphicalTest(5, [(0, 1), (1, 2), (2, 3), (3, 4)]),
        rt.CombinedTest([rt.UpDownTest(5), rt.AssociahedronTest(5)]),
    ],
    ids=repr,
)
def test_tests_and_results_pickle_without_internal_names(test):
    result = test([1, 5, np.nan, 2, 2], nan_policy="omit")
    stored = pickle.dumps((test, result))
    assert b"families" not in stored
    assert b"statistics" not in stored
    copy, kept = pickle.loads(stored)
    assert (copy, type(copy), kept, kept.poset) == (test, type(test), result, result.poset)


@pytest.mark.parametrize(
    "options",
    [
        {"ties": "average"},
        {"nan_policy": "ignore"},
        {"method": 3},
        {"strict": "no"},
        {"rng": "seed"},
        {"n_resamples": 0},
        {"executor": 4},
    ],
    ids=str,
)
def test_bad_options_are_named(options):
    with pytest.raises((TypeError, ValueError), match=next(iter(options))):
        rt.UpDownTest(3)([1, 2, 3], **options)
