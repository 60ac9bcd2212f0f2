"""Which columns of a table hold identifiers, values and annotations."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Sequence
from fnmatch import fnmatchcase
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ...support.wording import listed, quoted
from .cells import MISSING, TEXT, WHOLE
from .times import holds_time, is_schedule

if TYPE_CHECKING:
    from .cells import Tally

_IDENTIFIER = (
    r"(?i)[#\W_]*(?:(?:gene|probe|probe.?set|transcript|protein|feature|row|entrez|ensembl|"
    r"cyc|orf|locus|metabolite|series|target|tracking)s?[\W_]*)*"
    r"(?:ids?|id_ref|names?|symbols?|identifier|accession|key|label|index|unnamed: 0)?"
)
_ANNOTATION = (
    r"(?i)(?:(?:gene|transcript|effective)[\W_]*)?(?:chr|chrom|chromosome|start|end|stop|strand|"
    r"length|position|description|annotation|notes?|comments?|remarks?|mean|average|median|total|"
    r"sum|sd|gweight|[pq][\W_]*val(?:ue)?)"
)
_TIME = r"(?i)(?:time(?:[\W_]*point)?s?|[zc]?t|hours?|days?|min(?:ute)?s?)(?:[\W_]+[a-z]+\W*)?"


class Selection(NamedTuple):
    """The user's say in ``choose_columns``. With ``axis`` 0, the columns are series."""

    columns: str | Sequence[str | int] | None
    id_column: str | int | None
    axis: int


class Roles(NamedTuple):
    id: int | None
    values: list[int]
    messages: list[str]


def names_identifiers(name: str) -> bool:
    """Whether this is a usual header of identifiers, or blank."""
    return len(name) < 40 and re.fullmatch(_IDENTIFIER, name) is not None


def names_times(name: str) -> bool:
    """Whether this is a usual header of a column or row of times."""
    return re.fullmatch(_TIME, name) is not None


def _is_annotation(name: str) -> bool:
    return bool(name) and (names_identifiers(name) or bool(re.fullmatch(_ANNOTATION, name)))


def _names_samples(names: Sequence[str]) -> list[bool]:
    """The headers with times; or, if most are numbered alike, those with a number."""
    timed, shapes = holds_time(names), list(map(shape, names))
    if any(timed) or 4 * max(Counter(shapes).values(), default=0) <= 3 * len(names):
        return timed
    return ["0" in name for name in shapes]


def shape(name: str) -> str:
    """What ``name`` has in common with the other labels of a numbered series."""
    return re.sub(r"-?\d+(?:[.,]\d+)?", "0", name.lower())


def choose_columns(
    names: Sequence[str] | None,
    counts: Tally,
    cells: Callable[[int], Sequence[Any]],
    selection: Selection,
    *,
    has_index: bool = False,
    is_typed: bool = False,
) -> Roles:
    """The roles of columns with these headers and kinds of cell. ``cells(j)`` lists column j.

    A frame ``is_typed``: its numbers were meant as numbers, so less is guessed about them.
    """
    columns = _Columns(names, counts, cells, is_typed)
    chosen = None if selection.columns is None else columns.named(selection.columns)
    if selection.id_column is not None:
        id_column: int | None = columns.position(selection.id_column)
    else:
        id_column = None if has_index else columns.identifiers(chosen or [], selection.axis)
    if chosen is not None:
        return Roles(id_column, chosen, [])
    others = [j for j in columns.used if j != id_column]
    values = columns.values(others, selection.axis)
    if not values:
        raise ValueError("the table has no column of numbers")
    left_out: dict[str, list[str]] = {}
    for j in sorted(set(others) - set(values)):
        is_odd = columns.numbers[j] > columns.texts[j] and not _is_annotation(columns.names[j])
        reason = "as their headers are unlike the others" if is_odd else "as annotation"
        left_out.setdefault(reason, []).append(columns.names[j] or f"column {j + 1}")
    messages = [f"left out {reason}: {listed(labels)}" for reason, labels in left_out.items()]
    if id_column is not None and selection.axis and selection.id_column is None:
        name = columns.names[id_column]
        if columns.holds_times(id_column):
            messages.append("rows seem to be times; if series run down the columns, use axis 0")
        elif not columns.texts[id_column] and not (name and names_identifiers(name)):
            messages.append(f"the numbers in column {id_column + 1} were read as identifiers")
    return Roles(id_column, values, messages)


class _Columns:
    def __init__(
        self,
        names: Sequence[str] | None,
        counts: Tally,
        cells: Callable[[int], Sequence[Any]],
        is_typed: bool,
    ) -> None:
        self.is_typed = is_typed
        self.has_header = names is not None
        self.names = [""] * len(counts) if names is None else names
        self.cells = cells
        self.numbers = counts[:, WHOLE:].sum(axis=1)
        self.texts = counts[:, TEXT]
        self.is_whole = counts[:, WHOLE] == self.numbers
        filled = counts[:, MISSING:].sum(axis=1)
        self.used = [j for j, name in enumerate(self.names) if name or filled[j]]

    def position(self, key: str | int) -> int:
        if isinstance(key, str):
            if key not in self.names:
                raise ValueError(
                    f"no column is named {quoted(key)}; there are {listed(self.names)}"
                )
            return self.names.index(key)
        if isinstance(key, bool) or not isinstance(key, int | np.integer):
            raise TypeError(f"a column is given by its name or position, not {key!r}")
        if not 0 <= key < len(self.names):
            raise ValueError(f"there is no position {key} among {len(self.names)} columns")
        return int(key)

    def named(self, keys: str | Sequence[str | int]) -> list[int]:
        """The columns that these positions, names or shell patterns select."""
        chosen = []
        for key in keys if isinstance(keys, Sequence) and not isinstance(keys, str) else [keys]:
            matches = []
            if isinstance(key, str):
                matches = [j for j, name in enumerate(self.names) if name == key]
                matches = matches or [j for j in self.used if fnmatchcase(self.names[j], key)]
            chosen += matches or [self.position(key)]
        if not chosen:
            raise ValueError("columns must select at least one column")
        return list(dict.fromkeys(chosen))

    def is_text(self, j: int) -> bool:
        return bool(self.texts[j] > self.numbers[j])

    def holds_times(self, j: int) -> bool:
        is_circadian = (re.match(r"[ZC]T_?\d", str(cell)) for cell in self.cells(j))
        return names_times(self.names[j]) or (self.is_text(j) and all(is_circadian))

    def identifiers(self, taken: Sequence[int], axis: int) -> int | None:
        """The first column if it can label the rows, or else the first column of text."""
        if not self.used:
            return None
        first, *rest = self.used
        named = [j for j in rest if self.names[j] and names_identifiers(self.names[j])]
        if first not in taken and self._labels_rows(first, rest, axis):
            # pandas and R write row numbers in front of the identifiers.
            unnamed = re.fullmatch("|Unnamed: 0", self.names[first])
            return named[0] if named and unnamed and self._numbers_rows(first) else first
        shapes = {shape(self.names[j]) for j in self.used if self.names[j] and not self.is_text(j)}
        texts = [j for j in rest if self.is_text(j) and shape(self.names[j]) not in shapes]
        return next((j for j in named + texts if j not in taken), None)

    def _labels_rows(self, first: int, rest: list[int], axis: int) -> bool:
        name = self.names[first]
        shapes = {shape(self.names[j]) for j in rest if not self.is_text(j)}
        if name and shape(name) in shapes:
            return self.is_text(first)
        if self.texts[first] or names_times(name) or (self.has_header and names_identifiers(name)):
            return True
        if not (self.is_whole[first] and self.numbers[first] and rest):
            return False
        if not axis:
            return not self.is_typed and is_schedule(self.cells(first))
        if name and holds_time([name, *(self.names[j] for j in rest)])[0]:
            return False
        if name and len(shapes) == 1 < len(rest):
            return True
        if self.is_typed:
            return False
        cells = self.cells(first)
        is_padded = any(re.match(r"0\d", str(cell)) for cell in cells[:100])
        is_unique = len(set(cells)) == len(cells) > 3
        stands_apart = not any(self.is_whole[j] and self.numbers[j] for j in rest)
        return is_padded or (is_unique and (stands_apart or self._numbers_rows(first)))

    def _numbers_rows(self, j: int) -> bool:
        cells = list(map(str, self.cells(j)))
        return any(cells == list(map(str, range(start, start + len(cells)))) for start in (0, 1))

    def values(self, candidates: list[int], axis: int) -> list[int]:
        """The columns of numbers, with those that should be but hold malformed cells."""
        numeric = [j for j in candidates if not self.is_text(j)]
        if axis:
            numeric = [j for j in numeric if not _is_annotation(self.names[j])]
            samples = np.flatnonzero(_names_samples([self.names[j] for j in numeric]))
            if len(samples) > 2:
                numeric = numeric[samples[0] : samples[-1] + 1]
        if not numeric:
            timed = np.flatnonzero(holds_time([self.names[j] for j in candidates]))
            return [candidates[k] for k in timed if self.texts[candidates[k]]]
        kept = set(numeric)
        shapes = {shape(self.names[j]) for j in numeric if self.names[j]}

        def is_damaged(j: int) -> bool:
            between = numeric[0] < j < numeric[-1] and not _is_annotation(self.names[j])
            return shape(self.names[j]) in shapes or (between and self.numbers[j] > 0)

        return [j for j in candidates if j in kept or is_damaged(j)]
