"""nauty's digraph6, with a poset on each line. An arc from i to j means i < j."""

import itertools
from collections.abc import Iterable, Iterator

import numpy as np

from ...._core.posets import Order
from ....posets import Poset
from ....support.errors import CycleError, LimitError
from ..parts import Reading

_HEADER = b">>digraph6<<"
_MARK = ord("&")
_MOST_WRITTEN = 11_000
_BATCH = 512
# The characters for 32 elements, which are ordered within microseconds.
_SHORT = 175


def parse(text: str, reading: Reading) -> Iterator[Poset]:
    return itertools.chain.from_iterable(batches([text.encode().split(b"\n")], reading))


def batches(blocks: Iterable[list[bytes]], reading: Reading) -> Iterator[list[Poset]]:
    """The posets in blocks of lines. Small ones come many at a time, which spares the overhead."""
    number = 1
    for block in blocks:
        for start in range(0, len(block), _BATCH):
            codes = block[start : start + _BATCH]
            if batch := _all_at_once(codes, reading):
                yield batch
            else:
                yield from ([poset] for poset in _one_by_one(codes, number, reading))
            number += len(codes)


def _all_at_once(codes: list[bytes], reading: Reading) -> list[Poset]:
    """The posets of short and plain lines, or none if any line is otherwise."""
    if max(map(len, codes)) > _SHORT:
        return []
    job, read = reading.job, Order.from_digraph6
    try:
        return [Poset._from_order(read(code.rstrip(), job)) for code in codes]
    except ValueError:
        return []


def _one_by_one(codes: list[bytes], first: int, reading: Reading) -> Iterator[Poset]:
    for number, line in enumerate(codes, first):
        code = line.strip().removeprefix(_HEADER)
        if not code.strip(b",;") or code.startswith(b"#"):
            continue
        try:
            # SageMath leaves out the &.
            order = Order.from_digraph6(code if code[0] == _MARK else b"&" + code, reading.job)
        except CycleError as error:
            if number == 1:
                raise
            raise ValueError(f"line {number}: {error}") from error
        except ValueError as error:
            raise ValueError(f"line {number}: {error}") from None
        yield Poset._from_order(order)


def lines(poset: Poset) -> Iterator[str]:
    n = len(poset)
    if n > _MOST_WRITTEN:
        raise LimitError(f"digraph6 is written for {_MOST_WRITTEN:,} elements at most")
    ends = poset._order.flat_covers().astype(np.int64)
    cells = ends[0::2] * n + ends[1::2]
    matrix = np.full(-(-n * n // 6), 63, np.uint8)
    np.add.at(matrix, cells // 6, (32 >> cells % 6).astype(np.uint8))
    size = [n] if n < 63 else [63, n >> 12, n >> 6 & 63, n & 63]
    yield "&" + "".join(chr(63 + digit) for digit in size) + matrix.tobytes().decode()
