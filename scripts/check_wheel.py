"""Installs the wheel in ``dist/`` as a user would, and runs the main job with it.

The environment is new, lies outside the checkout, and has nothing else on its path: no Rust.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

from environment import EXAMPLE_TABLE, ROOT, TOOLS, say

FENCE = "0 0 1 1\n0 0 0 1\n0 0 0 0\n0 0 0 0\n"
# What the tests read, apart from the package.
SUITE = ("tests", "docs", "examples", "src", "README.md", "conftest.py", "pyproject.toml")


def check(folder: Path, suite: bool) -> None:
    venv.create(folder / "venv", with_pip=True)
    tools = folder / "venv" / TOOLS.name
    variables = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    variables["PATH"] = str(tools)

    def output(program: str, *arguments: str) -> str:
        command = [tools / program, *arguments]
        return subprocess.check_output(command, cwd=folder, env=variables, encoding="utf-8")

    def install(*arguments: str) -> None:
        output("pip", "install", "--disable-pip-version-check", "--only-binary=:all:", *arguments)

    # pip picks the wheel that fits this machine, and no index may offer a package of that name.
    output("pip", "download", "--no-index", "--no-deps", "-f", str(ROOT / "dist"), "ranktests")
    wheel = next(folder.glob("*.whl")).name
    install(wheel)
    say(f"{output('ranktests', '--version').strip()} is installed from {wheel}")

    (folder / "fence.txt").write_text(FENCE)
    require(output("ranktests", "count", "fence.txt") == "5\n", "the fence has 5 linear extensions")
    shutil.copy(EXAMPLE_TABLE, folder)
    header, top, *_ = output("ranktests", "screen", EXAMPLE_TABLE.name).splitlines()
    row = dict(zip(header.split("\t"), top.split("\t"), strict=True))
    require(float(row["qvalue"]) < 0.01, f"the screen finds the rhythm in {row['id']}")

    output("ranktests", "screen", EXAMPLE_TABLE.name, "--report", "report.html")
    page = (folder / "report.html").read_text(encoding="utf-8")
    require(row["id"] in page, "the report shows it")

    if suite:
        install(f"{wheel}[test]")
        for name in SUITE:
            copy = shutil.copytree if (ROOT / name).is_dir() else shutil.copy
            copy(ROOT / name, folder / name)
        variables["PATH"] = os.pathsep.join([str(tools), *os.get_exec_path()])
        command = [tools / "python", "-m", "pytest", "--quiet", "tests", "docs", "README.md"]
        status = subprocess.run(command, cwd=folder, env=variables).returncode
        require(status == 0, "the test suite passes against the wheel")


def require(holds: bool, statement: str) -> None:
    if not holds:
        sys.exit(f"not so: {statement}")
    say(statement)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--suite", action="store_true", help="also run the Python tests")
    with tempfile.TemporaryDirectory() as scratch:
        check(Path(scratch), parser.parse_args().suite)
