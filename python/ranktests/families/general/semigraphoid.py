"""The convex test of a semigraphoid."""

from __future__ import annotations

from typing import Any

from ...model.rank_test import RankTest
from ...semigraphoids import Semigraphoid


class SemigraphoidTest(RankTest):
    """The test in which a swap of neighbours keeps the class if its statement is in a semigraphoid.

    Its signature is the poset of the class.

    >>> import ranktests as rt
    >>> test = SemigraphoidTest(rt.Semigraphoid.parse(4, "23|14 14|23 12| 34|"))
    >>> test.n_classes(), test.count([4, 3, 2, 1])
    (16, 2)
    """

    def __init__(self, semigraphoid: Semigraphoid) -> None:
        if not isinstance(semigraphoid, Semigraphoid):
            raise TypeError(f"a Semigraphoid is needed, not {type(semigraphoid).__name__}")
        super().__init__(semigraphoid.n)
        self._semigraphoid = semigraphoid

    def dual(self) -> SemigraphoidTest:
        return SemigraphoidTest(self.semigraphoid().dual())

    @property
    def _source(self) -> Any:
        return self.semigraphoid()._statements

    def _state(self) -> dict[str, Any]:
        return {"semigraphoid": self._semigraphoid}

    def __repr__(self) -> str:
        return f"SemigraphoidTest({self._semigraphoid!r})"
