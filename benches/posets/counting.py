"""Times the exact counter beside lecount and linext on a folder of 0/1 matrices.

Each program gets a new process for each poset, and reading the file is part of its time. The
start-up time and memory of the interpreter, with its imports, are left out. Peaks of memory need
Linux and GNU time. The tiers and their known counts are in tiers.tsv, beside this file.
"""

import argparse
import csv
import io
import json
import math
import re
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple


class Run(NamedTuple):
    seconds: float
    megabytes: float
    log_count: float
    count: str = ""
    route: str = ""


def peak_megabytes() -> float:
    status = Path("/proc/self/status").read_text()
    return int(re.findall(r"VmHWM:\s*(\d+)", status)[0]) / 1000


def count_here(path: str, limits: dict[str, float]) -> None:
    import ranktests as rt

    sys.set_int_max_str_digits(0)
    # A reader is imported when it is first used.
    rt.read_poset(io.StringIO("0 1 0\n0 0 0\n0 0 0\n"))
    before, start = peak_megabytes(), time.perf_counter()
    poset = rt.read_poset(path)
    try:
        count = poset.count_linear_extensions(**limits)
    except rt.LimitError:
        sys.exit(1)
    seconds, megabytes = time.perf_counter() - start, peak_megabytes() - before
    route = poset.plan(max_memory=limits["max_memory"]).route
    print(json.dumps([seconds, megabytes, math.log(count), str(count), route]))


def ours(path: Path, args: argparse.Namespace) -> Run | None:
    limits = {"threads": args.threads, "timeout": args.timeout, "max_memory": args.gigabytes * 1e9}
    command = [sys.executable, "-m", __spec__.name, str(path), "--child", json.dumps(limits)]
    done = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=False)
    return Run(*json.loads(done.stdout)) if done.stdout else None


def peer(name: str, path: Path, args: argparse.Namespace) -> Run | None:
    flags = {"lecount": ["--quiet"], "linext": ["exact", "1", "1"]}[name]
    command = ["timeout", str(args.peer_timeout), getattr(args, name), str(path), *flags]
    start = time.perf_counter()
    done = subprocess.run(
        ["/usr/bin/time", "-f", "%M", *command], capture_output=True, text=True, check=False
    )
    seconds = time.perf_counter() - start
    if done.returncode:
        return None
    megabytes = int(done.stderr.split()[-1]) / 1000
    if name == "lecount":
        count = done.stdout.split()[-1]
        return Run(seconds, megabytes, math.log(int(count)), count)
    return Run(seconds, megabytes, float(re.findall(r"LINEXT_LOG_COUNT\s+(\S+)", done.stderr)[0]))


def best(attempt: Callable[[], Run | None], repeats: int) -> Run | None:
    """The quickest of some runs. One of a second or more is steady enough alone."""
    runs = [attempt()]
    while len(runs) < repeats and runs[-1] and runs[-1].seconds < 1:
        runs.append(attempt())
    return min(filter(None, runs), default=None)


def check(name: str, run: Run, others: list[Run], listed: dict[str, str]) -> None:
    counts = {run.count, listed.get("count"), *(other.count for other in others)} - {None, ""}
    logs = [other.log_count for other in others]
    if len(counts) > 1 or not all(math.isclose(log, run.log_count, rel_tol=1e-5) for log in logs):
        sys.exit(f"{name}: the counts differ")


def compare(args: argparse.Namespace) -> None:
    with Path(__file__).with_name("tiers.tsv").open() as file:
        index = {row["name"]: row for row in csv.DictReader(file, delimiter="\t")}
    peers = [name for name in ("lecount", "linext") if getattr(args, name)]
    columns = ["poset", "route", "s", "MB", *(f"{name} s" for name in peers)]
    columns += ["faster peer's MB", "speed-up"] if peers else ["ln count"]
    print("|", " | ".join(columns), "|\n" + "|---" * len(columns) + "|")
    ratios = []
    for path in sorted(args.folder.glob(f"{args.match}.txt")):
        listed = index.get(path.stem, {})
        if args.tier and listed.get("tier") != args.tier:
            continue
        run = best(partial(ours, path, args), args.repeats)
        theirs = [best(partial(peer, name, path, args), args.repeats) for name in peers]
        if run is None:
            print(f"| {path.stem} | past the limits |", flush=True)
            continue
        finished = sorted(other for other in theirs if other)
        check(path.stem, run, finished, listed)
        row = [path.stem, run.route, f"{run.seconds:.3g}", f"{run.megabytes:.0f}"]
        row += [f"{other.seconds:.3g}" if other else f"> {args.peer_timeout:g}" for other in theirs]
        if finished:
            ratios.append(finished[0].seconds / run.seconds)
            row += [f"{finished[0].megabytes:.0f}", f"{ratios[-1]:.0f}"]
        elif peers:
            row += ["", f"> {args.peer_timeout / run.seconds:.0f}"]
        else:
            row.append(f"{run.log_count:.7f}")
        print("|", " | ".join(row), "|", flush=True)
    if ratios:
        mean = statistics.geometric_mean(ratios)
        print(f"\nWhere a peer finished: {mean:.0f} times faster, and {min(ratios):.1f} at least.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--lecount", help="the path of its binary")
    parser.add_argument("--linext", help="the path of its binary")
    parser.add_argument("--tier", help="only this tier of tiers.tsv")
    parser.add_argument("--match", default="*", help="only names that match this pattern")
    parser.add_argument("--threads", type=int)
    parser.add_argument("--repeats", type=int, default=5, help="of each run under a second")
    parser.add_argument("--timeout", type=float, default=600)
    parser.add_argument("--gigabytes", type=float, default=16)
    parser.add_argument("--peer-timeout", type=float, default=60)
    parser.add_argument("--child", type=json.loads, help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.child:
        count_here(str(args.folder), args.child)
    else:
        compare(args)


if __name__ == "__main__":
    main()
