"""The p-values of the rhythm test, against all permutations and by calibration."""

import math
from fractions import Fraction
from itertools import permutations

import numpy as np
import pytest
from scipy.stats import binom, rankdata

import ranktests as rt
from ranktests.families.series.rhythm import SHAPE_NAMES, wave

# These tables are no experiments: their rows share a phase, or are too short for any find.
pytestmark = pytest.mark.filterwarnings("ignore:the samples differ", "ignore:this design cannot")

DAY = np.arange(0, 24, 4)
UNEVEN = np.array([0, 1, 1, 5, 7.5, 12, 12, 12, 17, 22, 26, 31, 31, 38, 43, 47])


def screened(rows, times, period=24, **options):
    return rt.find_rhythms(np.asarray(rows, float), period, times=times, **options)


def shares_at_least(statistics):
    return rankdata(-statistics, "max") / len(statistics)


@pytest.mark.parametrize(
    ("times", "period", "values"),
    [
        (range(0, 24, 3), 24, range(8)),
        (range(0, 48, 6), (20, 28), range(8)),
        ([0, 0, 6, 6, 12, 12, 18, 18], 24, range(8)),
        ([0, 0, 6, 6, 12, 12, 18, 18], 24, [0, 0, 0, 1, 1, 2, 3, 4]),
        ([0, 1, 1, 1, 7, 13, 20, 29], 24, range(8)),
        ([0, 1, 3, 4, 7, 13, 20, 29], (18, 30), [0, 0, 1, 2, 3, 4, 5, 5]),
        (range(0, 24, 3), 24, [0, 1, 1, 2, 3, 4, 5, 6]),
        (range(0, 24, 3), 24, [0, 0, 0, 0, 0, 0, 0, 1]),
        ([0, 8, 16], 24, range(3)),
    ],
)
def test_exact_pvalues_are_shares_of_all_permutations(times, period, values):
    result = screened(list(permutations(values)), times, period)
    assert set(result.method) == {"exact"}
    assert result.pvalue == pytest.approx(shares_at_least(result.statistic), rel=1e-12)


def test_an_exact_pvalue_is_also_a_fraction():
    times, row = [0, 0, 6, 12, 12, 18], [5, 4, 4, 1, 2, 2]
    statistics = screened(list(permutations(row)), times).statistic
    result = rt.RhythmTest(times, 24)(row)
    assert result.exact_pvalue == Fraction(int((statistics >= result.statistic).sum()), 720)


def test_a_row_with_gaps_is_tested_at_the_times_that_it_has():
    rng = np.random.default_rng(0)
    rows = rng.normal(size=(6, 16)) + 2 * np.cos(UNEVEN * np.pi / 12)
    for gaps, row in enumerate(rows):
        row[rng.choice(16, 2 * gaps, replace=False)] = np.nan
    result = screened(rows, UNEVEN)
    for row, pvalue, phase in zip(rows, result.pvalue, result.phase, strict=True):
        alone = rt.RhythmTest(UNEVEN[row == row], 24)(row[row == row])
        assert (pvalue, phase) == (pytest.approx(alone.pvalue, rel=0.1), alone.phase)


@pytest.mark.parametrize(
    ("times", "period"),
    [
        (np.repeat(DAY, 2), 24),
        (np.arange(0, 24, 2), 24),
        (UNEVEN[[0, 1, 3, 4, 5, 8, 9, 10, 13, 15]], (20, 28)),
    ],
)
def test_sampled_pvalues_agree_with_exact_ones(times, period):
    rng = np.random.default_rng(1)
    signal = np.linspace(0, 12, 300)[:, None] * np.cos(times * np.pi / 12 + rng.random((300, 1)))
    rows = signal + rng.normal(size=signal.shape)
    rows[::30] = rows[::30].round()
    exact, sampled = (screened(rows, times, period, method=m) for m in ("auto", "sampled"))
    assert set(exact.method) == {"exact"}
    assert set(sampled.method) == {"sampled"}
    assert exact.pvalue.min() < 1e-4
    assert sampled.pvalue == pytest.approx(exact.pvalue, rel=0.1)
    slack = 1e-9 * exact.pvalue
    inside = (sampled.pvalue_low <= exact.pvalue + slack) & (
        exact.pvalue - slack <= sampled.pvalue_high
    )
    assert inside.mean() > 0.9


@pytest.mark.parametrize(
    ("times", "counts"),
    [
        (np.repeat(DAY, 3), [10, 3, 2, 1, 1, 1]),
        (np.arange(0, 48, 2), [19, 3, 2]),
        (np.arange(0, 48, 4).repeat(4), [42, 3, 2, 1]),
    ],
)
def test_sampled_pvalues_of_sparse_counts_agree_with_exact_ones(times, counts):
    rng = np.random.default_rng(3)
    signal = np.cos(2 * np.pi * (times / 24 - rng.random((200, 1))))
    signal = np.geomspace(0.1, 50, 200)[:, None] * signal + rng.normal(size=signal.shape)
    rows = np.repeat(np.arange(len(counts)), counts)[signal.argsort().argsort()]
    exact, sampled = (screened(rows, times, method=m) for m in ("exact", "sampled"))
    assert set(exact.method) == {"exact"}
    assert exact.pvalue.min() < 1e-3
    assert sampled.pvalue == pytest.approx(exact.pvalue, rel=0.1)


@pytest.mark.parametrize("tied", [1, 4])
def test_rows_with_light_ties_agree_with_plain_shuffles(tied):
    times, rng = np.arange(0, 48, 2), np.random.default_rng(tied)
    values = np.arange(24) // np.where(np.arange(24) < 2 * tied, 2, 1)
    result = screened(rng.permuted(np.tile(values, (100_000, 1)), axis=1), times)
    shares = shares_at_least(result.statistic)
    assert result.pvalue[shares > 0.02] == pytest.approx(shares[shares > 0.02], rel=0.1)


@pytest.mark.parametrize(
    ("times", "row"),
    [
        ([0, 8, 0, 0, 0, 0, 0, 8], [2, 0, 1, -4, 4, 1, 3, -5]),
        ([6, 6, 6, 6, 6, 6, 0, 6, 6, 6, 0], [-2, 2, -1, -4, -4, 0, 2, -2, 1, 0, 1]),
        ([8, 32, 32, 16, 32, 16, 0, 32], [2, -2, 2, 1, -1, -3, -7, 3]),
    ],
)
def test_light_ties_count_where_the_distribution_is_coarse(times, row):
    exact, sampled = (rt.RhythmTest(times, 24)(row, method=m) for m in ("exact", "sampled"))
    assert sampled.pvalue == pytest.approx(exact.pvalue, rel=0.1)


@pytest.mark.parametrize("times", [[0, 8, 16] * 5, [0, 6, 12, 18] * 4])
def test_one_tie_counts_where_there_are_few_phases(times):
    rng = np.random.default_rng(0)
    values = np.arange(len(times))
    values[7] = 6
    waves = np.cos(np.array(times) * np.pi / 12 + rng.uniform(0, 7, (300, 1)))
    noisy = rng.uniform(0, 3, (300, 1)) * waves + rng.normal(size=waves.shape)
    rows = values[noisy.argsort().argsort()]
    exact, sampled = (
        rt.find_rhythms(rows, 24, times=times, method=m).pvalue for m in ("exact", "sampled")
    )
    assert sampled == pytest.approx(exact, rel=0.1)


def waves_at(times):
    cycles = (times - times[0]) / 24 - np.arange(48)[:, None] / 48
    return np.vstack([wave(shape, cycles) for shape in SHAPE_NAMES[1:]])


def best_orders(times, values, least):
    """The orders of ``values`` whose statistic is at least ``least``, and their statistics.

    Sorting toward a template by swaps of neighbouring ranks never lowers the correlation with it.
    So all of them are reached by such swaps from the orders of the waves themselves.
    """
    n = len(times)
    fresh, seen, kept = waves_at(times).argsort(axis=1), set(), []
    swaps = np.tile(np.arange(n), (n - 1, 1))
    for k, swap in enumerate(swaps):
        swap[[k, k + 1]] = k + 1, k
    while new := sorted(set(map(bytes, fresh.astype(np.uint8))) - seen):
        seen.update(new)
        orders = np.frombuffer(b"".join(new), np.uint8).reshape(-1, n)
        rows = values[orders.argsort(axis=1)]
        statistics = screened(rows, times).statistic
        kept.append(rows[statistics >= least])
        fresh = orders[statistics >= least][:, swaps].reshape(-1, n)
    return np.unique(np.vstack(kept), axis=0)


@pytest.mark.parametrize(("n", "tied"), [(15, 0), (16, 0), (16, 2)])
def test_the_far_tail_agrees_with_a_count_of_the_best_orders(n, tied):
    times = np.sort(np.random.default_rng(n).uniform(0, 24, n))
    values = np.maximum(np.arange(float(n)), tied)
    best = screened([values[w.argsort().argsort()] for w in waves_at(times)], times).statistic.max()
    result = screened(best_orders(times, values, best - 0.008), times)
    sequences = math.factorial(n) / math.factorial(tied + 1)
    exact = rankdata(-result.statistic, "max") / sequences
    assert exact.min() < 1e-10 < exact.max()
    assert result.pvalue[exact >= 1e-10] == pytest.approx(exact[exact >= 1e-10], rel=0.1)


def noise(kind, shape):
    rng = np.random.default_rng(2)
    rows = rng.poisson(1.5, shape) * 1.0 if "counts" in kind else rng.standard_cauchy(shape)
    if "rounded" in kind:
        rows = (4 * rows).round()
    if "gaps" in kind:
        rows[:, :5][rng.random((len(rows), 5)) < 0.2] = np.nan
    return rows


@pytest.mark.parametrize(
    ("times", "period", "kind"),
    [
        (np.arange(0, 48, 2), (20, 28), "plain"),
        (np.repeat(DAY, 3), 24, "counts"),
        (np.arange(0, 48, 4), 24, "counts gaps"),
        (UNEVEN, 24, "gaps"),
        (UNEVEN, (20, 28), "rounded"),
    ],
)
def test_pvalues_of_noise_are_uniform(times, period, kind):
    rows = 100_000 if kind == "plain" else 2500
    pvalue = screened(noise(kind, (rows, len(times))), times, period).pvalue
    for level in (0.001, 0.01, 0.05, 0.5):
        # Ties make a distribution coarse, and so its p-values a little too large.
        least = binom.ppf(1e-4, rows, level * (0.85 if "counts" in kind else 0.98))
        assert least <= (pvalue <= level).sum() <= binom.isf(1e-4, rows, level * 1.02)
