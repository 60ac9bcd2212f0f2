"""True and false finds of the rhythm test on simulated tables, beside JTK_CYCLE's.

    python -m benches.series.simulated_rhythms [--rscript Rscript] [--counts]

A table has 5,000 rows of standard normal noise, and 500 of them also carry a rhythm of period 24
and uniform phase. A find has q <= 0.05. With --counts the rows are Poisson counts, and the
baseline is the same test after breaking the ties at random.
"""

import argparse

import numpy as np
from scipy.stats import false_discovery_control

import ranktests as rt
from benches.series import jtk

RHYTHMIC, FLAT = 500, 4500
#: The times of each design, and the standard deviation of its rhythms over a cycle.
DESIGNS = {
    "4 x 3, one day": (np.repeat(np.arange(0, 24, 6), 3), 2.5),
    "6 x 2, one day": (np.repeat(np.arange(0, 24, 4), 2), 2.5),
    "6 x 3, one day": (np.repeat(np.arange(0, 24, 4), 3), 1.6),
    "12 x 1, two days": (np.arange(0, 48, 4), 2.5),
    "24 x 1, two days": (np.arange(0, 48, 2), 1.2),
}
#: Functions of the share of the cycle that has passed.
WAVEFORMS = {
    "cosine": lambda f: np.cos(2 * np.pi * f),
    "sawtooth": lambda f: np.interp(f, [0, 0.8, 1], [1, 0, 1]),
    "spike": lambda f: np.exp(4 * np.cos(2 * np.pi * f)),
    "slow rise": lambda f: np.interp(f, [0, 0.3, 1], [1, 0, 1]),
    "square": lambda f: 1.0 * (f < 0.5),
    "broad peak": lambda f: np.exp(1.5 * np.cos(2 * np.pi * f)),
    "two harmonics": lambda f: np.cos(2 * np.pi * f) + 0.5 * np.cos(4 * np.pi * f + 1),
    "decay": lambda f: np.exp(-4 * f),
}


def rhythms(name: str, times: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Rows of one waveform, of mean 0 and standard deviation 1 over a cycle."""
    cycle = WAVEFORMS[name](np.arange(1000) / 1000)
    rows = WAVEFORMS[name]((times / 24 - rng.random((RHYTHMIC, 1))) % 1)
    return (rows - cycle.mean()) / cycle.std()


def finds(rhythmic: np.ndarray, flat: np.ndarray) -> np.ndarray:
    """The numbers of true and of false finds among these p-values."""
    found = false_discovery_control(np.concatenate([rhythmic, flat])) <= 0.05
    return np.array([found[:RHYTHMIC].sum(), found[RHYTHMIC:].sum()])


def pvalues(values: np.ndarray, times: np.ndarray) -> np.ndarray:
    return rt.find_rhythms(values, times=times, period=24).pvalue


def waveforms(options: argparse.Namespace) -> None:
    print("Each cell is the true finds of ranktests, then of JTK_CYCLE.\n")
    print("| design |", " | ".join(WAVEFORMS), "|\n" + "|---" * (len(WAVEFORMS) + 1) + "|")
    totals = 0
    for seed, (design, (times, size)) in enumerate(DESIGNS.items()):
        rng = np.random.default_rng(seed)
        # The tables of a design share their flat rows, which spares JTK_CYCLE most of its time.
        signal = [size * rhythms(name, times, rng) for name in WAVEFORMS]
        values = np.vstack([*signal, np.zeros((FLAT, len(times)))])
        values += rng.normal(size=values.shape)
        methods = [pvalues(values, times)]
        if options.rscript:
            methods.append(jtk.run(options, values, times, (24, 24)).pvalue)
        cells = np.array(
            [[finds(row, p[-FLAT:]) for row in p[:-FLAT].reshape(-1, RHYTHMIC)] for p in methods]
        )
        totals += cells
        print("|", design, "|", " | ".join(" / ".join(map(str, c)) for c in cells[..., 0].T), "|")
    print()
    for method, total in zip(["ranktests", "JTK_CYCLE"], np.asarray(totals), strict=False):
        for part, (true, false) in {"first three": total[:3].sum(0), "all": total.sum(0)}.items():
            print(f"{method}, {part}: {true} true finds, {false / (true + false):.1%} false")


def counts() -> None:
    print("Each cell is the true finds with ties kept, then broken at random.\n")
    means, totals = [1, 2, 3, 5], np.zeros((2, 2), int)
    print("| design |", " | ".join(f"mean {m}" for m in means), "|\n" + "|---" * 5 + "|")
    for seed, (design, (times, _)) in enumerate(DESIGNS.items()):
        rng = np.random.default_rng(seed)
        cells = []
        for mean in means:
            wave = rhythms("cosine", times, rng) * 0.95 / np.sqrt(2)
            values = rng.poisson(mean * (1 + np.vstack([wave, np.zeros((FLAT, len(times)))])))
            both = [pvalues(v, times) for v in (values, values + rng.random(values.shape))]
            found = np.array([finds(*np.split(p, [RHYTHMIC])) for p in both])
            totals += found
            cells.append(" / ".join(map(str, found[:, 0])))
        print("|", design, "|", " | ".join(cells), "|")
    print()
    for way, (true, false) in zip(["kept", "broken"], totals, strict=True):
        print(f"ties {way}: {true} true finds, {false / (true + false):.1%} false")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--counts", action="store_true")
    jtk.add_options(parser)
    options = parser.parse_args()
    counts() if options.counts else waveforms(options)
