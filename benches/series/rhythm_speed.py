"""The time of the rhythm test's two parts: the loop over the rows, and the null distributions.

    python -m benches.series.rhythm_speed [--rows 1000000]

The baseline is NumPy on the same table: it ranks the rows and finds their best product with 100
templates. That is only the statistic at one period, without a p-value or a fit.
"""

import argparse
from functools import partial

import numpy as np

import ranktests as rt
from benches.timing import seconds

HOURS = np.arange(0, 48, 2)
RANGE = (20, 28)


def baseline(table: np.ndarray) -> None:
    templates = np.ones((table.shape[1], 100), np.float32)
    for rows in np.array_split(table, 1 + len(table) // 5000):
        np.abs(rows.argsort().argsort().astype(np.float32) @ templates).max(axis=1)


def tables(rows: int) -> dict[str, np.ndarray]:
    """In each, 15% of the rows have a rhythm."""
    rng = np.random.default_rng(0)
    waves = np.cos(2 * np.pi * (HOURS / 24 - rng.random((rows, 1))))
    waves *= rng.random((rows, 1)) < 0.15
    plain = 2 * waves + rng.normal(size=waves.shape)
    means = rng.lognormal(1, 2, (5000, 1)) * (1 + 0.7 * waves[:5000])
    return {
        "without ties": plain,
        "of low counts": rng.poisson(means).astype(float),
        "with 10% missing": np.where(rng.random(means.shape) < 0.1, np.nan, plain[:5000]),
    }


def first_pvalue(times: np.ndarray, period: float | tuple[float, float]) -> rt.RhythmResult:
    noise = np.random.default_rng(0).normal(0, 0.25, len(times))
    return rt.RhythmTest(times, period)(np.cos(times * np.pi / 12) + noise)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000)
    print("| rows of 24 points | period 24, s | periods 20 to 28, s | NumPy, s |")
    print("|---" * 4 + "|")
    for name, table in tables(max(5000, parser.parse_args().rows)).items():
        screen = partial(rt.find_rhythms, table, times=HOURS)
        spent = [seconds(screen, 24, runs=2), seconds(screen, RANGE, runs=2)]
        spent.append(seconds(baseline, table, runs=2))
        print(f"| {len(table):,} {name} |", " | ".join(f"{s:.2g}" for s in spent), "|")
    print("\n| first p-value of | method | p | s |\n" + "|---" * 4 + "|")
    for name, times, period in [
        ("6 x 2", np.arange(0, 24, 4).repeat(2), 24),
        ("12 phases", np.arange(0, 24, 2), 24),
        ("10 times, a range", np.arange(0, 40, 4), RANGE),
        ("6 x 3", np.arange(0, 24, 4).repeat(3), 24),
        ("24 times, a range", HOURS, RANGE),
    ]:
        result, spent = first_pvalue(times, period), seconds(first_pvalue, times, period)
        print(f"| {name} | {result.method} | {result.pvalue:.0e} | {spent:.2g} |")


if __name__ == "__main__":
    main()
