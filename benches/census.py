"""Times the rays of the submodular cone beside Normaliz, and checks that the two lists agree.

    python -m benches.census [N] [--normaliz PROGRAM] [--threads N]

Both get the same number of threads. Normaliz takes minutes for N = 5.
"""

import argparse
import itertools
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np

import ranktests as rt


def statements(n):
    return [
        (i, j, frozenset(K))
        for i, j in itertools.combinations(range(n), 2)
        for size in range(n - 1)
        for K in itertools.combinations(set(range(n)) - {i, j}, size)
    ]


def inequalities(n):
    """One row for each statement, and one column for each set of two or more positions."""
    matrix = np.zeros((len(statements(n)), 2**n), dtype=np.int64)
    for row, (i, j, K) in zip(matrix, statements(n), strict=True):
        mask = sum(1 << v for v in K)
        row[[mask | 1 << i, mask | 1 << j, mask, mask | 1 << i | 1 << j]] = 1, 1, -1, -1
    return matrix[:, [mask.bit_count() > 1 for mask in range(2**n)]]


def run_normaliz(program, matrix, threads):
    """The seconds taken, and for each ray the inequalities that are tight at it."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "cone.in")
        header = f"amb_space {matrix.shape[1]}\ninequalities {len(matrix)}"
        np.savetxt(path, matrix, fmt="%d", header=header, footer="ExtremeRays", comments="")
        start = time.perf_counter()
        subprocess.run([program, f"-x={threads}", "--ext", path], check=True)
        seconds = time.perf_counter() - start
        rays = np.loadtxt(path.with_suffix(".ext"), dtype=np.int64, skiprows=2, ndmin=2)
    return seconds, {row.tobytes() for row in rays @ matrix.T == 0}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("n", metavar="N", type=int, nargs="?", default=5, choices=[3, 4, 5])
    parser.add_argument("--normaliz", default=shutil.which("normaliz"), metavar="PROGRAM")
    parser.add_argument("--threads", type=int, default=1)
    args = parser.parse_args()

    start = time.perf_counter()
    found = rt.census(args.n, threads=args.threads)
    ours = time.perf_counter() - start
    rays, orbits = found.coarsest_submodular, found.coarsest_submodular_orbits
    print(f"ranktests {ours:8.3f} s  {rays} rays in {orbits} orbits", flush=True)
    if args.normaliz is None:
        raise SystemExit("Normaliz was not found; name it with --normaliz")

    theirs, expected = run_normaliz(args.normaliz, inequalities(args.n), args.threads)
    print(f"Normaliz  {theirs:8.3f} s  {len(expected)} rays")
    order = statements(args.n)
    models = map(set, found.objects("coarsest_submodular"))
    if {bytes(statement in model for statement in order) for model in models} != expected:
        raise SystemExit("the rays differ")
    print(f"the same rays; Normaliz / ranktests = {theirs / ours:.2f}, threads = {args.threads}")


if __name__ == "__main__":
    main()
