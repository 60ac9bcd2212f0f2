"""The statistic that is blind to the order of replicates, against its definition."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from partitions import permutations

import ranktests as rt
from ranktests.families import TEST_NAMES, named_test
from ranktests.model.rows import score_rows
from ranktests.support.jobs import Job
from series import tie_breakings

METHODS = ("exact", "auto")
CYCLIC = ("cyclohedron", "peaks-troughs")


def scored(test, table, runs, **options):
    options = {"nan_policy": "omit"} | options
    return score_rows(test, np.array(table, float), job=Job(""), replicates=runs, **options)


def arranged(ranks, runs, cyclic):
    parts = np.split(np.array(ranks), np.cumsum(runs)[:-1])
    means = np.pad([part.mean() for part in parts], 1, "wrap" if cyclic else "edge")
    rising = means[2:] > means[:-2]
    return [v for part, up in zip(parts, rising, strict=True) for v in sorted(part, reverse=not up)]


def counts_of(test, rows, runs, cyclic):
    return np.array(test._statistics(np.array([arranged(r, runs, cyclic) for r in rows]), Job("")))


@pytest.mark.parametrize("name", [*TEST_NAMES, "sets"])
@pytest.mark.parametrize("runs", [[2, 2, 2], [1, 3, 1, 1], [3, 2], [4]])
def test_pvalues_agree_with_all_permutations(name, runs):
    n = sum(runs)
    test = rt.MSSTest(n, [[0, 1, 2], [2, 3]]) if name == "sets" else named_test(name, n)
    rows = list(permutations(n))
    counts, scores = counts_of(test, rows, runs, name in CYCLIC), scored(test, rows, runs)
    assert scores.counts() == counts.tolist()
    expected = np.searchsorted(np.sort(counts), counts, "right") / len(rows)
    assert scores.pvalue == pytest.approx(expected)
    assert set(scores.method) == {1}


@given(st.lists(st.integers(0, 4), min_size=6, max_size=6), st.sampled_from(TEST_NAMES))
def test_ties_never_lower_the_count(values, name):
    test, runs = named_test(name, 6), [2, 1, 2, 1]
    scores = scored(test, [values], runs)
    largest = counts_of(test, tie_breakings(values), runs, name in CYCLIC).max()
    assert scores.counts()[0] >= largest
    assert scores.counts()[0] == largest or scores.flags[0] & 2


@pytest.mark.parametrize("ties", ["conservative", "random"])
def test_no_order_of_the_replicates_changes_anything(ties):
    generator = np.random.default_rng(0)
    table = generator.poisson(9, (60, 5, 3)).astype(float)
    table[generator.random(table.shape) < 0.03] = np.nan
    first, second = (
        scored(rt.CyclohedronTest(15), t.reshape(60, 15), [3] * 5, ties=ties, rng=1)
        for t in (table, generator.permuted(table, axis=2))
    )
    assert first.counts() == second.counts()
    assert first.pvalue.tolist() == second.pvalue.tolist()


def test_a_row_with_gaps_is_tested_as_the_design_that_remains():
    rows = [[1, 2, np.nan, 5, 9, 8, np.nan, np.nan, 4, 3], [1, 2, 6, 5, 9, 8, np.nan, 7, 4, 3]]
    scores = scored(rt.CyclohedronTest(10), rows, [2] * 5)
    for row, runs, pvalue in zip(rows, [[2, 1, 2, 2], [2, 2, 2, 1, 2]], scores.pvalue, strict=True):
        values = [v for v in row if v == v]
        assert pvalue == scored(rt.CyclohedronTest(len(values)), [values], runs).pvalue


def test_the_sampled_tail_agrees_with_the_listed_one():
    test, runs = rt.UpDownTest(11), [2, 2, 2, 2, 3]
    noise = np.random.default_rng(1).normal(size=(200, 11)) * np.linspace(0.1, 5, 200)[:, None]
    table = np.repeat(np.arange(5), runs) + noise
    exact, sampled = (scored(test, table, runs, method=m).pvalue for m in ("exact", "sampled"))
    assert exact.min() < 1e-5
    assert sampled == pytest.approx(exact, rel=0.3)


@pytest.mark.parametrize("name", ["cyclohedron", "updown"])
def test_rare_patterns_of_gaps_get_nearly_the_exact_pvalues(name):
    generator, test, runs = np.random.default_rng(3), named_test(name, 10), [2] * 5
    noise = generator.normal(size=(300, 10)) * np.linspace(0.1, 3, 300)[:, None]
    table = np.repeat(np.arange(5), runs) + noise
    rows = np.arange(0, 300, 4)
    table[rows, generator.integers(0, 10, len(rows))] = np.nan
    for strict in False, True:
        exact, sampled = (scored(test, table, runs, method=m, strict=strict) for m in METHODS)
        assert set(sampled.method[rows]) == {3}
        assert sampled.pvalue == pytest.approx(exact.pvalue, rel=0.4, abs=3e-4)
        assert sampled.pvalue[rows].mean() == pytest.approx(exact.pvalue[rows].mean(), rel=0.08)


def test_hundreds_of_replicates_get_a_plain_sample():
    times = np.repeat(np.arange(3), 100)
    table = np.random.default_rng(0).normal(size=(2, 300)) + [[0], [9]] * times
    noise, rising = rt.screen(table, times=times, n_resamples=999).pvalue
    assert noise > 0.01
    assert rising <= 0.001


@pytest.mark.parametrize("gaps", [0, 0.05])
def test_noise_is_calibrated_and_cosines_are_found(gaps):
    generator = np.random.default_rng(2)
    phases = np.repeat(np.arange(6) / 6, 3) + generator.random((200, 1))
    table = generator.normal(size=(2000, 18))
    table[:200] += 1.6 * math.sqrt(2) * np.cos(2 * math.pi * phases)
    table[generator.random(table.shape) < gaps] = np.nan
    pvalue = scored(rt.CyclohedronTest(18), table, [3] * 6).pvalue
    for level in 0.01, 0.1, 0.5:
        assert np.mean(pvalue[200:] <= level) < level + 3 * math.sqrt(level / 1800)
    assert np.mean(pvalue[:200] < 0.005) > 0.6
