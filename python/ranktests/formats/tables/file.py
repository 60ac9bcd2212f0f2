"""From a file's bytes to a ``Table``, with errors that name the row and the column."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from ..._core.text import Grid
from ...support.files import decode, read_bytes
from ...support.jobs import Job
from ...support.wording import counted, quoted
from . import cells
from .columns import Selection, choose_columns
from .layout import Layout, find_layout
from .table import Table
from .text import Text
from .workbook import is_workbook, read_sheet


class TableFile:
    """The grid of a file, and the layout of the table in it."""

    def __init__(
        self,
        source: Any,
        encoding: str | None,
        delimiter: str | None,
        sheet: str | int | None,
        header: bool | None,
        job: Job,
    ) -> None:
        self.job = job
        self.text = None
        data = read_bytes(source)
        self.grid: Grid
        if is_workbook(data):
            self.grid, self.messages = read_sheet(data, sheet)
        else:
            text = decode(data, encoding)
            self.messages = [] if encoding else _code_page_message(data, text)
            del data
            self.text = Text(text, delimiter, job)
            self.grid = self.text.grid
        self.layout: Layout = find_layout(self.grid, header)
        self.messages += self.layout.messages
        self.lines, self.widths, self.filled = self.grid.shapes().reshape(-1, 3).T

    def table(self, selection: Selection, decimal: str | None) -> Table:
        names, start, width, _ = self.layout
        if start == len(self.grid):
            raise ValueError("the table has a header but no rows of data")
        if names and self.text and (titles := self.text.sample_names(names)):
            names = titles
            self.messages.append("columns are named by the GEO descriptions of their samples")
        self._refuse_long_rows()
        counts = cells.tally(self.grid, start, width, self.job)
        roles = choose_columns(names, counts, self._column, selection)
        ids = None if roles.id is None else self._column(roles.id)
        self.messages += roles.messages
        self._check_short_rows(roles.values)

        def place(row: int, j: int) -> str:
            label = "" if ids is None else f" ({quoted(ids[row - start])})"
            name = f" ({quoted(names[j])})" if names else ""
            return f"row {self.lines[row]}{label}, column {j + 1}{name}"

        semicolons = self.text is not None and self.text.delimiter == ";"
        mark, remarks = cells.decimal_mark(counts[roles.values], semicolons=semicolons)
        self.messages += [] if decimal else remarks
        mark, grouped = decimal or mark, decimal is not None
        values = cells.numbers(
            self.grid, start, roles.values, place, decimal=mark, grouped=grouped, job=self.job
        )
        if ids and _is_total(ids[-1], values):
            self.messages.append(f"left out the last row, {quoted(ids[-1])}, which sums the others")
            ids, values = ids[:-1], values[:-1]
        columns = None if names is None else [names[j] for j in roles.values]
        return Table(values, ids=ids, columns=columns, messages=self.messages)

    def _column(self, j: int) -> list[str]:
        return self.grid.column(j, self.layout.start, len(self.grid))

    def _refuse_long_rows(self) -> None:
        _, start, width, _ = self.layout
        for row in start + np.flatnonzero(self.filled[start:] > width)[:1]:
            column = self.filled[row]
            cell = self.grid.row(row, column)
            raise ValueError(
                f"row {self.lines[row]} ({quoted(cell[0])}), column {column}: "
                f"{quoted(cell[-1])} lies beyond the table's {counted(width, 'column')}"
            )

    def _check_short_rows(self, columns: list[int]) -> None:
        """A row may end early, as editors strip trailing tabs, unless spaces hide which cell."""
        start, width = self.layout.start, max(columns) + 1
        short = start + np.flatnonzero(self.widths[start:] < width)
        if self.text and self.text.delimiter is None:
            # A single value can't be tested, wherever it belongs.
            for row in short[self.widths[short] > min(columns) + 1][:1]:
                raise ValueError(
                    f"row {self.lines[row]} has {self.widths[row]} of {width} cells, and spaces "
                    "do not show which are missing; write NA in their place"
                )
        if len(short):
            self.messages.append(
                f"{counted(len(short), 'row')} ended early, first row {self.lines[short[0]]}; "
                "the absent cells count as missing"
            )


def _code_page_message(data: bytes, text: str) -> list[str]:
    # Only a code page spends a single byte on a character outside ASCII.
    if len(data) == len(text) and not text.isascii():
        return [
            "the file is not UTF-8 and was read as Windows-1252; the option encoding sets another"
        ]
    return []


def _is_total(label: str, values: Any) -> bool:
    if len(values) < 3 or not re.fullmatch(r"(?i)(?:grand )?(?:totals?|sum):?", label):
        return False
    values = values.astype(float)
    with np.errstate(all="ignore"):
        is_sum = np.isclose(np.nansum(values[:-1], axis=0), values[-1], rtol=1e-3, atol=1e-9)
    return bool(is_sum.any() and (is_sum | np.isnan(values[-1])).all())
