"""An xlsx workbook: a sheet of results, and a sheet that says what the run did."""

from __future__ import annotations

import io
import math
import sys
import tempfile
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from ...support.errors import LimitError
from ...support.files import FilePath, write_whole
from .columns import digits

if TYPE_CHECKING:
    from ...support.jobs import Job
    from .columns import Column, Rows

# Excel's limits, the first without the header.
MAX_ROWS = 2**20 - 1
MAX_LETTERS = 32_767
_LARGEST_EXACT = 10**15 - 1

_ROWS_PER_STEP = 2000
_WIDEST = 40


def write_workbook(
    columns: Sequence[Column], rows: Rows, path: FilePath, summary: str, job: Job
) -> None:
    """Text stays text, a missing number is an empty cell, and a count too long to hold is text."""
    from xlsxwriter import Workbook

    if len(rows) > MAX_ROWS:
        raise LimitError(
            f"a sheet holds {MAX_ROWS:,} rows, not {len(rows):,}; "
            "write the top rows only, or a .tsv or .parquet file"
        )
    contents = io.BytesIO()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        book = Workbook(contents, {"constant_memory": True, "tmpdir": scratch})
        # Under this format, a spreadsheet leaves an identifier alone even when it is edited.
        text = book.add_format({"num_format": "@"})
        sheet = book.add_worksheet("results")
        try:
            _head(sheet, columns, rows, book.add_format({"bold": True, "bottom": 1}))
            for start in range(0, len(rows), _ROWS_PER_STEP):
                job.report(start / len(rows))
                block = [c.cells[rows[start : start + _ROWS_PER_STEP]].tolist() for c in columns]
                for row, cells in enumerate(zip(*block, strict=True), start + 1):
                    for place, cell in enumerate(cells):
                        _write_cell(sheet, row, place, cell, text)
            sheet = book.add_worksheet("summary")
            for row, line in enumerate(summary.splitlines()):
                _write_text(sheet, row, 0, line[:MAX_LETTERS], None)
        finally:
            book.close()
    with write_whole(path, "wb") as file:
        file.write(contents.getbuffer())


def _head(sheet: Any, columns: Sequence[Column], rows: Rows, style: Any) -> None:
    for place, (name, kind, cells) in enumerate(columns):
        longest = max(map(len, cells[rows[:_ROWS_PER_STEP]]), default=0) if kind == "text" else 9
        sheet.set_column(place, place, min(max(longest, len(name) + 2) + 2, _WIDEST))
        sheet.write_string(0, place, name, style)
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(rows), len(columns) - 1)


def _write_cell(sheet: Any, row: int, place: int, cell: Any, text: Any) -> None:
    if isinstance(cell, float):
        if math.isfinite(cell):
            # Excel has no subnormal numbers.
            sheet.write_number(row, place, cell if abs(cell) >= sys.float_info.min else 0)
        elif math.isinf(cell):
            sheet.write_string(row, place, str(cell))
    elif isinstance(cell, int):
        if cell <= _LARGEST_EXACT:
            sheet.write_number(row, place, cell)
        else:
            _write_text(sheet, row, place, digits(cell), text)
    elif cell:
        _write_text(sheet, row, place, cell, text)


def _write_text(sheet: Any, row: int, place: int, text: str, style: Any) -> None:
    if len(text) > MAX_LETTERS:
        raise LimitError(
            f"a cell holds {MAX_LETTERS:,} letters, but {text[:20]!r}... has {len(text):,}; "
            "write a .tsv or .parquet file"
        )
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for its own markup, and copy it unescaped.
        sheet.write_rich_string(row, place, text[0], text[1], text[2:])
    else:
        sheet.write_string(row, place, text, style)
