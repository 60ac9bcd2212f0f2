"""What an edge list turned out to hold, which is all that the doubts look at."""

import re
from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property

from ...parts import Collector
from ..cells import Rows

#: A line's number and its labels.
Line = tuple[int, list[Hashable]]

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.IGNORECASE)
_DENIAL = re.compile(r"0|0\.0*|false|f|no|undirected|>=?|[=~]|\|\||incomparable", re.IGNORECASE)
_KEPT_LINES = 2000


@dataclass
class Listing:
    collector: Collector
    rows: Rows
    header: list[Hashable] = field(default_factory=list)
    """The names of the two columns that are read."""
    width: int = 0
    """The number of columns that the header accounts for."""
    others: dict[int, Hashable] = field(default_factory=dict)
    """The place and the name of each column that is left out."""
    too_wide: int = 0
    """The first line that has more cells than the header."""
    denial: tuple[int, Hashable, Hashable] | None = None
    """The first line, column and cell that are left out, but may say that there is no relation."""
    is_weighted: bool = False
    lines: int = 0
    alone: int = 0
    """The number of lines with a single label."""
    head: list[Line] = field(default_factory=list)
    last: Line = (0, [])
    singles: dict[Hashable, int] = field(default_factory=dict)
    """The labels that have a line to themselves, and its number."""

    def note(self, number: int, labels: list[Hashable]) -> None:
        self.last = number, labels
        if self.lines < _KEPT_LINES:
            self.head.append(self.last)
        self.lines += 1
        if len(labels) == 1:
            self.alone += 1
            self.singles[labels[0]] = number

    def note_the_rest(self, number: int, cells: list[Hashable]) -> None:
        """Looks at the cells of a line that are not read."""
        if any(cell != "" for cell in cells[self.width :]):
            self.too_wide = self.too_wide or number
        for at, name in self.others.items():
            if not self.denial and at < len(cells) and _DENIAL.fullmatch(str(cells[at])):
                self.denial = number, name, cells[at]

    @property
    def first(self) -> Line:
        return self.head[0]

    @cached_property
    def uses(self) -> Counter[Hashable]:
        """How often each label is in a relation, and once more if it also stands alone."""
        uses = Counter(label for pair in self.collector.relations for label in pair)
        uses.update(self.singles.keys())
        return uses


def is_number(label: Hashable) -> bool:
    return isinstance(label, int) or bool(_NUMBER.fullmatch(str(label)))


def shape(label: Hashable) -> str:
    if is_number(label):
        return "number"
    text = str(label)
    return "letter" if len(text) == 1 else "code" if text[-1].isdigit() else "word"
