"""Sample sheets and GEO's characteristics say what the columns are."""

import io

import pandas as pd
import polars as pl
import pytest
from layouts import BOTH, KO, ONE, WT, assert_holds, filled, in_rows, load, long, sheet, text, wide

TABLE = wide(BOTH, ("gene", "{n}"))
SHEET = sheet(BOTH, sample="{n}", time="{t}", genotype="{g}")
GROUPS = {"WT": WT, "KO": KO}


def frame(rows, **options):
    return pd.read_csv(io.StringIO(text(rows)), **options)


SHEETS = {
    "tabs": text(SHEET, "\t"),
    "pandas": frame(SHEET),
    "pandas index": frame(SHEET, index_col=0),
    "polars": pl.read_csv(text(SHEET).encode()),
    "R": text([SHEET[0][1:], *SHEET[1:]], " "),
    "Illumina": "[Header],,\nDate,today,\n[Data],,\n" + text(SHEET),
    "two rows of header": [["library", "design", ""], *SHEET],
    "names last": sheet(BOTH, Genotype="{g}", Zeitpunkt="{t} h", Tier="{k}", Probe="{n}"),
    "SRA": sheet(BOTH, Run="{n}", Bases="{k}123", time_point="ZT{t}", genotype="{g}"),
    "nf-core": sheet(BOTH, sample="{n}", fastq_1="{n}.fq.gz", genotype="{g}_ZT{t}"),
}


@pytest.mark.parametrize("form", SHEETS)
def test_a_sheet_is_matched_by_name(form):
    with pytest.raises(ValueError, match=r"--by [Gg]enotype"):
        load(TABLE, samples=SHEETS[form])
    assert_holds(load(TABLE, samples=SHEETS[form], by="genotype"), GROUPS)


@pytest.mark.parametrize(
    "table",
    [
        wide(BOTH, ("Geneid", "bam/{n}.sorted.bam")),
        wide(BOTH, ("gene", "{n}")),
        in_rows(BOTH, id="{n}"),
        long(BOTH, gene="{gene}", library="{n}", count="{v}"),
    ],
)
def test_a_sheet_serves_every_layout(table):
    assert_holds(load(table, samples=SHEET, by="genotype"), GROUPS)


def test_zeros_that_a_spreadsheet_dropped_do_not_matter():
    samples = sheet(BOTH, sample="{k}", time="{t}", genotype="{g}")
    assert_holds(load(wide(BOTH, ("gene", "{k:03}")), samples=samples, by="genotype"), GROUPS)


def test_a_level_that_is_spelled_in_two_ways_is_warned_of():
    samples = [*SHEET[:-1], [*SHEET[-1][:2], "ko"]]
    assert "spell them alike" in load(TABLE, samples=samples, by="genotype").warnings[0]


def test_times_may_be_part_of_a_label():
    samples = sheet(BOTH, sample="{n}", label="{g}_{t}_{r}")
    assert_holds(load(TABLE, samples=samples, by="group"), GROUPS)


def test_one_workbook_may_hold_the_table_and_its_sheet():
    book = io.BytesIO()
    with pd.ExcelWriter(book) as writer:
        frame(SHEET).assign(RIN=8.5, weight=21).to_excel(writer, sheet_name="Samples", index=False)
        frame(TABLE).to_excel(writer, sheet_name="counts", index=False)
    assert_holds(load(book.getvalue(), samples=book.getvalue(), by="genotype"), GROUPS)


def test_a_sample_missing_on_either_side_is_named():
    with pytest.raises(ValueError, match=f"no row for '{SHEET[-1][0]}'"):
        load(TABLE, samples=SHEET[:-1])
    experiment = load([row[:-1] for row in TABLE], samples=SHEET, by="genotype")
    assert f"'{TABLE[0][-1]}'" in experiment.warnings[0]


@pytest.mark.parametrize(
    ("samples", "cause"),
    [
        (SHEET[1:], "give it a header"),
        (list(zip(*SHEET, strict=True)), "turn it"),
        ([*SHEET, [SHEET[1][0], 99, "WT"]], "more than once"),
        (sheet(BOTH, sample="x{k}", time="{t}"), "no column of the sample sheet holds the names"),
    ],
)
def test_a_faulty_sheet_is_explained(samples, cause):
    with pytest.raises(ValueError, match=cause):
        load(TABLE, samples=samples)


def geo(samples, *characteristics):
    """A series matrix. Where a sample lacks a characteristic, its later ones move up."""
    columns = [[filled(template, s) for template in characteristics] for s in samples]
    columns = [sorted(column, key=lambda cell: not cell) for column in columns]
    lines = [["!Sample_characteristics_ch1", *cells] for cells in zip(*columns, strict=True)]
    table = wide(samples, ("ID_REF", "GSM1000{k:02}"))
    return text(
        [*lines, ["!series_matrix_table_begin"], *table, ["!series_matrix_table_end"]], "\t"
    )


@pytest.mark.parametrize("times", ["time point: ZT{t}", "time: {t}h", "zeitgeber time: {t}"])
@pytest.mark.parametrize(
    "other",
    [
        "treatment duration: 1 h",
        lambda g, t, r: "age: 8 weeks" if t % 8 else "",
        lambda g, t, r: f"time in freezer: {(7 * t + 3 * r) % 11} days",
    ],
)
def test_geo_characteristics_are_matched_by_key(times, other):
    experiment = load(geo(BOTH, other, "genotype/variation: {g}", times), by="genotype")
    assert_holds(experiment, GROUPS)
    assert f"from '{times.partition(':')[0]}'" in " ".join(experiment.messages)


def test_of_two_keys_for_time_the_even_one_is_taken_with_a_warning():
    experiment = load(geo(ONE, lambda g, t, r: f"time awake: {(7 * t + 3 * r) % 13}", "time: {t}"))
    assert_holds(experiment, {"": WT})
    assert "not those under 'time awake'" in experiment.warnings[0]
