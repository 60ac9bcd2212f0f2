"""Designs that are awkward, and words that mislead: the cells must decide."""

import io

import numpy as np
import pandas as pd
import pytest
from layouts import (
    BOTH,
    GENES,
    KO,
    ONE,
    WT,
    assert_holds,
    in_rows,
    load,
    long,
    sheet,
    text,
    wide,
)

import ranktests as rt


def either(wild, mutant):
    return lambda g, t, r: wild if g == "WT" else mutant


def with_factor(heading, level):
    """The table and options of each layout that has a place for a factor."""
    factor = {heading: level}
    yield in_rows(BOTH, sample="{n}", **factor, time="{t}"), {}
    yield wide(BOTH, ("gene", "ZT{t}"), (heading, level)), {}
    yield long(BOTH, gene="{gene}", **factor, time="{t}", rep="{r}", value="{v}"), {}
    yield wide(BOTH, ("gene", "{n}")), {"samples": sheet(BOTH, id="{n}", **factor, time="{t}")}


@pytest.mark.parametrize(
    "heading", ["compound", "description", "response", "feeding time", "month", "plant", "temp"]
)
def test_words_with_a_series_each_are_groups_under_any_heading(heading):
    for rows, options in with_factor(heading, "{g}"):
        with pytest.raises(ValueError, match=rf"'{heading}' \((WT, KO|KO, WT)\)"):
            load(rows, **options)
        assert_holds(load(rows, by=heading, **options), {"WT": WT, "KO": KO})


def test_chosen_temperatures_are_groups_in_every_layout():
    for rows, options in with_factor("temperature", either(18, 25)):
        assert_holds(load(rows, by="temperature", **options), {"18": WT, "25": KO})


@pytest.mark.parametrize(
    ("heading", "levels"),
    [("day", ["Mon", "Tue"]), ("cycle", "12"), ("operator", ["Al", "Bo"]), ("fly", ["Al", "Bo"])],
)
def test_what_only_numbers_replicates_is_no_group(heading, levels):
    factor = {heading: lambda g, t, r: levels[r - 1]}
    experiment = load(long(ONE, gene="{gene}", time="{t}", **factor, value="{v}"))
    assert_holds(experiment, {"": WT})
    assert experiment.warnings == []


@pytest.mark.parametrize("levels", [("day", "night"), ("min", "max"), ("E14", "E18")])
def test_groups_that_sound_like_times_are_groups(levels):
    rows = wide(BOTH, ("gene", lambda g, t, r: f"ZT{t}_{levels[g == 'KO']}_rep{r}"))
    with pytest.raises(ValueError, match="--by group"):
        load(rows)
    assert_holds(load(rows, by="group"), dict(zip(levels, [WT, KO], strict=True)))


def test_day_and_night_may_only_describe_the_times():
    rows = wide(ONE, ("gene", lambda g, t, r: f"ZT{t}_{'day' if t < 12 else 'night'}_{r}"))
    assert_holds(load(rows), {"": WT})


def test_numbers_that_may_be_groups_are_warned_of():
    rows = wide(BOTH, ("gene", lambda g, t, r: f"{1 + (g == 'KO')}_ZT{t}_{r}"))
    assert "--by group" in load(rows).warnings[0]
    assert_holds(load(rows, by="group"), {"1": WT, "2": KO})


@pytest.mark.parametrize("levels", [("", "KO"), ("1", "2")])
def test_a_row_without_a_name_may_hold_codes_or_blanks(levels):
    rows = wide(BOTH, ("", either(*levels)), ("gene", "ZT{t}"))
    with pytest.raises(ValueError, match="--by group"):
        load(rows)
    assert_holds(load(rows, by="group"), {levels[0] or "NA": WT, levels[1]: KO})


def test_a_few_marked_samples_are_not_pooled_in_silence():
    table = rt.Table([range(6)], columns=["ZT0", "ZT4", "ZT8", "ZT12", "ZT4_KO", "ZT8_KO"])
    assert "--by group" in load(table).warnings[0]


def test_rows_of_records_may_come_before_the_times():
    rows = wide(ONE, ("gene", "{n}"), ("RIN", "8.{k}"), ("weight", "2{r}.{k}"), ("time", "{t}"))
    assert_holds(load(rows), {"": WT})


def test_a_row_of_times_among_the_series_stops_the_run():
    header, times, *genes = wide(ONE, ("gene", "{n}"), ("time", "{t}"))
    with pytest.raises(ValueError, match="'time' looks like the samples' times"):
        load([header, *genes[:2], times, *genes[2:]])


@pytest.mark.parametrize("layout", ["time row", "group row", "long", "samples in rows", "names"])
def test_any_schedule_keeps_each_value_at_its_time(layout):
    rng = np.random.default_rng(0)
    schedules = [[0, 0.5, 1, 2, 4, 24], [1, 2, 3, 4, 5], [-2, 0, 2, 4], [18, 20, 22, 24]]
    for case in range(24):
        ids = [["1000", "1007", "1028"], ["Dbp", "Per2", "Tef"]][case % 2]
        cells = [(g, t, r) for g in ("WT", "KO") for t in schedules[case // 6] for r in (1, 2)]
        cells = [cells[k] for k in rng.permutation(len(cells))[1:]]
        groups, times, _ = zip(*cells, strict=True)
        values = rng.poisson(3, (3, len(cells))).tolist()
        body = [[label, *row] for label, row in zip(ids, values, strict=True)]
        names = [f"lib{k}" for k in rng.permutation(900)[: len(cells)]]
        rows = {
            "time row": [["gene", *names], ["time", *times], ["line", *groups], *body],
            "group row": [["line", *groups], ["gene", *times], *body],
            "long": [["id", "line", "hour", "abc"]]
            + [[i, *cell] for i, *row in body for cell in zip(groups, times, row, strict=True)],
            "samples in rows": list(zip(["time", *times], ["line", *groups], *body, strict=True)),
            "names": [["gene", *(f"{g}_{t}h_{r}" for g, t, r in cells)], *body],
        }[layout]
        data = text(rows)
        if case % 3:
            data = pd.read_csv(io.StringIO(data), index_col=[None, 0][case % 3 - 1])
        experiment = load(data, by="group")
        assert list(map(str, experiment.ids)) == ids
        found = [
            (group.name, *cell)
            for group in experiment.groups
            for cell in zip(group.schedule.times, *group.values.tolist(), strict=True)
        ]
        assert sorted(found) == sorted(zip(groups, times, *values, strict=True))


def test_decimal_times_survive_the_renaming_of_equal_headers():
    frame = pd.read_csv(io.StringIO("gene,0,0.5,1,2,0,0.5,1,2\ng,1,2,3,4,5,6,7,8\n"))
    assert load(frame).groups[0].schedule.times.tolist() == [0, 0, 0.5, 0.5, 1, 1, 2, 2]


@pytest.mark.parametrize(
    "columns",
    [
        {"animal": "{gene}", "time": "{t}", "temperature": "{v}"},
        {"species": "{gene}", "time": "{t}", "rep": "{r}", "abundance": "{v}"},
        {"Sonde": "{gene}", "Zeitpunkt": "{t} h", "Tier": "{k}", "Messung": "{v}"},
    ],
)
def test_series_and_values_may_have_names_that_mean_more(columns):
    assert_holds(load(long(ONE, **columns)), {"": WT})


def test_a_long_table_may_have_rows_of_units_and_sums():
    header, *rows = long(ONE, gene="{gene}", time="{t}", rep="{r}", value="{v}")
    assert_holds(load([header, ["", "h", "-", "TPM"], *rows, ["Total", 480, 72, 390]]), {"": WT})


def test_samples_in_rows_may_have_rows_of_units_and_sums():
    header, *rows = in_rows(ONE, Cycle="{k}", Time="{t}")
    assert_holds(load([header, ["-", "h", *["RLU"] * 4], *rows]), {"": WT})
    assert_holds(load([*in_rows(ONE, time="{t}"), ["Total", *WT.sum(axis=1)]]), {"": WT})


def test_a_series_that_is_spelled_in_two_ways_is_warned_of():
    rows = long(ONE, gene="{gene}", time="{t}", rep="{r}", value="{v}")
    rows[3][0] = "DBP"
    assert "'Dbp' and 'DBP' were read as two series" in load(rows).warnings[0]


def test_doses_below_a_header_are_not_replicates():
    rows = [["time", *"aaaa"], ["", 1, 1, 2, 2], ["", 1, 50, 1, 50]]
    rows += [[4 * k, *WT[:, k]] for k in range(6)]
    assert load(rows).ids.tolist() == ["a rep1 1", "a rep1 50", "a rep2 1", "a rep2 50"]


def test_an_instrument_may_label_its_rows_in_the_second_column():
    wells = [f"{letter}{k}" for letter in "ABC" for k in range(1, 13)]
    values = np.random.default_rng(0).random((36, 9)).round(3)
    rows = [["", "Cycle", *range(1, 10)], ["", "Plate", *[0] * 9], ["", "Barcode", *[0] * 9]]
    rows.append(["Well", "Time(s)", *(1771.1 * np.arange(9)).round(1)])
    rows += [[well, "", *row] for well, row in zip(wells, values, strict=True)]
    rows += [["PARAMETERS"], ["START", "10:44", "", "UTC"], ["SPEED", 300]]
    experiment = load(rows)
    assert experiment.ids.tolist() == wells
    assert experiment.groups[0].schedule.times[1] == 1771.1
    assert experiment.groups[0].values.tolist() == values.tolist()


def test_numbered_signals_without_times_are_doubted():
    rows = [[f"signal{k}" for k in "1234"], *WT.T]
    assert "axis 0" in load(rows).warnings[0]
    assert load(rows, axis=0).warnings == []


def test_row_numbers_of_a_sorted_frame_are_not_identifiers():
    frame = pd.read_csv(io.StringIO(text(wide(ONE, ("gene", "ZT{t}_{r}")))))
    assert load(frame.sort_values("gene").to_csv()).ids.tolist() == sorted(GENES)


@pytest.mark.parametrize(
    ("header", "reason"),
    [
        ("Name Length EffectiveLength TPM NumReads", "measures of one sample"),
        ("target_id length eff_length est_counts tpm", "measures of one sample"),
        ("Geneid Start End Length a.bam", "one column of values"),
        ("gene baseMean log2FoldChange lfcSE stat pvalue padj", "results of an analysis"),
        ("CycID JTK_pvalue JTK_BH.Q JTK_period JTK_amplitude", "results of an analysis"),
    ],
)
def test_what_is_no_time_course_is_refused(header, reason):
    names = header.split()
    rows = [names, *([gene, *WT[i, : len(names) - 1]] for i, gene in enumerate(GENES))]
    with pytest.raises(ValueError, match=f"no time course.*{reason}"):
        load(rows)


def test_headers_without_times_are_screened_in_order_but_have_no_rhythm():
    data = text(wide(ONE, ("gene", "SRR34057{k:02}")))
    assert rt.screen(io.StringIO(data)).pvalue.tolist() == rt.screen(WT).pvalue.tolist()
    with pytest.raises(ValueError, match="--times"):
        rt.find_rhythms(io.StringIO(data), 24)
