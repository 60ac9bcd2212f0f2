"""Each format of results, read back by a library that did not write it."""

import csv
import gzip
import io
import math
import sys

import numpy as np
import openpyxl
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

import ranktests as rt
from ranktests.formats.output import Column, aligned, workbook, write_delimited
from ranktests.support.jobs import Job

HARMLESS = ["007", "1-Mar", "1e5", "12345678901234567890", "NA", "TRUE", "a,b", 'say "x"', "基因"]
HARMLESS += ["two\nlines", "a\tb", "<r>&</r>", "http://a.b", "_x0041_", "{=A1}"]
FORMULAS = ["=1+1", "-2", "@A1"]
IDS = HARMLESS + FORMULAS


@pytest.fixture(scope="module")
def result():
    values = np.random.default_rng(0).normal(size=(len(IDS), 10))
    values[3] = np.nan
    return rt.screen(rt.Table(values, ids=IDS))


def delimited(delimiter, opener=open):
    def read(path):
        with opener(path, "rt", encoding="utf-8", newline="") as file:
            return list(csv.DictReader(file, delimiter=delimiter))

    return read


def sheet(path):
    header, *rows = CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()
    return [dict(zip(header, row, strict=True)) for row in rows]


READERS = {
    "r.tsv": delimited("\t"),
    "r": delimited("\t"),
    "r.CSV": delimited(","),
    "r.csv.gz": delimited(",", gzip.open),
    "r.xlsx": sheet,
    "r.parquet": lambda path: pl.read_parquet(path).to_dicts(),
    "r.feather": lambda path: pl.read_ipc(io.BytesIO(path.read_bytes())).to_dicts(),
}


@pytest.mark.parametrize("name", READERS)
def test_the_suffix_chooses_the_format_and_ids_stay_text(result, tmp_path, name):
    result.write(tmp_path / name)
    rows, order = READERS[name](tmp_path / name), result.order()
    mark = "" if name.endswith(("xlsx", "parquet", "feather")) else "'"
    assert [row["id"] for row in rows] == [mark * (i in FORMULAS) + i for i in result.ids[order]]
    assert list(rows[0]) == list(result.to_pandas())[:-1]
    *tested, untested = rows
    assert [int(row["count"]) for row in tested] == result.count[order[:-1]].tolist()
    pvalues = [float(row["pvalue"]) for row in tested]
    assert pvalues == pytest.approx(result.pvalue[order[:-1]], rel=1e-15)
    assert {untested["pvalue"], untested["count"]} <= {"NaN", "", None}


def test_a_workbook_has_text_cells_and_the_summary(result, tmp_path):
    result.write(tmp_path / "r.xlsx")
    book = openpyxl.load_workbook(tmp_path / "r.xlsx")
    assert {cell.data_type for cell in book["results"]["A"]} == {"s"}
    assert [cell.value for cell in book["summary"]["A"]] == result.summary().splitlines()


@pytest.mark.parametrize("name", ["r.xlsx", "r.parquet"])
def test_long_counts_keep_every_digit_and_row_numbers_are_text(tmp_path, name):
    result = rt.screen(np.random.default_rng(0).normal(size=(1, 30)), "updown")
    result.write(tmp_path / name)
    (row,) = READERS[name](tmp_path / name)
    assert result.count[0] > 2**64
    assert (row["id"], row["count"]) == ("0", str(result.count[0]))


def test_what_a_sheet_cannot_hold_is_refused_and_not_cut(result, tmp_path, monkeypatch):
    with pytest.raises(rt.LimitError, match="32,767 letters"):
        rt.screen(rt.Table([range(8)], ids=["x" * 40_000])).write(tmp_path / "r.xlsx")
    monkeypatch.setattr(workbook, "MAX_ROWS", 5)
    with pytest.raises(rt.LimitError, match="holds 5 rows"):
        result.write(tmp_path / "r.xlsx")
    assert not list(tmp_path.iterdir())


def test_a_name_that_promises_another_format_is_warned_of(result, tmp_path):
    with pytest.warns(UserWarning, match="tab-separated text, not .xls"):
        result.write(tmp_path / "r.xls")
    assert len(READERS["r.tsv"](tmp_path / "r.xls")) == len(IDS)


def test_write_tsv_ignores_the_suffix(result, tmp_path):
    result.write_tsv(tmp_path / "r.csv", top=2)
    assert len(READERS["r.tsv"](tmp_path / "r.csv")[1]) == 9


def test_parquet_without_its_library_names_it(result, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    with pytest.raises(ImportError, match="pip install pyarrow"):
        result.write(tmp_path / "r.parquet")


@given(st.lists(st.floats() | st.integers(-(2**60), 2**60).map(float), min_size=1))
def test_numbers_read_back_exactly(numbers):
    file = io.StringIO()
    columns = [Column("x", "number", np.array(numbers))]
    write_delimited(columns, np.arange(len(numbers)), file, ",", Job("writing"))
    for text, number in zip(file.getvalue().split()[1:], numbers, strict=True):
        assert float(text) == number or (text == "NaN" and math.isnan(number))
        assert not text.endswith(".0")


def test_the_short_table_is_aligned_fits_and_cannot_steer_the_terminal():
    ids = np.array(["基因", "\x1b[2Jclear", "x" * 99], dtype=object)
    numbers = np.array([1 / 3, 1234.5678, np.nan])
    columns = [Column("id", "text", ids), *(Column(name, "number", numbers) for name in "pqr")]
    assert aligned(columns, np.arange(3), 45).splitlines() == [
        f"{'id':30}      p      q",
        f"{'基因':28}  0.333  0.333",
        f"{' [2Jclear':30}   1235   1235",
        f"{'x' * 27}...      -      -",
    ]
