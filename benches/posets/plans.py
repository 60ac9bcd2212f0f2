"""Holds the planned time of a count against the time that it takes, on one thread.

The posets are simulated or classical, with those of any folders of 0/1 matrices that are given.
Both times include planning. The time taken is that of the processor, and the best of a few runs.
"""

import argparse
import random
import time
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import ranktests as rt
from benches.posets import simulated
from ranktests import generators

FACTOR = 3
# A poset is left out if its plan and its count both take less.
NOTICEABLE = 0.002

Case = tuple[str, str, rt.Poset]


def banded(n: int, reach: int) -> rt.Poset:
    """A long ladder with a rung missing now and then, so that no formula applies."""
    rng, steps = random.Random(n), range(reach, 2 * reach)
    pairs = [(v, v + step) for step in steps for v in range(n - step)]
    return rt.Poset(n, [pair for pair in pairs if rng.random() < 0.95])


def braced(rows: int, columns: int) -> rt.Poset:
    """A grid with one more relation, so that it is no shape."""
    grid = generators.grid(rows, columns)
    return grid.with_relations([((rows - 1, columns // 2), (0, columns // 2 + columns // 3))])


def cases(folders: list[Path], seeds: int) -> Iterator[Case]:
    for family, sizes in simulated.CASES:
        for n, parameter in sizes:
            for seed in range(seeds):
                name = f"{family.__name__}_{n}_{parameter} {seed}"
                yield family.__name__, name, rt.Poset(n, family(random.Random(name), n, parameter))
    classical = {
        banded: [(500, 2), (2000, 3), (3000, 6), (6000, 2), (10_000, 4)],
        braced: [(2, 300), (2, 1000), (2, 3000), (3, 150), (4, 60), (6, 20), (10, 10)],
        generators.grid: [(2, 3000), (30, 30), (2, 2, 40), (3, 3, 8), (3, 4, 6), (4, 4, 4)],
        generators.boolean: [(5,), (6,)],
        generators.zigzag: [(300,), (1000,), (3000,)],
        generators.crown: [(30,), (100,), (200,)],
        generators.standard_example: [(50,), (150,), (300,)],
        generators.divisors: [(5040,), (55_440,)],
    }
    for family, all_arguments in classical.items():
        for arguments in all_arguments:
            yield family.__name__, f"{family.__name__}{arguments}", family(*arguments)
    for folder in folders:
        for path in sorted(folder.glob("*.txt")):
            yield path.stem.split("_")[0], path.stem, rt.read_poset(path)


def taken(poset: rt.Poset, cutoff: float) -> float:
    times: list[float] = []
    while sum(times) < 0.1 and len(times) < 3:
        start = time.process_time()
        try:
            poset.count_linear_extensions(threads=1, timeout=10 * cutoff)
        except rt.LimitError:
            return float("inf")
        times.append(time.process_time() - start)
    return min(times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="*")
    parser.add_argument("--seeds", type=int, default=2, help="posets of each simulated size")
    parser.add_argument("--cutoff", type=float, default=5, help="skip longer plans, in seconds")
    parser.add_argument("--match", default="", help="only names that hold this text")
    args = parser.parse_args()
    ratios = defaultdict(list)
    print("poset", "route", "planned s", "taken s", "taken / planned", sep="\t")
    for family, name, poset in cases(args.folders, args.seeds):
        if args.match not in name or (plan := poset.plan()).seconds > args.cutoff:
            continue
        seconds = taken(poset, args.cutoff)
        if max(seconds, plan.seconds) >= NOTICEABLE:
            ratio = seconds / max(plan.seconds, 1e-9)
            ratios[family].append(ratio)
            figures = (f"{x:.3g}" for x in (plan.seconds, seconds, ratio))
            print(name, plan.route, *figures, sep="\t", flush=True)
    ratios["all"] = [ratio for some in ratios.values() for ratio in some]
    print(f"\nfamily\tposets\twithin a factor of {FACTOR}\tleast\tgreatest")
    for family, some in ratios.items():
        within = sum(1 / FACTOR <= ratio <= FACTOR for ratio in some)
        print(family, len(some), within, f"{min(some):.2g}", f"{max(some):.2g}", sep="\t")


if __name__ == "__main__":
    main()
