"""Uneven depth is warned of, and evened out on request."""

import numpy as np
import pytest
from layouts import load
from numpy.testing import assert_allclose
from scipy.stats import gmean

from ranktests.experiments.depth import uneven_depth


def counts(depths, dispersion=0.02, level=5):
    rng = np.random.default_rng(0)
    means = np.exp(rng.normal(level, 2, (2000, 1))) * np.repeat(depths, 12)
    return rng.poisson(means * rng.gamma(1 / dispersion, dispersion, means.shape))


@pytest.mark.parametrize(
    ("ratio", "dispersion", "level", "matters"),
    [(1, 0.02, 5, False), (1.5, 0.02, 5, True), (1.05, 0.02, 5, False), (1.05, 0.001, 7, True)],
)
def test_depth_is_warned_of_where_it_stands_out_of_the_noise(ratio, dispersion, level, matters):
    table = counts([1, ratio], dispersion, level)
    assert ["--normalize" in line for line in load(table).warnings] == [True] * matters
    assert load(table, normalize="median-ratio").warnings == []


@pytest.mark.parametrize("mean", [0.5, 1, 2])
def test_small_counts_of_equal_depth_are_not_warned_of(mean):
    counts = np.random.default_rng(0).poisson(mean, (5000, 48))
    assert uneven_depth(counts, list(map(str, range(48)))) is None


def test_the_factors_follow_their_definitions():
    table = counts([1, 1.5])
    positive = table[table.all(axis=1)]
    for method, expected in {
        "total": table.sum(axis=0) / table.sum(axis=0).mean(),
        "median-ratio": np.median(positive / gmean(positive, axis=1)[:, None], axis=0),
    }.items():
        assert_allclose(load(table, normalize=method).groups[0].levels, expected, rtol=1e-5)


def test_a_flat_row_does_not_take_on_the_pattern_of_depth():
    table = counts([1, 1.5]).astype(float)
    table[0] = [np.nan, *[1] * 23]
    assert set(load(table, normalize="total").groups[0].values[0, 1:]) == {1}


def test_logarithms_are_not_scaled_in_silence():
    logs = np.log2(counts([1, 1.5]) + 2)
    assert "subtract each sample's median" in load(logs).warnings[0]
    assert "look like logarithms" in load(logs, normalize="total").warnings[0]
    with pytest.raises(ValueError, match="negative"):
        load(logs - 8, normalize="total")
