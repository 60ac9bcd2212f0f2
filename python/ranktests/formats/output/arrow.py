"""Parquet and Feather, through pyarrow."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from ...support.files import FilePath, write_whole
from .columns import digits

if TYPE_CHECKING:
    from .columns import Column, Rows


def load_pyarrow() -> Any:
    try:
        import pyarrow.ipc
        import pyarrow.parquet
    except ImportError:
        raise ImportError(
            "writing Parquet or Feather needs pyarrow: pip install pyarrow; "
            "or write a .tsv, .csv or .xlsx file"
        ) from None
    return pyarrow


def write_arrow(columns: Sequence[Column], rows: Rows, path: FilePath, format: str) -> None:
    """A missing number is null. Counts are 64-bit integers if all fit, and else their digits."""
    pyarrow = load_pyarrow()
    table = pyarrow.table({column.name: _array(pyarrow, column, rows) for column in columns})
    with write_whole(path, "wb") as file:
        if format == "parquet":
            pyarrow.parquet.write_table(table, file)
        else:
            with pyarrow.ipc.new_file(file, table.schema) as writer:
                writer.write_table(table)


def _array(pyarrow: Any, column: Column, rows: Rows) -> Any:
    cells = column.cells[rows]
    if column.kind == "number":
        return pyarrow.array(cells, mask=cells != cells)
    if column.kind == "text":
        return pyarrow.array(cells.tolist(), pyarrow.string())
    try:
        return pyarrow.array(cells.tolist(), pyarrow.int64())
    except OverflowError:
        return pyarrow.array([None if count is None else digits(count) for count in cells])
