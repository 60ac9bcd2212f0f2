"""``find_rhythms`` and ``ranktests rhythms``."""

import csv
import io
import os
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import false_discovery_control

import ranktests as rt
from ranktests.cli import main

EXAMPLE = Path(__file__).parents[2] / "examples" / "replicates.csv"
HOURS = np.arange(0, 48, 4)
FIT = ("pvalue", "period", "phase", "amplitude", "mesor")


@pytest.fixture
def run(capsys):
    def run(*arguments):
        status = main(["rhythms", *map(str, arguments)])
        return status, *capsys.readouterr()

    return run


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text, newline=""), delimiter="\t"))


def test_rows_agree_with_single_vectors_and_untestable_ones_stay_out():
    rng = np.random.default_rng(0)
    table = rng.integers(1, 30, (12, 12)).astype(float)
    table[rng.random(table.shape) < 0.05] = np.nan
    table[0] = np.nan
    result, test = rt.find_rhythms(table, 24, times=HOURS), rt.RhythmTest(HOURS, period=24)
    singles = [test(row, nan_policy="omit") for row in table[1:]]
    for name in FIT:
        assert_allclose(getattr(result, name)[1:], [getattr(single, name) for single in singles])
    assert result.shape[1:].tolist() == [single.shape for single in singles]
    assert_allclose(result.qvalue, [np.nan, *false_discovery_control(result.pvalue[1:])])
    assert (result.n_tested, result.order()[-1], result.order("score")[-1]) == (11, 0, 0)
    assert "not tested" in result.note[0]


def test_a_cosine_gives_back_its_parameters():
    hours = np.arange(18, 66, 2)
    row = 50 + 7 * np.cos((hours - 31) * 2 * np.pi / 26)
    result = rt.find_rhythms([row], period=(20, 28), times=hours)
    fit = [getattr(result, name)[0] for name in FIT[1:]]
    assert fit == pytest.approx([26, 5, 7, 50], abs=0.5)


def test_the_scale_is_guessed_said_and_may_be_set():
    rng = np.random.default_rng(0)
    logs = rng.normal(rng.uniform(3, 14, (200, 1)), 0.3, (200, 12))
    for values, guess, other in (logs, "log", "linear"), (2**logs, "linear", "log"):
        guessed = rt.find_rhythms(values, 24, times=HOURS)
        given = rt.find_rhythms(values, 24, times=HOURS, scale=other)
        assert (guessed.scale, given.scale) == (guess, other)
        assert f"scale {guess} (a guess" in guessed.summary()
        assert f"scale {other} (as given)" in given.summary()
        assert_array_equal(guessed.pvalue, given.pvalue)
        assert not np.allclose(guessed.score, given.score)


def test_replicates_may_be_averaged():
    values = np.random.default_rng(0).normal(size=(5, 24))
    result = rt.find_rhythms(values, 24, times=HOURS.repeat(2), replicates="average")
    means = rt.find_rhythms(values.reshape(5, 12, 2).mean(axis=2), 24, times=HOURS)
    assert_allclose(result.pvalue, means.pvalue)


def test_every_container_gives_the_same_result():
    table = np.random.default_rng(0).integers(0, 200, (6, 12))
    expected = rt.find_rhythms(table.astype(float), 24, times=HOURS).to_pandas().iloc[:, 1:]
    containers = [table, table.tolist(), table.astype(">f4"), np.asfortranarray(table, float)]
    containers += [table.repeat(2, axis=1).astype(float)[:, ::2], pd.DataFrame(table)]
    for container in containers:
        assert rt.find_rhythms(container, 24, times=HOURS).to_pandas().iloc[:, 1:].equals(expected)
    assert (
        rt.find_rhythms(table.T, 24, times=HOURS, axis=0).to_pandas().iloc[:, 1:].equals(expected)
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"times": None}, "needs the time of each sample"),
        ({"period": None}, "give --period"),
        ({"period": -1}, "period"),
        ({"period": (28, 20)}, "period"),
        ({"scale": "log2"}, "scale"),
        ({"nan_policy": "raise"}, "missing"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        rt.find_rhythms([[*range(11), None]], **{"period": 24, "times": HOURS} | options)


def test_the_command_finds_the_rhythms_of_the_example(run):
    status, out, err = run(EXAMPLE)
    rows, result = rows_of(out), rt.find_rhythms(EXAMPLE)
    assert (status, err) == (0, result.summary() + "\n")
    for name in (*FIT, "qvalue", "score"):
        assert [float(row[name]) for row in rows] == getattr(result, name)[result.order()].tolist()
    assert (np.diff([float(row["pvalue"]) for row in rows]) >= 0).all()
    found = [row["id"][:-3] for row in rows if float(row["qvalue"]) <= 0.05]
    assert found.count("rhythm") >= 38
    assert found.count("noise") <= 5


def test_the_flags_reach_the_test(run):
    rows = rows_of(run(EXAMPLE, "--period=20-24", "--sort=score", "--scale=linear", "--top=5")[1])
    result = rt.find_rhythms(EXAMPLE, (20, 24), scale="linear")
    assert [float(row["score"]) for row in rows] == sorted(result.score)[:-6:-1]


def test_a_terminal_gets_the_top_rows_in_short(run, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setitem(os.environ, "COLUMNS", "80")
    header, *lines, footer = run(EXAMPLE)[1].strip().splitlines()
    result = rt.find_rhythms(EXAMPLE)
    best = result.order()[:20]
    assert header.split()[:6] == ["id", "pvalue", "qvalue", "period", "phase", "amplitude"]
    assert [line.split()[0] for line in lines] == result.ids[best].tolist()
    assert [float(line.split()[4]) for line in lines] == pytest.approx(result.phase[best], rel=0.01)
    assert max(map(len, [header, *lines, footer])) < 80
    assert "top 20 of 300 rows" in footer
    assert len(rows_of(run(EXAMPLE, "-o", "-")[1])) == 300


def test_warnings_outlive_quiet_and_the_sample_sheet_is_not_overwritten(run, tmp_path):
    table, sheet = tmp_path / "table.csv", tmp_path / "sheet.csv"
    table.write_text("id,a,b,c\ng,1,3,2\n")
    sheet.write_text("sample,time\na,ZT0\nb,ZT8\nc,ZT16\n")
    status, _, err = run(table, "--samples", sheet, "--quiet")
    assert (status, err.count("\n"), "cannot reach" in err) == (0, 1, True)
    status, _, err = run(table, "--samples", sheet, "-o", sheet)
    assert (status, "overwrite" in err) == (1, True)
