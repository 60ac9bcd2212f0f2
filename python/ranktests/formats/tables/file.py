"""A file of text or a workbook as a ``Source``, with errors that name the row and the column."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._core.text import Grid
from ...support.files import decode
from ...support.jobs import Job
from ...support.wording import counted, quoted
from . import cells
from .layout import find_layout, find_list_layout
from .source import Levels, Source
from .storage.geo import describe_samples
from .storage.text import Text
from .storage.workbook import is_workbook, read_sheet

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from .cells import Tally


class FileSource(Source):
    """The table in a file. One that ``is_list`` has a header and may have no numbers.

    It takes over the bytes, so that they can be freed before the cells are split.
    """

    def __init__(
        self,
        take_data: Callable[[], bytes],
        job: Job,
        *,
        encoding: str | None = None,
        delimiter: str | None = None,
        decimal: str | None = None,
        sheet: str | int | None = None,
        header: bool | None = None,
        is_list: bool = False,
    ) -> None:
        self._text = None
        data = take_data()
        self._grid: Grid
        if is_workbook(data):
            self._grid, messages = read_sheet(data, sheet, job, is_list)
        else:
            text = decode(data, encoding)
            messages = [] if encoding else _code_page_message(data, text)
            del data
            self._text = Text(text, delimiter, job, is_list)
            self._grid = self._text.grid
            del text
        layout = find_list_layout(self._grid) if is_list else find_layout(self._grid, header)
        super().__init__(range(layout.start, len(self._grid)), job)
        if not self.rows:
            raise ValueError("the table has a header but no rows of data")
        self.messages = messages + layout.messages
        if comments := self._grid.comments():
            self.messages.append(
                f"skipped {counted(len(comments), 'comment')}, first row {comments[0]}"
            )
        self.has_header, self.width = layout.names is not None, layout.width
        self.names = layout.names or [""] * self.width
        self.above = {f"row {line}": row for line, row in layout.above.items()}
        if self._text and self._text.preamble and self.has_header:
            self.names, self.annotations, remarks = describe_samples(self._text, self.names)
            self.messages += remarks
        self.counts = self._tally(self.rows)
        self._decimal, self.is_all_data, self._skipped = decimal, header is False, layout.skipped
        self._skipped_at = len(messages)
        self._lines, self._widths, self._filled = (
            self._grid.shapes(len(self._grid)).reshape(-1, 3).T
        )

    def say_what_was_skipped(self, used: int) -> None:
        lines = []
        if self._skipped > used:
            part = "header" if self.has_header else "table"
            lines.append(f"skipped {counted(self._skipped - used, 'row')} above the {part}")
        if not (self.has_header or self.is_all_data or self.annotations):
            lines.append("no header was found, so the first row is data")
        self.messages[self._skipped_at : self._skipped_at] = lines

    def cells(self, j: int) -> list[Any]:
        if j in self._levels and len(self._levels[j].labels) == len(self.rows):
            return list(self._levels[j].labels)  # All differ, so no text is made a second time.
        return self._grid.column(j, self.rows.start, self.rows.stop)

    def row(self, i: int) -> list[str]:
        return self._grid.row(self.rows[i], self.width)

    def row_name(self, i: int) -> str:
        return f"row {self._lines[self.rows[i]]}"

    def numbers(self, columns: list[int], id_column: int | None) -> NDArray[Any]:
        def place(row: int, j: int) -> str:
            label = (
                ""
                if id_column is None
                else f" ({quoted(self._grid.row(row, self.width)[id_column])})"
            )
            name = f" ({quoted(self.names[j])})" if self.has_header else ""
            return f"row {self._lines[row]}{label}, column {j + 1}{name}"

        self.refuse_long_rows()
        self._check_short_rows(columns)
        semicolons = self._text is not None and self._text.delimiter == ";"
        mark, remarks = cells.decimal_mark(self.counts[columns], semicolons=semicolons)
        self.messages += [] if self._decimal else remarks
        mark, grouped = self._decimal or mark, self._decimal is not None
        return cells.numbers(
            self._grid, self.rows, columns, place, decimal=mark, grouped=grouped, job=self.job
        )

    def refuse_long_rows(self) -> None:
        start, stop = self.rows.start, self.rows.stop
        for row in start + np.flatnonzero(self._filled[start:stop] > self.width)[:1]:
            column = self._filled[row]
            cell = self._grid.row(row, column)
            raise ValueError(
                f"row {self._lines[row]} ({quoted(cell[0])}), column {column}: "
                f"{quoted(cell[-1])} lies beyond the table's {counted(self.width, 'column')}"
            )

    def _check_short_rows(self, columns: list[int]) -> None:
        """A row may end early, as editors strip trailing tabs, unless spaces hide which cell."""
        start, width = self.rows.start, max(columns) + 1
        short = start + np.flatnonzero(self._widths[start : self.rows.stop] < width)
        if self._text and self._text.delimiter is None:
            # A single value can't be tested, wherever it belongs.
            for row in short[self._widths[short] > min(columns) + 1][:1]:
                raise ValueError(
                    f"row {self._lines[row]} has {self._widths[row]} of {width} cells, and spaces "
                    "do not show which are missing; write NA in their place"
                )
        if len(short):
            self.messages.append(
                f"{counted(len(short), 'row')} ended early, first row {self._lines[short[0]]}; "
                "the absent cells count as missing"
            )

    def _levels_of(self, j: int) -> Levels:
        return Levels(*self._grid.levels(j, self.rows.start, self.rows.stop, self.job))

    def _tally(self, rows: range) -> Tally:
        return cells.tally(self._grid, rows, self.width, self.job)


def _code_page_message(data: bytes, text: str) -> list[str]:
    # Only a code page spends a single byte on a character outside ASCII.
    if len(data) == len(text) and not text.isascii():
        return [
            "the file is not UTF-8 and was read as Windows-1252; the option encoding sets another"
        ]
    return []
