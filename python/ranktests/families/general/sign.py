"""The convex test that refines the sign test for paired data."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ..._core.posets import MAX_ELEMENTS
from ...semigraphoids import positions
from ...support import checks
from .mss import MSSTest

if TYPE_CHECKING:
    from ...statistics.ranks import Ranks


class SignTest(MSSTest):
    """The test on ``2 * m`` positions whose signature is the sign of each ``u[i] - u[m + i]``.

    All its classes have one size, so its p-value is 1. ``sign_test`` is the classical coarsening,
    which counts the signs.

    >>> SignTest(3).signature([2.1, 0.4, 3.3, 5.0, 1.2, 0.1])
    (-1, -1, 1)
    """

    def __init__(self, m: int) -> None:
        m = checks.integer(m, "the number of pairs")
        n = positions.size(2 * m, MAX_ELEMENTS, "a test")
        super().__init__(n, [(i, m + i) for i in range(m)])

    def dual(self) -> SignTest:
        return self

    def _signature(self, ranks: Ranks) -> tuple[int, ...]:
        return tuple(np.sign(np.subtract(*np.split(ranks, 2))).tolist())

    def _state(self) -> dict[str, Any]:
        return {"m": self.n // 2}

    def __repr__(self) -> str:
        return f"SignTest({self.n // 2})"
