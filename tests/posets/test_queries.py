"""Questions and operations, against their definitions and networkx."""

import itertools
import math

import networkx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from random_posets import posets
from scipy.optimize import linear_sum_assignment

import ranktests as rt
from ranktests import generators as g


def closure(poset):
    return set(networkx.transitive_closure_dag(poset.to_networkx()).edges)


def shuffled(poset, seed=0):
    order = np.random.default_rng(seed).permutation(len(poset))
    return rt.Poset([poset.elements[i] for i in order], poset.covers)


@given(posets(st.text(max_size=2)))
def test_answers_follow_the_definitions(poset):
    less = closure(poset)
    for a in poset:
        assert poset.above(a) == tuple(b for b in poset if (a, b) in less)
        assert poset.below(a) == tuple(b for b in poset if (b, a) in less)
        assert poset.above(a) == tuple(b for b in poset if poset.less(a, b))
    assert poset.minimal_elements == tuple(a for a in poset if not poset.below(a))
    assert poset.maximal_elements == tuple(a for a in poset if not poset.above(a))
    assert poset.width == max(map(len, networkx.antichains(poset.to_networkx())))
    assert poset.height == len(networkx.dag_longest_path(poset.to_networkx()))


@given(posets(max_size=5))
def test_linear_extensions_are_told_from_other_lists(poset):
    orders = itertools.permutations(poset)
    assert set(filter(poset.is_linear_extension, orders)) == set(poset.linear_extensions())
    first = next(poset.linear_extensions())
    assert not poset.is_linear_extension([*first, 0])
    if len(poset) > 1:
        for wrong in (first[1:], [*first[:-1], first[0]], [*first[:-1], "x"]):
            assert not poset.is_linear_extension(wrong)


@pytest.mark.parametrize("p", [0.001, 0.004, 0.03])
def test_posets_past_the_blocks_and_the_landmarks(p):
    poset = shuffled(g.random_poset(1100, p, rng=1))
    labels, less = poset.elements, np.zeros((1100, 1100), bool)
    for a, b in sorted(poset.covers, reverse=True):
        less[a] |= less[b]
        less[a, b] = True
    less = less[np.ix_(labels, labels)]
    assert (poset.to_matrix() == less).all()
    assert poset.relations == tuple((labels[a], labels[b]) for a, b in np.argwhere(less).tolist())
    for a in range(0, len(poset), 20):
        assert [poset.less(labels[a], b) for b in labels] == less[a].tolist()
    antichain = [labels.index(a) for a in poset.largest_antichain()]
    assert not less[np.ix_(antichain, antichain)].any()
    assert len(antichain) == len(poset) - less[linear_sum_assignment(less, maximize=True)].sum()
    kept = np.random.default_rng(0).permutation(len(poset))[:700]
    expected = rt.Poset.from_matrix(less[np.ix_(kept, kept)]).relabel(labels[i] for i in kept)
    assert poset.subposet(labels[i] for i in kept) == expected


def test_published_widths_and_heights():
    assert (g.boolean(11).width, g.boolean(11).height) == (math.comb(11, 5), 12)  # Sperner
    assert (g.grid(60, 90).width, g.grid(60, 90).height) == (60, 149)


@given(posets(max_size=4), posets(st.sampled_from([0, "a", "b", "c"]), max_size=4))
def test_operations_follow_the_definitions(p, q):
    def at_most(poset, a, b):
        return a == b or (a, b) in closure(poset)

    assert p.product(q) == rt.Poset.from_function(
        itertools.product(p, q), lambda x, y: at_most(p, x[0], y[0]) and at_most(q, x[1], y[1])
    )
    low, high = p, q
    if set(p) & set(q):
        low, high = p.relabel(lambda a: (0, a)), q.relabel(lambda b: (1, b))
    union = rt.Poset([*low, *high], low.covers + high.covers)
    assert p.disjoint_union(q) == union
    assert p.ordinal_sum(q) == union.with_relations(itertools.product(low, high))
    assert closure(p.ordinal_sum(q)) == closure(union) | set(itertools.product(low, high))


@given(posets(max_size=5))
def test_the_lattice_as_a_poset_is_ordered_by_inclusion(poset):
    lattice = poset.ideal_lattice()
    assert lattice.to_poset() == rt.Poset.from_function(lattice, frozenset.issubset)
    assert rt.Poset(lattice) == lattice.to_poset()


@pytest.mark.parametrize(
    ("ask", "error", "message"),
    [
        (lambda p: p.less("a", "z"), ValueError, "'z' is not among"),
        (lambda p: p.subposet("aa"), ValueError, "twice"),
        (lambda p: p.with_relations(["ba"]), rt.CycleError, "'a' < 'b' < 'a'"),
        (lambda p: p.relabel({"a": "b"}), ValueError, "twice"),
        (lambda p: p.relabel({"A": 1}), ValueError, "'A' is not among"),
        (lambda p: p.relabel("xy"), ValueError, "3 labels"),
        (lambda p: p.product(3), TypeError, "another Poset"),
        (lambda p: p.product(g.antichain(50_000)), rt.LimitError, "100,000"),
        (lambda p: p.to_matrix(timout=1), TypeError, "no option 'timout'"),
        (lambda p: g.antichain(5000).to_matrix(max_memory=1e6), rt.LimitError, "max_memory"),
        (lambda p: g.antichain(17).ideal_lattice().to_poset(), rt.LimitError, "100,000"),
        (lambda p: g.chain(9999).ideal_lattice().to_poset(max_memory=1e8), rt.LimitError, "memory"),
    ],
)
def test_bad_questions_are_named(ask, error, message):
    with pytest.raises(error, match=message):
        ask(rt.Poset("abc", ["ab"]))
