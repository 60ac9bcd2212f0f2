"""Writes the tables of this folder. All are made up, and each row's name says what it holds.

- ``replicates.csv``: 300 series of logarithms, with three animals every 4 hours for one day.
- ``counts.csv`` and ``samples.csv``: read counts of 600 genes in two genotypes, with two animals
  of each every 4 hours. The samples differ in depth, and stand in no order. Genes named ``lost*``
  cycle in the wild type alone, and ``kept*`` in both.
- ``lakes.csv``: six lakes, each with three indicators of its health.
- ``simulated.csv``: 200 series, sampled every 2 hours for two days, with trends among them. Values
  are rounded and a few are missing, so the table has ties and gaps.
"""

import itertools
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

# NumPy promises that RandomState gives the same numbers in every release.
Random = np.random.RandomState


def named(**rows: int) -> Iterator[tuple[str, str]]:
    """The kind and the name of each row."""
    for kind, count in rows.items():
        yield from ((kind, f"{kind}{number:03}") for number in range(1, count + 1))


def cosine(hours: np.ndarray, peak: float) -> np.ndarray:
    return np.cos((hours - peak) * np.pi / 12)


def as_csv(lines: Iterable[Iterable[object]]) -> str:
    return "".join(",".join(map(str, line)) + "\n" for line in lines)


def simulated() -> str:
    rng, hours = Random(24), np.arange(0, 48, 2)
    lines = [["id", *(f"ZT{hour}" for hour in hours)]]
    for kind, name in named(rhythm=20, trend=2, noise=178):
        values = rng.normal(rng.uniform(6, 12), 0.3, len(hours))
        if kind == "rhythm":
            values += rng.uniform(0.8, 2) * cosine(hours, rng.uniform(0, 24))
        elif kind == "trend":
            values += hours / 10
        lines.append([name, *("NA" if rng.uniform() < 0.005 else f"{v:.2f}" for v in values)])
    return as_csv(lines)


def replicates() -> str:
    rng, hours = Random(18), np.repeat(np.arange(0, 24, 4), 3)
    lines = [["id", *(f"ZT{hour}_{k % 3 + 1}" for k, hour in enumerate(hours))]]
    for kind, name in named(rhythm=40, noise=260):
        values = rng.normal(rng.uniform(4, 12), 0.25, len(hours))
        if kind == "rhythm":
            values += rng.uniform(0.4, 1.5) * cosine(hours, rng.uniform(0, 24))
        lines.append([name, *(f"{value:.3f}" for value in values)])
    return as_csv(lines)


def counts_and_samples() -> tuple[str, str]:
    rng = Random(6)
    design = list(itertools.product(["WT", "KO"], range(0, 24, 4), [1, 2]))
    names = [f"S{number + 1:02}" for number in rng.permutation(len(design))]
    wild = np.array([genotype == "WT" for genotype, _, _ in design])
    hours = np.array([hour for _, hour, _ in design])
    depths = rng.lognormal(0, 0.35, len(design))
    order = np.argsort(names)
    lines = [["gene", *sorted(names)]]
    for kind, name in named(lost=90, kept=30, steady=480):
        logs = rng.normal(rng.uniform(4, 8), 0.12, len(design))
        # As in the liver, most peaks fall near dawn or dusk.
        wave = rng.uniform(0.4, 1.1) * cosine(hours, rng.normal(rng.choice([10, 22]), 2.5))
        logs += wave * {"lost": wild, "kept": 1, "steady": 0}[kind]
        lines.append([name, *rng.poisson(depths * np.exp(logs))[order]])
    sheet = [[name, g, f"ZT{hour}", k] for name, (g, hour, k) in zip(names, design, strict=True)]
    return as_csv(lines), as_csv([["sample", "genotype", "time", "replicate"], *sheet])


def lakes() -> str:
    rng = Random(3)
    lines: list[list[object]] = [["lake", "species", "clarity", "phosphorus"]]
    for name in ("Alder", "Birch", "Cedar", "Elm", "Hazel", "Willow"):
        species, clarity, purity = rng.normal() + rng.normal(0, 0.7, 3)
        scores = round(20 + 4 * species), f"{4 + clarity:.1f}", round(40 - 10 * purity)
        lines.append([name, *scores])
    return as_csv(lines)


def tables() -> dict[str, str]:
    counts, samples = counts_and_samples()
    files = {"replicates": replicates(), "counts": counts, "samples": samples, "lakes": lakes()}
    return {f"{name}.csv": text for name, text in (files | {"simulated": simulated()}).items()}


if __name__ == "__main__":
    for name, text in tables().items():
        Path(__file__).with_name(name).write_text(text, newline="")
