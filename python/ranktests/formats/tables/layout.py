"""Where a table stands in a grid of text: below any title, and under which header.

The first row that is mostly numbers anchors the search. The header is the best row of text above
it, unless the anchor's own numbers are times. The rows next to the header may still describe the
samples, which ``shapes`` decides.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..._core.text import Grid
from .cells import BLANK, MISSING, TEXT, WHOLE
from .labels.headers import names_identifiers, names_times, shape
from .labels.times import holds_time, is_schedule
from .labels.words import Role, role_of

if TYPE_CHECKING:
    from numpy.typing import NDArray

_HEAD_ROWS = 2000
_HEAD_CELLS = 2_000_000
_HEADER_CANDIDATES = 8
_NAMES_COMPARED = 100
_ROWS_ABOVE = 30


class Layout(NamedTuple):
    names: list[str] | None
    start: int
    width: int
    #: The rows just above, by their lines, and how many rows there are above in all.
    above: dict[int, list[str]]
    skipped: int
    messages: list[str]


class Head:
    """The first rows of a grid. ``widths`` counts their cells, ``filled`` up to the last text."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        shapes = grid.shapes(_HEAD_ROWS).reshape(-1, 3).astype(np.intp)
        span = int(shapes[:, 2].max(initial=1))
        shapes = shapes[: _HEAD_CELLS // span]
        self.lines, self.widths, self.filled = shapes.T
        self.kinds = grid.kinds(len(shapes), span).reshape(-1, span)

    def usual_width(self) -> tuple[int, int]:
        """The width of the rows that hold most values, and how many they hold after column 1."""
        later = self.kinds[:, 1:]
        values = ((later >= WHOLE) | (later == MISSING)).sum(axis=1)
        # Cubes keep a long preamble of keys and values from outweighing a short table.
        votes = np.bincount(self.widths, weights=values**3.0, minlength=1)
        width = int(votes.argmax() or self.widths.max(initial=0))
        return width, int(values[self.widths == width].sum())

    def row(self, row: int) -> list[str]:
        return self.grid.row(row, self.filled[row])


def find_layout(grid: Grid, header: bool | None) -> Layout:
    """The layout of ``grid``; ``header`` says whether it has one, if that is known."""
    if not len(grid):
        raise ValueError("the file holds no table")
    head = Head(grid)
    width, _ = head.usual_width()
    kinds = _value_kinds(head, width)
    numbers = (kinds >= WHOLE).sum(axis=1)
    half = kinds.shape[1] // 2
    anchor = (
        int(np.argmax(numbers >= min(numbers.max(), half + 1))) if numbers.any() else len(kinds)
    )
    words = (kinds == TEXT).sum(axis=1)
    texts = np.flatnonzero((words > np.maximum(half - (numbers == 0), 0))[:anchor]).tolist()
    row = None if header is False else _header_row(head, width, texts, anchor, bool(header))
    if row is None:
        start = anchor if numbers.any() else 0
        while start and start - 1 not in texts and _may_be_data(head, start - 1, width):
            start -= 1
        return Layout(None, start, width, _rows_above(head, start, width, 0), start, [])
    messages = []
    if row == anchor:
        messages.append(f"the numbers in row {head.lines[row]} were read as the header")
    names = _aligned_names(head, row, row + 1, width)
    shift = int(names[0] == "" != head.row(row)[0])
    return Layout(
        names, row + 1, len(names), _rows_above(head, row, len(names), shift), row, messages
    )


def find_list_layout(grid: Grid) -> Layout:
    """The layout of a table that has a header and may have no numbers, such as a sample sheet."""
    if not len(grid):
        raise ValueError("the file holds no table")
    head = Head(grid)
    filled = (head.kinds != BLANK).sum(axis=1)
    usual = int(np.median(filled[len(filled) // 2 :]))
    is_full = filled >= max(usual - 1, min(usual, 2))
    # A header has no numbers, unlike the notes of a date or a run above it.
    is_wordy = is_full & (head.kinds < WHOLE).all(axis=1)
    row = int(np.argmax(is_wordy if is_wordy[:-1].any() else is_full))
    if (
        is_wordy[row + 1 :][:1].any()
        and head.filled[row] < head.filled[row + 1] <= head.widths[row]
    ):
        row += 1  # The row above only gathers the names below it.
    for k, cell in enumerate(grid.column(0, 0, len(filled) - 1)):
        if cell in ("[Data]", "[BCLConvert_Data]"):  # Illumina's settings end here.
            row = k + 1
    names = head.row(row)
    names[0] = names[0].lstrip("# ")
    if head.widths[row] + 1 == np.median(head.filled[row:][-3:]):
        names.insert(0, "")  # R writes no header above its row names.
    return Layout(names, row + 1, len(names), {}, row, [])


def _rows_above(head: Head, row: int, width: int, shift: int) -> dict[int, list[str]]:
    """The rows above this one. With a ``shift``, those that lack a cell lack the first."""
    found = {}
    for above in range(max(row - _ROWS_ABOVE, 0), row):
        blanks = shift * int(head.widths[above] < width)
        found[int(head.lines[above])] = [""] * blanks + head.grid.row(above, width - blanks)
    return found


def _value_kinds(head: Head, width: int) -> NDArray[np.uint8]:
    """The kinds of cell in the columns that seem to hold values."""
    later = head.kinds[:, 1:width] if head.kinds.shape[1] > 1 else head.kinds
    body = later[(head.widths == width) & (later >= WHOLE).any(axis=1)]
    numeric = (body >= WHOLE).sum(axis=0) > (body == TEXT).sum(axis=0)
    return later[:, numeric] if numeric.any() else later


def _may_be_data(head: Head, row: int, width: int) -> bool:
    later = head.kinds[row, 1:]
    return bool(head.widths[row] == width and ((later == MISSING) | (later >= WHOLE)).any())


def _header_row(head: Head, width: int, texts: list[int], anchor: int, sure: bool) -> int | None:
    def merit(row: int) -> tuple[bool, ...]:
        cells = head.row(row)[:_NAMES_COMPARED]
        return (
            any(holds_time(cells[1:])),
            width - 1 <= head.widths[row] <= width + 1,
            2 * len(set(cells)) > len(cells),
            names_identifiers(cells[0]),
        )

    best = max(reversed(texts[-_HEADER_CANDIDATES:]), key=merit, default=None)
    if anchor == len(head.kinds):
        return best
    if best is None:
        return anchor if sure or _is_header(head, anchor, width, alone=True) else None
    has_times, fits, is_varied, is_labelled = merit(best)
    if has_times or (fits and is_varied and is_labelled):
        return best
    return anchor if _is_header(head, anchor, width, alone=False) else best


def _is_header(head: Head, row: int, width: int, *, alone: bool) -> bool:
    """Whether a row of numbers is a header. If it is ``alone``, no row of text competes."""
    cells, below = head.row(row), head.kinds[row + 1 :]
    label, kind = cells[0], head.kinds[row, 0]
    numbers = [cell for cell, k in zip(cells, head.kinds[row], strict=False) if k >= WHOLE]
    is_regular = is_schedule(numbers)
    ids = head.grid.column(0, row + 1, row + 20)
    if is_regular and role_of(label) is Role.HOUSEKEEPING:
        return True
    if label and (names_identifiers(label) or names_times(label)):
        return is_regular or (alone and not any(map(names_identifiers, filter(None, ids))))
    if not len(below):
        return False
    if kind == BLANK or kind >= WHOLE:
        is_short = head.widths[row] == width - 1 and (below[:, 0] == TEXT).any()
        if is_short or (kind == BLANK and (below[:, 0] != BLANK).all()):
            return is_regular or (alone and (is_short or (below[:, 0] == TEXT).any()))
        is_whole = (head.kinds[row] <= WHOLE).all()
        return bool(alone and is_regular and is_whole and (below[0] > WHOLE).any())
    return alone and is_regular and shape(label) not in map(shape, ids)


def _aligned_names(head: Head, row: int, start: int, width: int) -> list[str]:
    """The header's cells, each above its column."""
    names = head.row(row)
    filled = head.filled[start:]
    reach = int(filled.max(initial=0))
    if names[0] == "#" and len(names) > reach:
        del names[0]
    elif names[0].startswith("# "):
        names[0] = names[0][2:]
    if len(names) < 2 or not len(filled):
        return names
    if reach > len(names) and len(names[1:]) > 2 and 2 * names[1:].count("") >= len(names) - 2:
        return names + [""] * (reach - len(names))  # Each name stands for several columns.
    if names_times(names[0]) and len(names) < reach == head.widths[row] == head.widths[-1]:
        return names + [""] * (reach - len(names))
    # R writes no header above its row names.
    kinds = head.kinds[start:]
    is_labelled = (kinds[:, 0] == TEXT).any()
    if reach > len(names):
        is_short = 2 * (filled == len(names) + 1).sum() > (filled >= len(names)).sum()
        is_stray = names_identifiers(names[0]) and is_labelled and (kinds[:, 1] >= WHOLE).any()
        is_short = is_short and names[0] and not is_stray
    else:
        is_short = is_labelled and width > len(names) and shape(names[0]) == shape(names[1])
    return ["", *names] if is_short else names
