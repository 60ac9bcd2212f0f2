"""From text cells to numbers: the kinds of cell, and which decimal mark a table uses."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._core.text import Grid
from ...support.jobs import Job
from ...support.wording import quoted

if TYPE_CHECKING:
    from numpy.typing import NDArray

    # For each column, how many of its cells are of each kind.
    Tally = NDArray[np.uintp]

# The values of ``Kind`` in src/text/cell.rs. Those from WHOLE on are numbers.
BLANK, MISSING, TEXT, WHOLE, POINT, COMMA, POINT_OR_THOUSANDS, COMMA_OR_THOUSANDS = KINDS = range(8)

_OVERFLOWS = ("OVRFLW", "OVER", "OVERFLOW", "#SAT")


def tally(grid: Grid, rows: range, width: int, job: Job) -> Tally:
    """The kinds of cell in each column of these rows."""
    return grid.tally(rows.start, rows.stop, width, job).reshape(width, len(KINDS))


def kinds_of(texts: Sequence[str]) -> NDArray[np.uint8]:
    """The kind of each cell."""
    return Grid.of_column(list(texts)).kinds(len(texts), 1)


def decimal_mark(counts: Tally, *, semicolons: bool = False) -> tuple[str, list[str]]:
    """The mark that most numbers use, with messages. Numbers with the other count as malformed.

    If every mark may separate thousands, the reading matters only beside unmarked numbers: then
    ``1,234`` is either above or below ``987``, and such a comma is trusted only among semicolons.
    """
    total = counts.sum(axis=0)
    points = total[POINT] + total[POINT_OR_THOUSANDS]
    commas = total[COMMA] + total[COMMA_OR_THOUSANDS]
    is_doubtful = total[WHOLE] and points + commas and not total[POINT] + total[COMMA]
    if bool(total[POINT]) != bool(total[COMMA]):
        is_comma = total[COMMA] > 0
    else:
        is_comma = commas > points and (semicolons or not is_doubtful)
    mark = "," if is_comma else "."
    if is_doubtful:
        return mark, [
            f"read 1{mark}234 as a decimal; if it means thousands, give the option decimal"
        ]
    return mark, ["read numbers with a decimal comma"] if is_comma else []


def numbers(
    grid: Grid,
    rows: range,
    columns: Sequence[int],
    place: Callable[[int, int], str],
    *,
    decimal: str,
    grouped: bool,
    job: Job,
) -> NDArray[Any]:
    """The values of these columns. ``place(row, column)`` names a malformed cell."""
    values = grid.values(rows.start, rows.stop, columns, ord(decimal), grouped, job)
    if isinstance(values, tuple):
        row, column = values
        cell = grid.column(column, row, row + 1)
        problem = "is not a number or a missing value"
        if kinds_of(cell)[0] >= WHOLE:
            problem = f"is not a number with the decimal mark {decimal!r}"
            problem += "" if grouped else "; the option decimal sets it, and allows thousands"
        elif cell[0].upper() in _OVERFLOWS:
            problem += "; write Inf for a reading beyond the instrument's range, or NA to omit it"
        raise ValueError(f"{place(row, column)}: {quoted(cell[0])} {problem}")
    return _with_exact_integers(values.reshape(-1, len(columns)), grid, rows.start, columns)


def _with_exact_integers(
    values: NDArray[Any], grid: Grid, start: int, columns: Sequence[int]
) -> NDArray[Any]:
    """``values``, as objects if some are integers that a float would round."""
    # Most tables have none, and this look at them makes no copy.
    ends = (end.reduce(values, axis=None, initial=0) for end in (np.fmin, np.fmax))
    if max(map(abs, ends)) < 2.0**53:
        return values
    size = np.abs(values)
    exact = {}
    for row, j in np.argwhere((size >= 2.0**53) & (size < np.inf)).tolist():
        with suppress(ValueError):
            exact[row, j] = int(grid.column(columns[j], start + row, start + row + 1)[0])
    if exact:
        values = values.astype(object)
        values[tuple(zip(*exact, strict=True))] = np.array(list(exact.values()), dtype=object)
    return values
