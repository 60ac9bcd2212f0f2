"""The standard families, against their definitions and published counts."""

import itertools
import math
import operator

import numpy as np
import pytest

import ranktests as rt
from ranktests import generators as g


def by_definition(elements, below):
    return rt.Poset(elements, [p for p in itertools.permutations(elements, 2) if below(*p)])


@pytest.mark.parametrize(
    ("family", "first", "counts"),
    [
        (g.chain, 0, [1, 1, 1, 1]),
        (g.antichain, 0, [1, 1, 2, 6, 24]),
        (g.zigzag, 0, [1, 1, 1, 2, 5, 16, 61, 272, 1385]),  # OEIS A000111
        (g.boolean, 0, [1, 1, 2, 48, 1680384, 14807804035657359360]),  # A046873
        (lambda n: g.grid(n, n), 0, [1, 1, 2, 42, 24024, 701149020]),  # A039622
        (lambda n: g.shifted(range(n, 0, -1)), 1, [1, 1, 2, 12, 286, 33592]),  # A003121
        (lambda n: g.young(range(n, 0, -1)), 1, [1, 2, 16, 768, 292864]),  # A005118
        (g.crown, 2, [2 * 2, 3 * 16, 4 * 272, 5 * 7936]),  # k times a tangent number
        (g.standard_example, 1, [math.factorial(k + 1) * math.factorial(k - 1) for k in (1, 2, 3)]),
    ],
)
def test_known_counts(family, first, counts):
    assert [family(first + i).count_linear_extensions() for i in range(len(counts))] == counts


@pytest.mark.parametrize(
    "poset",
    [g.grid(2, 1, 3, 2), g.grid(), g.young([5, 4, 2, 2, 0], [4, 1, 1]), g.shifted([6, 3, 2])],
)
def test_cells_are_ordered_by_their_coordinates(poset):
    assert poset == by_definition(poset.elements, lambda a, b: all(map(operator.le, a, b)))


def test_subsets_and_divisors():
    assert g.boolean(4) == by_definition(g.boolean(4).elements, operator.le)
    for m in (1, 2, 9, 49, 97, 360, 1001):
        elements = [d for d in range(1, m + 1) if m % d == 0]
        assert g.divisors(m) == by_definition(elements, lambda a, b: b % a == 0)
    assert len(g.divisors(10**30)) == 31 * 31


def test_each_pair_of_a_random_poset_has_its_chance():
    rng, draws, p = np.random.default_rng(0), 2000, 0.3
    relations = [pair for _ in range(draws) for pair in g.random_poset(3, p, rng).relations]
    shares = [relations.count(pair) / draws for pair in [(0, 1), (1, 2), (0, 2)]]
    assert shares == pytest.approx([p, p, 1 - (1 - p) * (1 - p * p)], abs=0.035)
    assert g.random_poset(5, 0) == g.antichain(5)


@pytest.mark.parametrize(
    ("make", "error", "message"),
    [
        (lambda: g.chain(-1), ValueError, "at least 0"),
        (lambda: g.grid((2, 3)), TypeError, "each side"),
        (lambda: g.young(3), TypeError, "lengths of the rows"),
        (lambda: g.young([2, 3]), ValueError, "3 follows 2"),
        (lambda: g.young([2], [1, 1]), ValueError, "row 1"),
        (lambda: g.shifted([2, 2]), ValueError, "strictly"),
        (lambda: g.crown(1), ValueError, "at least 2"),
        (lambda: g.divisors(0), ValueError, "at least 1"),
        (lambda: g.random_poset(3, math.nan), ValueError, "between 0 and 1"),
        (lambda: g.grid(10**6, 10**6), rt.LimitError, "100,000"),
        (lambda: g.young([10**12]), rt.LimitError, "100,000"),
        (lambda: g.boolean(10**12), rt.LimitError, "100,000"),
        (lambda: g.random_poset(10**5, 0.5), rt.LimitError, "pairs"),
        (lambda: g.standard_example(50_000), rt.LimitError, "pairs"),
    ],
)
def test_bad_arguments_are_named(make, error, message):
    with pytest.raises(error, match=message):
        make()
