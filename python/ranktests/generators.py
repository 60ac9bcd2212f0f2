"""The standard families of posets.

>>> from ranktests import generators
>>> generators.grid(3, 3).count_linear_extensions()
42
"""

from __future__ import annotations

import itertools
import math
import numbers
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from .posets import Poset
from .posets.building.pairs import check_size, keep_within, labels_of
from .support import checks
from .support.errors import LimitError
from .support.jobs import Job
from .support.seeds import Rng, seed_from

__all__ = [
    "antichain",
    "boolean",
    "chain",
    "crown",
    "divisors",
    "grid",
    "random_poset",
    "shifted",
    "standard_example",
    "young",
    "zigzag",
]

_MOST_PAIRS = 50_000_000
_LARGEST_TRIAL_DIVISOR = 10**7


def chain(n: int) -> Poset:
    """The total order ``0 < 1 < ... < n - 1``.

    >>> chain(3)
    Poset(3, [(0, 1), (1, 2)])
    """
    n = check_size(checks.integer(n, "n"))
    return Poset(n, itertools.pairwise(range(n)))


def antichain(n: int) -> Poset:
    """The elements ``0..n-1`` with no relation among them.

    >>> antichain(4).count_linear_extensions()
    24
    """
    return Poset(checks.integer(n, "n"))


def grid(*sides: int) -> Poset:
    """The product of chains with these numbers of elements. A label is a tuple of coordinates.

    >>> grid(2, 2).elements
    ((0, 0), (0, 1), (1, 0), (1, 1))
    >>> grid(2, 2, 2).count_linear_extensions()
    48
    """
    lengths = [checks.integer(side, "each side") for side in sides]
    if not (n := check_size(math.prod(lengths))):
        return Poset(0)
    keep_within(Job("ordering"), 8 * n * len(lengths))
    return _of_cells(itertools.product(*map(range, lengths)))


def young(outer: Iterable[int], inner: Iterable[int] = ()) -> Poset:
    """The cells ``(row, column)`` of the Young diagram ``outer`` that are not in ``inner``.

    Both are partitions: the lengths of the rows, longest first. A cell is below those to its right
    and those in later rows, so the linear extensions are the standard Young tableaux.

    >>> young([3, 2]).count_linear_extensions()
    5
    >>> young([3, 2], [1]).elements
    ((0, 1), (0, 2), (1, 0), (1, 1))
    """
    ends, starts = _partition(outer, "outer"), _partition(inner, "inner")
    rows = list(itertools.zip_longest(starts, ends, fillvalue=0))
    for row, (start, end) in enumerate(rows):
        if start > end:
            raise ValueError(f"inner must fit in outer, but row {row} has {start} and {end} cells")
    return _of_rows(rows)


def shifted(parts: Iterable[int]) -> Poset:
    """The cells ``(row, column)`` of a shifted diagram, in which row i begins in column i.

    ``parts`` are the lengths of the rows, and must strictly decrease.

    >>> shifted([4, 3, 2, 1]).count_linear_extensions()
    12
    """
    lengths = _partition(parts, "parts")
    if len(set(lengths)) < len(lengths):
        raise ValueError("the parts of a shifted diagram must strictly decrease")
    return _of_rows([(row, row + length) for row, length in enumerate(lengths)])


def boolean(n: int) -> Poset:
    """The subsets of ``0..n-1``, as frozensets, ordered by inclusion.

    >>> boolean(4).count_linear_extensions()
    1680384
    """
    n = checks.integer(n, "n")
    check_size(2 ** min(n, 64))
    subsets: list[frozenset[int]] = [frozenset()]
    for i in range(n):
        subsets += [subset | {i} for subset in subsets]
    masks = itertools.product(range(2**n), [1 << i for i in range(n)])
    return Poset(subsets, ((subsets[a], subsets[a | bit]) for a, bit in masks if not a & bit))


def zigzag(n: int) -> Poset:
    """The fence ``0 < 1 > 2 < 3 ...`` of n elements, which the Euler numbers count.

    >>> [zigzag(n).count_linear_extensions() for n in range(8)]
    [1, 1, 1, 2, 5, 16, 61, 272]
    """
    n = check_size(checks.integer(n, "n"))
    return Poset(n, ((v + 1, v) if v % 2 else (v, v + 1) for v in range(n - 1)))


def crown(k: int) -> Poset:
    """A fence of 2k elements closed into a ring: i is below ``k + i`` and ``k + (i + 1) % k``.

    ``k`` is at least 2. See also ``standard_example``, which some authors call a crown.

    >>> crown(4).count_linear_extensions()
    1088
    """
    k = checks.integer(k, "k", 2)
    return Poset(check_size(2 * k), ((i, k + (i + step) % k) for i in range(k) for step in (0, 1)))


def standard_example(k: int) -> Poset:
    """The standard example of dimension k: each i < k is below every ``k + j`` but ``k + i``.

    >>> standard_example(4).count_linear_extensions()
    720
    """
    k = checks.integer(k, "k")
    _check_pairs(check_size(2 * k) * (k - 1) / 2)
    return Poset(2 * k, ((i, k + j) for i, j in itertools.permutations(range(k), 2)))


def divisors(m: int) -> Poset:
    """The divisors of ``m``, in increasing order, each below its multiples.

    >>> divisors(6)
    Poset([1, 2, 3, 6], [(1, 2), (1, 3), (2, 6), (3, 6)])
    """
    m = checks.integer(m, "m", 1)
    exponents = _factorised(m)
    check_size(math.prod(exponent + 1 for exponent in exponents.values()))
    found = [1]
    for prime, exponent in exponents.items():
        found = [divisor * prime**power for divisor in found for power in range(exponent + 1)]
    return Poset(sorted(found), ((d // p, d) for d in found for p in exponents if d % p == 0))


def random_poset(n: int, p: float, rng: Rng = None) -> Poset:
    """The order on ``0..n-1`` that is generated by taking each pair i < j with probability ``p``.

    ``rng`` is a seed or a NumPy generator; the same seed gives the same poset.

    >>> random_poset(30, 0.1, rng=1) == random_poset(30, 0.1, rng=1)
    True
    >>> random_poset(3, 1) == chain(3)
    True
    """
    n = check_size(checks.integer(n, "n"))
    if isinstance(p, bool) or not isinstance(p, numbers.Real):
        raise TypeError(f"p must be a number, not {p!r}")
    if not (p >= 0 and p <= 1):
        raise ValueError(f"p must be between 0 and 1, not {p!r}")
    _check_pairs(n * (n - 1) / 2 * float(p))
    generator = np.random.default_rng(seed_from(rng))

    def pairs() -> Iterator[tuple[int, int]]:
        for upper, size in enumerate(generator.binomial(np.arange(n), float(p)).tolist()):
            if size:
                lowers = generator.choice(upper, size, replace=False, shuffle=False)
                yield from zip(lowers.tolist(), itertools.repeat(upper))

    return Poset(n, pairs())


def _check_pairs(count: float) -> None:
    if count > _MOST_PAIRS:
        raise LimitError(f"that takes {count:,.0f} pairs, and the limit is {_MOST_PAIRS:,}")


def _partition(parts: Any, name: str) -> list[int]:
    """The parts that are not 0."""
    if not checks.is_iterable(parts):
        raise TypeError(f"{name} must list the lengths of the rows, such as [3, 2], not {parts!r}")
    lengths = [checks.integer(part, f"each part of {name}") for part in labels_of(parts)]
    for longer, shorter in itertools.pairwise(lengths):
        if longer < shorter:
            raise ValueError(f"the parts of {name} must not grow, but {shorter} follows {longer}")
    return list(filter(None, lengths))


def _of_rows(rows: list[tuple[int, int]]) -> Poset:
    check_size(sum(end - start for start, end in rows))
    return _of_cells((row, column) for row, span in enumerate(rows) for column in range(*span))


def _of_cells(cells: Iterable[tuple[int, ...]]) -> Poset:
    """The order in which a step along any axis leads up."""
    known = dict.fromkeys(cells)
    steps = (
        ((*cell[:axis], place - 1, *cell[axis + 1 :]), cell)
        for cell in known
        for axis, place in enumerate(cell)
        if place
    )
    return Poset(known, (step for step in steps if step[0] in known))


def _factorised(m: int) -> dict[int, int]:
    """The exponent of each prime in ``m``."""
    exponents: dict[int, int] = {}
    for trial in itertools.chain([2], range(3, _LARGEST_TRIAL_DIVISOR, 2)):
        if trial * trial > m:
            return exponents | ({m: exponents.get(m, 0) + 1} if m > 1 else {})
        while m % trial == 0:
            m //= trial
            exponents[trial] = exponents.get(trial, 0) + 1
    raise LimitError("m is too hard to factorise; give its divisors to Poset.from_function")
