"""The test of a submodular function w: the normal fan of its polytope Q_w.

Going down the data from the largest value, each position gains w(larger + v) - w(larger). These
gains are the vertex of Q_w that the data selects. In the poset of the class, the positions above v
are the least set of larger ones, closed upward, after which v has already fallen to that gain.
"""

from __future__ import annotations

import bisect
from collections.abc import Callable, Collection
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ...model.hierarchy import first_ranks
from ...model.rank_test import RankTest
from ...posets import Poset
from ...semigraphoids import positions
from .set_functions import Number, Oracle, Subset, Tabulated, not_submodular, subsets

if TYPE_CHECKING:
    from ...statistics.ranks import Ranks

_MAX_POSITIONS = 2000
_TABULATED_POSITIONS = 14


class SubmodularTest(RankTest):
    """The test whose signature is the vertex x of the polytope Q_w that maximises ``u · x``.

    ``w`` is a function of a frozenset, or a table of ``2**n`` values indexed by bit mask; its value
    on the empty set is subtracted from all. One that is not submodular is refused with a witness.
    A function on more than 14 positions is never tabulated, so it is checked only at a
    sample of sets and wherever the test consults it.

    >>> test = SubmodularTest(4, lambda s: min(len(s), 2))
    >>> test.signature([11, 7, 13, 2]), test.count([11, 7, 13, 2]), test.n_classes()
    ((1, 0, 1, 0), 4, 6)
    """

    _kind = "submodular"

    def __init__(self, n: int, w: Callable[[Subset], Any] | Collection[Any]) -> None:
        super().__init__(positions.size(n, _MAX_POSITIONS, "a SubmodularTest"))
        self._w: Tabulated | Oracle
        if not callable(w):
            self._w = Tabulated(self.n, w)
        elif self.n <= _TABULATED_POSITIONS:
            self._w = Tabulated(self.n, list(map(w, subsets(self.n))))
        else:
            self._w = Oracle(self.n, w)

    def dual(self) -> SubmodularTest:
        if isinstance(self._w, Tabulated):
            return SubmodularTest(self.n, self._w.values[::-1])
        return SubmodularTest(self.n, partial(_of_rest, self._w.function, frozenset(range(self.n))))

    @property
    def _source(self) -> Any:
        return self._w.compiled or self

    def _signature(self, ranks: Ranks) -> tuple[Number, ...]:
        vertex = self._gains(ranks)
        # Rounding must not make the signature differ within a class.
        return (
            self._gains(first_ranks(self._poset(ranks))) if float in map(type, vertex) else vertex
        )

    def _gains(self, ranks: Ranks) -> tuple[Number, ...]:
        descent = np.argsort(-ranks).tolist()
        values = [self._w(frozenset(descent[:size])) for size in range(self.n + 1)]
        return tuple(values[self.n - rank] - values[self.n - rank - 1] for rank in ranks.tolist())

    def _gain(self, v: int, larger: Subset) -> Number:
        return self._w(larger | {v}) - self._w(larger)

    def _has_gain(self, v: int, some: Subset, larger: Subset, gain: Number) -> bool:
        """Whether ``v`` gains no more after ``some`` of ``larger`` than its ``gain`` after all."""
        slack = self._gain(v, some) - gain
        tolerance = self._w.tolerance_at(slack)
        if slack < -tolerance:
            raise not_submodular(self._w, some | {v}, larger)
        return bool(slack <= tolerance)

    def _holds(self, i: int, j: int, larger: int) -> bool:
        rest = frozenset(positions.members(larger))
        return self._has_gain(i, rest, rest | {j}, self._gain(i, rest | {j}))

    def _poset(self, ranks: Ranks) -> Poset:
        if self._w.compiled:
            return super()._poset(ranks)
        descent = np.argsort(-ranks).tolist()
        at_least: dict[int, Subset] = {}
        covers = []
        for place, v in enumerate(descent):
            upper_covers, above = self._above(v, descent[:place], at_least)
            covers += [(v, x) for x in upper_covers]
            at_least[v] = above | {v}
        return Poset(self.n, covers)

    def _above(
        self, v: int, earlier: list[int], at_least: dict[int, Subset]
    ) -> tuple[list[int], Subset]:
        """The upper covers of ``v``, found from the smallest up by bisection, and all above it."""
        larger = frozenset(earlier)
        gain = self._gain(v, larger)
        covers: list[int] = []
        above: Subset = frozenset()

        def suffices(count: int) -> bool:
            return self._has_gain(v, above.union(earlier[:count]), larger, gain)

        while needed := len(earlier):
            if suffices(needed - 1):
                if needed == 1 or suffices(0):
                    break
                needed = bisect.bisect_left(range(needed - 1), True, 1, key=suffices)
            covers.append(earlier[needed - 1])
            above |= at_least[covers[-1]]
            earlier = [x for x in earlier[:needed] if x not in above]
        return covers, above

    def _identity(self) -> list[Any]:
        w = self._state()["w"]
        return [SubmodularTest, self.n, w if callable(w) else w.tolist()]

    def _state(self) -> dict[str, Any]:
        w = self._w
        return {"n": self.n, "w": w.values if isinstance(w, Tabulated) else w.function}

    def __repr__(self) -> str:
        return f"<SubmodularTest on {self.n} positions>"


def _of_rest(w: Callable[[Subset], Any], everything: Subset, members: Subset) -> Any:
    return w(everything - members)
