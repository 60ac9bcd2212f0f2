"""Tables with a row for each series, in which rows next to the header may describe the samples."""

from __future__ import annotations

import re
from itertools import pairwise

import numpy as np

from ....support.wording import listed, quoted
from ..cells import BLANK, MISSING, TEXT, WHOLE, kinds_of
from ..labels.clues import clue_of, is_coded, is_setting
from ..labels.headers import (
    blank_unnamed,
    names_annotation,
    names_identifiers,
    names_series,
    names_times,
    shape,
    spread,
)
from ..labels.times import (
    are_plainly_times,
    as_numbers,
    before_renaming,
    counts_up,
    holds_time,
    is_even,
    is_schedule,
)
from ..labels.words import Role, is_short_time_name, is_unnamed, role_of, time_rank, tokens
from ..source import Selection, Source
from ..table import Table
from .blocks import cut_below_series, tables_abreast
from .columns import choose_columns
from .doubts import doubt_columns, doubt_rows, doubt_stacked_groups, doubt_times_among, without_sums

_MOST_DESCRIPTIONS = 40
_NAMES_COMPARED = 400
_DESCRIBING = (Role.TIME, Role.GROUP, Role.REPLICATE, Role.BATCH, Role.SAMPLE)


def read_wide(source: Source, selection: Selection) -> Table:
    """The table, with the rows that describe its samples as annotations."""
    cut_below_series(source)
    rows = _Descriptions(source, selection)
    roles = choose_columns(source, selection, samples=rows.timed_columns())
    annotations = rows.annotations(roles.values)
    source.messages += roles.messages
    if roles.id is not None and (titles := tables_abreast(source, roles.id, roles.values)):
        annotations.setdefault("group", titles)
    ids = source.index_labels() if roles.id is None else source.cells(roles.id)
    values = source.numbers(roles.values, roles.id)
    if ids:
        ids, values = without_sums(source, ids, values)
    if ids and selection.layout == "auto" and not (annotations or selection.is_sample):
        doubt_rows(source, ids, roles.values, values)
    if selection.layout == "auto" and not (annotations or selection.is_sample):
        doubt_columns(source, ids, roles.values)
    if ids and selection.layout == "auto" and not source.is_all_data:
        doubt_times_among(source, ids, values)
        doubt_stacked_groups(source, ids)
    return Table(
        values,
        ids=ids,
        columns=[source.names[j] for j in roles.values] if source.has_header else None,
        annotations=annotations,
        messages=source.messages,
        warnings=source.warnings,
    )


class _Descriptions:
    """Takes the rows that describe the samples out of a source, and settles its header."""

    def __init__(self, source: Source, selection: Selection) -> None:
        self.source, self.selection = source, selection
        last = kinds_of(source.row(-1)) if source.rows else np.zeros(len(source.names))
        # Rows of description may outnumber a short table's own.
        self.body = [
            j
            for j in range(source.width)
            if source.numbers_in(j)
            and (last[j] != TEXT or not source.is_text(j))
            and not names_annotation(source.names[j])
        ]
        if self.body[:1] == [0] and not source.has_index and source.counts[0, TEXT]:
            del self.body[0]
        self.first = min(self.body, default=0)
        self.above = dict(source.above)
        self.below: dict[str, list[str]] = {}
        self.used_above = 0
        if source.is_all_data:
            self.body = []
        if len(self.body) > 1:
            self._take_rows()
            self._settle_header()

    def _label(self, row: list[str]) -> str:
        """The text that names a row: a frame's index, or the nearest cell before the values."""
        before = row[self.source.width :] + row[: self.first][::-1]
        label = next((cell for cell in before if cell.lower() not in ("", "nan")), "")
        return "" if is_unnamed(label) else label.lstrip("#! ").rstrip(": ")

    def _cells(self, row: list[str]) -> list[str]:
        return [row[j] for j in self.body[:_NAMES_COMPARED]]

    def _take_rows(self) -> None:
        source = self.source
        start, stop = 0, len(source.rows)
        while start < min(stop - 1, _MOST_DESCRIPTIONS) and (
            self._describes(start) or self._is_record(start)
        ):
            self.below[source.row_name(start)] = source.row(start)
            start += 1
        while stop - 1 > start and self._describes_at_end(stop - 1):
            stop -= 1
            self.below[source.row_name(stop)] = source.row(stop)
        if self.below:
            source.narrow(start, stop)

    def _is_asked_for(self, label: str) -> bool:
        names = (*self.selection.factors, *(self.selection.time_column or "").split("+"))
        return bool(label) and label.casefold() in (name.strip().casefold() for name in names)

    def _is_record(self, i: int) -> bool:
        """Whether a row such as RIN or barcode stands next to others that describe the samples."""
        source = self.source
        label = self._label(source.row(i))
        if role_of(label) is not Role.RECORD or len(tokens(label)) > 2 or re.search(r"\d", label):
            return False
        later = range(i + 1, len(source.rows) - 1)[:3]
        is_inside = any(role_of(self._label(source.row(k))) and self._describes(k) for k in later)
        return bool(self.body) and (is_inside or bool(self.below))

    def _describes_at_end(self, i: int) -> bool:
        label = self._label(self.source.row(i))
        is_named = len(label) > 3 and role_of(label) in _DESCRIBING and not re.search(r"\d", label)
        return (is_named or label == "ZT" or self._is_asked_for(label)) and self._describes(i)

    def _describes(self, i: int) -> bool:
        """Whether a row at the edge of the table describes the samples, and is not a series."""
        row = self.source.row(i)
        label, cells = self._label(row), self._cells(row)
        kinds = kinds_of(cells)
        texts, numbers = int((kinds == TEXT).sum()), int((kinds >= WHOLE).sum())
        has_labels = bool(self._label(self.source.row(-1)))
        role = None if re.search(r"\d", label) and "°" not in label else role_of(label)
        if self._is_asked_for(label):
            return True
        if not numbers and not texts:
            # Below a header of several rows, pandas writes the name of the identifiers.
            is_corner = (
                names_identifiers(label) and bool(self.below or self.above) and not any(cells)
            )
            return has_labels and (not label or is_corner)
        filled = [cell for cell, kind in zip(cells, kinds, strict=True) if kind != BLANK]
        if texts > numbers:
            if (
                role
                or _names_header(label)
                or (has_labels and not label)
                or label.lower().startswith("unit")
            ):
                return True
            is_grouped = 1 < len(set(filled)) <= len(cells) / 2 and not numbers
            return is_grouped or are_plainly_times(filled)
        if texts:
            return role in _DESCRIBING and len(label) > 3
        values = as_numbers([c for c, k in zip(cells, kinds, strict=True) if k > MISSING]) or [
            np.nan
        ]
        return self._are_design(label, role, values, filled, has_labels)

    def _are_design(
        self, label: str, role: Role | None, values: list[float], cells: list[str], has_labels: bool
    ) -> bool:
        """Whether a row of numbers holds times, or numbers the samples."""
        is_whole = all(value.is_integer() for value in values)
        is_few = 2 * len(set(values)) <= len(values)
        if role is Role.TIME:
            if not is_short_time_name(label) or (counts_up(values) and is_few and len(label) > 2):
                return len(set(values)) > 1 or len(label) > 3
            is_planned = clue_of(label, cells) is not None and len(set(values)) > 2
            return is_planned and (is_even(values) or len(label) > 2)
        if role is Role.HOUSEKEEPING:
            labels = map(self._label, [self.source.names, *self.below.values()])
            is_instrument = any(role_of(name) in (Role.TIME, Role.HOUSEKEEPING) for name in labels)
            is_counter = counts_up(values) and len(set(values)) == len(values) > 3
            return is_instrument or is_counter or (is_few and is_setting(values))
        if role in _DESCRIBING or (time_rank(label) and not re.search(r"\d", label)):
            if len(label) < 4:
                return is_few and counts_up(values) and len(set(values)) > 1
            return is_few or (is_whole and role is not Role.GROUP)
        if label and names_identifiers(label) and has_labels:
            corner = self._label(self.source.names)
            names = before_renaming(self._cells(self.source.names))
            is_grouped = self.source.has_header and 2 * len(set(names)) <= len(names)
            if not _names_header(corner) and not any(holds_time(names)) and is_grouped:
                return True
            if names_series(label):
                return not _names_header(corner) and (is_whole or is_even(values))
        if not label:
            return has_labels and self.source.has_header and is_schedule(cells)
        if label == "EWEIGHT":  # The weights of Cluster and Treeview.
            return True
        if self.selection.layout == "wide" or re.search(r"\d", label) or not self.source.has_header:
            return False
        return self._is_unnamed_schedule(label, values, cells) or self._is_code(label, values)

    def _next_rows(self) -> list[list[str]]:
        rows = range(len(self.below) + 1, len(self.source.rows))[:5]
        return [self._cells(self.source.row(i)) for i in rows]

    def _is_code(self, label: str, values: list[float]) -> bool:
        """Whether a row under an unknown word has the pattern of a design, and is alone in that."""
        others = [as_numbers(row) or [] for row in self._next_rows()]
        if not is_coded(values) or len(others) < 2 or any(0 < len(set(row)) < 5 for row in others):
            return False
        self.source.warnings.append(
            f"the row {quoted(label)} was read as a factor of the samples; if it is a series, "
            "give the option layout 'wide'"
        )
        return True

    def _is_unnamed_schedule(self, label: str, values: list[float], cells: list[str]) -> bool:
        """Whether a row under an unknown word is regular enough to be the times, and alone so."""
        source, distinct = self.source, set(values)
        if (
            len(distinct) < 4
            or not is_even(values)
            or counts_up(values, None)
            or not is_schedule(cells)
        ):
            return False
        if len(values) % len(distinct) or are_plainly_times(self._cells(source.names)):
            return False
        others = self._next_rows()
        if len(others) < 2 or any(
            is_even(as_numbers(row) or []) or is_schedule(row) for row in others
        ):
            return False
        source.warnings.append(
            f"the row {quoted(label)} was read as the times of the samples; if it is a series, "
            "give the option layout 'wide'"
        )
        return True

    def _settle_header(self) -> None:
        """Makes the header of the row that names the identifiers, and spreads merged names."""
        source = self.source
        if not (source.has_header and _names_header(self._label(source.names))):
            near = {
                **self.below,
                **({} if source.has_header else dict(list(self.above.items())[-1:])),
            }
            for name, row in near.items():
                cells = [cell for cell in self._cells(row) if cell]
                is_header = _names_header(self._label(row)) or (
                    not source.has_header and are_plainly_times(cells)
                )
                if is_header and len(cells) > 1:
                    if source.has_header:
                        self.above["level 0"] = before_renaming(source.names)
                        self.used_above -= 1
                    self.used_above += name in self.above
                    (self.above if name in self.above else self.below).pop(name)
                    source.names, source.has_header = list(row), True
                    break
        names = blank_unnamed(source.names)
        first = max(self.body[0], next((j for j in self.body if names[j]), 0))
        body = [j for j in range(first, self.body[-1] + 1) if not source.is_text(j)]
        if source.has_header and (merged := spread([names[j] for j in body])):
            for j, name in zip(body, merged, strict=True):
                source.names[j] = name
            source.messages.append(
                "a header with blank cells after it was read as naming those too"
            )

    def timed_columns(self) -> list[int]:
        """The columns to which a row of times gives one."""
        rows = [
            row
            for row in (*self.above.values(), *self.below.values())
            if names_times(self._label(row))
        ]
        timed = [[j for j in self.body if re.search(r"\d", row[j])] for row in rows]
        return [j for columns in timed if 2 * len(columns) > len(self.body) for j in columns]

    def annotations(self, columns: list[int]) -> dict[str, list[str]]:
        """The labels of these columns in each description."""
        source = self.source
        found = {}
        for name, row in source.annotations.items():
            own = [row[j] for j in columns]
            found[name] = (source.is_typed and spread(own)) or own
        if len(self.body) < 2:
            source.say_what_was_skipped(0)
            return found
        self.body = sorted({*self.body, *columns} - set(range(min(columns))))
        read = []
        for name, row in [*self.above.items(), *self.below.items()]:
            label = self._label(row)
            cells = self._labels(name, label, [row[j] for j in self.body])
            if cells is None:
                if name in self.below:
                    source.messages.append(f"skipped {name}, which continues the header")
                continue
            self.used_above += name in self.above
            is_own = label and not names_identifiers(label) and label not in found
            of_column = dict(zip(self.body, cells, strict=True))
            found[label if is_own else name] = [of_column[j] for j in columns]
            read.append(label if is_own else name)
        corner = self._label(source.names) if source.has_header else ""
        if role_of(corner) in (Role.TIME, Role.GROUP, Role.REPLICATE) and corner not in found:
            names = before_renaming([source.names[j] for j in columns])
            is_timed = (
                role_of(corner) is Role.TIME and names_times(corner) and any(holds_time(names))
            )
            if is_timed or (role_of(corner) is not Role.TIME and found):
                found[corner] = names
        if housekeeping := [name for name in read if _is_logged(name, found[name])]:
            source.messages.append(f"left out as housekeeping: {listed(housekeeping)}")
            found = {name: row for name, row in found.items() if name not in housekeeping}
        if read := [name for name in read if name in found]:
            source.messages.append(f"rows that describe the samples: {listed(read)}")
        source.annotations = found
        source.say_what_was_skipped(self.used_above)
        return found

    def _centred(self, cells: list[str]) -> list[str] | None:
        """The labels spread out, if one stands somewhere above each run of the header's times."""
        names = before_renaming([self.source.names[j] for j in self.body])
        starts = [
            k
            for k, name in enumerate(names)
            if name == names[0] and (not k or names[k - 1] != name)
        ]
        runs = [cells[start:stop] for start, stop in pairwise([*starts, len(cells)])]
        if len(runs) < 2 or any(sum(map(bool, run)) != 1 for run in runs):
            return None
        return [max(run) for run in runs for _ in run]

    def _labels(self, name: str, label: str, cells: list[str]) -> list[str] | None:
        """A description's label for each sample, or ``None`` if it is a title or says nothing."""
        cells = ["" if is_unnamed(cell) else cell for cell in cells]
        is_named = role_of(label) in _DESCRIBING or self._is_asked_for(label)
        filled = [cell for cell in cells if cell]
        if len(set(filled)) < 2:
            if len(filled) > 2 and len(filled) < len(cells) and (kinds_of(filled) == TEXT).all():
                return cells  # Only the treated samples may be marked.
            return cells if is_named and len(filled) > max(1, len(cells) / 4) else None
        if merged := spread(cells, is_named):
            return merged
        if centred := self._centred(cells):
            return centred
        if is_named or len(filled) > 0.9 * len(cells) or name in self.below:
            return cells
        if not cells[0] and (kinds_of(filled) == TEXT).all() and name == list(self.above)[-1]:
            self.source.warnings.append(
                f"{name} may name groups ({listed(filled)}), but does not show which columns each "
                "has, and was skipped; write the name above every column"
            )
        return None


def _is_logged(name: str, cells: list[str]) -> bool:
    """Whether a row holds an instrument's state, and not a condition such as 18 and 25 degrees."""
    numbers = as_numbers([cell for cell in cells if cell])
    is_chosen = len(set(cells)) <= len(cells) / 4 if numbers is None else is_setting(numbers)
    return role_of(name) is Role.HOUSEKEEPING and not is_chosen


def _names_header(label: str) -> bool:
    return bool(label) and (
        names_identifiers(label) or (names_series(label) and shape(label) == label.lower())
    )
