"""Times the counter on very small and very large simulated posets, and on one and two threads."""

import random
import statistics
import time
import timeit

import ranktests as rt
from benches.posets.simulated import Pairs, dag, tree_plus


def series_parallel(rng: random.Random, n: int) -> Pairs:
    """Joins random pairs of pieces, each known by its minimal and maximal elements."""
    pieces, pairs = [([v], [v]) for v in range(n)], []
    while len(pieces) > 1:
        first, second = (pieces.pop(rng.randrange(len(pieces))) for _ in range(2))
        if rng.random() < 0.5:
            pairs += [(a, b) for a in first[1] for b in second[0]]
            pieces.append((first[0], second[1]))
        else:
            pieces.append((first[0] + second[0], first[1] + second[1]))
    return pairs


def seconds(n: int, pairs: Pairs, threads: int | None = None) -> float:
    start = time.perf_counter()
    rt.Poset(n, pairs).count_linear_extensions(threads=threads)
    return time.perf_counter() - start


def main() -> None:
    rng = random.Random(0)
    small = [rt.Poset(12, dag(rng, 12, degree)) for degree in (2, 3, 4, 5) for _ in range(25)]
    calls = [min(timeit.repeat(P.count_linear_extensions, number=200)) * 5000 for P in small]
    print(f"12 elements: {statistics.median(calls):.1f} µs a call, {max(calls):.1f} µs at most")
    large = {
        "series-parallel": (10_000, series_parallel(rng, 10_000)),
        "rooted forest": (10_000, [(v, rng.randrange(v)) for v in range(1, 10_000) if v % 100]),
        "zigzag": (2000, [(v, v + 1) if v % 2 else (v + 1, v) for v in range(1999)]),
        "randomly oriented tree": (1000, tree_plus(rng, 1000, 0)),
    }
    for name, (n, pairs) in large.items():
        print(f"{name}, {n} elements: {seconds(n, pairs):.3f} s")
    for route, degree, n in (("levels", 8, 90), ("split", 3, 72)):
        candidates = (dag(rng, n, degree) for _ in range(500))
        plans = ((pairs, rt.Poset(n, pairs).plan()) for pairs in candidates)
        pairs = next(pairs for pairs, plan in plans if plan.route == route and 3 < plan.seconds < 8)
        runs = [(seconds(n, pairs, 1), seconds(n, pairs, 2)) for _ in range(3)]
        one, two = map(min, zip(*runs, strict=True))
        print(
            f"{route}, {n} elements: {one:.2f} s on one thread, {one / two:.2f} times faster on two"
        )


if __name__ == "__main__":
    main()
