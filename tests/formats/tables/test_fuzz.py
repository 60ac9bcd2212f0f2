"""Whatever the bytes, the readers give a table or a clear refusal, and they lose no row."""

import csv
import io
import math
from contextlib import suppress

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from layouts import load
from numpy.testing import assert_array_equal
from refusals import is_deliberate

import ranktests as rt
from ranktests._core.text import Grid
from ranktests.formats.tables.labels.times import AmbiguousTimes, holds_time, read_times
from ranktests.support.jobs import Job

WORDS = ["id", "ZT", "t", "day", "h", "min", "rep", "NA", "x", "é", "0", "1", "28", "4.5", "1e999"]
PIECES = [*WORDS, *',;\t \n\r"#.-_:|', "sep=", "!series_matrix_table_begin", "1,2,3\n", "٣"]


def check(data, **options):
    """Reading may be refused, but only on purpose, and gives a table that is not empty."""
    try:
        experiment = load(data, **options)
    except Exception as error:
        if not is_deliberate(error):
            raise AssertionError(repr(error)) from error
    else:
        assert all(group.values.size for group in experiment.groups)


@pytest.mark.parametrize("accident", [np.array, int, lambda _: [].pop()])
def test_an_accident_fails_the_check(accident, monkeypatch):
    monkeypatch.setattr("ranktests.formats.tables.shapes.arrange", lambda *_: accident("x").item(1))
    with pytest.raises(AssertionError):
        check(b"id,a,b\ng,1,2")


def test_an_accident_inside_the_package_fails_the_check(monkeypatch):
    monkeypatch.setattr("ranktests.formats.tables.file.read_sheet", lambda *_: (1, 2, 3))
    with pytest.raises(AssertionError, match="too many values"):
        check(b"PK\x03\x04")


def pieces(most):
    return st.lists(st.sampled_from(PIECES), max_size=most).map("".join)


@settings(max_examples=500)
@given(pieces(40), st.sampled_from([None, True, False]), st.sampled_from([0, 1]))
def test_any_text_is_read_or_refused(text, header, axis):
    check(text.encode(), header=header, axis=axis)


@given(st.binary(max_size=60), st.sampled_from([b"", b"\xff\xfe", b"\x1f\x8b", b"PK\x03\x04"]))
def test_any_bytes_are_read_or_refused(data, mark):
    check(mark + data)


def test_a_corrupted_workbook_is_read_or_refused():
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["g", 1, 2, 3])
    book.save(file)
    rng = np.random.default_rng(0)
    for _ in range(200):
        data = bytearray(file.getvalue())
        data[rng.integers(4, len(data))] ^= 1 << int(rng.integers(8))
        check(bytes(data))


@settings(max_examples=500)
@given(st.lists(pieces(5), max_size=5))
def test_any_headers_give_a_time_each_or_none(names):
    assert len(holds_time(names)) == len(names)
    with suppress(AmbiguousTimes):
        found = read_times(names)
        assert found is None or len(found[0]) == len(names)


@settings(max_examples=300)
@given(st.text("0123456789.eE+-", min_size=1, max_size=8))
def test_numbers_agree_with_python(cell):
    for decimal in ".,":
        grid = Grid.of_column([cell.replace(".", decimal)])
        value = grid.values(0, 1, [0], ord(decimal), False, Job(""))
        try:
            assert value[0] == float(cell)
        except ValueError:
            assert isinstance(value, tuple) or math.isnan(value[0])


@pytest.mark.filterwarnings("ignore:.*a comment needs a space")
@settings(max_examples=200)
@given(
    st.lists(
        st.tuples(
            st.text('ab1 ,;\t"#=é-', min_size=1, max_size=6).map(str.strip).filter(bool),
            st.lists(st.floats() | st.integers(-9, 2000), min_size=4, max_size=4),
        ),
        min_size=1,
        max_size=6,
    ),
    st.sampled_from(",;\t"),
)
def test_what_the_csv_module_writes_is_read_back(rows, delimiter):
    file = io.StringIO()
    writer = csv.writer(file, delimiter=delimiter)
    writer.writerow(["id", "ZT0", "ZT4", "ZT8", "ZT12"])
    writer.writerows([label, *values] for label, values in rows)
    table = rt.read_table(io.StringIO(file.getvalue()), decimal=".")
    assert table.ids.tolist() == [label for label, _ in rows]
    assert_array_equal(table.values, np.array([values for _, values in rows], float))
