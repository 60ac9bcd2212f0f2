"""What the rhythm test finds, and the wave that it fits."""

import math
import pickle

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import ranktests as rt
from ranktests.families.series.rhythm import SHAPE_NAMES, wave

pytestmark = pytest.mark.filterwarnings("ignore:the samples differ", "ignore:this design cannot")

DAY = np.arange(0, 24, 4).repeat(2)
HOURS = np.arange(18, 66, 2)
UNEVEN = np.array([0, 1, 1, 5, 7.5, 12, 12, 12, 17, 22, 26, 31, 31, 38, 43, 47])
ROW = [11, 14, 30, 36, 71, 80, 95, 88, 61, 57, 26, 19]


def cosines(times, rows, rng):
    return np.cos(2 * np.pi * (times / 24 - rng.random((rows, 1))))


@pytest.mark.parametrize(("times", "period"), [(DAY, 24), (UNEVEN, (20, 28))])
def test_no_order_of_the_samples_changes_any_bit(times, period):
    rng = np.random.default_rng(0)
    rows = rng.poisson(20 + 15 * cosines(times, 12, rng)).astype(float)
    rows[rng.random(rows.shape) < 0.05] = np.nan
    order = rng.permutation(len(times))
    first = rt.find_rhythms(rows, period, times=times).to_pandas()
    second = rt.find_rhythms(rows[::-1, order], period, times=times[order]).to_pandas()
    assert first.iloc[:, 1:].equals(second.iloc[::-1, 1:].reset_index(drop=True))
    one = rt.RhythmTest(times[order], period)(rows[0, order], nan_policy="omit")
    assert (one.pvalue, one.phase, one.score) == tuple(first.loc[0, ["pvalue", "phase", "score"]])


def test_the_pvalue_depends_on_neither_the_unit_the_origin_nor_the_threads():
    rng = np.random.default_rng(1)
    rows = 2 * cosines(UNEVEN, 20, rng) + rng.normal(size=(20, 16))
    expected = rt.find_rhythms(rows, 24, times=UNEVEN)
    other = rt.find_rhythms(np.exp(rows), 1440, times=60 * UNEVEN - 7200, threads=1)
    assert_array_equal(other.pvalue, expected.pvalue)


def test_a_cosine_is_fitted_as_by_linear_regression():
    rng = np.random.default_rng(2)
    rows = 9 + 3 * cosines(UNEVEN, 50, rng) + rng.normal(size=(50, 16))
    angles = UNEVEN * np.pi / 12
    mesor, a, b = np.linalg.lstsq(np.c_[np.ones(16), np.cos(angles), np.sin(angles)], rows.T)[0]
    result = rt.find_rhythms(rows, 24, times=UNEVEN)
    kept = result.shape == "cosine"
    assert kept.mean() >= 0.9
    expected = {"mesor": mesor, "amplitude": np.hypot(a, b)}
    for name, values in (expected | {"phase": np.arctan2(b, a) * 12 / np.pi % 24}).items():
        assert getattr(result, name)[kept] == pytest.approx(values[kept], abs=1e-3)


@pytest.mark.parametrize(("period", "given"), [(24, 24), (22.3, (20, 28))])
def test_every_shape_gives_back_its_parameters(period, given):
    times = np.arange(-6, 42, 1.7)
    test = rt.RhythmTest(times, given)
    for shape in SHAPE_NAMES[1:]:
        values = 50 + 7 * wave(shape, (times - 13.3) / period)
        result = test(values)
        fit = (result.period, result.phase, result.amplitude, result.mesor)
        assert (result.shape, fit) == (shape, pytest.approx((period, 13.3, 7, 50), abs=0.1))
        assert result.curve(times) == pytest.approx(values, abs=0.2)


def test_the_poset_orders_the_times_and_leaves_replicates_free():
    result = rt.RhythmTest(DAY, 24)(ROW)
    assert result.poset.count_linear_extensions() == 2**6
    assert result.poset.is_linear_extension(np.argsort(ROW).tolist())


def test_the_score_is_the_statistic_times_the_spread_of_the_logarithms():
    test = rt.RhythmTest(DAY, 24)
    for scale, logs in ("log", ROW), ("linear", np.log2(np.add(ROW, 1))):
        result = test(ROW, scale=scale)
        assert result.score == pytest.approx(result.statistic * np.std(logs, ddof=1))
    nearly_empty = test([0, 0, 0, 0, 0.02, 0.03, 0.01, 0.04, 0, 0, 0, 0], scale="linear")
    assert nearly_empty.score < test(np.add(ROW, 200), scale="linear").score


@pytest.mark.parametrize("period", [24, (20, 28)])
@pytest.mark.parametrize("times", [np.arange(0, 48, 4), np.arange(0, 48, 4).repeat(3), HOURS])
def test_a_drift_is_no_find_and_a_rhythm_on_a_drift_is(times, period):
    rng = np.random.default_rng(3)
    drift = (times - times.mean()) / times.std()
    slopes = np.geomspace(0.3, 30, 1000)[:, None] * rng.choice([-1, 1], (1000, 1))
    rows = np.vstack([drift, slopes * drift + rng.normal(size=(1000, len(times)))])
    result = rt.find_rhythms(rows, period, times=times, method="sampled")
    assert result.pvalue[0] > 0.5
    assert result.qvalue.min() > 0.05
    if len(times) > 12:
        assert rt.RhythmTest(times, period)(0.4 * drift + np.cos(times * np.pi / 12)).pvalue < 0.01


def test_low_counts_have_more_power_than_with_their_ties_broken():
    rng, times = np.random.default_rng(4), np.arange(0, 24, 4).repeat(3)
    counts = rng.poisson(1 + 0.95 * cosines(times, 1000, rng))
    kept, broken = (
        (rt.find_rhythms(rows, 24, times=times).pvalue <= 0.01).mean()
        for rows in (counts, counts + rng.random(counts.shape))
    )
    assert kept > broken > 0.1


def test_rows_that_cannot_be_tested_or_fitted_say_so():
    test, nan = rt.RhythmTest([0, 0, 8, 16, 24], 24), math.nan
    for row, note in ([1, nan, 2, nan, nan], "fewer than 3"), ([1, 2, nan, nan, 3], "one phase"):
        result = test(row, nan_policy="omit")
        assert math.isnan(result.pvalue)
        assert note in result.note
    flat = test([4] * 5)
    assert (flat.pvalue, flat.amplitude, flat.mesor, flat.score, flat.shape) == (1, 0, 4, 0, "")
    assert test([1, 2, math.inf, 0, 3]).pvalue == test([1, 2, 9, 0, 3]).pvalue


@pytest.mark.parametrize(
    ("times", "period", "warning"),
    [
        (DAY, 24, None),
        (UNEVEN, (20, 28), None),
        ([0, 8, 16], 24, None),
        (DAY, (20, 28), "longer periods cannot be told from a trend"),
        ([0, 3, 6, 9], 24, "less than one period"),
        ([0, 12, 24, 36], 24, "no more than two in a period"),
        ([0, 4, 24, 28, 48, 52], 24, "no more than two phases"),
        ([8, 10, 13, 32, 34, 37], 24, "within 5 of the period"),
    ],
)
def test_weak_designs_are_named(times, period, warning):
    found = rt.RhythmTest(times, period).warnings()
    assert [warning in line for line in found] == ([True] if warning else [])


def test_an_exact_pvalue_is_refused_only_if_the_row_has_too_many_arrangements():
    test = rt.RhythmTest(HOURS, 24)
    with pytest.raises(rt.LimitError, match="too many arrangements"):
        test(HOURS % 7 + HOURS / 100, method="exact")
    # The two high values are a day apart, as are 12 of the 276 pairs.
    assert test((HOURS % 24 == 0) * 1.0, method="exact").pvalue == pytest.approx(12 / 276)


def test_tests_and_results_can_be_stored():
    test = rt.RhythmTest(DAY, (22, 24))
    result = test([*ROW[:-1], None], nan_policy="omit")
    copy, kept = pickle.loads(pickle.dumps((test, result)))
    assert (copy.periods, copy.times.tolist()) == ((22, 24), DAY.tolist())
    assert (repr(kept), kept.poset) == (repr(result), result.poset)
