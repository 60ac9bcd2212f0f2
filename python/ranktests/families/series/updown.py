"""The up-down test: the signature of a series is the sign of each of its steps."""

from __future__ import annotations

import itertools
import math
from typing import TYPE_CHECKING

import numpy as np

from ..._core.series import Shape, SizeTable
from ...model.size_nulls import SizeRoutes
from ...posets import Poset
from ...statistics.nulls import updown_tail
from ...statistics.nulls.kinds import Null, TabledNull
from ...support.errors import LimitError
from .compiled import CompiledTest, checked_length

if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator
    from concurrent.futures import Executor

    from ...statistics.ranks import Ranks
    from ...support.jobs import Job

_MAX_QUICK = 26


class UpDownTest(CompiledTest):
    """The up-down analysis of a series of ``n`` points (Willbrand et al., 2005).

    The signature has +1 for each step up and -1 for each step down. Long runs make a small class.

    >>> test = UpDownTest(5)
    >>> test.signature([1, 4, 9, 7, 2])
    (1, 1, -1, -1)
    >>> test([1, 4, 9, 7, 2])
    RankTestResult(count=6, pvalue=0.25, method='exact')
    """

    _kind = "mss"
    _is_time_series = True

    def __init__(self, n: int) -> None:
        super().__init__(checked_length(n))
        self._shape = Shape.updown()

    def classes(self) -> Iterator[Poset]:
        """The zigzag posets of all sign patterns, one at a time.

        >>> import ranktests as rt
        >>> sorted(poset.count_linear_extensions() for poset in rt.UpDownTest(3).classes())
        [1, 1, 2, 2]
        """
        return map(self._zigzag, itertools.product((1, -1), repeat=max(self.n - 1, 0)))

    def dual(self) -> UpDownTest:
        """The test of the negated data, which has the same classes.

        >>> import ranktests as rt
        >>> rt.UpDownTest(4).dual().count([1, 3, 2, 4])
        5
        """
        return self

    def _zigzag(self, signs: Iterable[int]) -> Poset:
        return Poset(self.n, [(i, i + 1)[::sign] for i, sign in enumerate(signs)])

    def _signature(self, ranks: Ranks) -> tuple[int, ...]:
        return tuple(np.sign(np.diff(ranks)).tolist())

    def _poset(self, ranks: Ranks) -> Poset:
        return self._zigzag(self._signature(ranks))

    def _holds(self, i: int, j: int, larger: int) -> bool:
        return abs(i - j) != 1

    def _shortened(self, points: int) -> UpDownTest:
        return UpDownTest(points)

    def _count_classes(self, job: Job) -> int:
        return 1 << max(self.n - 1, 0)

    def _class_sizes(self, job: Job) -> dict[int, int]:
        if self.n > _MAX_QUICK:
            raise LimitError(
                f"the up-down class sizes are listed for {_MAX_QUICK} points at most; "
                "call the test itself for a p-value"
            )
        return SizeTable.updown(self.n, job).classes() if self.n > 1 else {1: 1}

    def _null_routes(self) -> SizeRoutes:
        return _UpDownRoutes(self)


class _UpDownRoutes(SizeRoutes):
    def exact_is_quick(self, job: Job) -> bool:
        return self.n <= _MAX_QUICK

    def exact(self, job: Job) -> Null:
        if self.n < 2:
            return super().exact(job)
        return TabledNull(self.n, SizeTable.updown(self.n, job))

    def tail(self, seed: int, executor: Executor | None, job: Job) -> Null | None:
        if not updown_tail.MIN_LENGTH <= self.n <= updown_tail.MAX_LENGTH:
            return None
        return updown_tail.weighted_null(self.n, seed, executor, job)

    def log_classes(self) -> float:
        return math.log(self.test.n_classes())
