"""How well each test of ``screen`` ranks known periodic genes, as area under the ROC curve.

    python -m benches.series.known_genes FOLDER [--ties random] [--replicates average]

FOLDER holds the tables and gene lists named below; docs/benchmarks.md gives their sources. Constant
rows and rows with more than two gaps are left out. Raw counts are scaled to equal column sums.
"""

import argparse
import re
import warnings
from pathlib import Path

import numpy as np
from scipy.stats import mannwhitneyu

import ranktests as rt
from ranktests.families import TEST_NAMES

YEAST = "delichtenberg_b1.csv"
MOUSE = "cgdb_experimentallyValidatedCircadianGenes.txt"
TABLES = {
    "spellman_alpha.csv": YEAST,
    "spellman_cho_cdc28.csv": YEAST,
    "kelliher2016_counts.tsv": YEAST,
    "zhang2014_liver.csv": MOUSE,
    "menet2012_liver_rnaseq.csv": MOUSE,
}


def known_genes(path: Path) -> set[str]:
    """The last word of each line after the header."""
    return {re.findall(r'[^\s,"]+', line)[-1] for line in path.read_text().splitlines()[1:]}


def prepared(path: Path) -> rt.Table:
    table = rt.read_table(path)
    values = table.values
    varies = np.fmax.reduce(values, axis=1) > np.fmin.reduce(values, axis=1)
    kept = varies & (np.isnan(values).sum(axis=1) <= 2)
    if "counts" in path.name:
        values = values / values.sum(axis=0) * values.sum(axis=0).mean()
    return rt.Table(values[kept], ids=table.ids[kept], columns=table.columns)


def area(scores: np.ndarray, is_known: np.ndarray) -> float:
    """The chance that a known gene scores below another gene; a draw counts half."""
    wins = mannwhitneyu(scores[~is_known], scores[is_known]).statistic
    return wins / is_known.sum() / (~is_known).sum()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--ties", default="conservative")
    parser.add_argument("--replicates", default="auto")
    args = parser.parse_args()
    warnings.filterwarnings("ignore", "the samples differ in level")
    print("Each cell is the area, and the number of rows with q <= 0.05.\n")
    print("| table | rows | known |", " | ".join(TEST_NAMES), "|")
    print("|---" * (len(TEST_NAMES) + 3) + "|")
    for name, genes in TABLES.items():
        table = prepared(args.folder / name)
        is_known = np.isin(table.ids.astype(str), list(known_genes(args.folder / genes)))
        cells = [name, f"{len(is_known):,}", str(is_known.sum())]
        for test in TEST_NAMES:
            result = rt.screen(table, test, ties=args.ties, replicates=args.replicates, rng=0)
            found = (result.qvalue <= 0.05).sum()
            cells.append(f"{area(result.log10_pvalue, is_known):.3f} ({found:,})")
        print("|", " | ".join(cells), "|")


if __name__ == "__main__":
    main()
