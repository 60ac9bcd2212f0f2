"""pandas and Polars frames as tables. Neither library is imported."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ..._core.text import Grid
from ...support.jobs import Job
from ...support.wording import quoted
from . import cells
from .columns import Selection, choose_columns
from .table import Table

if TYPE_CHECKING:
    from numpy.typing import NDArray


def read_frame(frame: Any, selection: Selection, decimal: str | None, job: Job) -> Table:
    """The table in a frame. Columns of text are read as the cells of a file are."""
    is_pandas = hasattr(frame, "iloc")
    series = [column for _, column in frame.items()] if is_pandas else frame.get_columns()
    names = list(map(_label, frame.columns))
    index = frame.index if is_pandas else None
    # Row numbers, even after rows were dropped or sorted, give way to a column of identifiers.
    has_index = index is not None and (index.dtype.kind != "i" or index.name is not None)
    contents = [_contents(column) for column in series]
    counts = np.array([_tally(column, job) for column in contents], np.uintp)
    counts = counts.reshape(-1, len(cells.KINDS))
    if names == list(map(str, range(len(names)))) and selection.axis:
        header = None
        has_index = has_index or not counts[:, cells.TEXT].any()
    else:
        header = names
    roles = choose_columns(
        header, counts, lambda j: series[j].to_list(), selection, has_index=has_index, is_typed=True
    )
    labels = index if roles.id is None else series[roles.id]
    ids = None if labels is None else labels.to_list()
    of_text = [j for j in roles.values if isinstance(contents[j], Grid)]
    mark, remarks = (decimal, []) if decimal else cells.decimal_mark(counts[of_text])

    def values_of(j: int) -> NDArray[Any]:
        def place(row: int, _: int) -> str:
            return f"row {row if ids is None else quoted(ids[row])}, column {quoted(names[j])}"

        column = contents[j]
        if not isinstance(column, Grid):
            return column
        grouped = decimal is not None
        return cells.numbers(column, 0, [0], place, decimal=mark, grouped=grouped, job=job)[:, 0]

    columns = None if header is None else [names[j] for j in roles.values]
    values = _stacked([values_of(j) for j in roles.values])
    return Table(values, ids=ids, columns=columns, messages=roles.messages + remarks)


def _label(label: object) -> str:
    return "_".join(map(str, label)) if isinstance(label, tuple) else str(label).strip()


def _contents(series: Any) -> NDArray[Any] | Grid:
    """A column's numbers, or else its cells as text."""
    array = np.asarray(series.to_numpy()) if _is_numeric(series.dtype) else None
    if array is None or array.dtype.kind not in "iuf":
        return Grid.of_column(series.to_list())
    # Integers with gaps come as floats, which may have rounded them.
    if array.dtype.kind == "f" and "int" in str(series.dtype).lower() and _is_large(array):
        return Grid.of_column(series.to_list())
    return array


def _is_numeric(dtype: Any) -> bool:
    return str(dtype).lower().startswith(("int", "uint", "float", "double", "sparse"))


def _is_large(array: NDArray[Any]) -> bool:
    return bool(((array > 2**53 - 1) | (array < 1 - 2**53)).any())


def _tally(column: NDArray[Any] | Grid, job: Job) -> NDArray[np.uintp]:
    if isinstance(column, Grid):
        return cells.tally(column, 0, 1, job).reshape(-1)
    counts = np.zeros(len(cells.KINDS), np.uintp)
    counts[cells.POINT if column.dtype.kind == "f" else cells.WHOLE] = len(column)
    return counts


def _stacked(columns: list[NDArray[Any]]) -> NDArray[Any]:
    """The columns side by side, as objects if a common type would round their integers."""
    dtype = np.result_type(*{column.dtype for column in columns})
    if dtype.kind == "f" and any(c.dtype.kind in "iu" and _is_large(c) for c in columns):
        dtype = np.dtype(object)
    return np.array(columns, dtype=dtype).T
