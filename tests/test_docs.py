"""The commands in the ``console`` blocks of the manual print what the manual shows."""

import doctest
import io
import re
import shlex
import shutil
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import pytest

from ranktests.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def commands_of(page):
    """Pairs of a command and the text below it."""
    blocks = re.findall(r"^```console\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)
    text = "".join(blocks).replace("\\\n", "")
    return [part.split("\n", 1) for part in re.split(r"^\$ ", text, flags=re.M)[1:]]


class Screen(io.StringIO):
    """Standard output as a terminal. Standard error is none, so it gets no progress bar."""

    def __init__(self, text):
        super().__init__()
        self.write = text.write

    def isatty(self):
        return True


def output_of(command):
    program, *arguments = shlex.split(command, comments=True)
    if program in ("cat", "head"):
        lines = Path(arguments[-1]).read_text(encoding="utf-8").splitlines(keepends=True)
        return "".join(lines[: -int(arguments[0])] if program == "head" else lines)
    assert program == "ranktests"
    text = io.StringIO()
    with redirect_stdout(Screen(text)), redirect_stderr(text):
        status = main(arguments)
    assert (status != 0) == ("ranktests: error:" in text.getvalue())
    return text.getvalue()


@pytest.mark.parametrize("page", list(filter(commands_of, PAGES)), ids=lambda page: page.name)
def test_commands_print_what_the_page_shows(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    for command, shown in commands_of(page):
        printed = output_of(command)
        assert doctest.OutputChecker().check_output(shown, printed, flags), f"{command}\n{printed}"
