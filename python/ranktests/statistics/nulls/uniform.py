"""Uniform permutations in fixed chunks, so that no sample depends on threads or workers."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from ..ranks import Ranks

# A chunk of a sample has at most this many permutations, and about this many values.
_CHUNK_ROWS = 1024
_CHUNK_VALUES = 1 << 20


def chunks(n: int, size: int) -> list[tuple[int, int]]:
    """The index and the length of each chunk of a sample of permutations of ``n`` positions."""
    rows = max(1, min(_CHUNK_ROWS, _CHUNK_VALUES // max(n, 1), -(-size // 16)))
    return [(index, min(rows, size - start)) for index, start in enumerate(range(0, size, rows))]


def uniform_ranks(n: int, seed: int, index: int, rows: int) -> Ranks:
    """One chunk of uniform permutations."""
    return np.random.default_rng([seed, 1, index]).permuted(
        np.tile(np.arange(n), (rows, 1)), axis=1
    )
