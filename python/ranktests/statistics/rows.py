"""What a test says about each row of a table, in arrays."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .sizes import Sizes

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from .sizes import Floats

#: The meaning of the codes in ``RowScores.method``; 0 is for a row that was not tested.
METHOD_NAMES = ("", "exact", "bounded", "sampled")

# The bits of ``RowScores.flags``. The core sets the first two.
TIES = 1
COUNT_IS_BOUND = 2
GAPS = 4
TOO_FEW_POINTS = 8
NEEDS_ALL_POINTS = 16
PROPAGATED = 32


def note(flags: int) -> str:
    """The flags in words."""
    if flags & PROPAGATED:
        return "not tested: a value is missing"
    if flags & TOO_FEW_POINTS:
        return "not tested: fewer than 2 values"
    if flags & NEEDS_ALL_POINTS:
        return "not tested: this test needs every value"
    parts = ["missing values omitted"] if flags & GAPS else []
    if flags & COUNT_IS_BOUND:
        parts.append("ties: count is an upper bound")
    elif flags & TIES:
        parts.append("ties")
    return "; ".join(parts)


class Measured(NamedTuple):
    """For each row: the largest class that its ties allow, the values present, and flags."""

    sizes: Sizes
    points: NDArray[np.int64]
    flags: NDArray[np.uint8]


class RowScores:
    """Arrays in row order. A row that was not tested has NaN and method 0."""

    def __init__(
        self, measured: Measured, pvalue: Floats, log10_pvalue: Floats, method: NDArray[np.uint8]
    ) -> None:
        self.sizes, self.points, self.flags = measured
        self.log_count = self.sizes.log
        self.pvalue = pvalue
        self.log10_pvalue = log10_pvalue
        self.method = method

    def counts(self) -> list[int | None]:
        """The exact class sizes, with ``None`` for a row that was not tested."""
        counts = np.array(self.sizes.integers(), dtype=object)
        counts[self.method == 0] = None
        return list(counts)
