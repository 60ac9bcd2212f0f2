"""TSV and CSV. Numbers read back exactly, and a spreadsheet takes no text for a formula."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from contextlib import nullcontext
from typing import IO, TYPE_CHECKING, Any

from ..._core.output import delimited_lines
from ...support.files import FilePath, write_whole
from ...support.jobs import Job

if TYPE_CHECKING:
    from .columns import Column, Rows

_ROWS_PER_WRITE = 50_000


def write_delimited(
    columns: Sequence[Column], rows: Rows, target: FilePath | IO[str], delimiter: str, job: Job
) -> None:
    """Writes to an open text file, to standard output for ``"-"``, or to a path."""
    stream: Any = sys.stdout if target == "-" else target
    if stream is None and target == "-":
        raise ValueError("standard output is closed")
    with nullcontext(stream) if hasattr(stream, "write") else write_whole(stream) as file:
        file.write(delimiter.join(column.name for column in columns) + "\n")
        for start in range(0, len(rows), _ROWS_PER_WRITE):
            block = rows[start : start + _ROWS_PER_WRITE]
            cells: list[tuple[str, Any]] = [
                (column.kind, _cells(column, block)) for column in columns
            ]
            file.write(delimited_lines(cells, ord(delimiter), job))


def _cells(column: Column, rows: Rows) -> Any:
    cells = column.cells[rows]
    return cells.astype(float, copy=False) if column.kind == "number" else cells.tolist()
