"""A table reads the same however it was saved, and a damaged one is refused by row and column."""

import gzip
import io
import pickle
import zipfile
from datetime import datetime

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_array_equal

import ranktests as rt

NAMES = ["ZT0", "ZT4", "ZT8", "ZT12"]
IDS = ["1-Mar", "007", "NA", "Café", "007"]
CELLS = [
    ["1.5", "-2", "3.25", "4"],
    ["0", "NA", "1e-3", "7.5"],
    ["9", "8", "7", "6.125"],
    ["NA", "NA", "NA", "NA"],
    ["2", "4.5", "4.5", "NA"],
]
VALUES = np.char.replace(CELLS, "NA", "nan").astype(float)
ROWS = [["id", *NAMES], *([label, *cells] for label, cells in zip(IDS, CELLS, strict=True))]


def joined(rows=ROWS, delimiter=",", end="\n"):
    return "".join(delimiter.join(row) + end for row in rows)


def in_quotes(rows):
    return [[f'"{cell}"' for cell in row] for row in rows]


def workbook(corner=(0, 0), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for i, row in enumerate(rows, 1 + corner[0]):
            for j, cell in enumerate(row, 1 + corner[1]):
                sheet.cell(i, j, cell)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def geo(titles, extra="", end="!series_matrix_table_end\n"):
    header = ["ID_REF", *(f"GSM10000{k}" for k in range(4))]
    rows = [in_quotes([header])[0], *([f'"{row[0]}"', *row[1:]] for row in ROWS[1:])]
    return (
        '!Series_title\t"A 5" gel, at 1,2,3"\n\n'
        + joined([["!Sample_title", *in_quotes([titles])[0]]], "\t")
        + extra
        + "!Sample_channel_count\t1\t1\t1\t1\n!series_matrix_table_begin\n"
        + joined(rows, "\t").replace("\tNA", "\tnull")
        + end
    )


def read(content, **options):
    data = content.encode() if isinstance(content, str) else content
    return rt.read_table(io.BytesIO(data), **options)


SHORT_HEADER = [NAMES, *ROWS[1:]]
NUMERIC = [ROWS[0], *([label, *row] for label, row in zip(IDS, VALUES.tolist(), strict=True))]
NUMERIC = [[None if cell != cell else cell for cell in row] for row in NUMERIC]
ANNOTATED = [[r[0], f'"p{k}, 1; 2 3"' if k else "about", *r[1:]] for k, r in enumerate(ROWS)]

SAVED = {
    "csv": joined(),
    "tsv": joined(delimiter="\t"),
    "spaces": joined(delimiter=" "),
    "pipes": joined(delimiter="|"),
    "aligned": joined([[f"{cell:>8}" for cell in row] for row in ROWS], " "),
    "spaces and tabs": joined(delimiter=" \t "),
    "gaps between spaces": joined(delimiter=" ").replace(" NA", " "),
    "gzip": gzip.compress(joined().encode()),
    **{name: joined().encode(name) for name in ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"]},
    "excel unicode text": joined(delimiter="\t", end="\r\n").encode("utf-16"),
    "semicolons": joined(delimiter=";"),
    "decimal commas": joined(delimiter=";").replace(".", ","),
    "decimal commas and tabs": joined(delimiter="\t").replace(".", ","),
    "decimal commas and spaces": joined(delimiter=" ").replace(".", ","),
    "decimal commas in quotes": joined(in_quotes([[c.replace(".", ",") for c in r] for r in ROWS])),
    "crlf": joined(end="\r\n"),
    "cr": joined(end="\r"),
    "no last line end": joined().rstrip(),
    "trailing separator": joined(end=",\n"),
    "trailing separator on data": joined(ROWS[:1]) + joined(ROWS[1:], end=",\n"),
    "trailing separator on header": joined(ROWS[:1], end=",\n") + joined(ROWS[1:]),
    "stripped trailing tabs": joined(delimiter="\t").replace("\tNA\n", "\n"),
    "blank rows": "\n" + joined(end="\n\n  \n,,,,\n"),
    "title": "Liver, 2014\n\n" + joined(),
    "padded title": "Liver,,,,\nRows,5,,,\n,,,,\n" + joined(),
    "title of as many words": "Mouse liver in constant darkness\n" + joined(delimiter=" "),
    "title with a lone quote": '# the 5" gel\n' + joined(),
    "long preamble": "key,1\n" * 100 + joined(),
    "comments": "# made by a script\n" + joined(ROWS[:3]) + "# half way\n" + joined(ROWS[3:]),
    "declared separator": "sep=;\n" + joined(delimiter=";"),
    "groups above the header": ",day,day,night,night\n" + joined(),
    "units below the header": joined([ROWS[0], ["", *["rpkm"] * 4], *ROWS[1:]]),
    "dashes below the header": joined([ROWS[0], ["", *"----"], *ROWS[1:]]),
    "all quoted": joined(in_quotes(ROWS)),
    "spaces after commas": joined(in_quotes(ROWS), ", "),
    "blank corner": joined([["", *NAMES], *ROWS[1:]]),
    "R": joined(SHORT_HEADER, "\t"),
    "R with quotes and spaces": joined(in_quotes(SHORT_HEADER), " "),
    "R with a title and trailing separator": "Liver\n" + joined(SHORT_HEADER, end=",\n"),
    "row numbers": joined([[str(k or ""), *row] for k, row in enumerate(ROWS)]),
    "annotation": joined(ANNOTATED),
    "annotation with tabs": joined(ANNOTATED, "\t").replace('"', ""),
    "numeric annotation": joined([[*r, str(k or "batch")] for k, r in enumerate(ROWS)]),
    "chromosome": joined([[r[0], c, *r[1:]] for c, r in zip("c12X45", ROWS, strict=True)]),
    "identifiers last": joined([[*row[1:], row[0]] for row in ROWS]),
    "typographic minus": joined().replace(",-", ",\N{MINUS SIGN}"),
    **{
        f"missing as {gap!r}": joined().replace(",NA", f",{gap}")
        for gap in ["", " ", "NaN", "nan", "N/A", "#N/A", "NULL", "None", "-", ".", "<NA>", "n.d."]
    },
    "xlsx": workbook(data=NUMERIC),
    "xlsx of text": workbook(data=ROWS),
    "xlsx with an offset": workbook((2, 1), data=[["Liver"], [], *NUMERIC]),
    "xlsx after notes": workbook(notes=[["Year", 2014]], data=NUMERIC, more=[[1, 2, 3]]),
    "xlsx from R": workbook(data=[NAMES, *NUMERIC[1:]]),
    "geo": geo(NAMES),
    "geo gzip": gzip.compress(geo(NAMES).replace("\n", "\r\n").encode()),
}


@pytest.mark.parametrize("form", SAVED)
def test_every_form_gives_the_same_table(form):
    table = read(SAVED[form])
    assert table.ids.tolist() == IDS
    assert list(table.columns) == NAMES
    assert_array_equal(table.values, VALUES)


@pytest.mark.parametrize(
    ("content", "ids", "columns", "values"),
    [
        ("gene,0,4,8\na,1,3,2", ["a"], ("0", "4", "8"), [[1, 3, 2]]),
        ("id,8,0,4\na,1,3,2", ["a"], ("8", "0", "4"), [[1, 3, 2]]),
        (",0,4,8\na,1,3,2", ["a"], ("0", "4", "8"), [[1, 3, 2]]),
        ("0,4,8\na,1,3,2", ["a"], ("0", "4", "8"), [[1, 3, 2]]),
        ("0,4,8\n1.5,3,2", None, ("0", "4", "8"), [[1.5, 3, 2]]),
        ("Lipid,0,4,8\na,1,3,2", ["a"], ("0", "4", "8"), [[1, 3, 2]]),
        ("Liver of mice fed\ngene 0 4 8\na 1 3 2", ["a"], ("0", "4", "8"), [[1, 3, 2]]),
        ("id,name,0,4,8\na,b,1,3,2", ["a"], ("0", "4", "8"), [[1, 3, 2]]),
        ("g1,1,2,3\ng2,1,3,2", ["g1", "g2"], None, [[1, 2, 3], [1, 3, 2]]),
        ("Dbp,5,2,3\nPer2,1,3,2", ["Dbp", "Per2"], None, [[5, 2, 3], [1, 3, 2]]),
        ("g1,NA,NA,1\ng2,1,3,2", ["g1", "g2"], None, [[np.nan, np.nan, 1], [1, 3, 2]]),
        ("5 2 3\n1 3 2", None, None, [[5, 2, 3], [1, 3, 2]]),
        ("# t0 t4 t8\n1 3 2", None, ("t0", "t4", "t8"), [[1, 3, 2]]),
        ("ZT0,ZT4,ZT8\n1,3,2", None, ("ZT0", "ZT4", "ZT8"), [[1, 3, 2]]),
        ("a,b,c\n1,3,2", None, ("a", "b", "c"), [[1, 3, 2]]),
        ("entrez,a,b\n007,3,2\n1e5,1,1", ["007", "1e5"], ("a", "b"), [[3, 2], [1, 1]]),
        ("cell,ZT0,ZT4\n13170,3,2", ["13170"], ("ZT0", "ZT4"), [[3, 2]]),
        ("ZT0,ZT4\n13170,3,2", ["13170"], ("ZT0", "ZT4"), [[3, 2]]),
        ("Geneid,Chr,Length,a,b\ng,1,900,3,2", ["g"], ("a", "b"), [[3, 2]]),
        ("id,gc,s1,s2,s3,s4\ng,0.4,1,2,3,4", ["g"], ("s1", "s2", "s3", "s4"), [[1, 2, 3, 4]]),
        ("id,a,b\n#g,inf,-Inf", ["#g"], ("a", "b"), [[np.inf, -np.inf]]),
        ('id,a,b\n"x\ny",1,2\n,3,4', ["x\ny", ""], ("a", "b"), [[1, 2], [3, 4]]),
        ("id,a,b\ng,NA,NA", ["g"], ("a", "b"), [[np.nan, np.nan]]),
        ("id,a,b\ng\nh,1,2", ["g", "h"], ("a", "b"), [[np.nan, np.nan], [1, 2]]),
        ("id,a\ng,1\nh,2", ["g", "h"], ("a",), [[1], [2]]),
        ("id,a,b\ng,1,2\nh,3,4\nTotal,4,6", ["g", "h"], ("a", "b"), [[1, 2], [3, 4]]),
        ("id;a;b\ng;1,234;5", ["g"], ("a", "b"), [[1.234, 5]]),
        (f"id,a,b\ng,{2**53 + 1},{2**53}", ["g"], ("a", "b"), [[2**53 + 1, 2**53]]),
    ],
)
def test_headers_and_identifiers_are_told_from_values(content, ids, columns, values):
    table = read(content)
    assert (None if table.ids is None else table.ids.tolist(), table.columns) == (ids, columns)
    assert_array_equal(table.values, np.array(values))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (joined().replace("3.25", "3.2x"), r"row 2 \('1-Mar'\), column 4 \('ZT8'\): '3.2x' is not"),
        ("Title\n\n" + joined(end="\r\n\r\n").replace("7.5", "x"), r"row 7 \('007'\), column 5"),
        ("id,t1,t2,t3\ng,1,low,3", r"row 2 \('g'\), column 3 \('t2'\): 'low'"),
        ("id,t1,t2,t3\ng,x,y,z\nh,1,2,3\ni,1,2,3", r"row 2 \('g'\), column 2"),
        ("id,a,b\ng,1,2\nid,a,b\nh,3,4", "2 tables.*comes again at row 3"),
        (joined().replace("6.125", "6,125"), r"row 4 \('NA'\), column 6: '125' lies beyond"),
        (joined(delimiter=";").replace("3.25", "3,25"), "row 2.*'3,25' .* decimal mark '.'"),
        ("id\ta\tb\ng\t1,234\t987", "row 2.*'1,234'.*thousands"),
        (joined().replace("007", '"007', 1), "row 3 opens a quote"),
        ("id a b c\ng 1 2 3\nh 1 2\ni 1 2 3", "row 3 has 3 of 4 cells"),
        (workbook((1, 0), data=[*NUMERIC, ["g", 1, "x", 2, 3]]), r"row 8 \('g'\), column 3"),
        (geo(NAMES).replace("3.25", "x"), r"row 7 \('1-Mar'\), column 4"),
        (geo(NAMES, end=""), "cut short"),
        ("!a\n!series_matrix_table_begin\nID_REF\tGSM1\n!series_matrix_table_end", "no values"),
        ("", "no table"),
        ("\n \n,,\n", "no table"),
        (joined(ROWS[:1]), "no rows"),
        ("id,a,b\ng,1,2,3\nh,1,2", r"row 2 \('g'\), column 4: '3' lies beyond"),
        ("id,t1,t2\ng,1%,2%", "row 2.*'1%' is not a number"),
        ("id,a\ng,x\nh,y", "no column of numbers"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\r", "not text"),
        (workbook(data=NUMERIC)[:500], "damaged"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "save it as xlsx"),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_damage_is_named(content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


def test_options_overrule_what_is_inferred():
    assert read("id\ta\tb\ng\t1,234\t987", decimal=".").values.tolist() == [[1234, 987]]
    assert read("id;a;b\ng;1.234,5;9", decimal=",").values.tolist() == [[1234.5, 9]]
    assert read("id:a:b\ng:1:2", delimiter=":").values.tolist() == [[1, 2]]
    assert read("gene,0,4\ng,1,2", header=False).ids.tolist() == ["gene", "g"]
    assert read("5,2,3\n1,3,2", header=True).columns == ("5", "2", "3")
    assert read("id,a,b\n基因,1,2".encode("gbk"), encoding="gbk").ids.tolist() == ["基因"]
    assert read(joined(), columns=["ZT8", 1]).columns == ("ZT8", "ZT0")
    assert read(joined(), columns="ZT?").columns == ("ZT0", "ZT4", "ZT8")
    assert read(joined(ANNOTATED), id_column="about").ids[0] == "p1, 1; 2 3"
    for sheet in "more", 2:
        assert read(SAVED["xlsx after notes"], sheet=sheet).values.tolist() == [[1, 2, 3]]


@pytest.mark.parametrize(
    "options",
    [
        {"axis": 2},
        {"columns": "CT*"},
        {"columns": []},
        {"columns": [9]},
        {"columns": 1.5},
        {"id_column": "gene"},
        {"header": "yes"},
        {"delimiter": "ab"},
        {"delimiter": "§"},
        {"decimal": ";"},
        {"encoding": "klingon"},
    ],
    ids=str,
)
def test_bad_options_are_refused(options):
    with pytest.raises((TypeError, ValueError), match=r"axis|column|header|delim|decimal|encoding"):
        read(joined(), **options)


def test_series_may_run_down_the_columns():
    content = "time,Dbp,Per2\n0,1,5\n4,3,NA\n8,2,7"
    table = read(content, axis=0)
    assert (table.ids.tolist(), table.columns) == (["Dbp", "Per2"], ("0", "4", "8"))
    assert_array_equal(table.values, [[1, 3, 2], [5, np.nan, 7]])
    assert "axis 0" in read(content).messages[-1]


def test_what_is_left_out_or_guessed_is_reported():
    for form, message in [
        ("title", "skipped 1 row above the header"),
        ("annotation", "left out as annotation: 'about'"),
        ("numeric annotation", "unlike the others: 'batch'"),
        ("cp1252", "Windows-1252"),
        ("stripped trailing tabs", "2 rows ended early, first row 5"),
        ("xlsx after notes", "read the sheet 'data'"),
    ]:
        assert message in " ".join(read(SAVED[form]).messages)
    assert "thousands" in read("id,a,b\ng,1.234,987").messages[0]
    assert read(joined()).messages == ()


def test_geo_times_may_be_among_the_characteristics():
    rows = [["!Sample_characteristics_ch1", *(f"age: {k} weeks" for k in (9, 8, 9, 7))]]
    rows.append(["!Sample_characteristics_ch1", *(f"time: {k}h" for k in (0, 2, 4, 6))])
    assert read(geo([f"liver {k}" for k in "4321"], joined(rows, "\t"))).columns[1] == "time: 2h"
    assert read(geo(list("abcd"))).columns[1] == "GSM100001"


def test_typed_identifiers_of_a_workbook_become_text():
    rows = [["id", 0, 4], [7, 1, 2], [datetime(2021, 3, 1), 1, 2]]
    table = read(workbook(data=rows))
    assert (table.ids.tolist(), table.columns) == (["7", "2021-03-01"], ("0", "4"))


def test_oversized_input_is_refused():
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(file)
    with pytest.raises(rt.LimitError, match="stray cell"):
        read(file.getvalue())
    with pytest.raises(rt.LimitError, match="columns"):
        read("1," * 300_000)
    with pytest.raises(rt.LimitError, match="memory"):
        read("id,a,b\n" + "g,1,2\n" * 200_000, max_memory=10**6)


def test_a_zip_archive_is_not_taken_for_a_workbook():
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("table.csv", joined())
    with pytest.raises(ValueError, match="unpack it"):
        read(file.getvalue())


def test_tables_pickle():
    table = pickle.loads(pickle.dumps(read(SAVED["title"])))
    assert (table.ids.tolist(), list(table.columns), len(table.messages)) == (IDS, NAMES, 1)
    assert_array_equal(table.values, VALUES)
