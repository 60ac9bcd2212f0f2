"""Dates and the readings of clocks, as hours."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import datetime, timedelta

_DATE = re.compile(
    r"(?i)(\d{4}|\d\d?)([-./])(\d\d?)\2(\d{4}|\d\d?)"
    r"(?:[ T,]+(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)?)? ?(?:Z|UTC|([+-]\d\d):?(\d\d))?"
)
# Past 24 hours, Python and .NET write days in front of a duration, and Excel a date in 1900.
_CLOCK = re.compile(
    r"(?:(\d+)(?: days?,? |\.(?=\d\d:\d\d:))|1900-01-(\d\d) |1899-12-3[01] )?(?<![\d:])"
    r"(\d{1,4}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?![\d:])(?: ?([AaPp])[Mm]\b)?"
)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_SPELLED_DATE = re.compile(rf"(?i)(\d\d?)[- ]({'|'.join(_MONTHS)})[a-z]*[- ](?:20)?(\d\d)\b(?!:)")
# The places of the year, the month and the day.
_ORDERS = {"year first": (0, 1, 2), "day first": (2, 1, 0), "month first": (2, 0, 1)}


def are_dates(labels: Sequence[str]) -> bool:
    """Whether all labels have the form of a date. ``1.2.3`` does not, without a time of day."""
    matches = map(_date, labels)
    return bool(labels) and all(
        m and (m[5] or m[2] == "/" or 4 in (len(m[1]), len(m[4]))) for m in matches
    )


def hours_from_first(labels: Sequence[str]) -> tuple[list[float], list[str]]:
    """The times of labels that ``are_dates``, with remarks on the reading.

    Where day and month could be swapped, the reading that spans less time is taken.

    >>> hours_from_first(["1/5/2024 8:00 PM", "2/5/2024 8:00 AM"])[0]
    [0.0, 12.0]
    """
    matches = [match for match in map(_date, labels) if match]
    orders = ["year first"] if len(matches[0][1]) == 4 else ["day first", "month first"]
    readings, fault = [], ValueError()
    for order in orders:
        try:
            dates = [_moment(match, _ORDERS[order]) for match in matches]
        except (ValueError, OverflowError) as error:
            fault = ValueError(f"a date does not exist: {error}")
            continue
        first = min(dates)
        readings.append(([(date - first) / timedelta(hours=1) for date in dates], order))
    if not readings:
        raise fault
    hours, order = min(readings, key=lambda reading: max(reading[0]))
    how = "" if len(orders) == 1 else f", read with the {order}"
    return hours, [f"times are in hours from the first date{how}"]


def clocks_in_hours(label: str) -> str:
    """The label with a number of hours in place of each reading of a clock.

    >>> clocks_in_hours("WT 1.02:30:00")
    'WT 26.5000000000h'
    """

    def in_hours(clock: re.Match[str]) -> str:
        days, date, hours, minutes, seconds = map(float, clock.groups("0")[:5])
        if clock[6]:
            hours = hours % 12 + 12 * (clock[6] in "Pp")
        return f"{24 * (days + date) + hours + minutes / 60 + seconds / 3600:.10f}h"

    return _CLOCK.sub(in_hours, re.sub(r"^(1900-01-\d\d)$", r"\1 0:00", label))


def with_hours(labels: Sequence[str]) -> Sequence[str]:
    """A stopwatch shows no hours during the first: 50:00 comes before 1:00:00."""
    short = [re.fullmatch(r"[0-5]?\d:\d\d", label) is not None for label in labels]
    if all(short) or not any(short) or short != sorted(short, reverse=True):
        return labels
    if not re.fullmatch(r"0?1:\d\d:\d\d", labels[sum(short)]):
        return labels
    return [
        f"0:{label:0>5}" if lacks else label for label, lacks in zip(labels, short, strict=True)
    ]


def _date(label: str) -> re.Match[str] | None:
    if spelled := _SPELLED_DATE.match(label):
        day, month, year = spelled.groups()
        label = f"20{year}-{_MONTHS.index(month.casefold()) + 1}-{day}{label[spelled.end() :]}"
    return _DATE.fullmatch(label)


def _moment(match: re.Match[str], order: tuple[int, int, int]) -> datetime:
    first, _, second, third, hours, minutes, seconds, half, zone, zone_minutes = match.groups("0")
    year, month, day = (int((first, second, third)[place]) for place in order)
    hour = int(hours) if half == "0" else int(hours) % 12 + 12 * (half.lower() == "pm")
    offset = timedelta(hours=int(zone), minutes=int(zone_minutes) * (-1 if "-" in zone else 1))
    clock = timedelta(hours=hour, minutes=int(minutes), seconds=float(seconds))
    return datetime(year + 2000 * (year < 100), month, day) + clock - offset
