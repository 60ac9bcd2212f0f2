"""What instruments write around their readings: further tables, and footers."""

from __future__ import annotations

import numpy as np

from ....support.wording import counted, quoted
from ..cells import TEXT, WHOLE, kinds_of
from ..labels.clues import is_absent
from ..labels.headers import shape
from ..labels.times import like_the_first
from ..labels.words import Role, role_of
from ..source import Source

_FIRST_COLUMNS = 4


def choose_block(source: Source, block: int | None) -> None:
    """Narrows a source whose header comes again, as for another plate, to one of its tables."""
    starts = _repeats_of_header(source)
    if block is None and starts:
        titles = [next(filter(None, source.row(start - 1)), "") for start in starts]
        places = [
            f"{source.row_name(i)} ({quoted(t)})" for i, t in zip(starts, titles, strict=True)
        ]
        raise ValueError(
            f"the file holds {len(starts) + 1} tables, as for several wavelengths or plates: the "
            f"header comes again at {', '.join(places[:4])}; choose one with the option block, "
            "from 1"
        )
    if block is None:
        return
    if block > len(starts) + 1:
        raise ValueError(f"there is no block {block} among {counted(len(starts) + 1, 'table')}")
    start, stop = [-1, *starts, len(source.rows)][block - 1 : block + 1]
    if start + 1 == stop:
        raise ValueError(f"block {block} has a header but no rows of data")
    if start >= 0:
        source.names, source.above = source.row(start), {}
    source.narrow(start + 1, stop)
    source.messages.append(f"read table {block} of {len(starts) + 1}, from {source.row_name(0)}")


def _repeats_of_header(source: Source) -> list[int]:
    named = [j for j in range(source.width) if source.names[j]]
    for j in named[:_FIRST_COLUMNS]:
        if role_of(source.names[j]) in (Role.TIME, Role.HOUSEKEEPING) and source.counts[j, TEXT]:
            levels = source.levels(j)
            if source.names[j] in levels.labels:
                rows = np.flatnonzero(levels.codes == levels.labels.index(source.names[j])).tolist()
                return [i for i in rows if i and 2 * sum(map(bool, source.row(i))) > len(named)]
    return []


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
    if not end or role_of(source.names[0]) not in (Role.TIME, Role.HOUSEKEEPING):
        return
    usual = shape(source.row(end // 2)[0])
    while end > 2 and _readings(source, end - 1) < 2 and shape(source.row(end - 1)[0]) != usual:
        end -= 1
    if role_of(source.names[0]) is Role.HOUSEKEEPING or "0" in usual:
        _cut(source, end)


def _readings(source: Source, i: int) -> int:
    return int((kinds_of(source.row(i)) >= WHOLE).sum())


def _cut(source: Source, end: int) -> None:
    if end < len(source.rows):
        rows = counted(len(source.rows) - end, "row")
        source.messages.append(f"left out {rows} below the readings, from {source.row_name(end)}")
        source.narrow(0, end)
