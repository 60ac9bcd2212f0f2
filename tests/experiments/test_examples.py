"""The shared example of one experiment in twelve layouts, through both screens."""

from functools import partial

import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import ranktests as rt

SCREENS = [rt.screen, partial(rt.find_rhythms, period=24)]
pytestmark = [pytest.mark.parametrize("run", SCREENS), pytest.mark.filterwarnings("ignore:this")]


@pytest.fixture
def folder(shared):
    return shared / "experiments"


def test_every_layout_gives_the_clean_result(run, folder):
    clean = run(folder / "clean.csv").pvalue
    names = "replicates_renamed replicate_letters time_row long samples_in_rows numbered_wells"
    for name in [*names.split(), "plate_reader"]:
        path = folder / f"{name}.csv"
        for data in path, pd.read_csv(path):
            assert_array_equal(run(data).pvalue, clean, name)


def test_groups_stop_the_run_and_then_give_both_clean_results(run, folder):
    for name, by, samples in [
        ("group_row.csv", "genotype", None),
        ("group_prefixes.csv", "group", None),
        ("geo_two_groups.txt", "genotype", None),
        ("sheet_values.csv", "genotype", folder / "sheet_samples.csv"),
    ]:
        with pytest.raises(ValueError, match=f"(WT, KO|KO, WT).*--by {by}"):
            run(folder / name, samples=samples)
        result = run(folder / name, samples=samples, by=by)
        for group, clean in ("WT", "clean.csv"), ("KO", "clean_second_group.csv"):
            assert_array_equal(result.qvalue[result.group == group], run(folder / clean).qvalue)


def test_one_sample_is_refused(run, folder):
    with pytest.raises(ValueError, match="no time course"):
        run(folder / "one_sample.sf")
