"""Times the counter on shapes and symmetric posets, against its best route that sees no structure.

Every poset is relabelled at random first, so its structure has to be found from the covers.
"""

import argparse
import itertools
import math
import random
import sys
import time

import ranktests as rt
from ranktests import generators

GENERAL_ROUTES = ("levels", "split")
#: Brouwer and Christensen (2017); OEIS A046873.
BOOLEAN_7 = int(
    "630470261306055898099742878692134361829979979674711225065761605059425"
    "237453564989302659882866111738567871048772795838071474370002961694720"
)


def partition_lattice(n: int) -> rt.Poset:
    elements, pairs = [frozenset(frozenset([v]) for v in range(n))], []
    for partition in elements:
        for a, b in itertools.combinations(partition, 2):
            pairs.append((partition, coarser := partition - {a, b} | {a | b}))
            if coarser not in elements:
                elements.append(coarser)
    return rt.Poset(elements, pairs)


def weak_order(n: int) -> rt.Poset:
    words = list(itertools.permutations(range(n)))
    ascents = [(w, i) for w in words for i in range(n - 1) if w[i] < w[i + 1]]
    return rt.Poset(words, [(w, (*w[:i], w[i + 1], w[i], *w[i + 2 :])) for w, i in ascents])


CASES = {
    "square": ("Young diagram, 32 x 32", lambda: generators.grid(32, 32)),
    "ladder": ("Young diagram, 2 x 5,000", lambda: generators.grid(2, 5000)),
    "shifted": ("shifted staircase, 1,035 cells", lambda: generators.shifted(range(45, 0, -1))),
    "skew": (
        "staircase of 50 rows less one of 23, 999 cells",
        lambda: generators.young(range(50, 0, -1), range(23, 0, -1)),
    ),
    "band": (
        "diagonal band of 200 rows, 1,000 cells",
        lambda: generators.young(range(204, 4, -1), range(199, 0, -1)),
    ),
    "B6": ("Boolean lattice, 6 atoms", lambda: generators.boolean(6)),
    "partitions": ("partition lattice of 5", lambda: partition_lattice(5)),
    "standard": ("standard example, 300 + 300", lambda: generators.standard_example(300)),
    "crown": ("crown, 300 + 300", lambda: generators.crown(300)),
    "box": ("grid, 4 x 4 x 8", lambda: generators.grid(4, 4, 8)),
    "weak": ("weak order of S5", lambda: weak_order(5)),
    "B7": ("Boolean lattice, 7 atoms", lambda: generators.boolean(7)),
}
LONG_CASES = ("weak", "B7")


def relabelled(poset: rt.Poset, rng: random.Random) -> rt.Poset:
    names = dict(zip(poset.elements, rng.sample(range(len(poset)), len(poset)), strict=True))
    return rt.Poset(len(poset), [(names[a], names[b]) for a, b in poset.covers])


def timed(poset: rt.Poset, method: str, **limits) -> tuple[int | None, float]:
    start = time.perf_counter()
    try:
        return poset.count_linear_extensions(method, **limits), time.perf_counter() - start
    except rt.LimitError:
        return None, math.inf


def general_route(poset: rt.Poset) -> str:
    def planned(method: str) -> float:
        try:
            return poset.plan(method).seconds
        except rt.LimitError:
            return math.inf

    return min(GENERAL_ROUTES, key=planned)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", help=f"of {', '.join(CASES)}; default: the quick ones")
    parser.add_argument("--cutoff", type=float, default=3, help="seconds for the general route")
    parser.add_argument("--scratch", help="a folder for what exceeds the memory")
    parser.add_argument("--memory", type=float, help="the limit in bytes, if not the default")
    parser.add_argument("--plan", action="store_true", help="print the plans, and do not count")
    args = parser.parse_args()
    for name in args.cases or [name for name in CASES if name not in LONG_CASES]:
        title, build = CASES[name]
        poset = relabelled(build(), random.Random(0))
        plan, limits = poset.plan(max_memory=args.memory), {"max_memory": args.memory}
        count, seconds = (
            (None, 0) if args.plan else timed(poset, "auto", scratch=args.scratch, **limits)
        )
        if count is None:
            print(f"{title}: not counted; {plan}")
            continue
        check, baseline = timed(poset, general_route(poset), timeout=args.cutoff)
        if (BOOLEAN_7 if name == "B7" else check) not in (None, count):
            sys.exit(f"{title}: the counts differ")
        rival = f"{baseline / seconds:.0f} times as long" if check else "unfinished"
        print(f"{title}: {plan.route}, {seconds:.3g} s; the general route {rival}")
        print(f"  {count}" if count < 10**150 else f"  ln count = {math.log(count):.7f}")


if __name__ == "__main__":
    main()
