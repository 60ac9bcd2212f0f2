"""The test of a Minkowski sum of simplices.

Sets that share no position, even through others, are independent: a class is a shuffle of one class
of each such part, so the null distribution is a product.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._core.classes import MAX_LISTED, SetFamily
from ..._core.posets import MAX_ELEMENTS
from ...model.rank_test import RankTest
from ...semigraphoids import positions
from ...statistics.ranks import dense_ranks, inverse
from ...support.jobs import Job

if TYPE_CHECKING:
    from ...semigraphoids.hierarchy import Certified
    from ...statistics.ranks import Ranks

_MAX_PRODUCTS = 10_000_000


class MSSTest(RankTest):
    """The test that records which member of each set has the largest value.

    Its signature counts, for each position, the sets in which it has that value: a vertex of the
    Minkowski sum of the sets' simplices. With ``smallest=True`` it is the dual test, which looks
    at the smallest value instead.

    >>> test = MSSTest(6, [[0, 1, 2], [2, 3], [3, 4, 5], [1, 5]])
    >>> u = [2.1, 0.4, 3.3, 5.0, 1.2, 4.4]
    >>> test.signature(u), test.count(u), test(u).exact_pvalue
    ((0, 0, 1, 2, 0, 1), 25, Fraction(4, 9))
    """

    def __init__(self, n: int, sets: Iterable[Iterable[int]], *, smallest: bool = False) -> None:
        super().__init__(positions.size(n, MAX_ELEMENTS, "a test"))
        self._sets = [positions.subset(s, self.n) for s in positions.items(sets, "the sets")]
        self._smallest = bool(smallest)
        self._kind = "submodular" if smallest else "mss"
        self._family = SetFamily(self.n, self._sets, self._smallest)

    def dual(self) -> MSSTest:
        return MSSTest(self.n, self._sets, smallest=not self._smallest)

    @property
    def _source(self) -> Any:
        return self._family

    def _signature(self, ranks: Ranks) -> tuple[int, ...]:
        winner, rank = min if self._smallest else max, ranks.tolist().__getitem__
        wins = [0] * self.n
        for members in filter(None, self._sets):
            wins[winner(members, key=rank)] += 1
        return tuple(wins)

    @cached_property
    def _parts(self) -> list[tuple[list[int], MSSTest]]:
        """The positions of each independent part, and its test. Equal parts share one."""
        groups = [members for members, _ in self._poset(np.arange(self.n))._order.components()]
        where = {v: (part, k) for part, group in enumerate(groups) for k, v in enumerate(group)}
        families: list[set[tuple[int, ...]]] = [set() for _ in groups]
        for members in filter(None, self._sets):
            families[where[members[0]][0]].add(tuple(where[v][1] for v in members))
        keys = [(len(group), frozenset(sets)) for group, sets in zip(groups, families, strict=True)]
        tests = {key: MSSTest(*key, smallest=self._smallest) for key in set(keys)}
        return [(group, tests[key]) for group, key in zip(groups, keys, strict=True)]

    def _sizes_within(self, budget: int, job: Job) -> dict[int, int] | None:
        if len(self._parts) < 2:
            return super()._sizes_within(budget, job)
        shuffles, sizes = math.factorial(self.n), {1: 1}
        for part, copies in Counter(part for _, part in self._parts).items():
            factor = part._sizes_within(budget, job)
            shuffles //= math.factorial(part.n) ** copies
            for _ in range(copies):
                if factor is None or len(sizes) * len(factor) > min(budget, _MAX_PRODUCTS):
                    return None
                sizes = _product(sizes, factor)
        return {shuffles * size: classes for size, classes in sizes.items()}

    def _quick_budget(self) -> int:
        if len(self._parts) < 2:
            return super()._quick_budget()
        return min(part._quick_budget() for _, part in self._parts)

    def _largest_class(self, levels: Ranks, job: Job) -> Ranks | None:
        if len(self._parts) < 2:
            return super()._largest_class(levels, job)
        within = np.zeros_like(levels)
        for group, part in self._parts:
            ranks = part._largest_class(dense_ranks(levels[group]), job)
            if ranks is None:
                return None
            within[group] = ranks
        return inverse(np.lexsort((within, levels)))

    def _certify(self, kind: str) -> Certified:
        if kind == self._kind == "mss" and self.n > MAX_LISTED:
            return True, list(map(frozenset, self._sets))
        return super()._certify(kind)

    def _state(self) -> dict[str, Any]:
        return {"n": self.n, "sets": self._sets, "smallest": self._smallest}

    def __repr__(self) -> str:
        if sum(map(len, self._sets)) + len(self._sets) > 20:
            return f"<MSSTest with {len(self._sets)} sets on {self.n} positions>"
        return f"MSSTest({self.n}, {self._sets}{', smallest=True' * self._smallest})"


def _product(first: dict[int, int], second: dict[int, int]) -> dict[int, int]:
    sizes: Counter[int] = Counter()
    for a, classes_of_a in first.items():
        for b, classes_of_b in second.items():
            sizes[a * b] += classes_of_a * classes_of_b
    return sizes
