"""The cost of a null distribution and its accuracy, beside ``numpy.argsort`` of a table.

python -m benches.series.nulls [--rows 1000000] [--lengths 24 26 30 50 100 200]
"""

import argparse

import numpy as np

import ranktests as rt
from benches.timing import seconds
from ranktests.families import TEST_NAMES, named_test


def widest_interval(test: rt.RankTest) -> float:
    """The largest relative gap from a p-value to an end of its interval, from smooth to noisy."""
    rng = np.random.default_rng(0)
    noise = np.geomspace(0.1 / test.n, 10, 200)[:, None] * rng.normal(size=(200, test.n))
    results = map(test, np.arange(test.n) / test.n + noise)
    shown = (result for result in results if result.pvalue > 1e-300)
    return max(abs(end / result.pvalue - 1) for result in shown for end in result.pvalue_interval)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--lengths", type=int, nargs="*", default=[24, 26, 30, 50, 100, 200])
    args = parser.parse_args()

    table = np.random.default_rng(0).random((args.rows, 24))
    baseline = seconds(np.argsort, table)
    print(f"baseline: numpy.argsort of {args.rows:,} rows of 24 points, {baseline:.3f} s")
    print("test           points  first p-value  x baseline  method   widest interval")
    for name in TEST_NAMES:
        for n in args.lengths:
            test = named_test(name, n)
            u = np.random.default_rng(n).random(n)
            test(u, method="sampled", n_resamples=9)  # loads SciPy
            cost = seconds(test, u, runs=1)
            print(
                f"{name:14} {n:6} {cost:12.3f} s {cost / baseline:11.2f}  {test(u).method:8}"
                f" {widest_interval(test):.1%}",
                flush=True,
            )
