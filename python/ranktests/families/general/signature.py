"""Any rank test on a few positions, given by a function of the rank vector."""

from __future__ import annotations

import itertools
import reprlib
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._core.classes import ClassTable
from ...model.hierarchy import Witness
from ...model.rank_test import RankTest
from ...posets import Poset
from ...semigraphoids import positions
from ...support import checks
from ...support.errors import LimitError
from ...support.jobs import Job
from ...support.seeds import Rng, seed_from
from .preconvex import PreconvexTest

if TYPE_CHECKING:
    from ...statistics.ranks import Ranks

_MAX_POSITIONS = 10
_MAX_SAMPLE = 10_000_000


def _frozen(value: Any) -> Any:
    """A hashable copy of an array, a list or a set."""
    if isinstance(value, np.ndarray):
        return _frozen(value.tolist())
    if isinstance(value, list | tuple):
        return tuple(map(_frozen, value))
    return frozenset(value) if isinstance(value, set) else value


class _Numbering(dict[Hashable, int]):
    """Numbers signatures in order of appearance."""

    def __missing__(self, signature: Hashable) -> int:
        if signature != signature:
            raise ValueError("a signature must not be NaN, which equals nothing")
        return self.setdefault(signature, len(self))

    def number(self, signature: Any) -> int:
        try:
            return self[signature]
        except TypeError:
            frozen = _frozen(signature)
        try:
            return self[frozen]
        except TypeError:
            raise TypeError(f"a signature must be hashable, not {reprlib.repr(frozen)}") from None


class SignatureTest(RankTest):
    """The test whose classes are the permutations with equal ``signature``, on up to 10 positions.

    ``signature`` is called once on each rank vector: a tuple with 0 at the smallest value. The
    classes need not be convex; ``poset`` is refused for one that no poset describes.

    >>> test = SignatureTest(4, lambda ranks: ranks.index(3))
    >>> test.count([11, 7, 13, 2]), test.is_mss(), test.is_graphical()
    (6, True, False)
    """

    _kind = "partition"

    def __init__(self, n: int, signature: Callable[[tuple[int, ...]], Any]) -> None:
        n = positions.size(n, _MAX_POSITIONS, "a SignatureTest")
        if not callable(signature):
            raise TypeError(f"signature must be a function, not {reprlib.repr(signature)}")
        self._tabulate(n, map(signature, itertools.permutations(range(n))))

    def _tabulate(self, n: int, signatures: Iterable[Any]) -> None:
        super().__init__(n)
        numbering = _Numbering()
        self._labels = np.fromiter(map(numbering.number, signatures), dtype=np.uint32)
        self._signatures = list(numbering)
        with Job("sorting permutations") as job:
            self._classes = ClassTable(n, self._labels, job)
        self._sizes = self._classes.sizes()

    def classes(self) -> Iterator[Poset]:
        return self._as_posets.classes()

    def dual(self) -> SignatureTest:
        # Negating the data reverses the lexicographic order of the rank vectors.
        return self._from_state({**self._state(), "labels": self._labels[::-1]})

    @cached_property
    def _as_posets(self) -> PreconvexTest:
        if self._gap is not None:
            first, second, between = map(list, self._gap)
            raise ValueError(
                f"the test is not pre-convex: the data {first} and {second} share a class, "
                f"but {between} lies between them and is in another"
            )
        orders = map(self._classes.order, range(len(self._sizes)))
        return PreconvexTest(map(Poset._from_order, orders))

    @cached_property
    def _gap(self) -> Witness | None:
        with Job("checking the classes") as job:
            triple = self._classes.breach(job)
        return None if triple is None else tuple(map(tuple, triple))

    def _breach(self, kind: str) -> Witness | None:
        return self._gap if self._gap or kind == "preconvex" else self._as_posets._breach(kind)

    @property
    def _source(self) -> Any:
        return self._as_posets._source

    def _table(self, job: Job) -> ClassTable:
        return self._classes

    def _signature(self, ranks: Ranks) -> Hashable:
        return self._signatures[self._classes.locate(ranks[None])[0]]

    def _poset(self, ranks: Ranks) -> Poset:
        (label,) = self._classes.locate(ranks[None])
        poset = Poset._from_order(self._classes.order(label))
        if poset.count_linear_extensions() != self._sizes[label]:
            raise ValueError("the class has no poset, as the test is not pre-convex")
        return poset

    def _counts(self, rows: Ranks, job: Job) -> list[int]:
        return list(map(self._sizes.__getitem__, self._classes.locate(rows)))

    def _sample(self, ranks: Ranks, size: int, rng: Rng, job: Job) -> Ranks:
        if checks.integer(size, "size") > _MAX_SAMPLE:
            raise LimitError(f"a SignatureTest draws {_MAX_SAMPLE:,} permutations at most")
        members = np.flatnonzero(self._labels == self._classes.locate(ranks[None])[0])
        indices = np.random.default_rng(seed_from(rng)).choice(members, size)
        # The digits of a permutation's index count the later positions with smaller values.
        rows = np.zeros((size, self.n), dtype=np.intp)
        for v in reversed(range(self.n)):
            indices, rows[:, v] = np.divmod(indices, self.n - v)
            rows[:, v + 1 :] += rows[:, v + 1 :] >= rows[:, v, None]
        return rows

    def _quick_budget(self) -> int:
        return len(self._sizes)

    def _sizes_within(self, budget: int, job: Job) -> dict[int, int]:
        return Counter(self._sizes)

    def _largest_class(self, levels: Ranks, job: Job) -> Ranks:
        return np.array(self._classes.largest_class(levels.tolist()), dtype=np.intp)

    def _identity(self) -> list[Any]:
        return [SignatureTest, self.n, self._signatures, self._labels.tobytes()]

    def _state(self) -> dict[str, Any]:
        return {"n": self.n, "signatures": self._signatures, "labels": self._labels}

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> SignatureTest:
        test = cls.__new__(cls)
        test._tabulate(state["n"], map(state["signatures"].__getitem__, state["labels"].tolist()))
        return test

    def __repr__(self) -> str:
        return f"<SignatureTest with {len(self._sizes)} classes on {self.n} positions>"
