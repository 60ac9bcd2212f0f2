"""Screens: against numpy.argsort, as the table grows, as whole processes, and with replicates.

    python -m benches.series.screening [--rows 1000000] [--only PART] [TABLE ...]

A screen's time includes its null distribution and q-values. Times are the best of three. A TABLE
may be followed by flags for ``ranktests rhythms``, in quotes: "liver.csv --period 20-28".
"""

import argparse
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
import warnings
from functools import partial
from pathlib import Path

import numpy as np

import ranktests as rt
from benches.timing import seconds

TESTS = ("cyclohedron", "updown")
POINTS = 24

# Run in a process of its own, as a peak of memory can't be reset.
MEMORY = """
import resource, sys, numpy as np, ranktests as rt
peak = lambda: resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
table = np.random.default_rng(0).normal(size=(int(sys.argv[1]), int(sys.argv[2])))
before = peak()
rt.screen(table, sys.argv[3]).qvalue
print((peak() - before) * (1 if sys.platform == "darwin" else 1024))
"""
# Logarithms with four decimals, every 2 hours. A fifth of the rows have a rhythm.
SIMULATE = """
import sys, numpy as np
rng, rows, hours = np.random.default_rng(0), int(sys.argv[2]), 2 * np.arange(int(sys.argv[3]))
table = rng.normal(rng.uniform(4, 12, (rows, 1)), 0.3, (rows, len(hours)))
table[::5] += 0.5 * np.cos(2 * np.pi * (hours / 24 - rng.random((rows, 1))[::5]))
header, line = "id" + "".join(f",ZT{h}" for h in hours), "ENSMUSG%011d" + ",%.4f" * len(hours)
np.savetxt(sys.argv[1], np.c_[np.arange(rows), table], line, header=header, comments="")
"""


def screen_seconds(table: np.ndarray, test: str) -> float:
    return seconds(lambda: rt.screen(table, test).qvalue)


def noise(rows: int) -> np.ndarray:
    return np.random.default_rng(0).normal(size=(rows, POINTS))


def against_argsort(rows: int) -> None:
    table = noise(rows)
    baseline = seconds(partial(np.argsort, table, axis=1))
    print(f"{rows:,} rows of {POINTS} points; numpy.argsort takes {baseline:.3f} s")
    for test in TESTS:
        spent = screen_seconds(table, test)
        print(f"  {test:12} {spent:6.3f} s  {spent / baseline:5.2f} x argsort")


def scaling(rows: int) -> None:
    print("time, and peak memory beyond the table's")
    for test in TESTS:
        sizes = [rows // 10, rows]
        # A child starts with its parent's peak, so these run before this process grows.
        command = [sys.executable, "-c", MEMORY]
        memory = [
            int(subprocess.check_output([*command, str(n), str(POINTS), test])) for n in sizes
        ]
        print(f"  {test:12} {sizes[0]:,} to {sizes[1]:,} rows: ", end="")
        print(f"{memory[0] / 1e6:.0f} to {memory[1] / 1e6:.0f} MB ({memory[1] / memory[0]:.1f} x)")
    for test in TESTS:
        small, large = (screen_seconds(noise(n), test) for n in sizes)
        print(f"  {test:12} {sizes[0]:,} to {sizes[1]:,} rows: ", end="")
        print(f"{small:.3f} to {large:.3f} s ({large / small:.1f} x)")


def process(*arguments: object, runs: int = 3) -> tuple[float, float]:
    """The seconds and the peak megabytes of a Python process."""
    peaks = []

    def once() -> None:
        child = subprocess.Popen([sys.executable, "-W", "ignore", *map(str, arguments)])
        _, child.returncode, usage = os.wait4(child.pid, 0)
        if child.returncode:
            sys.exit(f"failed: {arguments}")
        peaks.append(usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6)

    return seconds(once, runs=runs), max(peaks)


def command(*arguments: object) -> str:
    spent, peak = process("-m", "ranktests", *arguments, "--quiet")
    return f"{spent:5.2f} s {peak:4.0f} MB"


def files(tables: list[str]) -> None:
    print(f"whole processes; Python with NumPy starts in {process('-c', 'import numpy')[0]:.2f} s")
    for path, *flags in map(shlex.split, tables):
        screen = command("screen", path, "-o", os.devnull)
        rhythms = command("rhythms", path, *flags, "-o", os.devnull)
        print(f"  {Path(path).name:28} screen {screen}   rhythms {rhythms}")


def simulated_file(folder: str, rows: int) -> Path:
    path = Path(folder, f"{rows}.csv")
    process("-c", SIMULATE, path, rows, POINTS, runs=1)
    return path


def large_file(rows: int) -> None:
    print(f"whole processes, from a CSV file of {rows:,} rows of {POINTS} points to a TSV file")
    with tempfile.TemporaryDirectory() as folder:
        path = simulated_file(folder, rows)
        runs = {words: words.split() for words in ("screen", "rhythms", "rhythms --period 20-28")}
        fourfold = ",".join(str(k // 4) for k in range(POINTS))
        runs["screen, 4 replicates"] = ["screen", "--times", fourfold]
        for name, words in runs.items():
            print(f"  {name:24} {command(*words, path, '-o', path.with_suffix('.tsv'))}")


def report(rows: int) -> None:
    from playwright.sync_api import sync_playwright

    with tempfile.TemporaryDirectory() as folder, sync_playwright() as driver:
        path, page = simulated_file(folder, rows), Path(folder, "report.html")
        plain = command("rhythms", path, "-o", os.devnull)
        spent = command("rhythms", path, "-o", os.devnull, "--report", page)
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
        # Each tab is new, so that nothing is cached.
        tabs = [browser.new_page() for _ in range(3)]
        opening = seconds(lambda: tabs.pop().goto(page.as_uri()))
        print(f"the report of {rows:,} rows of {POINTS} points: {page.stat().st_size / 1e6:.1f} MB")
        print(f"  opens in {opening:.2f} s; the run takes {spent}, and without it {plain}")


def replicates(tables: int = 5) -> None:
    print(f"true (and false) finds of screen among 500 cosines in 5,000 rows; means of {tables}")
    for step, each, size in (6, 3, 2.5), (4, 2, 2.5), (4, 3, 1.6):
        times, found = np.repeat(np.arange(0, 24, step), each), {"auto": [], "separate": []}
        for rng in map(np.random.default_rng, range(tables)):
            table = rng.normal(size=(5000, len(times)))
            table[:500] += size * 2**0.5 * np.cos(2 * np.pi * (times / 24 - rng.random((500, 1))))
            for way, counts in found.items():
                finds = rt.screen(table, times=times, replicates=way).qvalue <= 0.05
                counts.append([finds[:500].sum(), finds[500:].sum()])
        cells = ("{} {:3.0f} ({:.0f})".format(way, *np.mean(n, axis=0)) for way, n in found.items())
        print(f"  {24 // step} times x {each}:", *cells, sep="  ")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", metavar="TABLE")
    parser.add_argument("--rows", type=int, default=1_000_000)
    # A child starts with its parent's peak of memory, so those that measure it come first.
    parts = {
        "files": lambda args: files(args.tables),
        "large-file": lambda args: large_file(args.rows),
        "report": lambda _: report(20_000),
        "scaling": lambda args: scaling(args.rows),
        "argsort": lambda args: against_argsort(args.rows),
        "replicates": lambda _: replicates(),
    }
    parser.add_argument("--only", choices=parts)
    args = parser.parse_args()
    warnings.simplefilter("ignore", UserWarning)
    for name in [args.only] if args.only else parts:
        parts[name](args)


if __name__ == "__main__":
    main()
