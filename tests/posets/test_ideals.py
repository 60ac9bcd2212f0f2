"""The number of ideals and the order polynomial, against brute force and published values."""

import itertools
import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from random_posets import posets

import ranktests as rt
from ranktests import generators as g


def plane_partitions(*box):
    """MacMahon's formula."""
    cells = itertools.product(*(range(1, side + 1) for side in box))
    return math.prod(Fraction(sum(cell) - 1, sum(cell) - 2) for cell in cells)


@given(posets(max_size=6))
def test_the_polynomial_counts_order_preserving_maps(poset):
    omega = poset.order_polynomial()
    for t in range(4):
        maps = list(itertools.product(range(t), repeat=len(poset)))
        assert omega(t) == sum(all(f[a] <= f[b] for a, b in poset.covers) for f in maps)
        strict = sum(all(f[a] < f[b] for a, b in poset.covers) for f in maps)
        assert (-1) ** len(poset) * omega(-t) == strict  # Stanley's reciprocity
    assert omega(2) == poset.count_ideals()
    assert pickle.loads(pickle.dumps(omega)) == omega


@pytest.mark.parametrize("seed", range(12))
def test_larger_posets_agree_with_the_lattice_and_the_counter(seed):
    poset = g.random_poset(26, [0.08, 0.15, 0.3][seed % 3], rng=seed)
    omega = poset.order_polynomial()
    assert omega(2) == poset.count_ideals() == len(poset.ideal_lattice())
    assert omega(3) == poset.product(g.chain(2)).count_ideals()
    assert omega[-1] * math.factorial(26) == poset.count_linear_extensions()


@pytest.mark.parametrize("seed", range(4))
def test_sparse_posets_obey_the_recurrence(seed):
    # An ideal holds an element and all below it, or lacks it and all above it.
    poset = g.random_poset(90, 0.055, rng=seed)
    cases = (set(poset) - {45, *others} for others in (poset.below(45), poset.above(45)))
    counts = [poset.subposet(rest).dual().count_ideals() for rest in cases]
    assert poset.count_ideals() == sum(counts)


def test_published_numbers_of_ideals():
    assert [g.boolean(n).count_ideals() for n in range(7)] == [2, 3, 6, 20, 168, 7581, 7828354]
    assert g.antichain(4000).count_ideals() == 2**4000
    assert g.grid(40, 50).count_ideals() == math.comb(90, 40)
    assert g.grid(5, 6, 7).count_ideals() == plane_partitions(5, 6, 7)
    assert g.young(range(29, 0, -1)).count_ideals() == math.comb(60, 30) // 31  # Catalan
    assert g.standard_example(70).count_ideals() == 2 * 2**70 + 70 - 1
    fibonacci = [0, 1]
    while len(fibonacci) < 1003:
        fibonacci.append(sum(fibonacci[-2:]))
    assert g.zigzag(1000).count_ideals() == fibonacci[1002]
    assert g.crown(500).count_ideals() == fibonacci[999] + fibonacci[1001]  # Lucas


def test_published_polynomials():
    assert g.grid(5, 6).order_polynomial()(8) == plane_partitions(5, 6, 7)
    assert g.chain(200).order_polynomial()(1000) == math.comb(1199, 200)
    assert list(g.antichain(40).order_polynomial()) == [0] * 40 + [1]
    assert g.zigzag(6).order_polynomial()(3) == 157  # OEIS A006356
    fence = g.zigzag(60)
    assert fence.order_polynomial()[60] * math.factorial(60) == fence.count_linear_extensions()


def test_the_polynomial_takes_any_kind_of_number():
    omega = g.chain(2).order_polynomial()
    assert (omega(Fraction(1, 2)), omega(0.5), omega(np.int64(3))) == (Fraction(3, 8), 0.375, 6)
    assert omega(np.arange(4)).tolist() == [0, 1, 3, 6]
    assert str(rt.Poset(0).order_polynomial()) == "1"


@pytest.mark.parametrize("limit", [{"timeout": 0.05}, {"max_memory": 2e6}])
def test_limits_are_obeyed(limit):
    for work in (g.boolean(8).count_ideals, g.zigzag(1500).order_polynomial):
        with pytest.raises(rt.LimitError, match=next(iter(limit))):
            work(**limit)


def test_the_pentagon_has_the_polynomial_that_sage_gives():
    pentagon = rt.Poset({0: [1, 2], 1: [4], 2: [3], 3: [4]})
    assert str(pentagon.order_polynomial()) == "1/40*t^5 + 1/6*t^4 + 3/8*t^3 + 1/3*t^2 + 1/10*t"
