"""What stands around a table: further tables, and the footers of instruments."""

from __future__ import annotations

import re
from bisect import bisect
from itertools import pairwise

import numpy as np

from ....support.wording import counted, listed, quoted
from ..cells import TEXT, WHOLE, kinds_of
from ..labels.clues import is_absent
from ..labels.headers import names_times, names_total, shape
from ..labels.times import before_renaming, like_the_first
from ..labels.words import Role, role_of, unit_named
from ..source import Source

_FIRST_COLUMNS = 4
_MOST_BLOCKS = 1000
# The rows of time, temperature and the like, above the first well.
_MOST_LOGGED = 8


def choose_block(source: Source, block: int | None) -> None:
    """Narrows a source whose header comes again, as for another plate, to one of its tables."""
    starts = _repeats_of_header(source)
    if block is None and starts:
        places = []
        for start in starts[:4]:
            title = [cell for cell in source.row(start - 1) if cell]
            places.append(source.row_name(start) + f" ({listed(title)})" * (len(title) == 1))
        raise ValueError(
            f"the file holds {len(starts) + 1} tables, as for several groups or plates: the "
            f"header comes again at {', '.join(places)}; choose one with the option block, "
            "from 1"
        )
    if block is None:
        return
    if block > len(starts) + 1:
        raise ValueError(f"there is no block {block} among {counted(len(starts) + 1, 'table')}")
    start, stop = [-1, *starts, len(source.rows)][block - 1 : block + 1]
    while stop > start + 1 and block <= len(starts) and not _readings(source, stop - 1):
        stop -= 1  # The title of the next.
    if start + 1 == stop:
        raise ValueError(f"block {block} has a header but no rows of data")
    if start >= 0:
        source.names, source.above = source.row(start), {}
    source.narrow(start + 1, stop)
    source.messages.append(f"read table {block} of {len(starts) + 1}, from {source.row_name(0)}")


def _repeats_of_header(source: Source) -> list[int]:
    named = [j for j in range(source.width) if source.names[j]]
    for j in named[:_FIRST_COLUMNS]:
        # In a column of numbers, a word is rare enough to look for.
        is_logged = role_of(source.names[j]) in (Role.TIME, Role.HOUSEKEEPING)
        is_mixed = source.counts[j, TEXT] and not source.is_text(j)
        if is_mixed or (source.counts[j, TEXT] and (is_logged or not j)):
            levels = source.levels(j)
            if source.names[j] in levels.labels:
                rows = np.flatnonzero(levels.codes == levels.labels.index(source.names[j])).tolist()
                return [i for i in rows if i and _is_header(source.row(i), source, is_logged)]
    if len(named) < 3 or not source.counts[0, TEXT] or not source.names[named[-1]][0].isdigit():
        return []
    # Under another corner, a header of numbers shows by the first series that follows it again.
    is_first = source.levels(0).codes == 0
    rows = np.flatnonzero(is_first[1:] & ~is_first[:-1])[:_MOST_BLOCKS].tolist()
    return [i for i in rows if i > 1 and _is_header(source.row(i), source, False)]


def _is_header(row: list[str], source: Source, is_logged: bool) -> bool:
    """Whether most cells repeat the header's; an instrument's next table may have other wells."""
    names = before_renaming(source.names)
    fits = [
        cell == name or (is_logged and bool(cell))
        for cell, name in zip(row, names, strict=True)
        if name
    ]
    return 2 * sum(fits) > len(fits)


def tables_abreast(source: Source, id_column: int, columns: list[int]) -> list[str] | None:
    """For each column the title of its table, if the identifiers come again between the values."""
    names = before_renaming(source.names)
    again = [j for j in range(min(columns), max(columns)) if names[j] == names[id_column] != ""]
    if not (again := [j for j in again if j != id_column and j not in columns]):
        return None
    for j in again:
        if source.cells(j) != source.cells(id_column):
            raise ValueError(
                f"the file holds tables side by side whose rows differ, as column {j + 1} shows; "
                "save each on its own"
            )
    above = list(source.above.values())[-1:]
    titles = []
    for k, (start, stop) in enumerate(pairwise([0, *again, source.width]), 1):
        titles.append(
            next((cell for row in above for cell in row[start:stop] if cell), f"table {k}")
        )
    if len(set(titles)) < len(titles):
        titles = [f"table {k + 1}" for k in range(len(titles))]
    return [titles[bisect(again, j)] for j in columns]


def cut_around_samples(source: Source, time: int) -> None:
    """Leaves out the rows between the header and the first time, and those after the readings."""
    levels = source.levels(time)
    start = int(np.argmax(levels.codes != 0)) if is_absent(levels.labels[0]) else 0
    if start and not source.is_typed:
        source.warnings.append(
            f"left out {counted(start, 'row')} with no time, from {source.row_name(0)}"
        )
        source.narrow(start, len(source.rows))
        levels = source.levels(time)
    is_time = np.array(like_the_first(levels.labels))[levels.codes]
    usual, height = _readings(source, 0), len(source.rows)
    breaks = np.flatnonzero(~is_time).tolist()
    end = next((i for i in breaks if i > 1 and 2 * _readings(source, i) < usual), height)
    later = (np.flatnonzero(is_time[end:]) + end)[:50].tolist()
    if sum(2 * _readings(source, i) > usual for i in later) > 2:
        return
    # A run that was stopped early ends with rows that have a time and no readings.
    while end > 2 and usual > 3 and _readings(source, end - 1) < 2 and ":" in levels.labels[0]:
        end -= 1
    _cut(source, end)


def cut_below_series(source: Source) -> None:
    """Leaves out the notes below an instrument's rows of wells."""
    end = len(source.rows)
    head = source.names if source.has_header or not end else source.row(0)
    roles = list(map(role_of, head[:2]))
    if not end or not {Role.TIME, Role.HOUSEKEEPING} & set(roles):
        return
    well = min(end // 2, _MOST_LOGGED)
    usual = shape(source.row(well)[0])
    are_wells = end > 24 and re.fullmatch("[a-p]0", usual)
    few = 0.75 * _readings(source, well) if are_wells else 2
    while end > 2 and _readings(source, end - 1) < few and shape(source.row(end - 1)[0]) != usual:
        end -= 1
    if Role.HOUSEKEEPING in roles or "0" in usual:
        _cut(source, end)


def cut_units_and_total(source: Source) -> None:
    """Leaves out a first row of units and a last row of sums, if each other row has a time."""
    names = source.names[: source.width]
    times = (j for j, name in enumerate(names) if source.numbers_in(j) and names_times(name))
    time = next(times, None)
    if time is None or len(source.rows) < 4 or source.is_text(time) or source.is_all_data:
        return
    first = source.row(0)
    if not _readings(source, 0) and (not first[0] or unit_named(first[time])):
        source.messages.append(f"skipped {source.row_name(0)}, which continues the header")
        source.narrow(1, len(source.rows))
    last, before = source.row(-1)[0], source.row(-2)[0]
    if names_total(last) and not names_total(before):
        source.messages.append(f"left out the last row, {quoted(last)}")
        source.narrow(0, len(source.rows) - 1)


def _readings(source: Source, i: int) -> int:
    return int((kinds_of(source.row(i)) >= WHOLE).sum())


def _cut(source: Source, end: int) -> None:
    if end < len(source.rows):
        rows = counted(len(source.rows) - end, "row")
        source.messages.append(f"left out {rows} below the readings, from {source.row_name(end)}")
        source.narrow(0, end)
