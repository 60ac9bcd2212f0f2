"""Labels become positions, and any number of pairs become an order, within the limits."""

from __future__ import annotations

import itertools
import reprlib
from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._core.posets import MAX_ELEMENTS, PAIR_BYTES, Order, check_room
from ...support import checks
from ...support.errors import CycleError, LimitError
from ...support.jobs import Job

if TYPE_CHECKING:
    from numpy.typing import NDArray

    #: Positions in pairs, each lower end first.
    Pairs = NDArray[np.uint32]

Labels = tuple[Hashable, ...]

#: Python does this much between two looks at the limits.
CHUNK = 2**16
#: A pair as a tuple, with its place in another and in the core's array.
TUPLE_BYTES = 80

_LIMITS = ("threads", "max_memory", "timeout", "progress")
# Past this many pairs, those that others imply are dropped before more are taken.
_PAIRS_AT_ONCE = 2**22


def limited(label: str, limits: Mapping[str, Any]) -> Job:
    """The job of a method that takes the usual limits as ``**limits``."""
    for name in limits:
        if name not in _LIMITS:
            raise TypeError(f"there is no option {name!r}; the limits are {', '.join(_LIMITS)}")
    return Job(label, **limits)


def keep_within(job: Job, size: float = 0, share: float | None = None) -> None:
    """Stops unless there is time left and room for ``size`` bytes, and shows progress."""
    check_room(size, job)
    job.report(share)


def check_size(n: int) -> int:
    if n > MAX_ELEMENTS:
        raise LimitError(f"a poset may have {MAX_ELEMENTS:,} elements at most; count it in parts")
    return n


def labels_of(elements: Any) -> Labels:
    if not checks.is_iterable(elements):
        elements = range(checks.integer(elements, "the number of elements"))
    labels = tuple(itertools.islice(elements, MAX_ELEMENTS + 1))
    check_size(len(labels))
    return labels


def positions_of(labels: Labels) -> dict[Hashable, int]:
    positions: dict[Hashable, int] = {}
    for position, label in enumerate(labels):
        try:
            first = positions.setdefault(label, position)
        except TypeError:
            raise TypeError(f"an element must be hashable, unlike {reprlib.repr(label)}") from None
        if first != position:
            raise ValueError(f"the element {reprlib.repr(label)} is given twice")
    return positions


def find(positions: Mapping[Hashable, int], label: Any) -> int | None:
    """The position of ``label``, or ``None`` if it is no element or could not be one."""
    try:
        return positions.get(label)
    except TypeError:
        return None


def numbered(relations: Iterable[Any], positions: Mapping[Hashable, int]) -> Iterator[Pairs]:
    """The relations as positions, a chunk at a time."""
    flat: list[int] = []
    for pair in _rows(relations) if type(relations) is np.ndarray else relations:
        try:
            lower, upper = pair
        except (TypeError, ValueError):
            message = f"a relation is a pair (lower, upper), not {reprlib.repr(pair)}"
            raise ValueError(message) from None
        try:
            flat += positions[lower], positions[upper]
        except (KeyError, TypeError):
            stranger = lower if find(positions, lower) is None else upper
            raise ValueError(
                f"the relation {reprlib.repr((lower, upper))} names {reprlib.repr(stranger)}, "
                f"which is not among the elements {reprlib.repr(list(positions))}"
            ) from None
        if len(flat) == CHUNK:
            yield np.array(flat, np.uint32)
            flat.clear()
    yield np.array(flat, np.uint32)


def _rows(array: NDArray[Any]) -> Iterable[Any]:
    """The rows of an array. Integers come as Python's own, which are far quicker to look up."""
    if array.dtype.kind not in "iu":
        return array
    starts = range(0, len(array), CHUNK)
    return itertools.chain.from_iterable(array[at : at + CHUNK].tolist() for at in starts)


def generated(labels: Labels, chunks: Iterable[Pairs], job: Job) -> Order:
    """The order that the pairs generate. Memory grows with its covers, not with the pairs."""
    held: list[Pairs] = []
    count, most = 0, _PAIRS_AT_ONCE
    for chunk in chunks:
        if held:
            keep_within(job, PAIR_BYTES * count)
        if count > most:
            held = [_order(labels, held, job).flat_covers()]
            count = held[0].size // 2
            most = max(most, 2 * count)
        held.append(chunk.ravel())
        count += chunk.size // 2
    return _order(labels, held, job)


def _order(labels: Labels, held: list[Pairs], job: Job) -> Order:
    flat = held[0] if len(held) == 1 else np.concatenate([np.empty(0, np.uint32), *held])
    try:
        return Order(len(labels), flat, job)
    except CycleError as error:
        raise CycleError(labels[v] for v in error.cycle if isinstance(v, int)) from None


def named(labels: Labels, pairs: Pairs, job: Job) -> tuple[tuple[Hashable, Hashable], ...]:
    """The pairs as tuples of labels."""

    def chunks() -> Iterator[Iterator[tuple[Hashable, Hashable]]]:
        for start in range(0, len(pairs), CHUNK):
            if len(pairs) > CHUNK:
                keep_within(job, TUPLE_BYTES * len(pairs) / 2, start / len(pairs))
            ends = map(labels.__getitem__, pairs[start : start + CHUNK].tolist())
            yield zip(ends, ends, strict=True)

    return tuple(itertools.chain.from_iterable(chunks()))


def ones_of(matrix: Any, labels: Labels = ()) -> tuple[int, Iterator[Pairs]]:
    """The size of a square 0/1 matrix, dense or sparse, and the places of its ones.

    ``labels`` name the elements in an error.
    """
    is_sparse = hasattr(matrix, "tocsr")
    try:
        array = matrix.tocsr() if is_sparse else np.asarray(matrix)
    except ValueError:
        raise ValueError("the matrix must be square, but its rows differ in length") from None
    if array.dtype.kind == "V":
        raise TypeError("matrix entries are 0 or 1, not records")
    if array.shape == (0,):
        return 0, iter(())
    if array.ndim != 2 or array.shape[0] != array.shape[1]:
        raise ValueError(f"the matrix must be square, not of shape {array.shape}")
    n = check_size(array.shape[0])

    def chunks() -> Iterator[Pairs]:
        step = 16 * CHUNK // max(n, 1)
        for start in range(0, n, step):
            rows = array[start : start + step]
            places = np.column_stack(rows.nonzero() if is_sparse else np.nonzero(rows != 0))
            entries = np.asarray(rows[tuple(places.T)] if len(places) else []).ravel()
            places[:, 0] += start
            for at in np.flatnonzero(entries != 1)[:1]:
                i, j = places[at]
                wrong = reprlib.repr(entries.item(at))
                raise ValueError(f"matrix entries are 0 or 1, but [{i}, {j}] is {wrong}")
            yield places.astype(np.uint32)
        # Half a diagonal is a sign of a table that is no order's matrix.
        if 0 < len(loops := np.flatnonzero(array.diagonal() != 0)) < n:
            raise CycleError([labels[loops[0]] if labels else int(loops[0])])

    return n, chunks()
