"""Time order, replicates and peaks."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import ranktests as rt

NAN = np.nan


def test_the_order_of_columns_does_not_matter():
    rng = np.random.default_rng(0)
    names = [f"ZT_{time}_{replicate}" for time in (2, 6, 10, 14) for replicate in (1, 2, 10)]
    frame = pd.DataFrame(rng.normal(size=(30, 12)), columns=names)
    result = rt.screen(frame[rng.permutation(names)], replicates="separate")
    assert_array_equal(result.data, frame)
    assert_array_equal(result.pvalue, rt.screen(frame.to_numpy()).pvalue)
    assert "put in time order" in result.summary()
    assert "3 replicates of each time, tested side by side" in result.summary()


def test_given_times_overrule_the_headers():
    table = rt.Table([[1, 2, 3]], columns=["ZT8", "ZT4", "ZT0"])
    assert rt.screen(table).data.tolist() == [[3, 2, 1]]
    assert rt.screen(table, times="order").data.tolist() == [[1, 2, 3]]
    assert rt.screen(table, times=[5, 0, 9]).data.tolist() == [[2, 1, 3]]


@pytest.mark.parametrize(
    "labels",
    [
        pd.to_timedelta([0, 12, 36], unit="h"),
        pd.to_datetime(["2020-01-01 00:00", "2020-01-01 12:00", "2020-01-02 12:00"]),
        pd.MultiIndex.from_tuples([("ZT0", 1), ("ZT12", 1), ("ZT36", 1)]),
        [0.0, 12.0, 36.0],
    ],
)
def test_pandas_labels_are_times(labels):
    assert rt.screen(pd.DataFrame([[1, 2, 3]], columns=labels)).times.tolist() == [0, 12, 36]


def test_ambiguous_times_stop_the_run_and_ambiguous_names_warn():
    table = rt.Table([[1, 2, 3, 4]], columns=["WT_ZT0", "KO_ZT0", "WT_ZT4", "KO_ZT4"])
    with pytest.raises(ValueError, match=r"groups by 'group' \(WT, KO\)"):
        rt.screen(table)
    assert rt.screen(table, times="order").n_tested == 1
    with pytest.warns(UserWarning, match="ambiguous"):
        result = rt.screen(rt.Table([[1, 2, 3, 4]], columns=["x2", "x1", "y2", "y1"]))
    assert result.data.tolist() == [[1, 2, 3, 4]]


def test_means_are_of_equally_many_values_within_a_row():
    table = [[1, 3, 5, 7, 2, 4], [1, 3, NAN, 7, 2, 4], [1, 3, NAN, NAN, 2, 4], [NAN] * 6]
    result = rt.screen(table, times=[0, 0, 4, 4, 8, 8], replicates="average")
    assert_array_equal(result.data, [[2, 6, 3], [1, 7, 2], [2, NAN, 3], [NAN] * 3])
    assert ["surplus" in note for note in result.note] == [False, True, False, False]
    assert (result.times.tolist(), result.points.tolist()) == ([0, 4, 8], [3, 3, 2, 0])


def test_the_length_of_a_test_object_decides_on_replicates():
    table, times = [[1, 3, 5, 7, 2, 4]], [0, 0, 4, 4, 8, 8]
    assert rt.screen(table, rt.UpDownTest(3), times=times).data.tolist() == [[2, 6, 3]]
    assert rt.screen(table, rt.UpDownTest(6), times=times).data.tolist() == table


@pytest.mark.parametrize("replicates", ["separate", "average"])
@pytest.mark.parametrize("test", ["cyclohedron", "updown"])
@pytest.mark.parametrize("gaps", [0, 0.2])
def test_unequal_replicates_keep_pvalues_valid(test, replicates, gaps):
    # Plain means of these skewed values would rise with the number of replicates.
    times = np.repeat(np.arange(6), [1, 1, 2, 3, 5, 6])
    rng = np.random.default_rng(0)
    table = rng.lognormal(0, 3, (20_000, len(times)))
    table[rng.random(table.shape) < gaps] = NAN
    pvalues = rt.screen(table, test, times=times, replicates=replicates).pvalue
    for level in 0.003, 0.03, 0.14, 0.5:
        assert (pvalues <= level).mean() <= level + 4 * np.sqrt(level / len(table))


def test_peak_time_is_that_of_the_largest_mean():
    table = [[9, 0, 5, 6, 1], [NAN, NAN, 1, 1, 2], [7, 7, 1, 1, 7], [3, 3, NAN, 3, 3]]
    for replicates in "separate", "average":
        result = rt.screen(table, times=[2, 2, 6, 6, 10], replicates=replicates)
        assert_array_equal(result.peak_time, [6, 10, 2, NAN])
