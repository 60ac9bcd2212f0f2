"""A pandas or Polars frame, or an Arrow table, as a ``Source``. No such library is imported."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ..._core.text import Grid
from ...support.jobs import Job
from ...support.wording import quoted
from . import cells
from .labels.words import is_unnamed
from .source import Levels, Source

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from .cells import Tally

_GAPS = ("NaN", "<NA>", "NaT")


class FrameSource(Source):
    """The table in a frame. Columns of text are read as the cells of a file are."""

    is_typed = True

    def __init__(self, frame: Any, job: Job, axis: int = 1, decimal: str | None = None) -> None:
        super().__init__(range(len(frame)), job)
        self._decimal = decimal
        self._index = frame.index if hasattr(frame, "iloc") else None
        labels, self._series = _columns(frame)
        self.names, self.width = list(map(_label, labels)), len(labels)
        if (index := self._index) is not None:
            # Row numbers, even after rows were dropped or sorted, give way to identifiers.
            self.has_index = index.dtype.kind != "i" or index.name is not None
            for level, name in enumerate(index.names if self.has_index else []):
                self.names.append("" if name is None else _label(name))
                self._series.append(index.get_level_values(level))
            self._describe_columns(frame.columns)
        self._contents = []
        for series in self._series:
            job.check()
            self._contents.append(_contents(series))
        self.counts = self._tally(self.rows)
        if self.names[: self.width] == list(map(str, range(self.width))) and axis:
            self.has_header = False
            self.names[: self.width] = [""] * self.width
            self.has_index = self.has_index or not self.counts[:, cells.TEXT].any()

    def _describe_columns(self, columns: Any) -> None:
        """Each level of a pandas header says something of the samples, and so does its name."""
        if columns.nlevels > 1 or columns.name is not None:
            for level, name in enumerate(columns.names):
                texts = _texts(columns.get_level_values(level).to_list())
                row = ["" if is_unnamed(text) else text for text in texts]
                self.annotations[f"level {level}" if name is None else _label(name)] = row

    def index_labels(self) -> list[Any] | None:
        return None if self._index is None else self._index[self._slice].to_list()

    def cells(self, j: int) -> list[Any]:
        return _listed(self._series[j])[self._slice]

    def row(self, i: int) -> list[str]:
        row = self.rows[i]
        return _texts(
            [c.row(row, 1)[0] if isinstance(c, Grid) else c[row].item() for c in self._contents]
        )

    def row_name(self, i: int) -> str:
        return f"row {self.rows[i]}"

    def numbers(self, columns: list[int], id_column: int | None) -> NDArray[Any]:
        of_text = [j for j in columns if isinstance(self._contents[j], Grid)]
        mark, remarks = (
            (self._decimal, []) if self._decimal else cells.decimal_mark(self.counts[of_text])
        )
        self.messages += remarks

        def values_of(j: int) -> NDArray[Any]:
            def place(row: int, _: int) -> str:
                ids = self.index_labels() if id_column is None else self.cells(id_column)
                label = row if ids is None else quoted(ids[row - self.rows.start])
                return f"row {label}, column {quoted(self.names[j] or j)}"

            column = self._contents[j]
            if not isinstance(column, Grid):
                return column[self._slice]
            grouped = self._decimal is not None
            return cells.numbers(
                column, self.rows, [0], place, decimal=mark, grouped=grouped, job=self.job
            )[:, 0]

        return _stacked(list(map(values_of, columns)))

    @property
    def _slice(self) -> slice:
        return slice(self.rows.start, self.rows.stop)

    def _levels_of(self, j: int) -> Levels:
        column = self._contents[j]
        if isinstance(column, Grid):
            codes, labels = column.levels(0, self.rows.start, self.rows.stop, self.job)
            gap = None if "" in labels else next((g for g in _GAPS if g in labels), None)
            return Levels(codes, ["" if label == gap else label for label in labels])
        distinct, first, places = np.unique(
            column[self._slice], return_index=True, return_inverse=True
        )
        order = np.argsort(first)
        return Levels(np.argsort(order)[places], _texts(distinct[order].tolist()))

    def _tally(self, rows: range) -> Tally:
        counts = np.zeros((len(self._contents), len(cells.KINDS)), np.uintp)
        for j, column in enumerate(self._contents):
            if isinstance(column, Grid):
                counts[j] = cells.tally(column, rows, 1, self.job)[0]
            elif self.names[j].startswith("Unnamed: ") and np.isnan(column).all():
                counts[j, cells.BLANK] = len(rows)
            else:
                counts[j, cells.POINT if column.dtype.kind == "f" else cells.WHOLE] = len(rows)
        return counts


def _columns(frame: Any) -> tuple[list[Any], list[Any]]:
    """The labels of the columns, and the columns."""
    if hasattr(frame, "iloc"):
        return list(frame.columns), [column for _, column in frame.items()]
    if hasattr(frame, "get_columns"):
        return list(frame.columns), list(frame.get_columns())
    # pandas stores its index behind the columns.
    index = (frame.schema.pandas_metadata or {}).get("index_columns", [])
    names = frame.column_names
    order = sorted(range(len(names)), key=lambda j: names[j] not in index)
    order = [
        j for j in order if not (_is_unnamed_index(names[j]) and "int" in _type(frame.column(j)))
    ]
    labels = ["" if _is_unnamed_index(names[j]) else names[j] for j in order]
    return labels, [frame.column(j) for j in order]


def _is_unnamed_index(name: str) -> bool:
    return name.startswith("__index_level_")


def _label(label: object) -> str:
    if not isinstance(label, tuple):
        return str(label).strip()
    return "_".join(text for text in map(str, label) if not is_unnamed(text))


def _texts(values: list[Any]) -> list[str]:
    """Values as a file would hold them, with a blank for NaN."""
    texts = Grid.of_column(values).column(0, 0, len(values))
    return ["" if text == "NaN" else text for text in texts]


def _listed(series: Any) -> list[Any]:
    return series.to_pylist() if hasattr(series, "to_pylist") else series.to_list()  # type: ignore[no-any-return]


def _type(series: Any) -> str:
    return str(series.dtype if hasattr(series, "dtype") else series.type).lower()


def _contents(series: Any) -> NDArray[Any] | Grid:
    """A column's numbers, or else its cells as text."""
    is_numeric = _type(series).startswith(("int", "uint", "float", "double", "sparse"))
    array = np.asarray(series.to_numpy()) if is_numeric else None
    if array is None or array.dtype.kind not in "iuf":
        return Grid.of_column(_listed(series))
    # Integers with gaps come as floats, which may have rounded them.
    if array.dtype.kind == "f" and "int" in _type(series) and _is_large(array):
        return Grid.of_column(_listed(series))
    return array


def _is_large(array: NDArray[Any]) -> bool:
    return bool(((array > 2**53 - 1) | (array < 1 - 2**53)).any())


def _stacked(columns: list[NDArray[Any]]) -> NDArray[Any]:
    """The columns side by side, as objects if a common type would round their integers."""
    dtype = np.result_type(*{column.dtype for column in columns})
    if dtype.kind == "f" and any(c.dtype.kind in "iu" and _is_large(c) for c in columns):
        dtype = np.dtype(object)
    return np.array(columns, dtype=dtype).T
