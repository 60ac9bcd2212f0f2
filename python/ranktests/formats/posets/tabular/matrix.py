"""Square 0/1 matrices, as lecount and linext read them: 1 in row i and column j means i < j.

A first line may name the columns, and then each row may begin with its name, as R and pandas
write a matrix. It may also give just the size.
"""

import csv
import itertools
import re
import reprlib
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ....posets import Poset
from ....posets.building import pairs
from ....support.errors import LimitError
from ..parts import Reading, content_lines, label_of

# Its square, at two bytes an entry, is just within the limit on a file's size.
MAX_ROWS = 11_000

_ROWS_BETWEEN_CHECKS = 16
_LONGEST_LINE = 100 * MAX_ROWS
_BIT = re.compile(r"(?:0|(1))(?:[.,]0*)?(?:e[-+]?0+)?|(true)|false", re.IGNORECASE)
# What R and others call the columns of a matrix that has no names.
_UNNAMED = re.compile(r"(?:V|X|column_?|\[,)(\d+)\]?", re.IGNORECASE)
_SCORES = "for a table of scores, give format='scores'"


def resembles(text: str) -> bool:
    """Whether this is meant as a matrix. With two or three columns it could be an edge list too."""
    lines = [line[:1000] for _, line in itertools.islice(content_lines(text), 5)]
    if any("<" in line or "->" in line for line in lines):
        return False
    rows = [_cells(line)[:12] for line in lines]
    bits = [[bool(_BIT.fullmatch(cell)) for cell in row] for row in rows]
    if len(lines) > 2 and lines[0].strip() == str(len(lines[1].strip())) and _is_packed(lines[1]):
        return all(_is_packed(line) and len(line) == len(lines[1]) for line in lines[1:])
    if all(map(_is_packed, lines)) and len(lines) > 1:
        height = sum(1 for _ in itertools.islice(content_lines(text), MAX_ROWS + 1))
        return min(height, 1000) == len(lines[0].strip()) and lines[0].strip() != "10"
    if any(len(row) > 2 and all(row[1:]) for row in bits):
        is_weighted = len(rows) != 3 and {len(row) for row in rows} == {3}
        return not is_weighted or all(all(row[1:]) for row in bits[1:])
    if not bits or not all(row and all(row) for row in bits):
        return False
    if len(rows[0]) == 2 and rows[1:] and len(rows[1]) == 2:
        # More rows, or half a diagonal, are pairs of 0 and 1 with loops among them.
        return len(rows) == 2 and _bit(rows[0][0], 1, 1) == _bit(rows[1][1], 2, 2)
    return (len(bits) > 1) == (len(bits[0]) > 1)


def parse(text: str, reading: Reading) -> Iterator[Poset]:
    lines = content_lines(text)
    rows = ((at, list(line.strip()) if _is_packed(line) else _cells(line)) for at, line in lines)
    head = list(itertools.islice(rows, 2))
    if not head:
        yield Poset(0)
        return
    size = str(len(head[-1][1]))
    if len(head) == 2 and size != "1" and head[0][1] in ([size], [size, size], list(size)):
        head = head[1:] + list(itertools.islice(rows, 1))
    names = _names(head[0][1], head[1][1]) if len(head) == 2 else None
    n = len(names or head[0][1])
    if n > MAX_ROWS:
        raise _too_large()
    pairs.keep_within(reading.job, reading.held + 2 * n * n)
    matrix, names = _matrix(itertools.chain(head[1:] if names else head, rows), n, names, reading)
    labels = tuple(map(label_of, names)) if names else tuple(range(n))
    pairs.positions_of(labels)
    yield Poset._generated(labels, pairs.ones_of(matrix, labels)[1], reading.job)


def _is_packed(line: str) -> bool:
    """Whether this is a row with nothing between its entries."""
    return not line.strip().strip("01")


def _too_large() -> LimitError:
    return LimitError(f"a matrix file may have {MAX_ROWS:,} columns at most; use an edge list")


def _cells(line: str) -> list[str]:
    if len(line) > _LONGEST_LINE:
        raise _too_large()
    line = line.partition(" #")[0]
    if " " in line.strip() and not line.strip("01 \t"):
        return line.split()
    if line.lstrip().startswith("[") and ("[," in line or ",]" in line):  # as R prints it
        return line.split()
    separator = next((mark for mark in "\t;," if mark in line.strip()), " ")
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error as error:
        raise ValueError(f"the line {reprlib.repr(line)} is malformed: {error}") from None
    return list(filter(None, map(str.strip, cells)))


def _names(first: list[str], second: list[str]) -> list[str] | None:
    """The names of the columns, if the first line holds them."""
    if len(second) == len(first) + 1 and second[:1] == first[:1] and len(set(first)) == len(first):
        return first
    numbered = [[str(column + start) for column in range(len(first))] for start in (0, 1)]
    if len(first) > 2 and first in numbered:
        return first
    if len(set(first)) < len(first) or any(map(_BIT.fullmatch, first)):
        return None
    has_corner = len(first) == len(second) > 1 and first[1] == second[0]
    return first[1:] if has_corner else first


def _matrix(
    rows: Iterator[tuple[int, list[str]]], n: int, names: list[str] | None, reading: Reading
) -> tuple[NDArray[np.bool_], list[str] | None]:
    """The entries, and the names of the elements."""
    entries, row_names = bytearray(), []
    numbers = [match and match[1] for match in map(_UNNAMED.fullmatch, names or ())]
    is_unnamed = numbers == [str(column + 1) for column in range(n)]
    count = 0
    for count, (number, cells) in enumerate(rows, 1):
        if count % _ROWS_BETWEEN_CHECKS == 1:
            pairs.keep_within(reading.job, share=min(count / max(n, 1), 1))
        if count > n:
            raise ValueError(
                f"line {number}: a matrix with {n} columns can't have more rows; {_SCORES}"
            )
        if names and len(cells) == n + 1:
            name, wanted = cells.pop(0), names[count - 1]
            row_names.append(re.sub(r"^\[(\d+),\]$", r"\1", name))
            if not is_unnamed and wanted not in (name, _as_in_r(name)):
                name, wanted = reprlib.repr(name), reprlib.repr(wanted)
                raise ValueError(
                    f"line {number}: the row {name} stands in place of {wanted}; {_SCORES}"
                )
        elif names and (row_names or _is_row_name(cells, names[count - 1])):
            raise ValueError(
                f"line {number}: this row of the matrix has {len(cells) - 1} entries after its "
                f"name, but there are {n} columns; write 0 in any empty cell"
            )
        if len(row_names) not in (0, count):
            raise ValueError(
                f"line {number}: this row of the matrix is longer than those above it; write 0 in "
                "any empty cell"
            )
        if len(cells) != n:
            raise ValueError(
                f"line {number}: this row of the matrix has {len(cells)} entries, but the first "
                f"line has {n}{'; start a title with #' * (count <= 2)}"
            )
        row = "".join(cells)
        if len(row) != n or row.strip("01"):
            row = "".join(_bit(cell, number, column) for column, cell in enumerate(cells, 1))
        entries += row.encode()
    if count < n:
        raise ValueError(
            f"the matrix must be square, but has {count} rows and {n} columns; {_SCORES}"
        )
    ones: NDArray[np.bool_] = np.frombuffer(entries, np.uint8).reshape(n, n) == ord("1")
    return ones, row_names if len(row_names) == n else names


def _is_row_name(cells: list[str], name: str) -> bool:
    return cells[:1] == [name] and not _BIT.fullmatch(name)


def _as_in_r(name: str) -> str:
    """The name that R's data frames give to the column of this row."""
    return re.sub(r"[^\w.]", ".", name if name[:1].isalpha() else f"X{name}")


def _bit(cell: str, line: int, column: int) -> str:
    if match := _BIT.fullmatch(cell):
        return "1" if match.lastindex else "0"
    raise ValueError(
        f"line {line}, column {column}: a matrix holds 0 or 1, not {reprlib.repr(cell)}; {_SCORES}"
    )


def lines(poset: Poset) -> Iterator[str]:
    n = len(poset)
    if n > MAX_ROWS:
        raise _too_large()
    rows = np.full((n, n), ord("0"), np.uint8)
    ends = poset._order.flat_covers()
    rows[ends[0::2], ends[1::2]] = ord("1")
    return (" ".join(row.tobytes().decode()) for row in rows)
