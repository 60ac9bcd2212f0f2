"""Which of the things said of the samples gives their times."""

from __future__ import annotations

import math
import re
import reprlib
from typing import Any, NamedTuple

import numpy as np

from ..formats.tables.labels import clues
from ..formats.tables.labels.clues import Clue, clue_of, is_absent, times_of
from ..formats.tables.labels.times import (
    AmbiguousTimes,
    Times,
    are_plainly_times,
    as_numbers,
    is_even,
    read_times,
)
from ..formats.tables.labels.words import HOURS, Role, is_unnamed, role_of, time_rank
from ..support.wording import listed, quoted
from .samples import Samples, is_function, levels

_ADVICE = "give the option times (a list, or 'order'), or select one series with the option columns"
_HEADERS = ""
_DAY = 24


class Timing(NamedTuple):
    """The samples' times, and where they are from."""

    times: Times | None
    source: str = ""
    #: The headings whose labels gave the times.
    headings: tuple[str, ...] = ()
    #: The names' own reading, if they hold times.
    of_names: Times | None = None
    is_from_names: bool = False
    #: Whether the user gave the times, or the order.
    is_given: bool = False


def given_times(times: Any, width: int) -> list[float]:
    """The option ``times`` as a number for each column."""
    try:
        result = np.asarray(times)
        if result.dtype.kind in "mM":
            origin = result.min() if result.dtype.kind == "M" else np.timedelta64(0, "h")
            result = (result - origin) / np.timedelta64(1, "h")
        result = result.astype(float, casting="unsafe" if result.dtype == object else "same_kind")
    except (TypeError, ValueError, OverflowError):
        raise TypeError(f"times must be numbers, not {reprlib.repr(times)}") from None
    if result.shape != (width,):
        given = len(result) if result.ndim == 1 else f"shape {result.shape}"
        raise ValueError(f"times must have one number for each of {width} columns, not {given}")
    if not np.isfinite(result).all():
        raise ValueError("times must be finite")
    return result.tolist()  # type: ignore[no-any-return]


def find_times(samples: Samples, option: str | None) -> Timing:
    """The times as given, under the heading that ``option`` names, or else the likeliest."""
    of_names, doubt = None, None
    try:
        of_names = read_times(samples.names) if samples.names else None
    except AmbiguousTimes as error:
        doubt = error
    if samples.times is not None:
        return Timing(Times(samples.times, []), "as given", of_names=of_names, is_given=True)
    if option == "order":
        return Timing(None, of_names=of_names, is_given=True)
    if option is not None:
        return _past_midnight(samples, _named(samples, option))._replace(of_names=of_names)
    found = _clues(samples, of_names)
    best = max(found, key=lambda heading: _merit(found[heading]), default=None)
    _refuse_unread(samples, found[best].rank if best is not None else 0)
    if doubt and (best is None or (doubt.marked and found[best].rank < 2)):
        message = f"the times are ambiguous: {doubt}; {_ADVICE}"
        if doubt.marked:
            raise ValueError(message)
        samples.warnings.append(message)
    if best is None:
        if samples.from_sheet:
            samples.warnings.append(
                "no column of the sample sheet holds times "
                f"({listed(sorted(samples.from_sheet))}); the option times names one"
            )
        return Timing(None)
    return _past_midnight(samples, _completed(samples, best, found))._replace(of_names=of_names)


def _merit(clue: Clue) -> tuple[float, bool]:
    """Of two clues whose names say as much, the one with even steps is the schedule."""
    return clue.rank, is_even([time for time in clue.times.values if time == time])


def _past_midnight(samples: Samples, timing: Timing) -> Timing:
    """Times of day that run on through midnight, such as 22:00 and 2:00, as 22 and 26."""
    times = timing.times
    labels = samples.labels[timing.headings[0]] if timing.headings else samples.names or []
    if not times or times.clock or not all(re.search(r"\d:\d\d", label) for label in labels):
        return timing
    hours = np.array(times.values)
    steps = np.diff(hours) % _DAY
    if not (hours < _DAY).all() or not (np.diff(hours) < 0).any() or samples.from_sheet:
        return timing
    if steps.max(initial=0) > min(_DAY / 2, 2 * np.median(steps[steps > 0])):
        return timing
    # If anything else tells the samples apart, a clock that comes round again starts a replicate.
    is_one_run = bool(timing.headings) and all(
        role_of(heading) is Role.TIME or heading in timing.headings or len(set(row)) < 2
        for heading, row in samples.labels.items()
    )
    elapsed = np.cumsum([0, *steps]) if is_one_run else (hours - hours[0]) % _DAY
    values = np.round(hours[0] + elapsed, 9)
    if np.allclose(values, hours):
        return timing
    remarks = [*times.remarks, "the clock passes midnight, and the hours were counted on"]
    return timing._replace(times=times._replace(values=values.tolist(), remarks=remarks))


def _clues(samples: Samples, of_names: Times | None) -> dict[str, Clue]:
    found = {}
    for heading, labels in samples.labels.items():
        if clue := clue_of(heading, labels):
            # A sheet is given to say what the table does not, or says wrongly.
            is_trusted = heading in samples.from_sheet and clue.rank >= 3
            found[heading] = clue._replace(rank=clue.rank + 3 * is_trusted)
    if of_names and samples.names and all(map(math.isfinite, of_names.values)):
        rank = clues.EVEN_NUMBERS - 0.1 if of_names.marked else clues.VARYING_NUMBER
        if of_names.marked and are_plainly_times(samples.names):
            rank = clues.CLOCK_LABELS if of_names.clock else clues.MARKED_LABELS
        elif samples.from_sheet:
            rank = 0.1
        found[_HEADERS] = Clue(rank, of_names)
    return found


def _refuse_unread(samples: Samples, best_rank: float) -> None:
    """Labels that are called times and can't be read must not give way to a worse guess."""
    for heading, labels in samples.labels.items():
        present = [label for label in levels(labels) if not is_absent(label)]
        is_better = best_rank < (3 if heading in samples.from_sheet else clues.MARKED_LABELS)
        if is_better and time_rank(heading) >= 3 and len(heading) > 1 and len(present) > 2:
            _read(samples, heading)


def _read(samples: Samples, heading: str) -> Times:
    labels = samples.labels[heading]
    cause = ""
    try:
        if times := times_of(heading, labels):
            return times
    except AmbiguousTimes as doubt:
        cause = f" ({str(doubt).replace('header', 'label')})"
    present = [label for label in levels(labels) if not is_absent(label)]
    odd = [label for label in present if not as_numbers([label])]
    if 2 * len(odd) < len(present):
        cause = ""
    else:
        odd = [label for label in present if not label[-1].isdigit()]
    raise ValueError(
        f"the labels under {quoted(heading)} are not all times: "
        f"{listed(odd or levels(labels))}{cause}; mend them, leave such samples out with the "
        "option where, or give the option times"
    )


def _named(samples: Samples, option: str) -> Timing:
    """The times under one heading, or the sum of those under several, as in ``day+hour``."""
    names = (
        [option]
        if (samples.heading(option) and "+" not in option) or option in samples.labels
        else option.split("+")
    )
    headings = [samples.heading(name.strip()) for name in names]
    if None in headings:
        known = f"; there are {listed(list(samples.labels))}" if samples.labels else ""
        raise ValueError(
            "times must be numbers, 'order', or the name of a column or row that holds them, not "
            f"{option!r}{known}"
        )
    found = {heading: _read(samples, heading) for heading in headings if heading is not None}
    times = _summed(list(found.values())) if len(found) > 1 else next(iter(found.values()))
    return Timing(times, f"from {' + '.join(map(quoted, found))}", tuple(found))


def _summed(parts: list[Times]) -> Times:
    hours = sum(np.array(part.values) * HOURS[part.unit or "h"] for part in parts)
    clock = next((part.clock for part in parts if part.clock), None)
    return Times(np.round(hours, 9).tolist(), [], True, clock=clock, unit="h")


def _completed(samples: Samples, best: str, found: dict[str, Clue]) -> Timing:
    """The best times, with what the other clues add: their clock, their days, their gaps."""
    times, headings = found[best].times, [best]
    for heading, (rank, other) in found.items():
        if heading == best:
            continue
        pairs = [
            (a, b) for a, b in zip(times.values, other.values, strict=True) if a == a and b == b
        ]
        if not pairs or (rank < 1 and not _is_date(heading, other)):
            continue
        if all(a == b for a, b in pairs):
            values = [a if a == a else b for a, b in zip(times.values, other.values, strict=True)]
            times = times._replace(
                values=values, clock=times.clock or other.clock, unit=times.unit or other.unit
            )
            headings.append(heading)
        elif (
            len(pairs) == len(samples)
            and max(times.values) <= _DAY
            and _unfolds(pairs)
            and other.unit in (None, "h")
        ):
            times, headings = (
                other._replace(clock=times.clock, unit=times.unit or other.unit),
                [heading, *headings],
            )
        elif _is_date(heading, other) and _is_time_of_day(samples, best) and len(headings) == 1:
            return Timing(
                _summed([other, times]), f"from {quoted(heading)} + {quoted(best)}", (heading, best)
            )
        elif (
            heading == _HEADERS
            and rank >= clues.MARKED_LABELS
            and time_rank(best) >= 3
            and other.unit in (times.unit or other.unit, None)
        ):
            _report_clash(samples, best, times, other)
        elif heading and best and rank == found[best].rank >= 3 and _are_unrelated(pairs):
            samples.warnings.append(
                f"the times under {quoted(best)} were used, and not those under "
                f"{quoted(heading)}; the option times chooses"
            )
    first = headings[0]
    if (
        found[first].rank <= clues.EVEN_NUMBERS
        and first
        and not is_unnamed(first)
        and role_of(first) is None
        and not time_rank(first)
    ):
        samples.warnings.append(
            f"{quoted(first)} was taken for the times, by its numbers alone; the option times "
            "sets them"
        )
    source = (
        f"from {first if is_unnamed(first) else quoted(first)}" if first else "from the headers"
    )
    return Timing(times, source, tuple(filter(None, headings)), is_from_names=not first)


def _unfolds(pairs: list[tuple[float, float]]) -> bool:
    """Whether the second times run on over the days where the first start again."""
    first, second = zip(*pairs, strict=True)
    return (
        len(set(second)) > len(set(first))
        and len({(b - a) % _DAY for a, b in pairs}) == 1
        and (pairs[0][1] - pairs[0][0]) % _DAY == 0
    )


def _are_unrelated(pairs: list[tuple[float, float]]) -> bool:
    return not is_function(*zip(*pairs, strict=True)) and not is_function(
        [b for _, b in pairs], [a for a, _ in pairs]
    )


def _is_date(heading: str, times: Times) -> bool:
    return (
        bool(heading)
        and times.marked
        and times.rests is None
        and role_of(heading) is Role.TIME
        and all(v % _DAY == 0 for v in times.values)
    )


def _is_time_of_day(samples: Samples, heading: str) -> bool:
    labels = samples.labels.get(heading, [""])
    return all(":" in label and len(label) < 12 for label in labels) and time_rank(heading) < 5


def _report_clash(samples: Samples, heading: str, times: Times, of_names: Times) -> None:
    """Warns if a few samples' names give another time. If most do, they are on another scale."""
    pairs = enumerate(zip(times.values, of_names.values, strict=True))
    differing = [samples.name(k) for k, (a, b) in pairs if a == a and a != b]
    if 2 * len(differing) < len(samples) or not is_function(times.values, of_names.values):
        samples.warnings.append(
            f"the times under {quoted(heading)} were used, but the names of {listed(differing)} "
            "give others"
        )
