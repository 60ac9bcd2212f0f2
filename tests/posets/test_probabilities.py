"""Rank and precedence probabilities against enumeration, exact counts and closed forms."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from solved_posets import grid, random_dag, staircase, zigzag

import ranktests as rt


def enumerated(poset):
    n = len(poset)
    ranks = np.argsort(np.array(list(poset.linear_extensions())), axis=1)
    at_rank = (ranks[:, :, None] == np.arange(n)).mean(axis=0)
    return at_rank, (ranks[:, :, None] < ranks[:, None, :]).mean(axis=0)


def substituted(outer, parts):
    """``outer`` with each element replaced by a poset."""
    labels = [[(i, v) for v in part] for i, part in enumerate(parts)]
    pairs = [((i, a), (i, b)) for i, part in enumerate(parts) for a, b in part.covers]
    pairs += [(a, b) for i, j in outer.covers for a in labels[i] for b in labels[j]]
    return rt.Poset([label for group in labels for label in group], pairs)


def chance_by_counting(poset, a, b):
    try:
        more = rt.Poset(poset.elements, [*poset.covers, (poset.elements[a], poset.elements[b])])
    except rt.CycleError:
        return 0
    return Fraction(more.count_linear_extensions(), poset.count_linear_extensions())


def random_tree(n, seed):
    rng = np.random.default_rng(seed)
    return rt.Poset(n, [rng.permutation([v, rng.integers(v)]).tolist() for v in range(1, n)])


@given(st.integers(1, 8), st.floats(0, 5), st.integers(0, 10**6))
def test_small_posets_agree_with_enumeration(n, degree, seed):
    poset = random_dag(n, degree, seed)
    ranks, precedence = enumerated(poset)
    np.testing.assert_allclose(poset.rank_probabilities(), ranks, atol=1e-13)
    np.testing.assert_allclose(poset.precedence_probabilities(), precedence, atol=1e-13)
    np.testing.assert_allclose(poset.expected_ranks(), ranks @ np.arange(n), atol=1e-12)


@given(st.integers(1, 8), st.floats(0, 5), st.integers(0, 10**6))
def test_fractions_agree_with_enumeration(n, degree, seed):
    poset = random_dag(n, degree, seed)
    count = poset.count_linear_extensions()
    ranks, precedence = (np.rint(table * count).astype(int) for table in enumerated(poset))
    assert (poset.rank_probabilities(exact=True) * count == ranks).all()
    assert (poset.precedence_probabilities(exact=True) * count == precedence).all()
    assert (poset.expected_ranks(exact=True) * count == ranks @ np.arange(n)).all()


def test_nested_prime_modules_agree_with_enumeration():
    fence = zigzag(4)[0]
    poset = substituted(fence, [fence, rt.Poset(2), rt.Poset(3, [(0, 1)]), rt.Poset(1)])
    ranks, precedence = enumerated(rt.Poset.from_matrix(matrix_of(poset)))
    np.testing.assert_allclose(poset.rank_probabilities(), ranks, atol=1e-13)
    np.testing.assert_allclose(poset.precedence_probabilities(), precedence, atol=1e-13)


def matrix_of(poset):
    relations = set(poset.covers)
    return [[(a, b) in relations for b in poset] for a in poset]


LARGER = {
    "sparse": lambda: random_dag(40, 3, 1),
    "denser": lambda: random_dag(45, 6, 2),
    "lopsided": lambda: staircase(5, 40)[0],
    "twins": lambda: substituted(random_dag(12, 3, 5), [rt.Poset(1 + i % 4) for i in range(12)]),
    "tree": lambda: random_tree(70, 3),
    "zigzag": lambda: zigzag(100)[0],
    "narrow": lambda: grid(3, 60)[0],
    "long": lambda: grid(2, 270)[0],
}


@pytest.mark.parametrize("name", LARGER)
def test_larger_posets_agree_with_counts_and_with_each_other(name):
    poset = LARGER[name]()
    n = len(poset)
    ranks, precedence = poset.rank_probabilities(), poset.precedence_probabilities()
    np.testing.assert_allclose([ranks.sum(axis=0), ranks.sum(axis=1)], 1, atol=1e-11)
    np.testing.assert_allclose(precedence.sum(axis=0), ranks @ np.arange(n), atol=1e-9)
    np.testing.assert_allclose(poset.dual().rank_probabilities(), ranks[:, ::-1], atol=1e-12)
    open_pairs = np.argwhere((precedence > 0.01) & (precedence < 0.99))
    for a, b in np.random.default_rng(0).choice(open_pairs, 4):
        assert precedence[a, b] == pytest.approx(chance_by_counting(poset, a, b), abs=1e-12)


EXACT = {
    "sparse": lambda: random_dag(30, 3, 1),
    "twins": LARGER["twins"],
    "two batches of primes": lambda: random_tree(70, 1),
    "symmetric": lambda: rt.generators.boolean(5),
}


@pytest.mark.parametrize("name", EXACT)
def test_fractions_agree_with_counts_and_with_floats(name):
    poset = EXACT[name]()
    ranks = poset.rank_probabilities(exact=True)
    precedence = poset.precedence_probabilities(exact=True)
    assert {type(entry) for entry in [*ranks.flat, *precedence.flat]} == {Fraction}
    assert {*ranks.sum(axis=0), *ranks.sum(axis=1)} == {1}
    assert (precedence.sum(axis=0) == poset.expected_ranks(exact=True)).all()
    np.testing.assert_allclose(ranks.astype(float), poset.rank_probabilities(), atol=1e-13)
    rounded = poset.precedence_probabilities()
    np.testing.assert_allclose(precedence.astype(float), rounded, atol=1e-13)
    for a, b in np.random.default_rng(0).choice(np.argwhere(rounded % 1 > 0), 4):
        assert precedence[a, b] == chance_by_counting(poset, a, b)


def test_a_lattice_with_millions_of_ideals_is_read_by_its_orbits():
    poset = rt.generators.boolean(6)
    ranks = poset.rank_probabilities(exact=True, max_memory=3e7)
    precedence = poset.precedence_probabilities(exact=True, max_memory=3e7)
    assert {*ranks.sum(axis=0), *ranks.sum(axis=1)} == {1}
    assert (precedence.sum(axis=0) == ranks @ np.arange(64).astype(object)).all()
    a, b = np.argwhere((precedence > 0.9) & (precedence < 1))[0]
    assert precedence[a, b] == chance_by_counting(poset, a, b)


def test_threads_do_not_change_a_single_bit():
    poset = random_dag(52, 4, 3)
    assert poset.plan("split").steps[0].states > 20_000
    assert (poset.rank_probabilities(threads=1) == poset.rank_probabilities(threads=3)).all()


def test_exact_must_be_a_truth_value():
    with pytest.raises(TypeError, match="exact"):
        rt.Poset(2).rank_probabilities(exact="no")


def test_ranks_reach_a_poset_that_only_elimination_counts():
    # Squares that share a side with an earlier one: treewidth 2, and no pendant trees.
    rng, edges = np.random.default_rng(0), [(0, 1)]
    for v in range(2, 110, 2):
        low, high = edges[rng.integers(len(edges))]
        edges += [(v + 1, v), (low, v), (v + 1, high)]
    poset = rt.Poset(110, edges)
    assert poset.plan().route == "elimination"
    ranks, count = poset.rank_probabilities(), poset.count_linear_extensions()
    np.testing.assert_allclose([ranks.sum(axis=0), ranks.sum(axis=1)], 1, atol=1e-12)
    for v in (0, 51, 109):
        # A new element below v has one more place than v has elements before it.
        places = rt.Poset(111, [*edges, (110, v)]).count_linear_extensions()
        assert ranks[v] @ np.arange(1, 111) == pytest.approx(places / count, rel=1e-12)


def test_comparable_pairs_are_exactly_certain():
    poset = random_dag(25, 4, 0)
    precedence = poset.precedence_probabilities()
    assert {(precedence[a, b], precedence[b, a]) for a, b in poset.relations} == {(1, 0)}
    assert not precedence.diagonal().any()


def test_two_long_chains_are_hypergeometric():
    ranks = rt.Poset(1200, [(v, v + 2) for v in range(1198)]).rank_probabilities()
    ways = math.comb(590, 300) * math.comb(609, 299)
    assert ranks[600, 590] == pytest.approx(Fraction(ways, math.comb(1200, 600)), rel=1e-11)


def test_the_empty_poset_has_empty_answers():
    empty = rt.Poset(0)
    assert empty.rank_probabilities().shape == empty.precedence_probabilities().shape == (0, 0)
    assert empty.expected_ranks().shape == empty.estimate_probabilities().expected_ranks.shape


@pytest.mark.parametrize("method", ["rank_probabilities", "precedence_probabilities"])
def test_a_hopeless_poset_is_pointed_to_the_estimate(method):
    with pytest.raises(rt.LimitError, match="estimate_probabilities"):
        getattr(random_dag(300, 5, 0), method)()
    with pytest.raises(rt.LimitError, match="10000 elements"):
        getattr(rt.Poset(10_001), method)()
    with pytest.raises(rt.LimitError, match="memory"):
        getattr(random_dag(45, 4, 0), method)(max_memory=10_000)


def test_a_refusal_names_the_limit_that_binds():
    with pytest.raises(rt.LimitError, match=r"about \S+ hours; "):
        random_dag(300, 5, 0).rank_probabilities()
    with pytest.raises(rt.LimitError, match=r"about \d+ MB, more than the 2.0 MB allowed"):
        random_dag(60, 4, 0).rank_probabilities(max_memory=2e6)


def test_estimates_are_within_their_errors():
    poset = random_dag(30, 3, 4)
    estimate = poset.estimate_probabilities(n_resamples=20_000, confidence=0.999, rng=0)
    assert (abs(estimate.ranks - poset.rank_probabilities()) <= estimate.ranks_error).all()
    missed = abs(estimate.precedence - poset.precedence_probabilities())
    assert (missed <= estimate.precedence_error).all()
    missed = abs(estimate.expected_ranks - poset.expected_ranks())
    assert (missed <= estimate.expected_ranks_error).all()
    assert estimate.precedence_error.max() < 0.016
    assert estimate.method == "sampled"


@pytest.mark.parametrize("options", [{"n_resamples": 1}, {"confidence": 1}, {"confidence": 0}])
def test_senseless_options_are_refused(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        rt.Poset(3).estimate_probabilities(**options)
