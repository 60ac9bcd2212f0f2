"""What each column of a table may hold, going by its name and its cells."""

from __future__ import annotations

import re
from functools import cached_property
from itertools import dropwhile

import numpy as np

from ..labels.clues import EVEN_NUMBERS, clue_of, is_absent, times_of
from ..labels.headers import names_annotation, names_identifiers, shape
from ..labels.times import (
    AmbiguousTimes,
    are_plainly_times,
    as_numbers,
    counts_up,
    holds_time,
    is_even,
    is_steady,
    like_the_first,
)
from ..labels.words import Role, is_short_time_name, is_unnamed, role_of, time_rank
from ..source import Selection, Source
from .columns import Columns

_NAMES_COMPARED = 400
# A column that no name marks as the times is looked for only among the first few.
_FIRST_COLUMNS = 8
_MOST_UNNAMED_TIMES = 2000
_LATEST_CLOCK_HOUR = 400


class Fields:
    """The columns of a source, with a frame's index in front."""

    def __init__(self, source: Source, selection: Selection) -> None:
        self.source, self.selection = source, selection
        self.names = source.names
        self.height = len(source.rows)
        columns = Columns(source)
        self.used = [*range(source.width, len(self.names)), *columns.used]
        self.chosen = None if selection.columns is None else columns.named(selection.columns)
        self.id = None if selection.id_column is None else columns.position(selection.id_column)
        self.roles = {j: role_of(self.names[j]) for j in self.used}

    def size(self, j: int) -> int:
        """The number of distinct cells."""
        return len(self.source.levels(j).labels)

    def is_discrete(self, j: int) -> bool:
        """Whether the cells are labels or whole numbers."""
        return self.source.is_text(j) or self.source.is_whole(j)

    def is_named_factor(self, j: int) -> bool:
        names = (*self.selection.factors, *(self.selection.time_column or "").split("+")[1:])
        return self.names[j].casefold() in (name.strip().casefold() for name in names)

    def numbers_rows(self, j: int) -> bool:
        """Whether the column only counts the rows."""
        if not self.source.is_whole(j) or self.height < 3:
            return False
        ends = as_numbers([self.source.row(i)[j] for i in (0, 1, -1)])
        if not ends or ends[0] > 1 or [end - ends[0] for end in ends] != [0, 1, self.height - 1]:
            return False
        return self.height > _MOST_UNNAMED_TIMES or self.size(j) == self.height

    @cached_property
    def last_numbers(self) -> int | None:
        """The last column that has numbers."""
        return next((j for j in reversed(self.used) if self.source.numbers_in(j)), None)

    @cached_property
    def has_timed_headers(self) -> bool:
        """Whether the headers are beyond doubt the times of the columns."""
        numeric = [self.names[j] for j in self.used[:_NAMES_COMPARED] if self.source.numbers_in(j)]
        return are_plainly_times([name for name in numeric if re.search(r"\d", name)]) and (
            2 * sum(holds_time(numeric)) > len(numeric)
        )

    @cached_property
    def sample(self) -> int | None:
        """The column that names the samples: the one that a sample sheet lists, or one so named."""
        if is_sample := self.selection.is_sample:
            headers = [self.names[j] for j in self.used[:_NAMES_COMPARED]]
            if 2 * sum(map(is_sample, headers)) < len(headers):
                for j in self.used[:_FIRST_COLUMNS]:
                    labels = self.source.levels(j).labels if self.is_discrete(j) else []
                    if labels and 2 * sum(map(is_sample, labels[:1000])) > len(labels[:1000]):
                        return j
        return next(
            (j for j in self.used if self.roles[j] is Role.SAMPLE and self.is_discrete(j)), None
        )

    @cached_property
    def time(self) -> int | None:
        """The column that holds the times, if one does."""
        if (name := self.selection.time_column) is not None:
            parts = [part.strip().casefold() for part in (name, *name.split("+"))]
            found = [j for part in parts for j in self.used if self.names[j].casefold() == part]
            # A name in the corner of a wide table belongs to the header row.
            if found and clue_of("time", self._leading_labels(found[0])):
                return found[0]
        if not self.source.has_header and not self.source.is_typed and self.selection.axis:
            # Without a header, only the cells can show that each row is a sample.
            first = [j for j in self.used[:_FIRST_COLUMNS] if self.source.is_text(j) or not j]
            found = [j for j in first if self.selection.layout == "auto" and self._rank(j)]
            return max(found, key=self._rank, default=None)
        if not self.source.has_header or (self.has_timed_headers and self.selection.axis):
            return None
        timed = (j for j, role in self.roles.items() if role is not None)
        named = [j for j in timed if time_rank(self.names[j]) >= 1]
        first = [j for j in self.used[:_FIRST_COLUMNS] if j not in named]
        # If most headers are like "time 0", they name the samples.
        if len(named) > 2 and 3 * len(named) > 2 * len(self.used) - 2:
            named = [j for j in named if not re.search(r"\d", self.names[j])]
        ranks = {j: self._rank(j) for j in named if j not in (self.chosen or ())}
        if max(ranks.values(), default=0) >= EVEN_NUMBERS:
            first = list(filter(self.source.is_text, first))  # Bare numbers would rank no higher.
        ranks |= {j: self._rank(j) for j in first if j not in (self.chosen or ())}
        best = max(ranks, key=ranks.__getitem__, default=None)
        return best if best is not None and ranks[best] > 0 else None

    def _leading_labels(self, j: int) -> list[str]:
        """The labels of a column down to any footer, each only once if the table is tall."""
        levels = self.source.levels(j)
        labels = levels.of_rows() if self.height <= 100_000 else levels.labels
        labels = list(dropwhile(is_absent, labels[: _MOST_UNNAMED_TIMES // 4])) or [""]
        pairs = enumerate(zip(labels, like_the_first(labels), strict=True))
        end = next((k for k, (label, fits) in pairs if not (fits or is_absent(label))), len(labels))
        if end > 2 and self.height <= 100_000 and len(set(labels[:end])) > 2:
            return labels[:end]
        timed = [label for label in levels.labels[:_MOST_UNNAMED_TIMES] if re.search(r"\d", label)]
        is_most = 3 * len(timed) > 2 * min(len(levels.labels), _MOST_UNNAMED_TIMES)
        return (
            timed if is_most and time_rank(self.names[j]) else levels.labels[:_MOST_UNNAMED_TIMES]
        )

    def _rank(self, j: int) -> float:
        """How surely the column holds times; 0 if it does not."""
        name = self.names[j]
        if time_rank(name) >= 1:
            if name.lower() == "second" and "first" in map(str.lower, self.names):
                return 0
            clue = clue_of(name, self._leading_labels(j))
            if clue and is_short_time_name(name):
                # Columns may be lettered a, b, c, d, or hold each row's min and max.
                before = self.names[j - 1][:2].lower() if j else ""
                is_lettered = (
                    len(name) == len(before) == 1 and ord(name.lower()[0]) == ord(before) + 1
                )
                is_least = name.lower() == "min" and "max" in map(str.lower, self.names)
                if is_lettered or is_least or len(set(clue.times.values)) < 3:
                    return 0
            return clue.rank if clue else 0
        if self.roles[j] not in (None, Role.SAMPLE, Role.GROUP):
            return 0
        if names_annotation(name) and not names_identifiers(name) and not self.source.is_text(j):
            return 0
        return self._rank_of_labels(j) if self.source.is_text(j) else self._rank_of_numbers(j)

    def _rank_of_labels(self, j: int) -> float:
        """Labels such as ZT4_1 are times, but the genes CT001 to CT875 are not."""
        if not any(re.search(r"\d", self.source.row(i)[j]) for i in (0, -1)):
            return 0
        labels = self.source.levels(j).labels
        if len(labels) > _MOST_UNNAMED_TIMES:
            return 0
        if not are_plainly_times(labels):
            return EVEN_NUMBERS if j == self.used[0] and self._names_samples(j) else 0
        clue = clue_of(self.names[j], labels)
        if not clue or len(set(clue.times.values)) < 3:
            return 0
        if clue.times.clock == "CT" and not np.nanmax(clue.times.values) < _LATEST_CLOCK_HOUR:
            return 0
        return 0 if any(re.match(r"CT_?0\d\d", label) for label in labels) else clue.rank

    def _names_samples(self, j: int) -> bool:
        """Whether labels such as T4 and WT_4_1 hold a schedule, while the headers hold none."""
        headers = [self.names[k] for k in self.used[1:_NAMES_COMPARED]]
        if (
            self.roles[j] is Role.FEATURE
            or self.height > _MOST_UNNAMED_TIMES
            or not self.source.has_header
        ):
            return False
        try:
            times = times_of("", self.source.levels(j).of_rows())
        except AmbiguousTimes:
            return False
        if not times or np.isnan(times.values).any() or any(holds_time(headers)):
            return False
        distinct, sizes = np.unique(times.values, return_counts=True)
        is_planned = is_even(times.values) or (distinct[0] == 0 and sizes.min() == sizes.max())
        is_sure = times.marked or sizes.min() > 1
        return bool(
            len(distinct) > 3 and is_planned and is_sure and not counts_up(times.values, None)
        )

    def _rank_of_numbers(self, j: int) -> float:
        """Under an unknown name, only even steps that do more than count the rows are times."""
        name, others = self.names[j], [k for k in self.used[: 2 * _FIRST_COLUMNS] if k != j]
        is_first = j == self.used[0]
        is_nameless = is_unnamed(name) or names_identifiers(name)
        if self.roles[j] or (not is_first if is_nameless else re.search(r"\d", name)):
            return 0
        if not (is_first or self._is_round(j)) or not self.source.numbers_in(j):
            return 0
        if self.numbers_rows(j):
            return 0
        numbers = as_numbers(self.source.levels(j).labels) or []
        is_log = is_first and len(numbers) == self.height and is_steady(numbers)
        if len(numbers) < 4 or not (is_log or is_even(numbers)) or counts_up(numbers):
            return 0
        if is_nameless and not self._is_unlike_identifiers(numbers):
            return 0
        codes = self.source.levels(j).codes
        if len(numbers) == self.height and (counts_up(numbers, None) or numbers != sorted(numbers)):
            return 0
        # Small counts take every value too, but not equally often.
        sizes = np.bincount(codes)
        is_like_others = not is_nameless and shape(name) in (shape(self.names[k]) for k in others)
        if sizes.max() > 1.5 * sizes.min() or is_like_others:
            return 0
        later = [k for k in others if self.source.numbers_in(k) and not self.roles[k]]
        is_alone = not any(
            self._steps_evenly(k) for k in later[-2:] if self.size(k) >= len(numbers)
        )
        return EVEN_NUMBERS if is_alone else 0

    def _is_unlike_identifiers(self, numbers: list[float]) -> bool:
        """Whether even steps in the first column are sooner times than the numbers of some rows."""
        others = self.used[1:_NAMES_COMPARED]
        if any(map(self.source.is_text, others)) or counts_up(numbers, None):
            return False
        headers = [self.names[j] for j in others]
        if any(holds_time(headers)) and not counts_up(as_numbers(headers) or [0]):
            return False
        is_fractional = not all(number.is_integer() for number in numbers)
        is_long = self.source.has_header or self.height > 7
        return is_long and (numbers[0] == 0 or is_fractional or len(numbers) < self.height)

    def _is_round(self, j: int) -> bool:
        """A quick look at a few cells, which spares most columns of values a full one."""
        rows = range(0, self.height, self.height // 8 + 1)
        numbers = as_numbers([self.source.row(i)[j] for i in rows])
        return bool(numbers) and all((4 * number).is_integer() for number in numbers or [])

    def _steps_evenly(self, j: int) -> bool:
        return is_even(as_numbers(self.source.levels(j).labels) or [])

    def is_time_given(self) -> bool:
        """Whether the user named the time column."""
        given = (self.selection.time_column or "").casefold()
        name = "" if self.time is None else self.names[self.time].casefold()
        return bool(name) and name in (given, *map(str.strip, given.split("+")))

    def is_time_named(self) -> bool:
        """Whether the time column is one by its name or by the user's word."""
        if self.time is None:
            return False
        return self.is_time_given() or time_rank(self.names[self.time]) >= 1
