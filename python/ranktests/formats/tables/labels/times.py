"""The times in headers and other labels.

A number is *marked* as a time by a word before it (``ZT18``, ``day 3``) or a unit after it
(``30min``). If most headers have one, they must all agree on a single reading, or the table is
refused. Otherwise the headers may be a *stem* with a number that varies (``alpha7``,
``cdc28.10``). That is weaker evidence, so a doubt there leaves the columns in their order.
"""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ....support.wording import listed, quoted
from .dates import are_dates, clocks_in_hours, hours_from_first, with_hours
from .words import HOURS, TIME_WORDS, UNIT_WORDS, Role, role_of, unit_named


def _any_of(text: str) -> str:
    return "|".join(sorted(text.split(), key=len, reverse=True))


_UNIT = _any_of(" ".join(UNIT_WORDS.values()))
_NUMBER = r"\d+(?:[.,p]\d+)?"
_MARK = re.compile(
    rf"""(?ix)
    (?: (?: (?<![^\W\d_]) | (?-i: (?<=[a-z])(?=[ZC]T) | (?<=[A-Z])(?=ZT) ) )
        (?P<word> [zc]t | (?:zeitgeber|circadian)[ _.]?time | tp? | time[ _.]?point
          | {_any_of(TIME_WORDS)} | {_UNIT} | [hd] ) [ _.:=]* (?P<dash>-)?
      | (?P<minus> (?<![a-z\d])- )? (?<!\d) )
    (?P<number> {_NUMBER} ) (?!\d)
    (?: (?P<gap>[ _])? (?P<unit> {_UNIT} | [smhdw] ) (?![^\W\d_]) (?(gap)(?!\d)) )?
    """
)
_ACCESSION = r"(?<![A-Za-z])[A-Za-z]{2,}\d{5,}"
_REPLICATE = (
    r"(?i)(?<![a-z])(?:(?:bio|tech)?rep(?:licate)?|mouse|animal)[ _.#-]*(?:\d+|[a-z](?![a-z]))"
    r"|(?<![a-z])(?<!^)r\d+|^r\d(?=[_.-]\d)|_duplicated_\d+$|\.\.\.\d+$"
)
_NIGHT = r"(?i)(?<![a-z])(?:night|nacht|nuit|noche|notte)(?![a-z])"
_SAMPLE_STEM = r"(?:.*[^a-z])?(?:s|v|r|col|column|lane|unnamed|gsm|[sed]rr)[^a-z]*"
_SAMPLE_ROLES = (Role.SAMPLE, Role.REPLICATE)


class AmbiguousTimes(ValueError):
    """The headers have no single reading. ``marked`` says that they surely hold times."""

    def __init__(self, cause: str, marked: bool = False) -> None:
        super().__init__(cause)
        self.marked = marked


class Times(NamedTuple):
    """A time for each label."""

    values: list[float]
    remarks: list[str]
    #: Whether the labels say that they are times, and are not only numbers that vary.
    marked: bool = False
    #: What else each label says, before and after its time.
    rests: list[tuple[str, str]] | None = None
    clock: str | None = None
    unit: str | None = None
    #: If the labels are several series that do not share a scale of time, the series of each.
    series: list[str] | None = None


class _Mark(NamedTuple):
    word: str
    dash: bool
    number: str
    unit: str
    #: Whether only a letter that may well name a replicate makes it a time, as in ``8_H``.
    is_faint: bool
    span: tuple[int, int, int]

    @property
    def clock(self) -> str | None:
        return f"{self.word[0].upper()}T" if self.is_clock else None

    @property
    def is_clock(self) -> bool:
        return self.word.startswith(("zt", "ct", "zeitgeber", "circadian"))


def read_times(names: Sequence[str]) -> Times | None:
    """The time of each header, or ``None`` if they hold no times.

    >>> read_times(["cdc28.0", "cdc28.10", "cdc28.100"]).values
    [0.0, 10.0, 100.0]
    >>> read_times(["WT_ZT0_1", "KO_ZT4_2"]).rests
    [('WT_', '_1'), ('KO_', '_2')]
    """
    if are_dates(names):
        try:
            return Times(*hours_from_first(names), marked=True, unit="h")
        except ValueError as error:
            raise AmbiguousTimes(str(error)) from None
    names = with_hours(names)
    # A second point, as in 0.5.1, shows that equal headers were told apart.
    if any(re.search(r"\d\.\d+\.\d+$", name) for name in names):
        restored = before_renaming(names)
        names = names if any(re.search(r"\d\.\d+\.\d+$", name) for name in restored) else restored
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
    # Several series may each have a stem of their own.
    series = {stem for stem, size in sizes.items() if stem and size > 2 and _has_series(sizes)}
    return [s is not None and (2 * sizes[s] > len(names) or s in series) for s in stems]


def are_plainly_times(names: Sequence[str]) -> bool:
    """Whether most labels are times beyond doubt: ``ZT4`` and ``4h`` are, but ``D4`` is not."""

    def is_plain(mark: _Mark) -> bool:
        # Short words also begin the names of genes and lipids, as in SEC4 and TAG 52:2.
        is_spelled = len(mark.word) > 3 or mark.word == "day"
        return mark.is_clock or is_spelled or bool(mark.unit and not mark.is_faint)

    plain = [any(map(is_plain, found)) for found in _marks(names) or []]
    return sum(plain) > max(len(names) / 2, 1) or (len(set(names)) > 1 and are_dates(names))


def as_numbers(cells: Sequence[str]) -> list[float] | None:
    """The cells as finite numbers with either decimal mark, if they all are."""
    try:
        numbers = [float(cell.replace(",", ".").replace("\N{MINUS SIGN}", "-")) for cell in cells]
    except ValueError:
        return None
    return numbers if np.isfinite(numbers).all() and "_" not in "".join(cells) else None


def is_schedule(cells: Sequence[str]) -> bool:
    """Whether the numbers could be sampling times: round or evenly spaced, and in order."""
    times = as_numbers(cells) or []
    distinct = sorted(set(times))
    if len(distinct) < 2:
        return False
    is_round = all((time * 4).is_integer() for time in times)
    if times == sorted(times):
        return is_round or is_even(distinct)
    # The times may start again, for the next replicate or group.
    run = next(k for k, time in enumerate(times) if time != times[0]) if len(distinct) > 2 else 1
    once = [time for time in distinct for _ in range(run)]
    return is_round and times == once * (len(times) // len(once))


def like_the_first(labels: Sequence[str]) -> list[bool]:
    """Which labels have the form of the first, if that is a time. A footer's do not."""
    if re.search(r"\d:\d\d", labels[0]):
        return [re.search(r"\d:\d\d|^1900-", label) is not None for label in labels]
    if as_numbers(labels[:2]):
        return [as_numbers([label]) is not None for label in labels]
    return [re.search(r"\d", label) is not None for label in labels]


def is_even(numbers: Sequence[float]) -> bool:
    """Whether the distinct numbers are evenly spaced."""
    return len({round(b - a, 6) for a, b in pairwise(sorted(set(numbers)))}) == 1


def is_steady(numbers: Sequence[float]) -> bool:
    """Whether many numbers rise in nearly equal steps, as an instrument's rounded times do."""
    steps = np.diff(numbers)
    return len(steps) > 6 and steps.min() > 0 and bool(np.ptp(steps) <= 0.1 * steps.mean())


def counts_up(numbers: Sequence[float], first: float | None = 1) -> bool:
    """Whether the distinct numbers count from ``first``, or with ``None`` from anywhere."""
    distinct = sorted(set(numbers))
    start = distinct[0] if first is None else first
    return distinct == [start + k for k in range(len(distinct))]


def before_renaming(names: Sequence[str]) -> list[str]:
    """Headers that were equal until R, pandas or Polars told them apart.

    >>> before_renaming(["WT", "WT.1", "KO", "KO_duplicated_0"])
    ['WT', 'WT', 'KO', 'KO']
    """
    names = [re.sub(r"_duplicated_\d+$|\.\.\.\d+$", "", name) for name in names]
    if as_numbers(names) and not _has_suffixes(names):
        return names
    seen: Counter[str] = Counter()
    restored = []
    for name in names:
        base, point, suffix = name.rpartition(".")
        restored.append(base if point and seen[base] and suffix == str(seen[base]) else name)
        seen[restored[-1]] += 1
    return restored


def _plain(name: str) -> str:
    """``name`` without what only identifies the sample, and with clock times in hours."""
    if name[:1] == "{":  # as Polars names the columns of a pivot
        name = re.sub(r'[{}"]', "", name).replace(",", "_")
    name = re.sub(_ACCESSION, "", re.sub(_REPLICATE, "", name.replace("\N{MINUS SIGN}", "-")))
    return re.sub(r"^X+(?=[\d.]|[ZC]T)", "", clocks_in_hours(name).strip(" _"))


def _marks_of(name: str) -> list[_Mark]:
    marks = []
    for match in _MARK.finditer(_plain(name)):
        word, dash, minus, number, gap, unit = match.groups("")
        start = match.start()
        if len(word) == 1 and unit and not gap and not dash and match.start("number") > start + 1:
            word, start = "", match.start("number")  # In D_4h and T_4h the letter is a group.
        end = match.end()
        if word.lower() in ("zt", "ct") and gap and len(unit) > 1 and unit_named(unit) != "h":
            unit, end = "", match.end("number")  # In ZT4_day the word is no unit.
        if word or unit or name == "0":
            is_letter = len(unit) == 1 and unit.isascii() and (gap == "_" or unit.isupper())
            is_faint = word.lower() in ("d", "h") or (is_letter and not word)
            span = start, match.end("number"), end
            marks.append(
                _Mark(word.lower(), bool(dash), minus + number, unit.lower(), is_faint, span)
            )
    return marks


def _marks(names: Sequence[str]) -> list[list[_Mark]] | None:
    """The marked numbers of each header, if most have some that are not common to all."""
    marks = list(map(_marks_of, names))
    common = set.intersection(*[{m[:4] for m in found} for found in marks if found] or [set()])
    marks = [[mark for mark in found if mark[:4] not in common] for found in marks]
    kinds = Counter(
        kind for found in marks for kind in {(m.word, m.unit, m.is_faint) for m in found}
    )

    has_nights = any(re.search(_NIGHT, name) for name in names)

    def is_bystander(mark: _Mark, found: list[_Mark]) -> bool:
        """Whether a number beside the time names a replicate, an age or a treatment."""
        is_usual = kinds[mark.word, mark.unit, mark.is_faint] == len(names)
        unit = unit_named(mark.unit or mark.word)
        if unit == "weeks" and any(unit_named(other.unit) in ("h", "min") for other in found):
            return True
        if mark.is_clock or not any(other.is_clock for other in found):
            return mark.is_faint and not is_usual and not all(other.is_faint for other in found)
        if unit == "d" and has_nights and not is_usual:
            return True  # In ZT4_day_1 beside ZT16_night_1, the number is a replicate's.
        is_spelled = len(mark.unit or mark.word) > 1
        return not (unit in ("d", "min") and (is_spelled or (is_usual and mark.unit == "d")))

    marks = [[mark for mark in found if not is_bystander(mark, found)] for found in marks]
    if not all(marks) and all(mark.is_faint and mark.unit for found in marks for mark in found):
        return None
    return marks if 2 * sum(map(bool, marks)) > len(names) else None


def _marked_times(names: Sequence[str], marks: list[list[_Mark]]) -> Times:
    for name, found in zip(names, marks, strict=True):
        if not found:
            raise AmbiguousTimes(f"the header {quoted(name)} has no time, unlike the others", True)
    flat = [mark for found in marks for mark in found]
    values, remarks = _values([mark.number for mark in flat], marked=True)
    # A dash that every header has only joins the word to the number.
    if not all(mark.dash for mark in flat):
        values = [-value if mark.dash else value for value, mark in zip(values, flat, strict=True)]
    units = _units(flat, values)
    unit = max(units)
    if len(set(units) - {""}) > 1:
        values = [value * HOURS.get(unit, 1) for value, unit in zip(values, units, strict=True)]
        remarks.append("times in different units were converted to hours")
        unit = "h"
    times, rests, end = [], [], 0
    for name, found in zip(names, marks, strict=True):
        start, end = end, end + len(found)
        if not _adds_up(found, values[start:end], units[start:end]):
            raise AmbiguousTimes(f"the header {quoted(name)} holds more than one time", True)
        times.append(round(sum(values[start:end]), 9))
        rests.append(_rest(_plain(name), found, has_units=bool(unit)))
    clocks = [max(mark.clock or "" for mark in found) for found in marks]
    series = clocks if {"ZT", "CT"} <= set(clocks) else None
    return Times(times, remarks, True, rests, max(clocks) or None, unit or None, series)


def _rest(name: str, marks: list[_Mark], *, has_units: bool) -> tuple[str, str]:
    """The text before and after the time. A letter that was no unit after all is kept."""
    ends = [
        mark.span[1 if len(mark.unit) == 1 and (mark.is_clock or not has_units) else 2]
        for mark in marks
    ]
    between = name[ends[0] : marks[-1].span[0]] if len(marks) > 1 else ""
    return name[: marks[0].span[0]] + between, name[ends[-1] :]


def _units(marks: list[_Mark], values: list[float]) -> list[str]:
    """Each number's unit, or an empty text."""

    def unit_of(mark: _Mark) -> str:
        if mark.is_clock and len(mark.unit) < 2:
            return "h"
        is_unit = mark.word not in TIME_WORDS.split() and unit_named(mark.word)
        return unit_named(mark.word if is_unit else mark.unit) or ""

    units = list(map(unit_of, marks))
    if not any(units) or all(unit or not value for unit, value in zip(units, values, strict=True)):
        return units
    # In T4_c and T4_d, the last letter names a replicate.
    if all(len(mark.unit) < 2 and mark.word and not unit_named(mark.word) for mark in marks):
        return [""] * len(marks)
    raise AmbiguousTimes("some times in the headers have a unit and others have none", True)


def _adds_up(marks: list[_Mark], hours: list[float], units: list[str]) -> bool:
    """Whether a header's numbers are parts of one time, as in ``day2_ZT4`` and ``1h30min``."""
    if len(marks) == 1:
        return True
    if not all(units) or len(set(units)) < len(units) or any(m.word in ("d", "h") for m in marks):
        return False
    parts = sorted(zip(map(HOURS.__getitem__, units), hours, strict=True))
    return all(small < large_unit for (_, small), (large_unit, _) in pairwise(parts))


def _stems(names: Sequence[str]) -> list[str | None] | None:
    """The text before each header's first number, if most share theirs with another header."""

    def stem_of(name: str) -> str | None:
        match = re.match(r"(\D*?)-?\d", _plain(name).lower())
        if not match or re.search(_ACCESSION, name) or re.fullmatch(_SAMPLE_STEM, match[1]):
            return None
        return match[1]

    stems = [stem_of(name) for name in names]
    for stem in set(filter(None, stems)):
        last_word = re.findall(r"[^\W_]+", stem)[-1:]
        if last_word and _names_samples(last_word[0], names, stems, stem):
            stems = [None if other == stem else other for other in stems]
    shared = sum(size for stem, size in Counter(stems).items() if stem is not None and size > 1)
    return stems if 2 * shared > len(names) else None


def _names_samples(word: str, names: Sequence[str], stems: list[str | None], stem: str) -> bool:
    """Whether the numbers behind this word count samples. Those of ``plant_0`` are times."""
    if role_of(word) not in _SAMPLE_ROLES and word != "probe":
        return False
    if role_of(word) is Role.SAMPLE or word in ("well", "subject", "patient"):
        return True
    own = (name for name, other in zip(names, stems, strict=True) if other == stem)
    numbers = [float(re.findall(r"\d+", name)[0]) for name in own]
    return not (0 in numbers or (is_even(numbers) and not counts_up(numbers, None)))


def _has_series(sizes: Counter[str | None]) -> bool:
    return sum(size > 2 for stem, size in sizes.items() if stem is not None) > 1


def _stem_times(names: Sequence[str], stems: list[str | None]) -> Times | None:
    sizes = Counter(stems)
    stem = next(stem for stem, _ in sizes.most_common() if stem is not None)
    if len(sizes) == 1:
        return _series_times(names, stem)
    are_wells = all(re.fullmatch(r"[A-P](?!0$)\d\d?", name) for name in names)
    if None not in sizes and _has_series(sizes) and not are_wells:
        places = {
            s: [j for j, other in enumerate(stems) if other == s] for s in sizes if s is not None
        }
        parts = {s: _series_times([names[j] for j in own], s) for s, own in places.items()}
        values, rests = [0.0] * len(names), [("", "")] * len(names)
        if found := {s: part for s, part in parts.items() if part and all(parts.values())}:
            for s, part in found.items():
                for j, value, rest in zip(places[s], part.values, part.rests or [], strict=True):
                    values[j], rests[j] = value, rest
            remarks = sorted({remark for part in found.values() for remark in part.remarks})
            heads = {s: _shared_start([rests[j][0] for j in own]) for s, own in places.items()}
            return Times(
                values, remarks, rests=rests, series=[heads[s or ""].strip(" _.-") for s in stems]
            )
    others = [name for name, other in zip(names, stems, strict=True) if other != stem]
    raise AmbiguousTimes(
        f"the headers {listed(others)} are unlike {quoted(names[stems.index(stem)])}"
    )


def _shared_start(texts: list[str]) -> str:
    first, last = min(texts), max(texts)
    return next(first[:k] for k in range(len(first), -1, -1) if last.startswith(first[:k]))


def _series_times(names: Sequence[str], stem: str) -> Times | None:
    """The times of headers that share this stem."""
    plain = list(map(_plain, names))
    start = len(stem)
    # In cdc28.10 the number that all headers share belongs to the name.
    heads = {re.sub(r"(?s)(?<=\.).*", "", name[start:]) for name in plain}
    if (
        stem not in ("", "x")
        and len(heads) == 1
        and re.fullmatch(r"[1-9]\d*\.", head := min(heads))
    ):
        start += len(head)
    if stem and all(name[start:].startswith("-") for name in plain):
        start += 1
    pattern = re.compile(rf"(?i)(?:^-)?{_NUMBER}(?:e[+-]\d\d$)?")
    found = zip(*(list(pattern.finditer(name[start:])) for name in plain), strict=False)
    fields = [field for field in found if len({match[0] for match in field}) > 1]
    if not fields:
        return None
    likeliest = _likeliest([[_float(match[0]) for match in field] for field in fields])
    if len(likeliest) > 1:
        raise AmbiguousTimes(f"more than one number in {quoted(names[0])} may be the time")
    field = fields[likeliest[0]]
    rests = [
        (name[: start + match.start()], name[start + match.end() :])
        for name, match in zip(plain, field, strict=True)
    ]
    return Times(*_values([match[0] for match in field], marked=False), rests=rests)


def _likeliest(fields: list[list[float]]) -> list[int]:
    """Which of the numbers that vary in the headers could be the time."""
    places = range(len(fields))
    sizes = [len(set(field)) for field in fields]
    left = [k for k in places if not counts_up(fields[k])]
    left = left or [k for k in places if sizes[k] == max(sizes)]
    left = [k for k in left if sizes[k] > 2] or left
    serial = [k for k in left if sizes[k] == len(fields[k]) and counts_up(fields[k], None)]
    return [k for k in left if k not in serial] or left


def _has_suffixes(numbers: Sequence[str]) -> bool:
    """Whether R or pandas told equal headers apart, as 4, 4.1, 4.2."""
    suffixes = defaultdict(set)
    for number in numbers:
        whole, point, suffix = number.partition(".")
        if point:
            suffixes[whole].add(suffix)
    return len(suffixes) > 1 and all(
        len(found) < 9 and sorted(found) == list("12345678"[: len(found)])
        for found in suffixes.values()
    )


def _values(numbers: Sequence[str], *, marked: bool) -> tuple[list[float], list[str]]:
    """The numbers as times."""
    if _has_suffixes(numbers):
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
