"""A sheet of an xlsx workbook as a grid, by python-calamine."""

from __future__ import annotations

import io
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import IO, TYPE_CHECKING, Any

from ...._core.text import Grid
from ....support.errors import LimitError
from ....support.files import MAX_FILE_BYTES
from ....support.jobs import Job
from ....support.wording import listed, quoted
from ..cells import BLANK, WHOLE
from ..layout import Head
from .waiting import patiently, reading

if TYPE_CHECKING:
    from zipfile import ZipFile

MAX_SHEET_CELLS = 50_000_000

_ZIP_MARK = b"PK\x03\x04"
_WHAT = "xlsx workbook"
_BLOCK = 2**20
_CELLS_PER_CHECK = 50_000
_OF_SAMPLES = r"(?i)(?:sample[ _-]?(?:s|sheet|info\w*|table)|meta[ _-]?data|coldata|design|proben)$"
_NUMBER_CELL = rb'c r="\w+"(?: s="\d+")?(?: t="n")?(?: s="\d+")?>(?!<(?:\w+:)?is>)'
# A member that tells another kind of zip archive, the kind's name, and the way out.
_OTHER_ARCHIVES = {
    "workbook.bin": "a binary Excel workbook (xlsb); save it as xlsx or CSV",
    "content.xml": "an OpenDocument file (ods); save it as xlsx or CSV",
    "document.iwa": "a Numbers document; export it as xlsx or CSV",
    ".npy": "a NumPy archive (npz); pass one of its arrays in Python",
}


def is_workbook(data: bytes) -> bool:
    return data.startswith(_ZIP_MARK)


def read_sheet(
    data: bytes, sheet: str | int | None, job: Job, is_list: bool
) -> tuple[Grid, list[str]]:
    """The sheet of this name or position, or else the first visible table, with messages."""
    from python_calamine import CalamineWorkbook

    archive = _archive(data)
    workbook = patiently(lambda: CalamineWorkbook.from_filelike(io.BytesIO(data)), _WHAT, job)
    best = None
    names = _candidates(workbook, sheet)
    # One workbook may hold both a table and its sample sheet.
    for name in sorted(names, key=lambda name: bool(re.match(_OF_SAMPLES, name)) != is_list):
        if not _fits(archive, name, job, is_only=len(names) == 1):
            continue
        grid = _grid(workbook, name, job)
        # Three numbers side by side, or a dozen down one column, tell a table from a page of notes.
        kinds = Head(grid).kinds
        found = kinds != BLANK if is_list else kinds >= WHOLE
        across, down = (int(found.sum(axis=axis).max(initial=0)) for axis in (1, 0))
        merit = 3 if across and down > 11 and len(kinds[0]) > 2 else min(3, across + is_list)
        if best is None or merit > best[0]:
            best = merit, name, grid
        if merit == 3:
            break
    if best is None:
        raise ValueError("the workbook has no sheet with a table")
    _, name, grid = best
    is_choice = sheet is None and len(workbook.sheet_names) > 1
    return grid, [f"read the sheet {quoted(name)} of {listed(workbook.sheet_names)}"] * is_choice


def _candidates(workbook: Any, sheet: str | int | None) -> list[str]:
    from python_calamine import SheetTypeEnum, SheetVisibleEnum

    names: list[str] = workbook.sheet_names
    if sheet is None:
        sheets = [s for s in workbook.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        return [s.name for s in sheets if s.visible == SheetVisibleEnum.Visible] or names
    if sheet in names:
        return [str(sheet)]
    if isinstance(sheet, int) and 0 <= sheet < len(names):
        return [names[sheet]]
    raise ValueError(f"the workbook has no sheet {sheet!r}; it has {listed(names)}")


def _grid(workbook: Any, name: str, job: Job) -> Grid:
    sheet = patiently(lambda: workbook.get_sheet_by_name(name), _WHAT, job)
    if sheet.start is None:
        return Grid.of_rows([], 0)
    with reading(_WHAT):
        return Grid.of_rows(_rows(sheet, job), sheet.start[1])


def _rows(sheet: Any, job: Job) -> Iterator[list[Any]]:
    """The rows from the first, without the blank columns in front. Merged cells share a value."""
    left = sheet.start[1]
    merged = defaultdict(list)
    for (top, start), (bottom, end) in sheet.merged_cell_ranges or []:
        # What runs across from the first column is a title.
        if start > left or start == end == left:
            merged[top].append((bottom, start - left, end - left + 1))
    step = _CELLS_PER_CHECK // max(sheet.width, 1) + 1
    running: list[tuple[int, int, int, Any]] = []
    for number, row in enumerate(sheet.iter_rows()):
        if number % step == 0:
            job.check()
            job.report(number / (sheet.total_height + 1))
        if running or number in merged:
            running += [(*span, row[span[1]]) for span in merged[number] if span[1] < len(row)]
            for _, start, stop, value in running:
                row[start:stop] = [value] * len(row[start:stop])
            running = [span for span in running if span[0] > number]
        yield row


def _archive(data: bytes) -> ZipFile:
    """Refuses what is not xlsx, and what would unpack to more than memory holds."""
    import zipfile

    with reading(_WHAT):
        archive = zipfile.ZipFile(io.BytesIO(data))
    names = [name.lower() for name in archive.namelist()]
    if not any(name.endswith("workbook.xml") for name in names):
        for ending, kind in _OTHER_ARCHIVES.items():
            if any(name.endswith(ending) for name in names):
                raise ValueError(f"the file is {kind}")
        raise ValueError("the file is a zip archive but not xlsx; unpack it, or save it as xlsx")
    if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
        raise LimitError(f"the workbook unpacks to more than {MAX_FILE_BYTES // 2**20:,} MiB")
    return archive


def _fits(archive: ZipFile, sheet: str, job: Job, *, is_only: bool) -> bool:
    """Whether the sheet can be read. One too large is refused, unless it holds a mere note."""
    with reading(_WHAT):
        members = _members(archive, sheet)
    for name in members:
        with reading(_WHAT), archive.open(name) as member:
            cells, numbers = _extent(member, job)
        if cells > MAX_SHEET_CELLS:
            if numbers < 3 and not is_only:
                return False
            raise LimitError(
                f"the sheet {quoted(sheet)} spans {cells:,} cells, past the limit of "
                f"{MAX_SHEET_CELLS:,}; delete any stray cell far from the table, save it as CSV, "
                "or choose another with the option sheet"
            )
    return True


def _members(archive: ZipFile, sheet: str) -> list[str]:
    """The member of the archive that holds this sheet; if that is unclear, all that may."""
    from xml.etree import ElementTree

    def attributes(ending: str) -> list[dict[str, str]]:
        found = [name for name in archive.namelist() if name.lower().endswith(ending)]
        elements = (e for name in found for e in ElementTree.fromstring(archive.read(name)).iter())
        return [{k.rpartition("}")[2]: v for k, v in e.attrib.items()} for e in elements]

    keys = [entry.get("id") for entry in attributes("workbook.xml") if entry.get("name") == sheet]
    links = [link for link in attributes("workbook.xml.rels") if link.get("Id", "") in keys]
    targets = tuple("/" + link.get("Target", "").rpartition("/")[2].lower() for link in links)
    members = [name for name in archive.namelist() if "worksheets/" in name]
    return [name for name in members if name.lower().endswith(targets)] or members


def _extent(sheet: IO[bytes], job: Job) -> tuple[int, int]:
    """The area up to the last row and column with a value, which the reader allocates.

    Also returns how many numbers were seen before it was clear that there are several.
    """
    height = width = numbers = 0
    while block := sheet.read(_BLOCK):
        job.check()
        job.report(None)
        block += sheet.readline(256)
        if numbers < 3:
            numbers += len(re.findall(_NUMBER_CELL, block))
        if last := re.match(rb'(?s).*c r="[A-Z]{1,7}(\d{1,10})"[^>/]*>', block):
            # The first 26 columns have one letter, and most blocks reach no further.
            letters = set(re.findall(rb'c r="([A-Z]{2,7})\d{1,10}"[^>/]*>', block))
            height, width = max(height, int(last[1])), max(width, 26, *map(_column_number, letters))
    return height * width, numbers


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**k for k, letter in enumerate(reversed(letters)))
