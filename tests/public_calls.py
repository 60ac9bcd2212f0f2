"""A valid call of every public function, constructor and method, found by introspection.

Arguments are chosen by their parameters' names, so a new entry point is covered without a change
here unless it brings a new name.
"""

import inspect
import itertools
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import ranktests as rt
from ranktests import generators, plots

EXAMPLE_TABLE = Path(__file__).parent.parent / "examples" / "simulated.csv"
EDGES = [(0, 1), (1, 2), (2, 3)]
DATA = [2.5, 0.5, 3.5, 1.5]
ROWS = [DATA, DATA[::-1]]

# These are only returned by the package, or are bases and exceptions.
NOT_CONSTRUCTED = (
    "Result",
    "Estimate",
    "Error",
    "Plan",
    "Step",
    "Census",
    "RankTest",
    "Polynomial",
)


def fence():
    return rt.Poset(4, [(0, 2), (0, 3), (1, 3)])


def clocked():
    return rt.Table(ROWS, columns=["ZT0", "ZT6", "ZT12", "ZT18"])


ARGUMENTS = {
    "a": lambda: 0,
    "b": lambda: 2,
    "data": lambda: ROWS,
    "edges": lambda: EDGES,
    "elements": lambda: 4,
    "graph": lambda: fence().to_networkx(),
    "i": lambda: 0,
    "j": lambda: 1,
    "k": lambda: 3,
    "kind": lambda: "convex",
    "labels": lambda: [1, 0, 3, 2],
    "larger": lambda: [2],
    "less_or_equal": lambda: lambda a, b: a <= b,
    "mapping": lambda: {0: [1]},
    "order": lambda: [0, 1, 2, 3],
    "pairs": lambda: [(0, 1)],
    "lattice": lambda: fence().ideal_lattice(),
    "m": lambda: 2,
    "matrix": lambda: [[0, 1], [0, 0]],
    "n": lambda: 4,
    "other": lambda: rt.UpDownTest(4),
    "outer": lambda: [3, 2],
    "p": lambda: 0.5,
    "parts": lambda: [3, 2],
    "path": lambda: "output.txt",
    "period": lambda: 24,
    "poset": fence,
    "posets": lambda: list(rt.UpDownTest(4).classes()),
    "result": lambda: rt.screen(ROWS),
    "semigraphoid": lambda: rt.Semigraphoid.parse(4, "12| 34|"),
    "sets": lambda: [[0, 1, 2], [2, 3]],
    "signature": lambda: sum,
    "size": lambda: 3,
    "source": lambda: EXAMPLE_TABLE,
    "statements": lambda: [(0, 1, ())],
    "statistic": lambda: len,
    "t": lambda: 2,
    "table": lambda: ROWS,
    "target": lambda: "output.tsv",
    "test": lambda: rt.CyclohedronTest(4),
    "tests": lambda: [rt.UpDownTest(4), rt.SignTest(2)],
    "text": lambda: "12| 34|",
    "times": lambda: [0, 6, 12, 18],
    "u": lambda: DATA,
    "value": frozenset,
    "values": lambda: ROWS,
    "w": lambda: lambda subset: min(len(subset), 2),
    "x": lambda: DATA,
}
SPECIAL_ARGUMENTS = {
    "census": {"n": lambda: 3},
    "find_rhythms": {"data": clocked},
    "read_poset": {"path": lambda: rt.write_poset(fence(), "fence.txt") or "fence.txt"},
    "read_posets": {"path": lambda: rt.write_poset(fence(), "fence.d6") or "fence.d6"},
    "Poset.disjoint_union": {"other": fence},
    "Poset.ordinal_sum": {"other": fence},
    "Poset.product": {"other": fence},
    "Poset.relabel": {"mapping": lambda: {0: "a"}},
    "Poset.subposet": {"elements": lambda: [0, 3]},
    "Semigraphoid.from_permutohedron_edges": {"edges": list},
    "Semigraphoid.join": {"other": ARGUMENTS["semigraphoid"]},
    "Semigraphoid.meet": {"other": ARGUMENTS["semigraphoid"]},
}
RETURNED = {
    "OrderPolynomial": lambda: fence().order_polynomial(),
    "Census": lambda: rt.census(3),
    "RhythmScreenResult": lambda: rt.find_rhythms(clocked()),
    "ScreenResult": ARGUMENTS["result"],
}


def public_names(module=rt):
    names = (name for name in dir(module) if not name.startswith("_"))
    return [name for name in names if not inspect.ismodule(getattr(module, name))]


def own_members(kind):
    """The public methods and properties that the package defines for a class."""
    bases = [base for base in kind.__mro__ if base.__module__.startswith("ranktests")]
    names = {name for base in bases for name in vars(base)}
    return sorted(name for name in names if not name.startswith("_") or name == "__call__")


def parameters(function):
    found = inspect.signature(function).parameters.values()
    return [p for p in found if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)]


def valid_arguments(name, function):
    makers = ARGUMENTS | SPECIAL_ARGUMENTS.get(name, {})
    return {p.name: makers[p.name]() for p in parameters(function) if p.default is p.empty}


def finished(result):
    """The result, or the first items of a lazy one, so that what is put off also runs."""
    return list(itertools.islice(result, 3)) if isinstance(result, Iterator) else result


def instance(name):
    if name in RETURNED:
        return RETURNED[name]()
    kind = getattr(rt, name)
    return kind(**valid_arguments(name, kind))


def method(name, member):
    return getattr(instance(name), member)


def entry_points():
    """``{name: a function that gives the callable}``; a method is bound to a new object."""
    found = {f"plots.{name}": partial(getattr, plots, name) for name in plots.__all__}
    for name in generators.__all__:
        found[f"generators.{name}"] = partial(getattr, generators, name)
    for name in public_names():
        value = getattr(rt, name)
        constructed = not name.endswith(NOT_CONSTRUCTED)
        if constructed:
            found[name] = partial(getattr, rt, name)
        if inspect.isclass(value) and (constructed or name in RETURNED):
            for member in own_members(value):
                if callable(getattr(value, member)):
                    found[f"{name}.{member}"] = partial(method, name, member)
    return found
