"""The labels on each line of a list.

The first of the separators below that a file uses parts all its labels; without one, spaces do.
Double quotes protect a label, as in CSV, and so do brackets. Unquoted numerals are integers.
"""

import re
import reprlib
from collections.abc import Hashable, Iterator

from ..parts import Reading, content_lines, label_of

ARROWS = ("->", "<")
#: Text in brackets, nested up to four deep.
BRACKETS = r"[(\[{](?:[^()\[\]{}\t\n]|" * 3 + r"[(\[{][^()\[\]{}\t\n]*[)\]}]" + r")*[)\]}]" * 3

_SEPARATORS = ("\t", ";", ",", *ARROWS)
_LONGEST_LINE = 2**22
_SPECIAL = re.compile(r'["#(\[{]')
_QUOTED = re.compile(r'("[^"]*(?:""[^"]*)*")')
_COMMENT = re.compile(r"\s#")
_GROUP = re.compile(BRACKETS)
# networkx ends each line with the attributes of its edge.
_ATTRIBUTES = re.compile(r"[\s,;]\{'\w[^']*': .*\}\s*$")
# Within brackets, separators stand in as code points that no text holds.
_HIDE = str.maketrans(" ,;", "\ud800\ud801\ud802")
_SHOW = str.maketrans("\ud800\ud801\ud802", " ,;")

Row = tuple[int, str, list[Hashable]]


class Rows:
    """Each line's number, text and cells. An empty cell is ``""``."""

    def __init__(self, text: str, reading: Reading) -> None:
        self._text, self._reading = text, reading
        self.words: dict[str, Hashable] = {}
        """The labels so far that had no quotes."""
        self.separator = None
        if any(mark in text for mark in _SEPARATORS):
            for _, line in content_lines(text):
                reading.step()
                if separator := _separator(line):
                    self.separator = separator
                    break

    def __iter__(self) -> Iterator[Row]:
        for number, line in content_lines(self._text):
            self._reading.step()
            try:
                cells = self._cells(line)
            except ValueError as error:
                raise at_line(number, line, str(error)) from None
            yield number, line, cells

    def _cells(self, line: str) -> list[Hashable]:
        separator = self.separator
        masked, quotations = _masked(line)
        if '"' in masked:
            raise ValueError("a quotation is not closed")
        cells = masked.split(separator)
        if separator:
            cells = [cell.strip() for cell in cells]
            if len(cells) == 1 and re.search(r"[\s,;<>]", cells[0]):
                raise ValueError(
                    f"other lines are parted by {separator!r}; use that, or quote the label"
                )
            if separator in ARROWS and (not all(cells) or re.search("[<=>]", "".join(cells))):
                raise ValueError(f"a relation is written as 'lower {separator} upper'")
        if len(cells) == 3 and cells[2] == "{}" and separator not in ARROWS:
            cells.pop()
        if not quotations:
            return [self._label(cell) for cell in cells]
        if any("\0" in cell and cell != "\0" for cell in cells):
            raise ValueError("quotes must enclose a whole label")
        unquoted = (quotation[1:-1].replace('""', '"') for quotation in quotations)
        return [next(unquoted) if cell == "\0" else self._label(cell) for cell in cells]

    def _label(self, cell: str) -> Hashable:
        if (label := self.words.get(cell)) is None:
            word = cell.translate(_SHOW)
            label = self.words[word] = label_of(word)
            self._reading.held += 100
        return label


def at_line(number: int, line: str, cause: str) -> ValueError:
    return ValueError(f"line {number}: {cause}: {reprlib.repr(line)}")


def _masked(line: str) -> tuple[str, list[str]]:
    """The line without its comment and with a NUL in place of each quotation, and those."""
    if len(line) > _LONGEST_LINE:
        raise ValueError(f"a line of a list may have {_LONGEST_LINE:,} characters at most")
    if not _SPECIAL.search(line):
        return line, []
    pieces = _QUOTED.split(_ATTRIBUTES.sub("", line) if line.rstrip().endswith("}") else line)
    line = _COMMENT.split("\0".join(pieces[::2]), maxsplit=1)[0]
    return _GROUP.sub(lambda group: group[0].translate(_HIDE), line), pieces[1::2]


def _separator(line: str) -> str | None:
    line = _masked(line)[0].strip()
    spaced_arrows = [arrow for arrow in ARROWS if arrow in line.split()]
    return next((mark for mark in (*spaced_arrows, *_SEPARATORS) if mark in line), None)
