"""The rhythm test beside JTK_CYCLE on public tables: finds, and how well known genes are ranked.

    python -m benches.series.real_rhythms FOLDER [--rscript Rscript]

FOLDER is as for known_genes.py, and the same rows are left out. JTK_CYCLE gets amounts as
log2(1 + amount), as the score takes them. Times are seconds of one processor.
"""

import argparse
import time
import warnings
from pathlib import Path

import numpy as np

import ranktests as rt
from benches.series import jtk
from benches.series.known_genes import TABLES, area, known_genes, prepared

#: The times of each table's columns, and the periods that both methods are told.
DESIGNS = {
    "spellman_alpha.csv": (np.arange(18) * 7, (56, 70)),
    "spellman_cho_cdc28.csv": (np.arange(17) * 10, (80, 90)),
    "kelliher2016_counts.tsv": (np.arange(50) * 5, (70, 80)),
    "zhang2014_liver.csv": (np.arange(18, 66, 2), (20, 28)),
    "menet2012_liver_rnaseq.csv": (np.repeat(np.arange(2, 24, 4), 2), (24, 24)),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    jtk.add_options(parser)
    options = parser.parse_args()
    print("Each cell is ranktests, then JTK_CYCLE, whose last area is by amplitude.\n")
    print("| table | rows | finds | area by p-value | area by score | s |\n" + "|---" * 6 + "|")
    warnings.filterwarnings("ignore", "the samples differ in level")
    all_areas = []
    for name, (times, periods) in DESIGNS.items():
        table = prepared(options.folder / name)
        is_known = np.isin(table.ids.astype(str), list(known_genes(options.folder / TABLES[name])))
        start = time.process_time()
        ours = rt.find_rhythms(table.values, periods, times=times)
        methods = [(ours.qvalue, ours.log10_pvalue, -ours.score, time.process_time() - start)]
        if options.rscript:
            logs = table.values if ours.scale == "log" else np.log2(1 + table.values)
            theirs = jtk.run(options, logs, times, periods)
            methods.append((theirs.qvalue, theirs.pvalue, -theirs.amplitude, theirs.seconds))
        finds = " / ".join(f"{(method[0] <= 0.05).sum():,}" for method in methods)
        spent = " / ".join(f"{method[3]:.1f}" for method in methods)
        all_areas.append([[area(method[k], is_known) for method in methods] for k in (1, 2)])
        print(f"| {name} | {len(is_known):,} | {finds} | {cells(all_areas[-1])} | {spent} |")
    print(f"| mean | | | {cells(np.mean(all_areas, axis=0))} | |")


def cells(areas: np.ndarray) -> str:
    return " | ".join(" / ".join(f"{value:.3f}" for value in pair) for pair in areas)


if __name__ == "__main__":
    main()
