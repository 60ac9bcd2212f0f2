"""Workbooks, binary formats and comments."""

import _thread
import gzip
import io
import sys
import threading

import pandas as pd
import pytest
import xlsxwriter
from layouts import BOTH, KO, ONE, WT, assert_holds, load, long, text, wide

import ranktests as rt
from ranktests.formats.tables.storage import workbook as reader

ROWS = wide(ONE, ("gene", "ZT{t}_{r}"))


def workbook(change=lambda *_: None, **sheets):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for i, row in enumerate(rows):
                sheet.write_row(i, 0, row)
        change(*book.worksheets())
    return file.getvalue()


def test_a_hidden_sheet_is_read_only_on_request():
    def hide(old, new):
        new.activate()
        old.hide()

    data = workbook(hide, old=wide(BOTH[12:], ("gene", "ZT{t}")), new=ROWS)
    assert_holds(load(data), {"": WT})
    assert_holds(load(data, sheet="old"), {"": KO})


def test_merged_cells_name_all_their_columns():
    def merge(sheet):
        sheet.merge_range(0, 1, 0, 12, "WT")
        sheet.merge_range(0, 13, 0, 24, "KO")
        for k in range(12):
            sheet.merge_range(1, 2 * k + 1, 1, 2 * k + 2, f"ZT{k % 6 * 4}")

    data = workbook(merge, data=wide(BOTH, ("genotype", ""), ("gene", "")))
    assert_holds(load(data, by="genotype"), {"WT": WT, "KO": KO})


def test_a_far_cell_refuses_only_the_table_that_has_it():
    def stray(first, _):
        first.write(4000, 16_000, "x")

    assert_holds(load(workbook(stray, notes=[["Year", 2014]], data=ROWS)), {"": WT})
    data = workbook(stray, first=ROWS, second=ROWS)
    assert_holds(load(data, sheet="second"), {"": WT})
    with pytest.raises(rt.LimitError, match="'first' spans"):
        load(data)


def test_long_numeric_identifiers_gain_no_point():
    rows = [ROWS[0], [1234567890123456, *ROWS[1][1:]], [10**11, *ROWS[2][1:]]]
    assert load(workbook(data=rows)).ids.tolist() == ["1234567890123456", "100000000000"]


@pytest.mark.parametrize(("timeout", "ending"), [(0.2, rt.LimitError), (None, KeyboardInterrupt)])
def test_a_slow_workbook_is_given_up(timeout, ending, monkeypatch):
    released, finished = threading.Event(), threading.Event()

    class Slow:
        def get_sheet_by_name(self, _):
            if timeout is None:
                _thread.interrupt_main()
            released.wait(20)
            finished.set()

    grid = reader._grid
    monkeypatch.setattr(reader, "_grid", lambda _, name, job: grid(Slow(), name, job))
    with pytest.raises(ending):
        rt.read_table(io.BytesIO(workbook(data=ROWS)), timeout=timeout)
    assert not finished.is_set()
    released.set()


@pytest.mark.parametrize("hidden", [None, "pyarrow"])
@pytest.mark.parametrize("write", [pd.DataFrame.to_parquet, pd.DataFrame.to_feather])
def test_parquet_and_feather_are_read_by_either_library(write, hidden, monkeypatch):
    file = io.BytesIO()
    write(pd.read_csv(io.StringIO(text(long(ONE, gene="{gene}", ZT="{t}", value="{v}")))), file)
    if hidden:
        monkeypatch.setitem(sys.modules, hidden, None)
    assert_holds(load(file.getvalue()), {"": WT})
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    monkeypatch.setitem(sys.modules, "polars", None)
    with pytest.raises(ImportError, match="pip install pyarrow"):
        load(file.getvalue())


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"\x89HDF\r\n\x1a\n\0\0", "h5ad.*to_csv"),
        (gzip.compress(b"X\n\0\0\0\3\0\4"), "RDS.*write.csv"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\0", "xls.*save it as xlsx"),
        (b'[{"gene": "Dbp", "ZT0": 1}]', "JSON.*read_json"),
    ],
)
def test_other_formats_are_named_with_the_way_out(data, words):
    with pytest.raises(ValueError, match=words):
        load(data)


@pytest.mark.parametrize(
    "comment",
    ["# a, b, c", "#note,1,2", '# 5" gel, new', '"# saved, by Excel"' + "," * 12, "# " + "x," * 12],
)
def test_comments_may_hold_the_delimiter(comment):
    lines = text(ROWS).splitlines()
    for place in 0, 1, 3, 5:
        assert_holds(load("\n".join([*lines[:place], comment, *lines[place:]])), {"": WT})


@pytest.mark.parametrize("end", ["", "\n"])
def test_an_open_quote_in_the_last_row_is_refused(end):
    with pytest.raises(ValueError, match="row 6 opens a quote"):
        load(text(ROWS) + '"Tef' + ",1" * 12 + end)


def test_a_reading_beyond_the_range_is_explained():
    with pytest.raises(ValueError, match=r"'OVRFLW'.*write Inf"):
        load("Time,A1,A2\n0,1,2\n4,2,OVRFLW\n8,3,4\n")
