"""Shapes and symmetric posets: each special route against the plain lattice of ideals."""

import itertools
import math
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from random_posets import posets

import ranktests as rt
from ranktests import generators


def disguised(poset, rng):
    """The same order or its dual, with its elements renamed and listed at random."""
    names = dict(zip(poset.elements, rng.sample(range(len(poset)), len(poset)), strict=True))
    renamed = rt.Poset(len(poset), [(names[a], names[b]) for a, b in poset.covers])
    return renamed.dual() if rng.random() < 0.5 else renamed


def of_cells(cells):
    steps = [((i, j), up) for i, j in cells for up in [(i + 1, j), (i, j + 1)] if up in cells]
    return rt.Poset(sorted(cells), steps)


def cells_of(parts, shift):
    rows = enumerate(sorted(parts, reverse=True))
    return {(i, shift * i + j) for i, length in rows for j in range(length)}


def count_or_none(poset, method):
    try:
        return poset.count_linear_extensions(method)
    except ValueError:
        return None


def parts(shift):
    return st.lists(st.integers(1, 9), max_size=7, unique=bool(shift))


@pytest.mark.parametrize("shift", [0, 1])
@given(data=st.data(), rng=st.randoms(use_true_random=False))
def test_young_diagrams_and_shifted_shapes_take_the_hook_formula(shift, data, rng):
    poset = disguised(of_cells(cells_of(data.draw(parts(shift)), shift)), rng)
    expected = poset.count_linear_extensions("ideals")
    assert poset.count_linear_extensions("hooks") == expected
    assert poset.count_linear_extensions("determinant") == expected


@pytest.mark.parametrize("shift", [0, 1])
@settings(max_examples=120)
@given(data=st.data(), rng=st.randoms(use_true_random=False))
def test_skew_shapes_take_the_determinant(shift, data, rng):
    outer = cells_of(data.draw(parts(shift)), shift)
    inner = cells_of([part - 2 for part in data.draw(parts(shift))[:4]], shift)
    poset = disguised(of_cells(outer - inner), rng)
    assert poset.count_linear_extensions("determinant") == poset.count_linear_extensions("ideals")


def test_what_only_looks_like_a_shape_is_refused_or_counted_rightly():
    rng, answers = random.Random(0), []
    for _ in range(1500):
        cells = cells_of(rng.sample(range(1, 8), 4), rng.randrange(2))
        shape = of_cells(cells - set(rng.sample(sorted(cells), rng.randrange(3))))
        pairs = rng.sample(list(shape.covers), max(0, len(shape.covers) - rng.randrange(3)))
        pairs += [sorted(rng.sample(shape.elements, 2)) for _ in range(rng.randrange(2))]
        poset = disguised(rt.Poset(shape.elements, pairs), rng)
        for method in ("hooks", "determinant"):
            answers.append(count_or_none(poset, method))
            assert answers[-1] in (None, poset.count_linear_extensions("ideals"))
    assert 300 < answers.count(None) < len(answers) - 300


@given(posets(max_size=9))
def test_the_formulas_are_right_wherever_they_apply(poset):
    for method in ("hooks", "determinant"):
        assert count_or_none(poset, method) in (None, poset.count_linear_extensions("small"))


def test_large_shapes_have_their_closed_forms():
    rng = random.Random(1)
    ladder = disguised(generators.grid(2, 5000), rng)
    assert ladder.count_linear_extensions(timeout=20) == math.comb(10000, 5000) // 5001
    rows = range(44, 0, -1)
    pairs = list(itertools.combinations(rows, 2))
    above = math.factorial(sum(rows)) * math.prod(a - b for a, b in pairs)
    below = math.prod(map(math.factorial, rows)) * math.prod(a + b for a, b in pairs)
    staircase = disguised(generators.shifted(rows), rng)
    for method in ("auto", "determinant"):
        assert staircase.count_linear_extensions(method, timeout=20) == above // below


def test_shapes_are_found_inside_larger_posets():
    pieces = [generators.grid(15, 15), generators.young(range(30, 0, -1), range(15, 0, -1))]
    pieces += [generators.shifted(range(20, 0, -1)), generators.chain(1)]
    elements = [[(i, v) for v in piece.elements] for i, piece in enumerate(pieces)]
    pairs = [((i, a), (i, b)) for i, piece in enumerate(pieces) for a, b in piece.covers]
    zigzag = [(0, 2), (0, 3), (1, 3)]
    pairs += [pair for i, j in zigzag for pair in itertools.product(elements[i], elements[j])]
    poset = rt.Poset(list(itertools.chain(*elements)), pairs)
    chains = [(a, b) for members in elements for a, b in itertools.pairwise(members)]
    chains += [(elements[i][-1], elements[j][0]) for i, j in zigzag]
    expected = rt.Poset(poset.elements, chains).count_linear_extensions()
    expected *= math.prod(piece.count_linear_extensions("determinant") for piece in pieces)
    assert disguised(poset, random.Random(2)).count_linear_extensions(timeout=20) == expected


def symmetric_poset(rng):
    """Layers that are turned together, with relations that turning keeps, and often a mirror."""
    turns, layers, mirrored = rng.randint(1, 6), rng.randint(2, 5), rng.random() < 0.5
    pairs = []
    for _ in range(rng.randint(layers, 3 * layers)):
        (low, high), step = sorted(rng.sample(range(layers), 2)), rng.randrange(turns)
        for i in range(turns):
            j = (i + step) % turns
            pairs.append(((low, i), (high, j)))
            if mirrored:
                pairs.append(((layers - 1 - high, -j % turns), (layers - 1 - low, -i % turns)))
    return rt.Poset(list(itertools.product(range(layers), range(turns))), pairs)


@settings(max_examples=120)
@given(st.randoms(use_true_random=False))
def test_orbits_agree_with_the_recursion(rng):
    poset = disguised(symmetric_poset(rng), rng)
    count = poset.count_linear_extensions("orbits", threads=rng.randint(1, 3))
    assert count == poset.count_linear_extensions("levels")


@given(posets(max_size=9))
def test_orbits_need_no_symmetry(poset):
    assert poset.count_linear_extensions("orbits") == poset.count_linear_extensions("small")


@pytest.mark.parametrize("sides", [(3, 3, 3), (2, 2, 2, 3), (3, 3, 9), (2, 2, 40), (4, 4, 4)])
def test_orbits_of_boxes(sides):
    box = disguised(generators.grid(*sides), random.Random(3))
    assert box.count_linear_extensions("orbits") == box.count_linear_extensions("levels")


@pytest.mark.parametrize("k", [5, 12, 30])
def test_a_group_too_large_to_list(k):
    expected = math.factorial(k) * math.factorial(k - 1) * (k + 1)
    assert generators.standard_example(k).count_linear_extensions("orbits") == expected


def test_the_planner_sees_symmetry():
    assert disguised(generators.boolean(6), random.Random(4)).plan().route == "orbits"
    with pytest.raises(rt.LimitError, match="orbits needs"):
        generators.grid(3, 3, 40).count_linear_extensions("orbits")
