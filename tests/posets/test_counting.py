"""Exact counts against brute force, formulas, published values and each other."""

import csv
import itertools
import math
import pickle
import random

import pytest
from hypothesis import given
from known import KNOWN
from random_posets import posets
from solved_posets import zigzag

import ranktests as rt

GENERAL_METHODS = ["auto", "ideals", "levels", "split", "elimination"]


def grid(*sides):
    cells = list(itertools.product(*map(range, sides)))
    steps = [(a, b) for a in cells for b in cells if sum(b) == sum(a) + 1]
    return rt.Poset(cells, [(a, b) for a, b in steps if all(map(int.__le__, a, b))])


def shuffled(n, pairs, rng):
    names = rng.sample(range(n), n)
    return rt.Poset(n, [(names[a], names[b]) for a, b in pairs])


@given(posets())
def test_every_method_agrees_with_brute_force(poset):
    orders = itertools.permutations(range(len(poset)))
    expected = sum(all(rank[a] < rank[b] for a, b in poset.covers) for rank in orders)
    for method in [*GENERAL_METHODS, "small", "modules", "folding"]:
        assert poset.count_linear_extensions(method) == expected


@pytest.mark.parametrize("seed", range(30))
def test_routes_agree_on_duals_and_relabellings(seed):
    rng = random.Random(seed)
    n = rng.randint(18, 32)
    pairs = [pair for pair in itertools.combinations(range(n), 2) if rng.random() < 3 / n]
    poset = rt.Poset(n, pairs)
    expected = poset.count_linear_extensions("ideals")
    for other in (poset, poset.dual(), shuffled(n, pairs, rng)):
        for threads, method in enumerate(["auto", "levels", "split"], 1):
            assert other.count_linear_extensions(method, threads=threads) == expected


@pytest.mark.parametrize(("n", "extra"), [(40, 5), (63, 4), (65, 3), (130, 3), (260, 2)])
def test_routes_agree_on_trees_with_extra_edges(n, extra):
    rng = random.Random(n)
    edges = [(rng.randrange(v), v) for v in range(1, n)]
    edges += [rng.sample(range(n), 2) for _ in range(extra)]
    poset = shuffled(n, [sorted(edge, key=lambda v: v * 7919 % 1009) for edge in edges], rng)
    counts = {poset.count_linear_extensions(method) for method in ["auto", "split", "elimination"]}
    assert counts == {poset.dual().count_linear_extensions()}


@pytest.mark.parametrize("seed", range(5))
def test_interval_orders_are_swept(seed):
    rng = random.Random(seed)
    starts = [rng.random() for _ in range(70)]
    ends = [start + 0.3 * rng.random() for start in starts]
    pairs = [(a, b) for a in range(70) for b in range(70) if ends[a] < starts[b]]
    poset = rt.Poset(70, pairs)
    expected = poset.count_linear_extensions("levels")
    assert poset.plan().route == "intervals"
    assert poset.count_linear_extensions() == poset.dual().count_linear_extensions() == expected
    with pytest.raises(ValueError, match="needs an interval order"):
        zigzag(6)[0].count_linear_extensions("intervals")


@pytest.mark.parametrize("method", ["auto", "split", "elimination"])
def test_a_long_crown_has_its_closed_form(method):
    pairs = [(i, 60 + j % 60) for i in range(60) for j in (i, i + 1)]
    crown = shuffled(120, pairs, random.Random(0))
    assert crown.count_linear_extensions(method) == 60 * zigzag(119)[1]


def test_published_counts():
    boolean, square, cube, zigzags = (entry["counts"] for entry in KNOWN["posets"])
    assert [grid(*[2] * atoms).count_linear_extensions() for atoms in range(7)] == boolean
    assert [grid(n, n).count_linear_extensions() for n in range(2, 7)] == square
    assert [grid(n, n, n).count_linear_extensions() for n in (3, 4)] == cube
    assert [zigzag(n)[0].count_linear_extensions("folding") for n in range(11)] == zigzags


@pytest.mark.parametrize(
    "n", [20, 21, 34, 35, 60, 61, 62, 63, 64, 65, 103, 104, 105, 128, 129, 700]
)
def test_zigzags_around_word_and_prime_boundaries(n):
    poset, euler_number = zigzag(n)
    assert poset.count_linear_extensions() == euler_number


@pytest.mark.parametrize("length", [32, 33, 64, 65, 127, 129, 300])
@pytest.mark.parametrize("method", ["auto", "ideals", "levels"])
def test_ladders_give_catalan_numbers(length, method):
    expected = math.comb(2 * length, length) // (length + 1)
    assert grid(2, length).count_linear_extensions(method) == expected


def test_a_core_too_large_to_survey():
    n = 4500
    fibonacci = [1, 1]
    for _ in range(n - 1):
        fibonacci.append(fibonacci[-1] + fibonacci[-2])
    poset = rt.Poset(n, [(v, v + step) for step in (2, 3) for v in range(n - step)])
    assert poset.count_linear_extensions() == fibonacci[n]


@pytest.mark.parametrize("deep", [False, True])
def test_series_parallel_posets_need_only_modules(deep):
    rng, n = random.Random(1), 5000
    pieces, pairs = [([v], [v], 1, 1) for v in range(n)], []
    while len(pieces) > 1:
        both = [pieces.pop(-1 if deep else rng.randrange(len(pieces))) for _ in range(2)]
        (lows, highs, size, count), (lows2, highs2, size2, count2) = rng.sample(both, 2)
        if rng.random() < 0.5:
            pairs += itertools.product(highs, lows2)
            pieces.append((lows, highs2, size + size2, count * count2))
        else:
            count *= math.comb(size + size2, size)
            pieces.append((lows + lows2, highs + highs2, size + size2, count * count2))
    poset = shuffled(n, pairs, rng)
    assert poset.plan().route == "modules"
    assert poset.count_linear_extensions() == pieces[0][3]


def test_rooted_forests_take_the_hook_formula():
    n = 2**12 - 1
    heap = rt.Poset(n, [(v, (v - 1) // 2) for v in range(1, n)])
    expected = math.factorial(n) // math.prod((2**h - 1) ** 2 ** (12 - h) for h in range(1, 13))
    for poset in (heap, heap.dual()):
        assert poset.plan().route == "hooks"
        assert poset.count_linear_extensions() == expected
        assert poset.count_linear_extensions("modules") == expected


@pytest.mark.parametrize("poset", [grid(2, 2), zigzag(40)[0], grid(3, 3, 3), rt.Poset(30)])
def test_the_planned_route_can_be_forced(poset):
    plan = poset.plan()
    assert poset.count_linear_extensions(plan.route) == poset.count_linear_extensions()
    assert pickle.loads(pickle.dumps(plan)) == plan == poset.plan()
    assert str(plan).startswith(plan.route)


def test_the_plan_estimates_the_number_of_states():
    poset = grid(3, 3, 4)
    assert poset.plan("ideals").steps[0].states == pytest.approx(
        len(poset.ideal_lattice()), rel=0.4
    )


@pytest.mark.parametrize(
    "method", ["small", "hooks", "modules", "determinant", "folding", "fastest", None]
)
def test_a_method_that_does_not_apply_is_refused(method):
    with pytest.raises(ValueError, match="method"):
        grid(3, 3, 3).count_linear_extensions(method)


def test_public_posets(shared):
    with (shared / "posets" / "index.tsv").open() as file:
        rows = [
            row for row in csv.DictReader(file, delimiter="\t") if row["count"] or row["ln_count"]
        ]
    checked = 0
    for row in rows:
        poset = rt.read_poset(shared / "posets" / f"{row['name']}.txt")
        if row["tier"] == "easy" or (row["tier"] != "estimate" and poset.plan().seconds < 1):
            count = poset.count_linear_extensions()
            assert row["count"] in ("", str(count))
            assert not row["ln_count"] or abs(math.log(count) - float(row["ln_count"])) < 1e-7
            checked += 1
    assert checked > 50
