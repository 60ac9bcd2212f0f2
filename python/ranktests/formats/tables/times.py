"""The times in column headers.

A number is *marked* as a time by a word before it (``ZT18``, ``day 3``) or a unit after it
(``30min``). If most headers have one, they must all agree on a single reading, or the table is
refused. Otherwise the headers may be one *stem* with a number that varies (``alpha7``,
``cdc28.10``). That is weaker evidence, so a doubt there leaves the columns in their order.
"""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...support.wording import listed, quoted

_HOURS = {"s": 1 / 3600, "m": 1 / 60, "h": 1.0, "d": 24.0, "w": 168.0}
_UNIT = r"sec(?:ond)?s?|min(?:ute)?s?|h(?:ou)?rs?|hp[aift]|days?|dp[aift]|w(?:ee)?ks?"
_NUMBER = r"\d+(?:[.,p]\d+)?"
_MARK = rf"""(?ix)
    (?: (?: (?<![a-z]) | (?-i: (?<=[a-z])(?=[ZC]T) ) )
        (?P<word> [zc]t | tp? | time(?:[ _.]?point)? | {_UNIT} | [hd] ) [ _.:=]* (?P<dash>-)?
      | (?P<minus> (?<![a-z\d])- )? (?<!\d) )
    (?P<number> {_NUMBER} ) (?!\d)
    (?: (?P<gap>[ _])? (?P<unit> {_UNIT} | [smhdw] ) (?![a-z]) (?(gap)(?!\d)) )?
"""
_ACCESSION = r"(?<![A-Za-z])[A-Za-z]{2,}\d{5,}"
_REPLICATE = (
    r"(?i)(?<![a-z])(?:(?:bio|tech)?rep(?:licate)?|mouse|animal)[ _.#-]*(?:\d+|[a-z](?![a-z]))"
    r"|(?<![a-z])(?<!^)r\d+|_duplicated_\d+$|\.\.\.\d+$"
)
_CLOCK = r"(?<![\d:])(\d{1,4}):([0-5]\d)(?::([0-5]\d))?(?![\d:])"
_DATE = r"\d{4}-\d\d-\d\d(?:[ T]\d\d:\d\d(?::\d\d(?:\.\d+)?)?)?"
_SAMPLE_STEM = (
    r"(?:.*[^a-z])?(?:s|v|r|sample|col|column|array|chip|lane|lib|library|run|well|unnamed|"
    r"subject|patient|gsm|[sed]rr)[^a-z]*"
)


class AmbiguousTimes(ValueError):
    """The headers have no single reading. ``marked`` says that they surely hold times."""

    def __init__(self, cause: str, marked: bool = False) -> None:
        super().__init__(cause)
        self.marked = marked


class _Mark(NamedTuple):
    word: str
    dash: bool
    number: str
    unit: str


def read_times(names: Sequence[str]) -> tuple[list[float], list[str]] | None:
    """The time of each header, with remarks on the reading, or ``None`` if they hold no times.

    >>> read_times(["cdc28.0", "cdc28.10", "cdc28.100"])
    ([0.0, 10.0, 100.0], [])
    """
    if all(re.fullmatch(_DATE + r"(?:Z|\+00:00)?", name) for name in names) and names:
        try:
            dates = np.array([re.sub(r"Z|\+00:00", "", name) for name in names], "datetime64[ms]")
        except ValueError as error:
            raise AmbiguousTimes(str(error)) from None
        hours = (dates - dates.min()) / np.timedelta64(1, "h")
        return hours.tolist(), ["times are in hours from the first date"]
    if marks := _marks(names):
        return _marked_times(names, marks)
    if stems := _stems(names):
        return _stem_times(names, stems)
    return None


def holds_time(names: Sequence[str]) -> list[bool]:
    """Which headers look like time points. None does unless most do."""
    if marks := _marks(names):
        return [bool(mark) for mark in marks]
    stems = _stems(names) or [None] * len(names)
    sizes = Counter(stems)
    return [stem is not None and 2 * sizes[stem] > len(names) for stem in stems]


def is_schedule(cells: Sequence[str]) -> bool:
    """Whether the numbers could be sampling times: round or evenly spaced, and in order."""
    try:
        times = [float(cell.replace(",", ".")) for cell in cells]
    except ValueError:
        return False
    distinct = sorted(set(times))
    if len(distinct) < 2 or not np.isfinite(times).all():
        return False
    is_even = len({round(b - a, 6) for a, b in pairwise(distinct)}) == 1
    is_round = all((time * 4).is_integer() for time in times)
    rounds, rest = divmod(len(times), len(distinct))
    return (times == sorted(times) and (is_round or is_even)) or (
        not rest and times == distinct * rounds and is_round
    )


def _plain(name: str) -> str:
    """``name`` without what only identifies the sample, and with clock times in hours."""

    def in_hours(clock: re.Match[str]) -> str:
        hours, minutes, seconds = map(int, clock.groups("0"))
        return f"{hours + minutes / 60 + seconds / 3600:.10f}h"

    name = re.sub(_ACCESSION, "", re.sub(_REPLICATE, "", name.replace("\N{MINUS SIGN}", "-")))
    return re.sub(_CLOCK, in_hours, name).strip(" _")


def _marks(names: Sequence[str]) -> list[list[_Mark]] | None:
    """The marked numbers of each header, if most have some that are not common to all."""

    def marks_of(name: str) -> list[_Mark]:
        found = [match.groupdict("") for match in re.finditer(_MARK, _plain(name).lstrip("X"))]
        return [
            _Mark(m["word"].lower(), bool(m["dash"]), m["minus"] + m["number"], m["unit"].lower())
            for m in found
            if m["word"] or m["unit"] or name == "0"
        ]

    marks = [marks_of(name) for name in names]
    common = set.intersection(*[set(found) for found in marks if found] or [set()])
    marks = [[mark for mark in found if mark not in common] for found in marks]
    return marks if 2 * sum(map(bool, marks)) > len(names) else None


def _marked_times(names: Sequence[str], marks: list[list[_Mark]]) -> tuple[list[float], list[str]]:
    for name, found in zip(names, marks, strict=True):
        if not found:
            raise AmbiguousTimes(f"the header {quoted(name)} has no time, unlike the others", True)
    flat = [mark for found in marks for mark in found]
    if {"zt", "ct"} <= {mark.word for mark in flat}:
        raise AmbiguousTimes("the headers mix ZT and CT times", True)
    values, remarks = _values([mark.number for mark in flat], marked=True)
    # A dash that every header has only joins the word to the number.
    if not all(mark.dash for mark in flat):
        values = [-value if mark.dash else value for value, mark in zip(values, flat, strict=True)]
    units = _units(flat, values)
    if len(set(units) - {""}) > 1:
        values = [value * _HOURS.get(unit, 1) for value, unit in zip(values, units, strict=True)]
        remarks.append("times in different units were converted to hours")
    times, end = [], 0
    for name, found in zip(names, marks, strict=True):
        start, end = end, end + len(found)
        if not _adds_up(found, values[start:end], units[start:end]):
            raise AmbiguousTimes(f"the header {quoted(name)} holds more than one time", True)
        times.append(round(sum(values[start:end]), 9))
    _refuse_conditions(names, times, marked=True)
    return times, remarks


def _units(marks: list[_Mark], values: list[float]) -> list[str]:
    """The first letter of each number's unit."""

    def unit_of(mark: _Mark) -> str:
        if mark.word in ("zt", "ct") and len(mark.unit) < 2:
            return "h"
        return (mark.unit if mark.word[:1] in "tzc" else mark.word)[:1]

    units = list(map(unit_of, marks))
    if not any(units) or all(unit or not value for unit, value in zip(units, values, strict=True)):
        return units
    # In T4_c and T4_d, the last letter names a replicate.
    if all(len(mark.unit) < 2 and mark.word[:1] == "t" for mark in marks):
        return [""] * len(marks)
    raise AmbiguousTimes("some times in the headers have a unit and others have none", True)


def _adds_up(marks: list[_Mark], hours: list[float], units: list[str]) -> bool:
    """Whether a header's numbers are parts of one time, as in ``day2_ZT4`` and ``1h30min``."""
    if len(marks) == 1:
        return True
    if len(marks) > 2 or not all(units) or any(mark.word in ("d", "h") for mark in marks):
        return False
    (_, small), (large_unit, _) = sorted(zip(map(_HOURS.__getitem__, units), hours, strict=True))
    return units[0] != units[1] and small < large_unit


def _stems(names: Sequence[str]) -> list[str | None] | None:
    """The text before each header's first number, if most share theirs with another header."""

    def stem_of(name: str) -> str | None:
        match = re.match(r"(\D*?)-?\d", _plain(name).lower())
        if not match or re.search(_ACCESSION, name) or re.fullmatch(_SAMPLE_STEM, match[1]):
            return None
        return match[1]

    stems = [stem_of(name) for name in names]
    shared = sum(size for stem, size in Counter(stems).items() if stem is not None and size > 1)
    return stems if 2 * shared > len(names) else None


def _stem_times(
    names: Sequence[str], stems: list[str | None]
) -> tuple[list[float], list[str]] | None:
    stem = Counter(stem for stem in stems if stem is not None).most_common(1)[0][0]
    if others := [name for name, other in zip(names, stems, strict=True) if other != stem]:
        example = names[stems.index(stem)]
        raise AmbiguousTimes(f"the headers {listed(others)} are unlike {quoted(example)}")
    tails = [_plain(name).lower()[len(stem) :] for name in names]
    # In cdc28.10 the number that all headers share belongs to the name.
    heads = {re.sub(r"(?s)(?<=\.).*", "", tail) for tail in tails}
    if (
        stem not in ("", "x")
        and len(heads) == 1
        and re.fullmatch(r"[1-9]\d*\.", head := min(heads))
    ):
        tails = [tail[len(head) :] for tail in tails]
    if stem and all(tail.startswith("-") for tail in tails):
        tails = [tail[1:] for tail in tails]
    numbers = [re.findall(rf"(?:^-)?{_NUMBER}(?:e[+-]\d\d$)?", tail) for tail in tails]
    fields = [field for field in zip(*numbers, strict=False) if len(set(field)) > 1]
    if len(fields) > 1:
        longest = max(fields, key=lambda field: len(set(field)))
        tied = [field for field in fields if len(set(field)) == len(set(longest))]
        fields = [field for field in fields if not _counts_up(field)] or tied
    if len(fields) > 1:
        raise AmbiguousTimes(f"more than one number in {quoted(names[0])} may be the time")
    if not fields:
        return None
    times, remarks = _values(fields[0], marked=False)
    _refuse_conditions(names, times, marked=False)
    return times, remarks


def _counts_up(numbers: Sequence[str]) -> bool:
    """Whether the numbers are 1, 2, ..., as those of replicates are."""
    distinct = {number.lstrip("0") for number in numbers}
    return distinct == {str(k + 1) for k in range(len(distinct))}


def _values(numbers: Sequence[str], *, marked: bool) -> tuple[list[float], list[str]]:
    """The numbers as times. R and pandas tell equal headers apart as 4, 4.1, 4.2."""
    suffixes = defaultdict(list)
    for number in numbers:
        whole, point, suffix = number.partition(".")
        if point:
            suffixes[whole].append(suffix)
    if len(suffixes) > 1 and all(
        len(found) < 9 and sorted(found) == list("12345678"[: len(found)])
        for found in suffixes.values()
    ):
        example = next(number for number in numbers if "." in number)
        remark = f"{example} in a header is ambiguous, and was read as a replicate, not a decimal"
        return [_float(number.partition(".")[0]) for number in numbers], [remark]
    spelled: dict[float, str] = {}
    for number in numbers:
        if "." in number and (twin := spelled.setdefault(_float(number), number)) != number:
            cause = f"{twin} and {number} in the headers may or may not be the same time"
            raise AmbiguousTimes(cause, marked)
    return list(map(_float, numbers)), []


def _float(number: str) -> float:
    return float(re.sub("(?i)[,p]", ".", number))


def _refuse_conditions(names: Sequence[str], times: Sequence[float], *, marked: bool) -> None:
    """Columns of one time are replicates only if they differ by no more than a letter or number."""

    def words(name: str) -> list[str]:
        name = re.sub(r"(?<=[a-z])[A-Z]\b", "", re.sub(_MARK, " ", _plain(name)))
        return re.findall(r"[^\W\d_]{2,}", name.lower())

    first: dict[float, str] = {}
    for name, time in zip(names, times, strict=True):
        if (twin := first.setdefault(time, name)) != name and words(twin) != words(name):
            cause = f"{quoted(twin)} and {quoted(name)} share a time but may not be replicates"
            raise AmbiguousTimes(cause, marked)
