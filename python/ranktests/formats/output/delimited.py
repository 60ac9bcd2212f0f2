"""TSV and CSV. Numbers read back exactly, and a spreadsheet takes no text for a formula."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from contextlib import nullcontext
from typing import IO, TYPE_CHECKING, Any

import numpy as np

from ..._core.output import write_lines
from ...support.files import FilePath, write_whole
from ...support.jobs import Job

if TYPE_CHECKING:
    from .columns import Column, Rows


def write_delimited(
    columns: Sequence[Column], rows: Rows, target: FilePath | IO[str], delimiter: str, job: Job
) -> None:
    """Writes to an open text file, to standard output for ``"-"``, or to a path."""
    is_standard = isinstance(target, str) and target == "-"
    stream: Any = sys.stdout if is_standard else target
    if stream is None and is_standard:
        raise ValueError("standard output is closed")
    if len(rows) < len(columns[0].cells) / 2:  # The core would convert the unused cells too.
        columns = [column._replace(cells=column.cells[rows]) for column in columns]
        rows = np.arange(len(rows))
    cells = [(column.kind, _cells(column)) for column in columns]
    with nullcontext(stream) if hasattr(stream, "write") else write_whole(stream) as file:
        file.write(delimiter.join(column.name for column in columns) + "\n")
        write_lines(cells, rows.astype(np.uintp), ord(delimiter), file.write, job)


def _cells(column: Column) -> Any:
    if column.kind == "number":
        return np.require(column.cells, float, ["C", "A"])
    return column.cells.tolist()
