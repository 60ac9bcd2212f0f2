"""The format that a file's name asks for."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from ...support.errors import warn
from ...support.files import FilePath, path_of
from ...support.jobs import Job
from .arrow import load_pyarrow, write_arrow
from .delimited import write_delimited
from .workbook import write_workbook

if TYPE_CHECKING:
    from .columns import Column, Rows

_FORMATS = {
    ".csv": "csv",
    ".xlsx": "xlsx",
    ".parquet": "parquet",
    ".pq": "parquet",
    ".feather": "feather",
    ".arrow": "feather",
}
# Names that promise something which is not written here.
_OTHER_FORMATS = (
    *(".xls", ".xlsm", ".xlsb", ".ods", ".json", ".html", ".htm", ".pdf", ".rds", ".rdata"),
    *(".h5", ".h5ad", ".pkl", ".npy", ".npz", ".zip", ".bz2", ".xz", ".zst"),
)


def write_by_suffix(
    columns: Sequence[Column], rows: Rows, path: FilePath, summary: Callable[[], str], job: Job
) -> None:
    """Writes the format that the suffix names, before any ``.gz``. Any other name gets TSV."""
    suffix = _suffix(path)
    format = _FORMATS.get(suffix, "tsv")
    if format == "xlsx":
        write_workbook(columns, rows, path, summary(), job)
    elif format in ("parquet", "feather"):
        write_arrow(columns, rows, path, format)
    else:
        write_delimited(columns, rows, path, "," if format == "csv" else "\t", job)
    if suffix in _OTHER_FORMATS:
        warn(
            f"{path_of(path)} holds tab-separated text, not {suffix}; "
            "the suffixes that choose a format are .tsv, .csv, .xlsx, .parquet and .feather",
        )


def check_writable(path: FilePath) -> None:
    """Raises at once if the library for this name's format is absent."""
    if _FORMATS.get(_suffix(path)) in ("parquet", "feather"):
        load_pyarrow()


def _suffix(path: FilePath) -> str:
    return os.path.splitext(path_of(path).lower().removesuffix(".gz"))[1]
