"""The exact class sizes of many rows, held without a Python object for each."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Floats = NDArray[np.float64]


class Sizes:
    """Integers as rows of 64-bit limbs, lowest first, beside their natural logarithms.

    A row that has no class holds 0 and NaN.
    """

    def __init__(self, limbs: NDArray[np.uint64], log: Floats) -> None:
        self.limbs = limbs
        self.log = log

    @classmethod
    def of(cls, sizes: Sequence[int]) -> Sizes:
        """The same integers in this form."""
        width = max(2, -(-max(sizes, default=0).bit_length() // 64))
        packed = b"".join(size.to_bytes(8 * width, "little") for size in sizes)
        limbs = np.frombuffer(packed, dtype="<u8").reshape(-1, width)
        return cls(limbs, np.array([math.log(size) if size else math.nan for size in sizes]))

    @classmethod
    def joined(cls, parts: Sequence[Sizes]) -> Sizes:
        """The rows of all parts."""
        width = max(part.limbs.shape[1] for part in parts)
        limbs = [np.pad(part.limbs, [(0, 0), (0, width - part.limbs.shape[1])]) for part in parts]
        return cls(np.concatenate(limbs), np.concatenate([part.log for part in parts]))

    def __getitem__(self, rows: Any) -> Sizes:
        return Sizes(self.limbs[rows], self.log[rows])

    def integers(self) -> list[int]:
        """The sizes as Python integers."""
        limbs = np.ascontiguousarray(self.limbs, dtype="<u8")
        packed = limbs.view(f"V{8 * limbs.shape[1]}").ravel().tolist()
        return [int.from_bytes(size, "little") for size in packed]


def log_factorial(n: int) -> float:
    """The natural logarithm of n!."""
    return math.lgamma(n + 1)


def log_arrangements(runs: Sequence[int]) -> float:
    """The natural logarithm of the number of ways to deal distinct values into runs this long."""
    return log_factorial(sum(runs)) - sum(map(log_factorial, runs))
