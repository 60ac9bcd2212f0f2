"""Times building, asking and reading posets, beside networkx where it does the same.

    python -m benches.posets.building [--genposetg PROGRAM]

nauty's genposetg (nauty-genposetg in Debian) lists all posets of nine elements.
"""

import argparse
import itertools
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import networkx
import numpy as np

import ranktests as rt
from benches.timing import seconds
from ranktests import generators

POSETS_OF_NINE = 183_231  # OEIS A000112


def beside_networkx(name, ours, theirs):
    answers = []
    slow = seconds(lambda: answers.append(theirs()), runs=1)
    quick = seconds(lambda: answers.append(ours()))
    if any(answer != answers[0] for answer in answers):
        raise SystemExit(f"{name}: the answers differ")
    print(f"{name:46} {quick:9.5f} s  networkx {slow:7.3f} s  ratio {slow / quick:,.0f}")


def building_and_asking():
    pairs = list(itertools.combinations(range(200), 2))
    beside_networkx(
        "the covers of a chain of 200, from all pairs",
        lambda: set(rt.Poset(200, pairs).covers),
        lambda: set(networkx.transitive_reduction(networkx.DiGraph(pairs)).edges),
    )
    poset = generators.random_poset(100_000, 4e-5, rng=0)
    graph = poset.to_networkx()
    asked = np.sort(np.random.default_rng(0).integers(len(poset), size=(20_000, 2))).tolist()
    beside_networkx(
        "20,000 comparisons among 100,000 elements",
        lambda: list(itertools.starmap(poset.less, asked)),
        lambda: [a != b and networkx.has_path(graph, a, b) for a, b in asked],
    )
    grid = generators.grid(4, 4, 4)
    beside_networkx(
        "the ideals of a grid of 4 x 4 x 4",
        grid.count_ideals,
        lambda: sum(1 for _ in networkx.antichains(grid.to_networkx())),
    )


def many_posets(genposetg):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "nine.d6")
        path.write_bytes(subprocess.check_output([genposetg, "9", "o", "q"]))
        command = [sys.executable, "-m", "ranktests", "count", "-q", path]
        if len(subprocess.check_output(command).split()) != POSETS_OF_NINE:
            raise SystemExit("the number of posets is wrong")
        for name, work in {
            "read_posets": lambda: sum(1 for _ in rt.read_posets(path)),
            "ranktests count, with its start": lambda: subprocess.check_output(command),
        }.items():
            print(f"{name:46} {POSETS_OF_NINE / seconds(work):9,.0f} posets a second")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    found = shutil.which("nauty-genposetg") or shutil.which("genposetg")
    parser.add_argument("--genposetg", default=found, metavar="PROGRAM")
    args = parser.parse_args()
    building_and_asking()
    if args.genposetg is None:
        raise SystemExit("genposetg was not found; name it with --genposetg")
    many_posets(args.genposetg)


if __name__ == "__main__":
    main()
