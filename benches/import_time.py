"""What ``import ranktests`` adds to NumPy's own import, each time in a new interpreter.

python -m benches.import_time [--runs 20]
"""

import argparse
import os
import statistics
import subprocess
import sys

PROBE = """
from time import perf_counter
start = perf_counter()
import numpy
middle = perf_counter()
import ranktests
print(middle - start, perf_counter() - middle)
"""


def milliseconds() -> list[float]:
    return [
        1000 * float(word)
        for word in subprocess.check_output([sys.executable, "-c", PROBE]).split()
    ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, default=20)
    runs = parser.parse_args().runs
    # An installed wheel has its bytecode, so a checkout must be allowed to write it.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    milliseconds()
    numpy, added = map(statistics.median, zip(*(milliseconds() for _ in range(runs)), strict=True))
    print(f"import numpy      {numpy:6.1f} ms")
    print(f"import ranktests  {added:6.1f} ms more, {added / numpy:.2f} of NumPy's time")
