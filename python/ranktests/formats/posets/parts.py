"""What the readers and writers of posets share: labels as text, tokens, doubts and limits."""

import itertools
import re
import reprlib
import unicodedata
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from ..._core.posets import MAX_ELEMENTS
from ...posets import Poset
from ...posets.building import pairs
from ...support.errors import LimitError
from ...support.jobs import Job

_Item = TypeVar("_Item")

MAX_FILE_BYTES = 2**28
MAX_RELATIONS = 10_000_000

# The usual names of the two ends of a relation, in headers and as keys.
_ENDS = [
    *("lower upper", "source target", "src dst", "from to", "before after", "parent child"),
    *("predecessor successor", "tail head", "source destination", "src dest", "pred succ"),
    *("smaller larger", "lesser greater", "prerequisite task", "dependson task"),
]
_STEPS_BETWEEN_CHECKS = 2**12
# Only numerals that are written as Python writes them, so that 007 stays text.
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,99}")
_CONTENT = re.compile(r"^(?![^\S\n]*(?:#|(?:%+|//+)(?!\S))).*[^\s,;].*", re.MULTILINE)


@dataclass
class Reading:
    """One pass over a file: its limits and options, and what there is to say about it."""

    job: Job
    format: str = ""
    is_insisted: bool = False
    """Whether the user has named the format, which settles what it might otherwise be."""
    directions: Any = "max"
    doubts: list[str] = field(default_factory=list)
    """Why the file may mean another poset than the one that is read."""
    held: int = 0
    """The bytes of the text and of what has been made of it, roughly."""
    _steps: int = 0

    def step(self, size: int = 0) -> None:
        """Notes a small piece of work that keeps ``size`` bytes, and obeys the limits."""
        self.held += size
        self._steps += 1
        if not self._steps % _STEPS_BETWEEN_CHECKS:
            self.check()

    def check(self, size: int = 0) -> None:
        """Obeys the limits now, with ``size`` more bytes in use."""
        pairs.keep_within(self.job, self.held + size)

    def paced(self, items: Iterable[_Item]) -> Iterator[_Item]:
        """The items, for a loop that is too tight for a ``step`` in each round."""
        rest = iter(items)
        while chunk := list(itertools.islice(rest, _STEPS_BETWEEN_CHECKS)):
            yield from chunk
            if len(chunk) == _STEPS_BETWEEN_CHECKS:
                self.check()

    def poset(self, elements: int | Iterable[Hashable], relations: Iterable[Any] = ()) -> Poset:
        labels = pairs.labels_of(elements)
        chunks = pairs.numbered(relations, pairs.positions_of(labels))
        return Poset._generated(labels, chunks, self.job)


class Collector:
    """Gathers elements in order of first mention, and stops as soon as they are past a limit."""

    def __init__(self, reading: Reading) -> None:
        self.elements: dict[Hashable, Hashable] = {}
        self.relations: list[tuple[Hashable, Hashable]] = []
        self._reading = reading

    def add(self, label: Hashable) -> Hashable:
        """Notes an element, and returns the one copy of its label that is kept."""
        kept = self.elements.setdefault(label, label)
        if len(self.elements) > MAX_ELEMENTS:
            raise LimitError(f"the file has more than the limit of {MAX_ELEMENTS:,} elements")
        return kept

    def relate(self, lower: Hashable, upper: Hashable) -> None:
        self.relations.append((self.add(lower), self.add(upper)))
        check_relations(len(self.relations))
        self._reading.step(pairs.TUPLE_BYTES)

    def poset(self, *, sort_integers: bool = False) -> Poset:
        integers = [label for label in self.elements if isinstance(label, int)]
        sort = sort_integers and len(integers) == len(self.elements)
        poset = self._reading.poset(sorted(integers) if sort else self.elements, self.relations)
        self._reading.held -= pairs.TUPLE_BYTES * len(self.relations)
        return poset


def ends_among(names: Sequence[Hashable]) -> tuple[int, int] | None:
    """The places of the names that stand for the lower and the upper end of a relation.

    >>> ends_among(["weight", "ToNodeId", "from_node"])
    (2, 1)
    """
    exact = [str(name).lower() for name in names]
    stems = [re.sub(r"[\s_.:-]|node|vertex|name$|id$", "", name) for name in exact]
    for words in (exact, stems):
        for lower, upper in map(str.split, _ENDS):
            if lower in words and upper in words:
                return words.index(lower), words.index(upper)
    return None


def undirected(format: str) -> ValueError:
    return ValueError(f"the {format} graph is undirected, so it gives no order; save a digraph")


def check_relations(count: int) -> None:
    if count > MAX_RELATIONS:
        raise LimitError(
            f"the file has more than the limit of {MAX_RELATIONS:,} relations; give only the covers"
        )


def label_of(word: str) -> int | str:
    """The label that an unquoted word stands for, however its accents and spaces were typed."""
    if _INTEGER.fullmatch(word):
        return int(word)
    return unicodedata.normalize("NFC", word).replace("\xa0", " ")


def spellings(poset: Poset, spell: Callable[[Hashable], str]) -> dict[Hashable, str]:
    """Each element's text in a file. Two elements with the same text are refused."""
    texts = {label: spell(label) for label in poset}
    for text, uses in Counter(texts.values()).items():
        if uses > 1:
            raise ValueError(f"{uses} elements would be written as {text}; relabel them")
    return texts


def content_lines(text: str) -> Iterator[tuple[int, str]]:
    """The lines that hold more than separators or a comment, with their numbers."""
    number, counted = 1, 0
    for match in _CONTENT.finditer(text):
        number += text.count("\n", counted, match.start())
        counted = match.start()
        yield number, match[0]


class Tokens:
    """The matches of ``pattern``, read one at a time. Those of its group ``skip`` are left out.

    ``kind`` is the name of the current token's group, or ``"end"``, and ``text`` is the token.
    """

    def __init__(
        self, pattern: re.Pattern[str], source: str, language: str, reading: Reading
    ) -> None:
        self._reading = reading
        self._pattern, self._source, self._language = pattern, source, language
        self._start = self._end = 0
        self.kind = self.text = ""
        self.take()

    def take(self) -> str:
        """Returns the current token and moves to the next."""
        taken, self.kind = self.text, "skip"
        while self.kind == "skip":
            self._reading.step()
            self._start = self._end
            if match := self._pattern.match(self._source, self._start):
                self.kind, self.text, self._end = match.lastgroup or "", match[0], match.end()
            elif self._start < len(self._source):
                self.text = self._source[self._start : self._start + 20]
                raise self.unexpected("a name or a closed quotation")
            else:
                self.kind, self.text = "end", ""
        return taken

    def accept(self, *words: str) -> bool:
        """Takes the current token if it is one of ``words``, in either case."""
        found = self.text.lower() in words
        if found:
            self.take()
        return found

    def expect(self, word: str) -> None:
        if not self.accept(word):
            raise self.unexpected(repr(word))

    def unexpected(self, wanted: str) -> ValueError:
        line = self._source.count("\n", 0, self._start) + 1
        found = reprlib.repr(self.text) if self.text else "the end of the file"
        return ValueError(f"line {line}: {self._language} needs {wanted} here, not {found}")
