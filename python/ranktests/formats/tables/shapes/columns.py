"""Which columns of a table hold identifiers, values and annotations."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Sequence
from fnmatch import fnmatchcase
from typing import NamedTuple

import numpy as np

from ....support.wording import listed, quoted
from ..cells import MISSING, TEXT, WHOLE
from ..labels.headers import (
    names_annotation,
    names_identifiers,
    names_statistic,
    names_times,
    shape,
    spreads_among,
)
from ..labels.times import as_numbers, before_renaming, holds_time, is_schedule
from ..labels.words import Role, is_unnamed, role_of
from ..source import Selection, Source


class Roles(NamedTuple):
    id: int | None
    values: list[int]
    messages: list[str]


def _names_samples(names: Sequence[str]) -> list[bool]:
    """The headers with times; or, if most are numbered alike, those with a number."""
    names = before_renaming(names) if not any(map(str.isdigit, names)) else names
    timed, shapes = holds_time(names), list(map(shape, names))
    if any(timed) or 4 * max(Counter(shapes).values(), default=0) <= 3 * len(names):
        return timed
    return ["0" in name for name in shapes]


def choose_columns(
    source: Source, selection: Selection, taken: Collection[int] = (), samples: Collection[int] = ()
) -> Roles:
    """The roles of the columns, other than those that are ``taken`` to describe the samples.

    The columns in ``samples`` hold values, however they are named.
    """
    columns = Columns(source)
    chosen = None if selection.columns is None else columns.named(selection.columns)
    if selection.id_column is not None:
        id_column: int | None = columns.position(selection.id_column)
    else:
        id_column = None if source.has_index else columns.identifiers(chosen or [], selection.axis)
    if chosen is not None:
        return Roles(id_column, chosen, [])
    others = [j for j in columns.used if j != id_column and j not in taken]
    names = [columns.names[j] for j in others]
    spreads = {j for j, found in zip(others, spreads_among(names), strict=True) if found}
    values = columns.values([j for j in others if j not in spreads], selection.axis)
    if selection.axis and selection.is_sample:
        samples = [*samples, *(j for j in others if selection.is_sample(columns.names[j]))]
    values = sorted({*values, *(j for j in samples if columns.numbers[j] and j != id_column)})
    if not values:
        raise ValueError("the table has no column of numbers")
    left_out: dict[str, list[str]] = {}
    for j in sorted(set(others) - set(values)):
        is_odd = columns.numbers[j] > columns.texts[j] and not names_annotation(columns.names[j])
        reason = "as their headers are unlike the others" if is_odd else "as annotation"
        reason = "as spreads or numbers of replicates" if j in spreads else reason
        left_out.setdefault(reason, []).append(columns.names[j] or f"column {j + 1}")
    messages = [f"left out {reason}: {listed(labels)}" for reason, labels in left_out.items()]
    if id_column is not None and selection.axis and selection.id_column is None:
        name = columns.names[id_column]
        if not columns.texts[id_column] and not (name and names_identifiers(name)):
            messages.append(f"the numbers in column {id_column + 1} were read as identifiers")
    return Roles(id_column, values, messages)


class Columns:
    """The columns of a source, without a frame's index."""

    def __init__(self, source: Source) -> None:
        counts = source.counts[: source.width]
        self.is_typed = source.is_typed
        self.has_header = source.has_header
        self.names = source.names[: source.width]
        self.cells = source.cells
        self.numbers = counts[:, WHOLE:].sum(axis=1)
        self.texts = counts[:, TEXT]
        self.is_whole = counts[:, WHOLE] == self.numbers
        filled = counts[:, MISSING:].sum(axis=1)
        self.used = [j for j, name in enumerate(self.names) if filled[j] or not is_unnamed(name)]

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

    def identifiers(self, taken: Sequence[int], axis: int) -> int | None:
        """The first column if it can label the rows, or else the first column of text."""
        if not self.used:
            return None
        first, *rest = self.used
        named = [j for j in rest if self.names[j] and names_identifiers(self.names[j])]
        if first not in taken and self._labels_rows(first, rest, axis):
            is_factor = role_of(self.names[first]) is Role.GROUP and axis and named
            if is_factor and 2 * len(set(cells := self.cells(first))) <= len(cells):
                return named[0]
            # pandas and R write row numbers in front of the identifiers.
            unnamed = re.fullmatch("|Unnamed: 0", self.names[first])
            return named[0] if named and unnamed and self._numbered_rows(first) else first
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

    def _numbered_rows(self, j: int) -> bool:
        """Whether the column counted the rows before they were sorted, or some were dropped."""
        if self.texts[j] or not self.is_whole[j]:
            return False
        numbers = as_numbers(list(map(str, self.cells(j)))) or []
        return 0 < len(set(numbers)) == len(numbers) and max(numbers) <= 2 * len(numbers)

    def values(self, candidates: list[int], axis: int) -> list[int]:
        """The columns of numbers, with those that should be but hold malformed cells."""
        numeric = [j for j in candidates if not self.is_text(j)]
        if axis:
            numeric = [j for j in numeric if not names_annotation(self.names[j])]
            statistics = {j for j in numeric if names_statistic(self.names[j])}
            if 2 * len(statistics) < len(numeric) - 2:
                numeric = [j for j in numeric if j not in statistics]
            samples = np.flatnonzero(_names_samples([self.names[j] for j in numeric]))
            if len(samples) > 2:
                numeric = numeric[samples[0] : samples[-1] + 1]
        if not numeric:
            timed = np.flatnonzero(holds_time([self.names[j] for j in candidates]))
            return [candidates[k] for k in timed if self.texts[candidates[k]]]
        kept = set(numeric)
        shapes = {shape(self.names[j]) for j in numeric if self.names[j]}

        def is_damaged(j: int) -> bool:
            between = numeric[0] < j < numeric[-1] and not names_annotation(self.names[j])
            return shape(self.names[j]) in shapes or (between and self.numbers[j] > 0)

        return [j for j in candidates if j in kept or is_damaged(j)]
