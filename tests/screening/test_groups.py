"""What both screens share: groups, and what they say of a design."""

import io
import itertools
import pickle
import warnings
from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import ranktests as rt

SCREENS = {"screen": rt.screen, "rhythms": partial(rt.find_rhythms, period=24)}
DAY = np.repeat(np.arange(0, 24, 4), 2)


@pytest.fixture(params=SCREENS)
def run(request):
    return SCREENS[request.param]


def experiment(wild_times=DAY, mutant_times=DAY):
    """A table with its columns shuffled, its sheet, and the two groups' values."""
    rng = np.random.default_rng(0)
    wild, mutant = (rng.normal(9, 0.3, (40, len(t))) for t in (wild_times, mutant_times))
    wild[:10] += np.cos((wild_times - rng.uniform(0, 24, (10, 1))) * np.pi / 12)
    mutant[5] = np.nan
    names = [f"s{k:02}" for k in range(len(wild_times) + len(mutant_times))]
    frame = pd.DataFrame(np.hstack([wild, mutant]), columns=names).rename(index="g{}".format)
    lines = ["WT"] * len(wild_times) + ["KO"] * len(mutant_times)
    sheet = pd.DataFrame({"sample": names, "time": [*wild_times, *mutant_times], "line": lines})
    return frame[rng.permutation(names)], sheet, {"WT": wild, "KO": mutant}


@pytest.mark.parametrize("mutant_times", [DAY, np.r_[DAY[1:], 22, 22]], ids=["same", "other"])
def test_each_group_gets_the_result_that_it_has_alone(run, mutant_times):
    frame, sheet, values = experiment(DAY, mutant_times)
    result = run(frame, samples=sheet, by="line")
    together = result.to_pandas()
    assert list(together)[-1] == "group"
    assert (len(result), result.n_tested) == (80, 79)
    for name, times in ("WT", DAY), ("KO", mutant_times):
        alone = run(rt.Table(values[name], ids=frame.index), times=times)
        own = together[together.group == name].drop(columns="group").reset_index(drop=True)
        pd.testing.assert_frame_equal(own, alone.to_pandas())
        assert f"{name}: {alone.summary().splitlines()[-1]}" in result.summary()
        data = result.data[result.group == name]
        present = ~np.isnan(data[0])
        assert_array_equal(result.times[present], times)
        assert_array_equal(np.sort(data[:, present]), np.sort(values[name]))


def test_the_group_column_is_last_and_only_there_with_by(run):
    frame, sheet, _ = experiment()
    headers = []
    for options in {"by": "line"}, {"where": {"line": "WT"}}, {"pool": "line"}:
        result, file = run(frame, samples=sheet, **options), io.StringIO()
        result.write_tsv(file)
        headers.append(file.getvalue().splitlines()[0])
        assert (result.group is None) == ("by" not in options)
    assert headers[0] == headers[1] + "\tgroup" == headers[2] + "\tgroup"


def test_groups_are_not_pooled_unasked(run):
    frame, sheet, _ = experiment()
    with pytest.raises(ValueError, match="line"):
        run(frame, samples=sheet)


def test_grouped_results_pickle_whole(run):
    frame, sheet, _ = experiment(DAY, DAY[1:])
    result = run(frame, samples=sheet, by="line")
    stored = pickle.dumps(result)
    restored = pickle.loads(stored)
    assert b"ranktests." not in stored
    assert restored.to_pandas().equals(result.to_pandas())
    assert (restored.summary(), repr(restored)) == (result.summary(), repr(result))
    assert_array_equal(restored.data, result.data)
    assert_array_equal(restored.order(), result.order())


def test_normalising_undoes_a_change_of_depth(run):
    rng = np.random.default_rng(0)
    depths = np.where(DAY < 12, 1, 1.5)
    counts = rng.poisson(rng.uniform(200, 2000, (500, 1)) * depths)
    with pytest.warns(UserWarning, match="normalize"):
        assert (run(counts, times=DAY).pvalue <= 0.05).mean() > 0.3
    for way in "total", "median-ratio":
        assert (run(counts, times=DAY, normalize=way).pvalue <= 0.05).mean() < 0.08


SMALL_DESIGNS = [
    [0, 8, 16],
    [0, 6, 12, 18],
    [0, 5, 10, 15, 20],
    [0, 4, 8, 12, 16, 20],
    [0, 0, 8, 8, 16, 16],
    [0, 0, 0, 12, 12, 12],
    [0, 3, 7, 10, 14, 17, 21],
    [0, 0, 6, 6, 12, 12, 18],
    [0, 0, 0, 8, 8, 16, 16],
    [0, 0, 0, 0, 12, 12, 12],
]


@pytest.mark.parametrize("times", SMALL_DESIGNS, ids=str)
def test_a_design_is_called_hopeless_exactly_if_no_order_reaches_the_rate(run, times):
    orders = list(itertools.permutations(range(len(times))))
    with warnings.catch_warnings(record=True):
        smallest = run(orders, times=times).pvalue.min()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = run(np.ones((3, len(times))), times=times)
    assert [str(warning.message) for warning in caught] == list(result.warnings)
    assert all(warning.filename == __file__ for warning in caught)
    assert ("cannot reach q <= 0.05 whatever" in result.summary()) == (smallest > 0.05)
    assert smallest <= 0.05 or f"is {smallest:.3g};" in result.summary()


@pytest.mark.filterwarnings("ignore:the samples differ")
def test_a_coarse_design_says_how_many_rows_a_find_needs():
    rows = np.tile([5.0, 1, 8, 2, 7, 3, 9, 4], (1000, 1))
    rows[:253] = range(8)
    with pytest.warns(UserWarning, match="unless at least 254 of the 1,000 rows"):
        assert "; 0 with q <= 0.05" in rt.screen(rows).summary()
    rows[253] = range(8)
    summary = rt.screen(rows).summary()
    assert "; 254 with q <= 0.05" in summary
    assert "cannot reach" not in summary
    # On 10 points the least p-value is 10 * 2**8 / 10!, which needs few rows and gets no warning.
    finer = rt.screen(np.tile([5.0, 1, 8, 2, 7, 3, 9, 4, 10, 6], (1000, 1)))
    assert "needs at least 15 of the 1,000 rows" in finer.summary()
    assert "cannot reach" not in finer.summary()


def test_screen_says_when_ties_may_have_hidden_the_finds():
    rng, hours = np.random.default_rng(0), np.arange(0, 24, 0.5)
    counts = rng.poisson(2 + 2 * np.cos((hours - rng.uniform(0, 24, (150, 1))) * np.pi / 12))
    strict, random = (rt.screen(counts, ties=t, rng=0) for t in ("conservative", "random"))
    assert "150 rows have ties, which count against them" in strict.summary()
    assert "ties" not in random.summary()
    assert strict.qvalue.min() > 0.05 > random.qvalue.min()


def test_less_than_one_period_is_warned_of(run):
    values = np.random.default_rng(0).normal(size=(3, 12))
    with pytest.warns(UserWarning, match="less than one period"):
        run(rt.Table(values, columns=[f"ZT{hour}" for hour in range(12)]))
    assert not run(rt.Table(values, columns=[f"ZT{2 * hour}" for hour in range(12)])).warnings


def test_screen_mentions_rhythms_only_for_hours_of_the_day():
    for prefix, lines in ("ZT", 1), ("CT", 1), ("t", 0):
        table = rt.Table([range(12)], columns=[f"{prefix}{2 * k}" for k in range(12)])
        assert sum("rhythms" in line for line in rt.screen(table).summary().splitlines()) == lines


@pytest.mark.parametrize("each", [2, 3])
def test_no_name_or_order_of_replicates_changes_a_result(run, each):
    rng = np.random.default_rng(0)
    times = np.repeat(np.arange(0, 24, 6), each)
    values = rng.integers(1, 9, (300, len(times))) / 10
    values[:10][rng.random((10, len(times))) < 0.05] = np.nan
    names = [f"ZT{hour}_{k % each + 1}" for k, hour in enumerate(times)]
    renamed = rng.permuted(np.reshape(names, (-1, each)), axis=1).ravel()
    with warnings.catch_warnings(record=True):
        first, second = (run(pd.DataFrame(values, columns=n)).to_pandas() for n in (names, renamed))
    pd.testing.assert_frame_equal(first, second)


def test_separate_replicates_are_one_series_in_the_order_of_their_names():
    values = np.random.default_rng(0).normal(size=(20, 12))
    names = [f"ZT{hour}_{2 - k % 2}" for k, hour in enumerate(DAY)]
    result = rt.screen(rt.Table(values, columns=names), replicates="separate")
    test = rt.CyclohedronTest(12)
    assert result.pvalue == pytest.approx([test(row[np.arange(12) ^ 1]).pvalue for row in values])
