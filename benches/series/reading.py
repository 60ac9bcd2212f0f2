"""Reading one simulated table in each layout and format, beside pandas.

    python -m benches.series.reading [--rows 200000] [--xlsx]

pandas only parses the file. ranktests also finds its layout and times, and reshapes it.
"""

import argparse
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl

from benches.timing import seconds
from ranktests.experiments import load_experiment


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=200_000)
    parser.add_argument("--xlsx", action="store_true", help="also a workbook, slow to write")
    args = parser.parse_args()
    values = np.random.default_rng(0).normal(8, 1, (args.rows, 24)).round(4)
    ids, hours = [f"ENSMUSG{k:011}" for k in range(args.rows)], np.repeat(range(0, 48, 4), 2)
    names = [f"ZT{hour}_{k % 2 + 1}" for k, hour in enumerate(hours)]
    wide = pl.DataFrame({"gene": ids, **dict(zip(names, values.T, strict=True))})
    long = pl.DataFrame(
        {
            "gene": wide["gene"].gather(np.repeat(range(args.rows), 24)),
            "time": np.tile(hours, args.rows),
            "replicate": np.tile([1, 2], 12 * args.rows),
            "value": values.ravel(),
        }
    )
    shuffled = long.sample(fraction=1, shuffle=True, seed=0)
    cases = {
        "wide CSV": (wide.write_csv, pd.read_csv),
        "long CSV": (long.write_csv, pd.read_csv),
        "long CSV, shuffled": (shuffled.write_csv, pd.read_csv),
        "long Parquet": (long.write_parquet, pd.read_parquet),
    }
    if args.xlsx:
        cases["wide xlsx"] = wide.write_excel, partial(pd.read_excel, engine="calamine")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.xlsx")  # Only the writer of workbooks minds the name.
        for name, (write, read) in cases.items():
            write(path)
            own, peer = (seconds(partial(f, path), runs=2) for f in (load_experiment, read))
            print(f"{name:20} {own:5.2f} s, {own / peer:4.1f} times pandas' {peer:.2f} s")


if __name__ == "__main__":
    main()
