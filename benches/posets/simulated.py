"""Writes simulated posets of several families to a folder, for benches/posets/counting.py."""

import argparse
import itertools
import random
from collections.abc import Iterator
from pathlib import Path

import numpy as np

Pairs = list[tuple[int, int]]


def all_pairs(n: int) -> Iterator[tuple[int, int]]:
    return itertools.combinations(range(n), 2)


def dag(rng: random.Random, n: int, degree: int) -> Pairs:
    return [pair for pair in all_pairs(n) if rng.random() < degree / (n - 1)]


def bipartite(rng: random.Random, n: int, lower: int) -> Pairs:
    return [(a, b) for a in range(lower) for b in range(lower, n) if rng.random() < 0.25]


def layered(rng: random.Random, n: int, width: int) -> Pairs:
    return [(a, b) for a, b in all_pairs(n) if b // width == a // width + 1 and rng.random() < 0.4]


def intervals(rng: random.Random, n: int, percent: int) -> Pairs:
    starts = sorted(rng.random() for _ in range(n))
    ends = [start + rng.random() * percent / 100 for start in starts]
    return [(a, b) for a, b in all_pairs(n) if ends[a] < starts[b]]


def dimension(rng: random.Random, n: int, axes: int) -> Pairs:
    points = sorted([rng.random() for _ in range(axes)] for _ in range(n))
    return [(a, b) for a, b in all_pairs(n) if all(map(float.__lt__, points[a], points[b]))]


def tree_plus(rng: random.Random, n: int, extra: int) -> Pairs:
    edges = [(rng.randrange(v), v) for v in range(1, n)]
    edges += [(a, b) for a, b in (rng.sample(range(n), 2) for _ in range(extra))]
    heights = [rng.random() for _ in range(n)]
    return [(a, b) if heights[a] < heights[b] else (b, a) for a, b in edges]


def narrow(rng: random.Random, n: int, reach: int) -> Pairs:
    return [(a, b) for a, b in all_pairs(n) if b - a > reach or rng.random() < 0.15]


CASES = [
    (dag, [(60, 4), (80, 10), (100, 12), (130, 18), (130, 14)]),
    (bipartite, [(40, 14), (70, 16), (120, 100)]),
    (layered, [(72, 12), (150, 15), (90, 18)]),
    (intervals, [(60, 50), (100, 30), (200, 15)]),
    (dimension, [(70, 2), (100, 2), (130, 2), (50, 3), (70, 3)]),
    (tree_plus, [(60, 6), (100, 8), (200, 5), (500, 4), (1000, 3)]),
    (narrow, [(300, 16), (500, 24), (800, 30)]),
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    args.folder.mkdir(parents=True, exist_ok=True)
    for family, sizes in CASES:
        for n, parameter in sizes:
            name = f"{family.__name__}_{n}_{parameter}"
            matrix = np.zeros((n, n), dtype=int)
            for pair in family(random.Random(f"{name} {args.seed}"), n, parameter):
                matrix[pair] = 1
            np.savetxt(args.folder / f"{name}.txt", matrix, fmt="%d")


if __name__ == "__main__":
    main()
