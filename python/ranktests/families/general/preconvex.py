"""The pre-convex test of a list of posets."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._core.classes import Tiling
from ..._core.counting import count
from ...model.hierarchy import Witness
from ...model.rank_test import RankTest
from ...posets import Poset
from ...semigraphoids import positions
from ...support.jobs import Job

if TYPE_CHECKING:
    from ...statistics.ranks import Ranks

_MAX_POSITIONS = 2000


def _on_positions(poset: Any, index: int, n: int | None) -> Poset:
    """The poset with its elements in the order ``0..n-1``."""
    if not isinstance(poset, Poset):
        raise TypeError(f"a class must be a Poset, but number {index} is a {type(poset).__name__}")
    n = positions.size(len(poset), _MAX_POSITIONS, "a list of posets") if n is None else n
    if poset.elements == tuple(range(n)):
        return poset
    if set(poset.elements) != set(range(n)):
        raise ValueError(
            f"every poset must order the positions 0 to {n - 1}, unlike number {index}: {poset!r}"
        )
    return Poset(n, poset.covers)


class PreconvexTest(RankTest):
    """The test whose classes are the linear extensions of these posets on ``0..n-1``.

    Posets that overlap, or leave a permutation out, are refused with data that shows it. The
    signature is the poset of the class.

    >>> test = PreconvexTest(
    ...     [Poset(3, [(0, 1)]), Poset(3, [(1, 0), (0, 2)]), Poset(3, [(1, 0), (2, 0)])]
    ... )
    >>> test.count([11, 7, 13]), test.is_convex()
    (1, False)
    """

    _kind = "preconvex"

    def __init__(self, posets: Iterable[Poset]) -> None:
        self._posets: list[Poset] = []
        for index, poset in enumerate(positions.items(posets, "the posets")):
            n = len(self._posets[0]) if index else None
            self._posets.append(_on_positions(poset, index, n))
        if not self._posets:
            raise ValueError("the posets do not cover all permutations: there are no posets")
        super().__init__(len(self._posets[0]))
        with Job("checking the posets") as job:
            self._tiling = Tiling(self.n, [poset._order for poset in self._posets], job)

    def classes(self) -> Iterator[Poset]:
        return iter(self._posets)

    def _count_classes(self, job: Job) -> int:
        return len(self._posets)

    def dual(self) -> PreconvexTest:
        return PreconvexTest(poset.dual() for poset in self._posets)

    @property
    def _source(self) -> Any:
        return self._tiling

    def _sizes_within(self, budget: int, job: Job) -> dict[int, int]:
        sizes = [count(poset._order, "auto", job) for poset in self._posets]
        order = sorted(range(len(sizes)), key=sizes.__getitem__, reverse=True)
        self._largest_first = np.array(order, dtype=np.uintp)
        return Counter(sizes)

    def _largest_class(self, levels: Ranks, job: Job) -> Ranks:
        self._census(job)
        ranks = self._tiling.first_reached(levels.tolist(), self._largest_first)
        return np.array(ranks, dtype=np.intp)

    @cached_property
    def _split_wall(self) -> Witness | None:
        with Job("checking the walls") as job:
            pair = self._tiling.split_wall(job)
        return None if pair is None else tuple(map(tuple, pair))

    def _breach(self, kind: str) -> Witness | None:
        return None if kind == "preconvex" else self._split_wall

    def _state(self) -> dict[str, Any]:
        return {"posets": self._posets}

    def __repr__(self) -> str:
        return f"<PreconvexTest with {len(self._posets)} classes on {self.n} positions>"
