"""``read_table``: from a file or a data frame to a ``Table``."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any

from ...support import checks
from ...support.errors import warn
from ...support.files import read_bytes
from ...support.jobs import Job, Progress
from .table import Table

if TYPE_CHECKING:
    from .source import Source

LAYOUTS = ("auto", "wide", "long")


def read_table(
    source: Any,
    *,
    axis: int = 1,
    columns: str | Sequence[str | int] | None = None,
    id_column: str | int | None = None,
    time_column: str | None = None,
    layout: str = "auto",
    header: bool | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    block: int | None = None,
    threads: int | None = None,
    max_memory: float | None = None,
    timeout: float | None = None,
    progress: Progress = None,
) -> Table:
    r"""The series in a path, an open file, ``"-"`` (standard input), or a pandas or Polars frame.

    A file is delimited text, a GEO series matrix, an xlsx workbook, Parquet or Feather, and may be
    gzipped. However it is laid out, the result has a row for each series and a column for each
    sample. The options overrule what is inferred:

    - ``layout``: "wide" if each row is a series, or "long" if each row is one value.
    - ``axis``: 0 if each column is a series, and each row a sample.
    - ``columns``: the values, by names, shell patterns or positions from 0.
    - ``id_column``, ``time_column``: the columns that name the series and hold the times.
    - ``header``: whether the file has one. ``sheet``: a workbook's, by name or position.
    - ``block``: which of several tables below each other, counted from 1.
    - ``delimiter``, ``encoding``, ``decimal``: how text is written. Giving ``decimal`` also allows
      the other mark between thousands.

    >>> import io
    >>> table = read_table(io.StringIO("Liver\ngene;ZT0;ZT8;ZT16\n007;1,5;NA;0,25\n"))
    >>> table.ids.tolist(), table.columns, table.values.tolist()
    (['007'], ('ZT0', 'ZT8', 'ZT16'), [[1.5, nan, 0.25]])
    >>> table.messages
    ('skipped 1 row above the header', 'read numbers with a decimal comma')
    """
    with Job(
        "reading", threads=threads, max_memory=max_memory, timeout=timeout, progress=progress
    ) as job:
        table = table_of(
            source,
            job,
            axis=axis,
            columns=columns,
            id_column=id_column,
            time_column=time_column,
            layout=layout,
            block=block,
            header=header,
            delimiter=delimiter,
            decimal=decimal,
            encoding=encoding,
            sheet=sheet,
        )
    for doubt in table.warnings:
        warn(doubt)
    return table


def table_of(
    source: Any,
    job: Job,
    *,
    header: bool | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    **choices: Any,
) -> Table:
    """``read_table`` within a job, issuing no warnings. ``choices`` make a ``Selection``."""
    # The readers load on first use, which keeps ``import ranktests`` quick.
    from .shapes import arrange
    from .source import Selection

    selection = Selection(**choices)
    keys: Any = selection.columns
    keys = keys.tolist() if hasattr(keys, "tolist") else keys
    selection = selection._replace(columns=keys, axis=checked_axis(selection.axis))
    checks.choice(selection.layout, "layout", LAYOUTS)
    if selection.block is not None:
        checks.integer(selection.block, "block", 1)
    if decimal is not None:
        checks.choice(decimal, "decimal", (".", ","))
    if not (isinstance(header, Hashable) and header in (None, True, False)):
        raise TypeError(f"header must be True, False or None, not {header!r}")
    if not isinstance(sheet, str | None):
        sheet = checks.integer(sheet, "sheet, if not a name,")
    if not isinstance(selection.time_column, str | None):
        raise TypeError(f"time_column must be a name, not {selection.time_column!r}")
    if delimiter is not None and not (isinstance(delimiter, str) and len(delimiter) == 1):
        raise ValueError(f"delimiter must be one character, not {delimiter!r}")
    text = {"header": header, "delimiter": delimiter, "encoding": encoding, "sheet": sheet}
    return arrange(_opened(source, job, selection.axis, decimal, **text), selection)


def read_list(source: Any, job: Job) -> dict[str, list[str]]:
    """The columns of a small table with a header, such as a sample sheet, as text."""
    from .file import FileSource

    opened = _opened(source, job, 0, None, is_list=True)
    if isinstance(opened, FileSource):
        opened.refuse_long_rows()
    opened.fill_down()
    columns: dict[str, list[str]] = {}
    for j in range(len(opened.names)):
        name = f"column {j + 1}" if opened.title(j) in columns else opened.title(j)
        columns[name] = opened.levels(j).of_rows()
    return columns


def _opened(source: Any, job: Job, axis: int, decimal: str | None, **text: Any) -> Source:
    from .file import FileSource
    from .frames import FrameSource
    from .storage.binary import columnar_format, read_columnar, refuse_other_formats

    if is_frame(source):
        return FrameSource(source, job, axis, decimal)
    stored = [read_bytes(source)]
    if kind := columnar_format(stored[0]):
        return FrameSource(read_columnar(stored.pop(), kind, job), job, axis, decimal)
    refuse_other_formats(stored[0])
    return FileSource(stored.pop, job, decimal=decimal, **text)


def checked_axis(axis: Any) -> int:
    """``axis`` of a table as 0 or 1."""
    if checks.integer(axis, "axis", -2) > 1:
        raise ValueError(f"axis must be 0 or 1, not {axis}")
    return int(axis) % 2


def is_frame(data: object) -> bool:
    """Whether this is a pandas or Polars frame, or an Arrow table."""
    marks = ("iloc", "get_columns", "column_names")
    return any(hasattr(data, mark) for mark in marks) and hasattr(data, "columns")
