"""Positions, sets of them and edges between them, as users give them and as bit masks."""

from __future__ import annotations

import itertools
import reprlib
from collections.abc import Iterable, Iterator
from typing import Any

from ..support import checks
from ..support.errors import LimitError


def size(n: Any, most: int, subject: str) -> int:
    """``n`` as a number of positions, of which ``subject`` takes ``most``."""
    result = checks.integer(n, "the number of positions")
    if result > most:
        raise LimitError(f"{subject} takes {most:,} positions at most, not {result:,}")
    return result


def items(collection: Any, name: str) -> Iterator[Any]:
    """An iterator over a collection that is not text."""
    if isinstance(collection, str | bytes) or not checks.is_iterable(collection):
        raise TypeError(f"{name} must be a collection, not {reprlib.repr(collection)}")
    members: Iterator[Any] = iter(collection)
    return members


def position(value: Any, n: int) -> int:
    """``value`` as one of ``0..n-1``."""
    if type(value) is int and 0 <= value < n:
        return value
    result = checks.integer(value, "a position")
    if result >= n:
        raise ValueError(f"position {result} is out of range for {n} positions, numbered from 0")
    return result


def subset(values: Any, n: int) -> tuple[int, ...]:
    """The distinct positions in a collection, in order."""
    return tuple(sorted({position(value, n) for value in items(values, "a set of positions")}))


def permutation(values: Any, n: int) -> tuple[int, ...]:
    """``values``, which must hold each position once."""
    result = tuple(position(v, n) for v in itertools.islice(items(values, "a permutation"), n + 1))
    if not len(result) == len(set(result)) == n:
        raise ValueError(f"{reprlib.repr(result)} is not a permutation of {n} positions")
    return result


def neighbours(n: int, edges: Any) -> list[int]:
    """The bit mask of each position's neighbours in a graph."""
    masks = [0] * n
    for edge in items(edges, "the edges"):
        ends = subset(edge, n)
        if len(ends) != 2:
            raise ValueError(f"an edge joins two different positions, unlike {reprlib.repr(edge)}")
        masks[ends[0]] |= 1 << ends[1]
        masks[ends[1]] |= 1 << ends[0]
    return masks


def mask_of(positions: Iterable[int]) -> int:
    """The bit mask of distinct positions."""
    return sum(1 << v for v in positions)


def members(mask: int) -> list[int]:
    """The positions in a bit mask, in order."""
    return [v for v in range(mask.bit_length()) if mask >> v & 1]


def braces(positions: Iterable[int]) -> str:
    """A set as it is shown in messages."""
    return "{" + ", ".join(map(str, sorted(positions))) + "}"
