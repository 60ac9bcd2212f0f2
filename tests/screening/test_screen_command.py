"""``ranktests screen``."""

import csv
import gzip
import io
import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import ranktests as rt
from ranktests.cli import main
from ranktests.formats.output import delimited

EXAMPLE = Path(__file__).parents[2] / "examples" / "simulated.csv"


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text, newline=""), delimiter="\t"))


@pytest.fixture
def run(capsys):
    def run(*arguments):
        status = main(["screen", *map(str, arguments)])
        return status, *capsys.readouterr()

    return run


def test_the_examples_are_what_their_script_makes():
    tables = runpy.run_path(EXAMPLE.with_name("simulate.py"))["tables"]()
    assert tables == {path.name: path.read_text() for path in EXAMPLE.parent.glob("*.csv")}


def test_output_is_sorted_and_reads_back_exactly(run):
    status, out, err = run(EXAMPLE)
    rows, result = rows_of(out), rt.screen(EXAMPLE)
    expected = zip(result.ids, result.count, result.pvalue, result.qvalue, strict=True)
    written = [(r["id"], int(r["count"]), float(r["pvalue"]), float(r["qvalue"])) for r in rows]
    assert (status, written) == (0, sorted(expected, key=lambda row: row[2]))
    assert not any(row["id"].startswith("noise") for row in rows[:15])
    assert "200 rows entered" in err
    assert run(EXAMPLE, "--top", 3, "--quiet")[1:] == ("".join(out.splitlines(True)[:4]), "")


def test_standard_input_may_be_gzipped_and_output_is_utf8():
    table = gzip.compress("id,t1,t2,t3\nempty,,,\n基因,1,3,2\n".encode())
    command = [sys.executable, "-X", "utf8=0", "-m", "ranktests", "screen", "-"]
    done = subprocess.run(command, input=table, capture_output=True, check=True)
    first, last = rows_of(done.stdout.decode())
    assert (first["id"], last["pvalue"], last["count"]) == ("基因", "NaN", "NaN")
    assert "not tested" in last["note"]


def test_no_identifier_becomes_a_formula():
    dangerous = ["=1+1", "+1", "-2+3", "@SUM(A1)", "\t=1", "\r=1", " =1", '=A1&"\t"']
    harmless = ["1-Mar", "007", "NA", "a\t=1", "a\n=1", "a\r=1", '"=1"', ""]
    table, file = rt.Table(np.ones((16, 2)), ids=dangerous + harmless), io.StringIO()
    rt.screen(table).write_tsv(file)
    written = [row["id"] for row in rows_of(file.getvalue())]
    assert written == ["'" + label for label in dangerous] + harmless


def test_output_is_written_whole_or_not_at_all(run, tmp_path, monkeypatch):
    target = tmp_path / "out.tsv"
    assert run(EXAMPLE, "-o", target)[:2] == (0, "")
    before = target.read_text()
    assert len(rows_of(before)) == 200

    def fail(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(delimited, "write_lines", fail)
    assert run(EXAMPLE, "-o", target)[0] == 1
    assert (target.read_text(), list(tmp_path.iterdir())) == (before, [target])


def test_options_reach_the_screen(run, tmp_path):
    path = tmp_path / "table.csv"
    path.write_text("key;name;a1;a2;a3;a4;b\n1;g;1;3;8;6;0\n")
    flags = "--id-column name --columns a* --times 4,4,0,0 --replicates average --test updown"
    (row,) = rows_of(run(path, *flags.split())[1])
    assert (row["id"], row["points"], row["peak_time"]) == ("g", "2", "0")


def test_the_report_is_written_beside_the_table(run, tmp_path):
    status, out, _ = run(EXAMPLE, "--report", tmp_path / "report.html")
    assert status == 0
    assert rows_of(out)[0]["id"] in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("absent.csv", "No such file"),
        (".", "."),
        ("bad.csv", "row 3 ('h'), column 3 ('t2')"),
        ("good.csv -o good.csv", "overwrite"),
        ("good.csv -o absent/out.tsv", "No such file"),
        ("good.csv -o folder", "folder"),
        ("good.csv --top -1", "--top"),
        ("good.csv --times 1,2,3", "each of 2 columns"),
        ("good.csv --times 0,3,...,10", "--times"),
        ("good.csv --test jtk", "--test"),
    ],
)
def test_bad_input_ends_with_one_line(run, tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    Path("folder").mkdir()
    Path("good.csv").write_text("id,t1,t2\ng,1,2\n")
    Path("bad.csv").write_text("id,t1,t2\ng,1,2\nh,1,x\n")
    status, out, err = run(*arguments.split())
    assert (status != 0, out, err.count("\n")) == (True, "", 1)
    assert cause in err
