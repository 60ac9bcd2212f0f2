"""One simulated experiment with two groups, and helpers to write it down in many ways."""

import io
import warnings

import numpy as np
from numpy.testing import assert_array_equal

from ranktests.experiments import load_experiment

GENES = ["Dbp", "Per2", "Actb", "Nr1d1"]
TIMES = [time for time in range(0, 24, 4) for _ in "ab"]
WT, KO = np.random.default_rng(0).uniform(4, 12, (2, 4, 12)).round(3)
# The group, time, replicate, name and values of each sample.
_NUMBERS = np.random.default_rng(1).permutation(90)[:24] + 10
BOTH = [
    (group, time, k % 2 + 1, f"lib{_NUMBERS[12 * g + k]}", values[:, k].tolist())
    for g, (group, values) in enumerate([("WT", WT), ("KO", KO)])
    for k, time in enumerate(TIMES)
]
ONE = BOTH[:12]


def filled(template, sample, **more):
    """A template with a sample's g(roup), t(ime), r(eplicate), n(ame), l(etter) and serial k."""
    if callable(template):
        return template(*sample[:3])
    group, time, replicate, name, _ = sample
    k = BOTH.index(sample)
    words = {"g": group, "t": time, "r": replicate, "n": name, "l": "AB"[replicate - 1]}
    return template.format(**words, k=k + 1, K=chr(65 + k), **more)


def wide(samples, *heads):
    """Rows of (label, template) above a row for each gene."""
    rows = [[label, *(filled(template, s) for s in samples)] for label, template in heads]
    return rows + [[gene, *(s[4][i] for s in samples)] for i, gene in enumerate(GENES)]


def in_rows(samples, genes=GENES, **columns):
    """A row for each sample."""
    rows = [[*(filled(template, s) for template in columns.values()), *s[4]] for s in samples]
    return [[*columns, *genes], *rows]


def long(samples, **columns):
    """A row for each value. The templates also know the gene and its value v."""
    return [list(columns)] + [
        [filled(template, s, gene=gene, v=s[4][i], i=i) for template in columns.values()]
        for i, gene in enumerate(GENES)
        for s in samples
    ]


def sheet(samples, **columns):
    rows = [[filled(template, s) for template in columns.values()] for s in samples]
    return [list(columns), *rows[1::2], *rows[::2]]


def text(rows, delimiter=","):
    def cell(value):
        return f'"{value}"' if delimiter in str(value) else str(value)

    return "".join(delimiter.join(map(cell, row)) + "\n" for row in rows)


def load(data, **options):
    """The experiment in some rows, a text, bytes or a frame."""

    def opened(source):
        source = text(source) if isinstance(source, list) else source
        source = source.encode() if isinstance(source, str) else source
        return io.BytesIO(source) if isinstance(source, bytes) else source

    if "samples" in options:
        options["samples"] = opened(options["samples"])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        experiment = load_experiment(opened(data), **options)
    assert [str(w.message) for w in caught if w.category is UserWarning] == experiment.warnings
    return experiment


def assert_holds(experiment, groups, ids=GENES, scale=1):
    """The groups have these values at the times, whatever the order of rows and replicates."""
    assert sorted(map(str, experiment.ids)) == sorted(ids)
    order = [list(map(str, experiment.ids)).index(label) for label in ids]
    assert sorted(group.name for group in experiment.groups) == sorted(groups)
    for group in experiment.groups:
        expected = np.sort(groups[group.name].reshape(4, 6, -1))
        assert_array_equal(group.schedule.times, np.repeat(TIMES[::2], expected.shape[2]) * scale)
        assert_array_equal(np.sort(group.values[order].astype(float).reshape(4, 6, -1)), expected)
