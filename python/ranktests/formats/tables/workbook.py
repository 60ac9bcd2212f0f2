"""A sheet of an xlsx workbook as a grid, by python-calamine."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from ..._core.text import Grid
from ...support.errors import LimitError
from ...support.files import MAX_FILE_BYTES
from ...support.wording import listed, quoted
from .cells import WHOLE
from .layout import Head

MAX_SHEET_CELLS = 50_000_000

_ZIP_MARK = b"PK\x03\x04"
_OLD_EXCEL_MARK = b"\xd0\xcf\x11\xe0"
_BLOCK = 2**22


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP_MARK, _OLD_EXCEL_MARK))


def read_sheet(data: bytes, sheet: str | int | None) -> tuple[Grid, list[str]]:
    """The sheet of this name or position, or else the first that holds a table, with messages."""
    from python_calamine import CalamineWorkbook

    _check_archive(data)
    with _reading():
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    names = workbook.sheet_names
    if sheet is None:
        candidates = names
    elif sheet in names:
        candidates = [str(sheet)]
    elif isinstance(sheet, int) and 0 <= sheet < len(names):
        candidates = [names[sheet]]
    else:
        raise ValueError(f"the workbook has no sheet {sheet!r}; it has {listed(names)}")
    best = None
    for name in candidates:
        with _reading():
            rows = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
        grid = Grid.of_rows(rows, 1)
        # Three numbers side by side tell a table from a page of notes.
        merit = min(3, int((Head(grid).kinds >= WHOLE).sum(axis=1).max(initial=0)))
        if best is None or merit > best[0]:
            best = merit, name, grid
        if merit == 3:
            break
    if best is None:
        raise ValueError("the workbook has no sheets")
    _, name, grid = best
    return grid, [f"read the sheet {quoted(name)} of {listed(names)}"] if len(
        candidates
    ) > 1 else []


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except (KeyboardInterrupt, MemoryError, LimitError):
        raise
    except BaseException as error:  # A panic in the reader is not an Exception.
        raise ValueError(f"the xlsx workbook is damaged: {error}") from None


def _check_archive(data: bytes) -> None:
    """Refuses what is not xlsx, and what would unpack to more than memory holds."""
    import zipfile

    if data.startswith(_OLD_EXCEL_MARK):
        raise ValueError("the file is an old or encrypted Excel workbook; save it as xlsx or CSV")
    with _reading():
        archive = zipfile.ZipFile(io.BytesIO(data))
    if not any(name.lower().endswith("workbook.xml") for name in archive.namelist()):
        raise ValueError("the file is a zip archive but not xlsx; unpack it, or save it as xlsx")
    if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
        raise LimitError(f"the workbook unpacks to more than {MAX_FILE_BYTES // 2**20:,} MiB")
    for name in archive.namelist():
        if "worksheets/" in name:
            with _reading(), archive.open(name) as member:
                cells = _extent(member)
            if cells > MAX_SHEET_CELLS:
                raise LimitError(
                    f"a sheet spans {cells:,} cells, past the limit of {MAX_SHEET_CELLS:,}; "
                    "delete any stray cell far from the table, or save it as CSV"
                )


def _extent(sheet: IO[bytes]) -> int:
    """The area up to the last row and column with a value. The reader allocates all of it."""
    height = width = 0
    while block := sheet.read(_BLOCK):
        block += sheet.readline(256)
        if last := re.match(rb'(?s).*c r="[A-Z]{1,7}(\d{1,10})"[^>/]*>', block):
            letters = set(re.findall(rb'c r="([A-Z]{1,7})\d{1,10}"[^>/]*>', block))
            height, width = max(height, int(last[1])), max(width, *map(_column_number, letters))
    return height * width


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**k for k, letter in enumerate(reversed(letters)))
