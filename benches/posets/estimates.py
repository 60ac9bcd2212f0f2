"""Estimates of counts: their speed beside linext, their coverage, and the cost of probabilities.

    python -m benches.posets.estimates race --linext PATH FILE...
    python -m benches.posets.estimates coverage
    python -m benches.posets.estimates scale
    python -m benches.posets.estimates probabilities FILE...

Files are 0/1 matrices. ``race`` uses one thread, as linext does, and so does ``probabilities``.
"""

import argparse
import math
import statistics
import subprocess
import sys
import time
from pathlib import Path

import ranktests as rt

sys.path.append(str(Path(__file__).parents[2] / "tests"))
from solved_posets import crown, grid, layers, random_dag, staircase, zigzag

PEER_METHODS = ("relaxtpa-avx512", "armc")


def timed(function, *args, **options):
    start = time.perf_counter()
    result = function(*args, **options)
    return time.perf_counter() - start, result


def run_linext(args, path, method):
    """Seconds and the logarithm of the count, which is ``None`` if the run was cut off."""
    command = [args.linext, path, method, str(args.rtol), f"{1 - args.confidence:.10g}"]
    options = {"capture_output": True, "text": True, "check": True, "timeout": args.cutoff}
    try:
        seconds, finished = timed(subprocess.run, command, **options)
    except subprocess.TimeoutExpired:
        return args.cutoff, None
    return seconds, float(finished.stderr.rpartition("LINEXT_LOG_COUNT")[2].split()[0])


def race(args):
    print("poset", "ranktests", *PEER_METHODS, "ratio", sep="\t")
    for path in args.files:
        estimate = rt.read_poset(path).estimate_linear_extensions
        runs = [timed(estimate, args.rtol, args.confidence, seed, threads=1) for seed in range(5)]
        ours = statistics.median(seconds for seconds, _ in runs)
        peers = [run_linext(args, path, method) for method in PEER_METHODS]
        cells = [f"{s:.3g} s, ln {log:.2f}" if log else f"> {s:g} s" for s, log in peers]
        best, answer = min(peers, key=lambda peer: peer[0])
        ratio = f"{'' if answer else '> '}{best / ours:.0f}"
        mine = f"{ours:.3g} s, ln {runs[0][1].log_count:.2f}"
        print(Path(path).stem, mine, *cells, ratio, sep="\t", flush=True)


def coverage(args):
    dag = random_dag(50, 3, 0)
    families = {
        "random graph, 50": (dag, dag.count_linear_extensions()),
        "grid, 10 x 10": grid(10, 10),
        "grid, 2 x 30": grid(2, 30),
        "zigzag, 100": zigzag(100),
        "crown, 30 + 30": crown(30),
        "lopsided bipartite, 5 + 100": staircase(5, 20),
        "one below 200": layers(1, 200),
        "layers of 40, 2 and 40": layers(40, 2, 40),
    }
    print("poset", "covered", "mean error", "spread", "tolerance", sep="\t")
    for name, (poset, count) in families.items():
        accuracy = {"rtol": args.rtol, "confidence": args.confidence}
        estimates = rt.estimate_batch([poset] * args.seeds, rng=0, method="sampled", **accuracy)
        errors = [estimate.log_count - math.log(count) for estimate in estimates]
        covered = sum(abs(error) <= math.log1p(args.rtol) for error in errors) / args.seeds
        figures = statistics.mean(errors), statistics.stdev(errors), math.log1p(args.rtol)
        print(name, f"{covered:.1%}", *(f"{x:.4f}" for x in figures), sep="\t", flush=True)


def scale(args):
    families = {
        "random graph, degree 3": (random_dag(1000, 3, 0), None),
        "random graph, degree 20": (random_dag(1000, 20, 0), None),
        "lopsided bipartite, 20 + 980": staircase(20, 49),
        "grid, 25 x 40": grid(25, 40),
    }
    print("poset of 1,000", "estimate", "error", "64 samples", sep="\t")
    for name, (poset, count) in families.items():
        estimate = poset.estimate_linear_extensions
        seconds, result = timed(estimate, args.rtol, args.confidence, 0, method="sampled")
        error = f"{result.log_count - math.log(count):.3f}" if count else ""
        sampling, _ = timed(poset.sample_linear_extensions, 64, 0)
        print(name, f"{seconds:.2g} s", error, f"{sampling:.2g} s", sep="\t", flush=True)


def probabilities(args):
    def seconds(method):
        times = []
        while sum(times) < 0.2 and len(times) < 3:
            start = time.process_time()
            method(threads=1, timeout=args.cutoff)
            times.append(time.process_time() - start)
        return min(times)

    print("poset", "count, s", "ranks, s", "counts", "precedence, s", "counts", sep="\t")
    for path in args.files:
        poset = rt.read_poset(path)
        counting = seconds(poset.count_linear_extensions)
        cells = []
        for method in (poset.rank_probabilities, poset.precedence_probabilities):
            try:
                taken = seconds(method)
                cells += [f"{taken:.2g}", f"{taken / counting:.1f}"]
            except rt.LimitError:
                cells += ["past the limits", ""]
        print(Path(path).stem, f"{counting:.2g}", *cells, sep="\t", flush=True)


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    benchmarks = {run.__name__: run for run in (race, coverage, scale, probabilities)}
    parser.add_argument("benchmark", choices=benchmarks)
    parser.add_argument("files", nargs="*")
    parser.add_argument("--linext", default="linext", help="the peer's binary")
    parser.add_argument("--rtol", type=float, default=0.1)
    parser.add_argument("--confidence", type=float, default=0.95)
    parser.add_argument("--seeds", type=int, default=1000, help="estimates of each poset")
    parser.add_argument("--cutoff", type=float, default=60, help="seconds for one slow run")
    args = parser.parse_intermixed_args()
    benchmarks[args.benchmark](args)


if __name__ == "__main__":
    main()
