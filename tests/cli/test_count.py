import io
import math
import os
import signal
import subprocess
import sys
from decimal import Decimal

import numpy as np
import pytest

import ranktests as rt
from ranktests.cli import main

PROGRAM = [sys.executable, "-m", "ranktests"]
FENCE = "0 0 1 1\n0 0 0 1\n0 0 0 0\n0 0 0 0\n"


@pytest.fixture
def count(capsys, monkeypatch):
    def run(text, *flags):
        monkeypatch.setattr(sys, "stdin", io.StringIO(text))
        return main(["count", "-", *flags]), *capsys.readouterr()

    return run


@pytest.fixture(scope="module")
def hopeless():
    lower, upper = np.nonzero(np.random.default_rng(0).random((150, 150)) < 0.05)
    return "".join(f"a{a} b{b}\n" for a, b in zip(lower, upper, strict=True))


def test_the_count_stands_alone(count):
    assert count(FENCE) == (0, "5\n", "read a matrix: 4 elements and 3 covers\n")
    flags = "--threads 2 --max-memory 1GiB --timeout 60 --no-progress --method auto --format matrix"
    assert count(FENCE, *flags.split()) == (0, "5\n", "read a matrix: 4 elements and 3 covers\n")


def test_a_count_past_the_interpreters_limit_on_digits(count):
    _, output, _ = count("\n".join(map(str, range(2000))))
    assert len(output) > 4300
    assert Decimal(output) == math.factorial(2000)


def test_an_estimate_is_near_and_repeats(count):
    status, output, message = count(FENCE, "--estimate", "--rtol", "0.05", "--seed", "1")
    assert status == 0
    assert float(output) == pytest.approx(5, rel=0.1)
    assert "estimate" in message
    assert count(FENCE, "--estimate", "--rtol", "0.05", "--seed", "1")[1] == output


def test_the_plan_is_the_librarys(count):
    assert count(FENCE, "--plan")[1] == f"{rt.read_poset(io.StringIO(FENCE)).plan()}\n"


@pytest.mark.parametrize(
    ("text", "flags", "cause"),
    [
        ("a b\nb a", [], "cycle: 'a' < 'b' < 'a'"),
        (FENCE, ["--method", "guess"], "'guess'"),
        (FENCE, ["--threads", "0"], "threads"),
        (FENCE, ["--timeout", "nan"], "timeout"),
        (FENCE, ["--max-memory", "lots"], "such as 500M"),
        (FENCE, ["--rtol", "0.1"], "--estimate"),
        (FENCE, ["--estimate", "--confidence", "95"], "confidence"),
        (FENCE, ["--estimate", "--plan"], "not allowed"),
    ],
)
def test_bad_input_ends_in_one_line(count, text, flags, cause):
    status, output, message = count(text, *flags)
    assert (status > 0, output, message.count("\n")) == (True, "", 1)
    assert cause in message


def test_a_limit_ends_in_one_line_that_points_to_the_estimate(count, hopeless):
    status, _, message = count(hopeless, "--timeout", "0.1")
    assert (status, message.count("\n")) == (1, 1)
    assert "--estimate" in message


def test_a_missing_file_is_named(capsys, tmp_path):
    assert main(["count", str(tmp_path / "absent.txt")]) == 1
    assert "absent.txt: No such file" in capsys.readouterr().err


def test_version_and_help(capsys):
    assert (main(["--version"]), capsys.readouterr().out) == (0, f"ranktests {rt.__version__}\n")
    assert main(["--help"]) == 0
    assert {"count", "test", "screen", "census"} <= set(capsys.readouterr().out.split())
    assert main([]) == 2


@pytest.mark.skipif(os.name != "posix", reason="pipes and signals are those of POSIX")
class TestAsAProcess:
    def test_a_closed_pipe_is_quiet(self):
        reader, writer = os.pipe()
        os.close(reader)
        with open(writer, "wb") as closed:
            command = [*PROGRAM, "count", "-"]
            done = subprocess.run(command, input=b"a b", stdout=closed, stderr=subprocess.PIPE)
        assert (done.returncode, done.stderr) == (141, b"")

    def test_ctrl_c_during_the_progress_bar_is_quiet(self, hopeless, tmp_path):
        (tmp_path / "hopeless").write_text(hopeless)
        command = [*PROGRAM, "count", tmp_path / "hopeless", "--progress", "--timeout", "20"]
        with subprocess.Popen(
            command,
            stderr=subprocess.PIPE,
            # A shell starts a background job with Ctrl-C ignored.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        ) as process:
            assert process.stderr.read(1) == b"\r"
            process.send_signal(signal.SIGINT)
            assert b"\n" not in process.stderr.read()
        assert process.returncode == 130
