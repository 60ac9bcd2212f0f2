"""A plan's estimate of the states is near the truth, on shapes that defeat a plain survey."""

import math
import random

import pytest

import ranktests as rt
from ranktests import generators


def states(poset, method):
    return sum(step.states for step in poset.plan(method).steps)


@pytest.mark.parametrize("shape", [(2, 300), (2, 3000), (3, 150), (6, 20)])
def test_long_narrow_posets_have_their_ideals_estimated(shape):
    grid = generators.grid(*shape)
    rows, columns = shape
    ideals = math.comb(rows + columns, rows)
    assert ideals / 2 < states(grid, "ideals") < 2 * ideals


def test_a_long_box_has_its_orbits_estimated():
    # MacMahon's formula gives the ideals. A mirror and the reversal leave a quarter of them.
    cells = [(i, j) for i in range(3) for j in range(3)]
    ideals = math.prod((i + j + 21) / (i + j + 1) for i, j in cells)
    box = generators.grid(3, 3, 20)
    assert ideals / 12 < states(box, "orbits") < ideals
    assert box.plan().route == "levels"


@pytest.mark.parametrize("method", ["levels", "split"])
def test_a_tight_limit_is_planned_as_more_passes(method):
    box = generators.grid(4, 4, 5)
    free = box.plan(method)
    tight = box.plan(method, max_memory=0.9 * free.memory)
    assert tight.memory < 0.9 * free.memory
    assert tight.seconds > free.seconds


def test_loose_ends_do_not_inflate_the_plan_of_a_very_long_poset():
    # Each of the 20 loose ends doubles the ideals, and none needs to be branched on.
    ladder = [(v, v + step) for step in (2, 3) for v in range(5000 - step)]
    ends = [(5000 + k, 200 * k + 100 + side) for k in range(20) for side in (0, 1)]
    assert states(rt.Poset(5020, ladder + ends), "levels") < 50_000


@pytest.mark.parametrize("seed", range(4))
def test_a_lopsided_poset_is_not_taken_for_one_that_falls_apart(seed):
    rng = random.Random(seed)
    pairs = [(a, 100 + b) for a in range(100) for b in rng.sample(range(20), 4)]
    assert states(rt.Poset(120, pairs), "auto") > 2**20 / 10


@pytest.mark.parametrize("k", [256, 257, 300])
def test_the_standard_example_has_a_state_for_each_pair(k):
    poset = generators.standard_example(k)
    assert states(poset, "split") < 10 * k
    # All the lower elements come first, or the last of them follows its own upper one.
    expected = math.factorial(k) ** 2 + k * math.factorial(k - 1) ** 2
    assert poset.count_linear_extensions() == expected


def test_a_forced_route_names_the_limit_that_binds():
    with pytest.raises(rt.LimitError, match="4096 elements at most after folding, not 4200"):
        generators.crown(2100).plan("split")
    with pytest.raises(rt.LimitError, match="8192 elements at most after folding, not 8400"):
        generators.crown(4200).plan("elimination")
    with pytest.raises(rt.LimitError, match="treewidth of about 5 or less on 40 elements"):
        generators.standard_example(20).plan("elimination")
