"""Delimited text and GEO series matrices as grids."""

from __future__ import annotations

import re

import numpy as np

from ...._core.text import Grid
from ....support.errors import LimitError
from ....support.jobs import Job
from ..cells import BLANK
from ..layout import Head

# In order of preference. None stands for any run of spaces and tabs.
_DELIMITERS = ("\t", ";", ",", "|", None, " ")
_SAMPLE_CHARACTERS = 2**15
_SAMPLE_LINES = 20
_LONGEST_SAMPLE = 2**20

_GEO_BEGIN = "!series_matrix_table_begin"
_GEO_END = "!series_matrix_table_end"


class Text:
    """The grid in a file's text. ``delimiter`` is ``None`` if runs of spaces part the cells.

    A text that ``is_list`` may have no numbers. ``preamble`` is what GEO writes above its table.
    """

    def __init__(self, text: str, delimiter: str | None, job: Job, is_list: bool = False) -> None:
        if "\r" in text:
            text = text.replace("\r\n", "\n").replace("\r", "\n")
        if "\x1a" in text[-9:]:
            text = text.rstrip("\x1a\n")
        self._job = job
        self.preamble = ""
        if text.startswith(("!", '"!')) and _GEO_BEGIN in text:
            self.preamble, text = _geo_parts(text)
        elif declared := re.match(r'"?sep=(\S|\t)"?[,;\t]*(?=\n|$)', text):
            delimiter, text = delimiter or declared[1], text[declared.end() :]
        if delimiter is not None and not (delimiter.isascii() and delimiter not in '"\n\r'):
            raise ValueError(f"{delimiter!r} can't be the delimiter")
        self.delimiter = delimiter or self._likeliest_delimiter(text, is_list)
        self.grid = self.split(text, self.delimiter)
        if self.delimiter in (None, " ") and _raggedness(self.grid):
            # pandas writes a gap as nothing between two spaces; aligned columns have many.
            other = None if self.delimiter else " "
            if _raggedness(grid := self.split(text, other)) < _raggedness(self.grid):
                self.delimiter, self.grid = other, grid

    def split(self, text: str, delimiter: str | None) -> Grid:
        first_line = self.preamble.count("\n") + 1
        return Grid.split(text, ord(delimiter) if delimiter else None, first_line, self._job)

    def _likeliest_delimiter(self, text: str, is_list: bool) -> str | None:
        """The one that gives the most values in rows of one width."""
        end = len(text) - len(text[-_LONGEST_SAMPLE:]) + len(text[-_LONGEST_SAMPLE:].rstrip("\n"))
        for _ in range(_SAMPLE_LINES):
            end = max(text.rfind("\n", 0, end), 0)
        # A title can be of any length, but a file ends with its data.
        sample = text[text.rfind("\n", 0, max(min(end, len(text) - _SAMPLE_CHARACTERS), 0)) + 1 :]
        sample = sample[:_LONGEST_SAMPLE]
        # Quotes may pair up wrongly in a sample, and what they enclose does not count anyway.
        sample = re.sub(r'"([^"\n]*)"', lambda cell: re.sub(r"[\t;| ]", "_", cell[1]), sample)
        sample = sample.replace('"', "")

        def score(delimiter: str | None) -> tuple[float, int]:
            try:
                head = Head(self.split(sample, delimiter))
            except LimitError:
                return np.inf, 0  # Splitting the whole text will name the row.
            values = head.usual_width()[1]
            if is_list:
                widths = head.widths[(head.kinds[:, 1:] != BLANK).any(axis=1)]
                values = int(np.bincount(widths).max(initial=0))
            if delimiter is None or delimiter == " ":
                return values / 2, 0  # Annotations have spaces too, so spaces must do far better.
            return values, sample.count(delimiter)

        return max(_DELIMITERS, key=score)


def _geo_parts(text: str) -> tuple[str, str]:
    preamble, _, rest = text.partition(_GEO_BEGIN)
    table, end, _ = rest.partition(_GEO_END)
    if not end:
        raise ValueError(f"the GEO series matrix is cut short: it has no line {_GEO_END}")
    table = table.removeprefix('"').removesuffix('"')
    if table.strip().count("\n") < 1:
        raise ValueError(
            "the GEO series matrix has no values; for sequencing they are in a supplementary file"
        )
    return preamble, table


def _raggedness(grid: Grid) -> int:
    """The number of rows after the first that are not of the commonest width."""
    widths = grid.shapes(len(grid))[4::3]
    return len(widths) - int(np.bincount(widths).max(initial=0))
