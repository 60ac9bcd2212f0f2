"""Each way to a poset gives the one that was meant, or says that it may not."""

import itertools
import operator
import subprocess
import sys

import networkx
import numpy as np
import pandas
import polars
import pytest
from hypothesis import given
from hypothesis import strategies as st
from random_posets import posets
from scipy import sparse

import ranktests as rt
from ranktests import generators as g
from ranktests.posets.building import pairs

pytestmark = pytest.mark.filterwarnings("error")

PAIRS = [(0, 2), (0, 3), (1, 3)]
FENCE = rt.Poset(4, PAIRS)


@pytest.mark.parametrize(
    "given",
    [
        {0: [2, 3], 1: [3]},
        {0: {2, 3}, 1: (3,), 2: None},
        {0: np.array([2, 3]), 1: range(3, 4)},
        networkx.DiGraph(PAIRS),
        networkx.MultiDiGraph([*PAIRS, *PAIRS, (1, 1)]),
        networkx.DiGraph(PAIRS).adj,
        networkx.to_dict_of_dicts(networkx.DiGraph(PAIRS)),
        FENCE,
    ],
    ids=lambda given: type(given).__name__,
)
def test_relations_come_with_what_holds_them(given):
    assert rt.Poset(given) == FENCE
    assert rt.Poset(given, []).covers == ()


def test_what_holds_only_labels_stays_an_antichain():
    graph = networkx.DiGraph(PAIRS)
    networkx.set_node_attributes(graph, "red", "colour")
    for labels in (
        graph.nodes,
        dict.fromkeys("abc"),
        {"a": 1, "b": 2},
        [(1,), (1, 2)],
        ["ab", "c"],
    ):
        assert rt.Poset(labels) == rt.Poset(list(labels), [])


@pytest.mark.parametrize(
    ("given", "other"),
    [
        (PAIRS, "elements first"),
        (networkx.DiGraph(PAIRS).edges, "elements first"),
        (((0, 1, 2, 3), tuple(PAIRS)), "two arguments"),
        ((range(4), operator.le), "two arguments"),
        (((0, 1, 1), (0, 0, 1), (0, 0, 0)), "from_matrix"),
        ({"a": "b", "b": "c"}, "from_dict"),
        ({"a": (10, 21), "b": (12, 25)}, "from_scores"),
        ({"a": {"colour": "red"}}, "from_dict"),
        ("fig.dot", "read_poset"),
        (networkx.path_graph(3), "undirected"),
        (pandas.DataFrame(PAIRS), "from_scores"),
    ],
)
def test_an_ambiguous_argument_is_labels_with_a_warning(given, other):
    with pytest.warns(UserWarning, match=other) as caught:
        poset = rt.Poset(given)
    assert poset == rt.Poset(list(given), [])
    assert caught[0].filename == __file__


def test_a_reflexive_pair_says_nothing():
    divisors = [1, 2, 3, 4, 6, 12]
    relations = [(a, b) for a in divisors for b in divisors if b % a == 0]
    assert rt.Poset(divisors, relations) == g.divisors(12)


@given(posets(st.text(max_size=2)))
def test_dicts_functions_and_matrices_give_the_poset_back(poset):
    relations = set(poset.relations)
    assert rt.Poset.from_dict({a: poset.above(a) for a in poset}) == poset
    assert rt.Poset.from_function(poset, lambda a, b: a == b or (a, b) in relations) == poset
    assert rt.Poset.from_matrix(poset.to_matrix()).relabel(poset.elements) == poset
    assert rt.Poset.from_matrix(sparse.coo_array(poset.to_matrix())).relabel(poset) == poset


@pytest.mark.parametrize(
    ("n", "columns", "levels"), [(0, 2, 2), (9, 0, 2), (40, 1, 5), (60, 3, 3), (1300, 3, 12)]
)
def test_scores_are_ordered_by_dominance(n, columns, levels):
    rng = np.random.default_rng(n)
    table, signs = rng.integers(levels, size=(n, columns)), rng.choice([-1, 1], columns)
    gains = (table[None] - table[:, None]) * signs
    expected = rt.Poset.from_matrix((gains >= 0).all(axis=2) & (gains > 0).any(axis=2))
    assert rt.Poset.from_scores(table, signs if n else "max") == expected


def test_tables_of_scores_name_their_rows():
    columns = {"site": ["A", "B", "C", "D"], "fish": [1, 2, 2, 3], "lead": [9.5, 7, 7, 8]}
    expected = rt.Poset("ABCD", ["AB", "AC", "AD"])
    frame, rows = pandas.DataFrame(columns), list(zip(*columns.values(), strict=True))
    for table in (
        frame,
        frame.set_index("site"),
        polars.DataFrame(columns),
        frame.to_dict("records"),
    ):
        assert rt.Poset.from_scores(table, {"lead": "min"}) == expected
    for table in (rows, {row[0]: row[1:] for row in rows}):
        assert rt.Poset.from_scores(table, ["max", "min"]) == expected
    assert rt.Poset.from_scores([row[1:] for row in rows], [1, -1], labels="ABCD") == expected
    assert rt.Poset.from_scores(pandas.DataFrame({"id": [7, 8], "x": [2, 1]})).covers == ((8, 7),)
    grades = pandas.Categorical(["poor", "good"], ["poor", "good"], ordered=True)
    assert rt.Poset.from_scores(pandas.DataFrame({"grade": grades})).covers == ((0, 1),)
    assert rt.Poset.from_scores([[2**70 + 1, 0.5], [2**70, 0.5]]).covers == ((1, 0),)


@pytest.mark.parametrize(
    ("make", "error", "message"),
    [
        (lambda: rt.Poset([[0, 1], [1, 2]]), TypeError, "elements first"),
        (lambda: rt.Poset(([0, 1], [(0, 1)])), TypeError, "two arguments"),
        (lambda: rt.Poset(np.zeros((3, 3))), TypeError, "from_matrix"),
        (lambda: rt.Poset(3, operator.le), TypeError, "from_function"),
        (lambda: rt.Poset(3, {0: [1]}), ValueError, "from_dict"),
        (lambda: rt.Poset(3, [(5, 5)]), ValueError, "names 5"),
        (lambda: rt.Poset.from_dict({"socks": "shoes"}), TypeError, "in a list"),
        (lambda: rt.Poset.from_dict({(0, 0): (0, 1)}), TypeError, "in a list"),
        (lambda: rt.Poset.from_function("aA", lambda a, b: True), rt.CycleError, "'a' < 'A'"),
        (lambda: rt.Poset.from_scores({"a": [1], "b": [np.nan]}), ValueError, "'b' .* nan"),
        (lambda: rt.Poset.from_scores([[1, "x"], [2, "y"]]), ValueError, "not a number"),
        (lambda: rt.Poset.from_scores([[1, 2], [3]]), ValueError, "row 1"),
        (lambda: rt.Poset.from_scores([[1, 2]], ["max"]), ValueError, "2 columns"),
        (lambda: rt.Poset.from_scores([[1, 2]], [1, 0]), ValueError, "not 0"),
        (lambda: rt.Poset.from_scores([[1, 2]], {"x": "min"}), ValueError, "'x' is not among"),
    ],
)
def test_bad_input_is_named(make, error, message):
    with pytest.raises(error, match=message):
        make()


def test_implied_pairs_are_dropped_on_the_way(monkeypatch):
    monkeypatch.setattr(pairs, "_PAIRS_AT_ONCE", 1000)
    assert rt.Poset(600, itertools.combinations(range(600), 2), max_memory=6e6) == g.chain(600)


@pytest.mark.parametrize(
    "work",
    [
        lambda **limits: rt.Poset(2, itertools.repeat((0, 1)), **limits),
        lambda **limits: rt.Poset.from_function(100_000, operator.le, **limits),
        lambda **limits: rt.Poset.from_scores(
            np.random.default_rng(0).random((40_000, 5)), **limits
        ),
        lambda **limits: g.antichain(3000).ordinal_sum(g.antichain(3000), **limits),
    ],
)
def test_building_obeys_the_limits_and_ctrl_c(work):
    def interrupt(share):
        raise KeyboardInterrupt

    for limit in ({"timeout": 0.02}, {"max_memory": 1e6}):
        with pytest.raises(rt.LimitError, match=next(iter(limit))):
            work(**limit)
    with pytest.raises(KeyboardInterrupt):
        work(progress=interrupt)


@pytest.mark.skipif(sys.platform != "linux", reason="limits the address space")
def test_too_many_relations_are_refused_before_they_are_made():
    script = """
import resource, ranktests as rt
resource.setrlimit(resource.RLIMIT_AS, (3 << 30, 3 << 30))
try:
    rt.generators.chain(100_000).relations
except rt.LimitError as error:
    print(error)
"""
    assert b"less()" in subprocess.check_output([sys.executable, "-c", script])
