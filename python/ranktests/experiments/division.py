"""The options ``by``, ``where`` and ``pool``, and the stop where groups are left unasked."""

from __future__ import annotations

import shlex
from collections import defaultdict
from collections.abc import Iterable, Mapping
from fnmatch import fnmatchcase
from typing import Any, NamedTuple

import numpy as np

from ..formats.tables.labels.clues import is_absent
from ..formats.tables.labels.times import as_numbers
from ..formats.tables.labels.words import Role, folded, is_unnamed, role_of
from ..support.wording import counted, listed, quoted
from .factors import ABSENT, UNNAMED, Factors
from .names import Spread
from .samples import Samples, is_function, levels
from .timing import Timing, find_times, given_times

_LEVELS_SHOWN = 12


class Request(NamedTuple):
    """What the user asks of the factors."""

    by: tuple[str, ...]
    where: dict[str, list[str]]
    pool: tuple[str, ...]

    @classmethod
    def of(cls, by: Any, where: Any, pool: Any) -> Request:
        request = cls(_names(by, "by"), _conditions(where), _names(pool, "pool"))
        if both := set(request.by) & set(request.pool):
            raise ValueError(f"{quoted(min(both))} can't be given to both by and pool")
        return request

    @property
    def names(self) -> tuple[str, ...]:
        whole = (*self.by, *self.where, *self.pool)
        return (
            *whole,
            *(part.strip() for name in whole if "," in name for part in name.split(",")),
        )


class Division(NamedTuple):
    timing: Timing
    by: tuple[str, ...]
    groups: dict[str, Samples]


def divide(samples: Samples, times: Any, request: Request) -> Division:
    """The samples that are kept, with their times, group by group."""
    width, is_listed = len(samples), not isinstance(times, str | None)
    if is_listed and (not request.where or np.size(times) == width):
        samples.times = given_times(times, width)
    # Samples that are left out, such as blanks, need have no time.
    later = dict(request.where)
    for name, wanted in request.where.items():
        heading = samples.heading(name)
        if heading is not None and (kept := _matching(samples.labels[heading], wanted)):
            samples = samples.only(kept)
            del later[name]
    if is_listed and samples.times is None:
        samples.times = given_times(
            times, len(samples) if np.size(times) == len(samples) else width
        )
    samples, timing = _timed(samples, None if is_listed else times)
    factors = Factors(samples, timing, request.names)
    for name, wanted in later.items():
        samples = _where(samples, name, wanted)
    if request.where:
        conditions = ", ".join(
            f"{name}={','.join(wanted)}" for name, wanted in request.where.items()
        )
        samples.messages.append(
            f"kept {len(samples):,} of {counted(width, 'sample')}, where {conditions}"
        )
    by, pool = _headings(samples, request.by), _headings(samples, request.pool)
    samples = _without_unlabelled(samples, by)
    _refuse_groups(samples, factors, by, pool)
    for heading in pool:
        samples.messages.append(
            f"pooled the levels of {_described(samples, heading)} as replicates"
        )
    if not by:
        return Division(timing, by, {"": samples})
    for heading in by:
        _doubt_spellings(samples, heading)
    members = defaultdict(list)
    for k, key in enumerate(zip(*(samples.labels[heading] for heading in by), strict=True)):
        members[key].append(k)
    groups = {"_".join(key): samples.only(own) for key, own in members.items()}
    if len(groups) < len(members):
        raise ValueError(f"the levels of {listed(by)} join to names that are alike; rename one")
    sizes = ", ".join(f"{name} ({len(own)})" for name, own in list(groups.items())[:_LEVELS_SHOWN])
    samples.messages.append(f"{counted(len(groups), 'group')} of samples by {listed(by)}: {sizes}")
    return Division(timing, by, groups)


def _timed(samples: Samples, option: str | None) -> tuple[Samples, Timing]:
    """The samples that have a time."""
    timing = find_times(samples, option)
    values = timing.times.values if timing.times else []
    if untimed := [samples.name(k) for k, time in enumerate(values) if time != time]:
        samples.warnings.append(
            f"left out {listed(untimed)}, with no time {timing.source.replace('from', 'under', 1)}"
        )
        samples = samples.only([k for k, time in enumerate(values) if time == time])
        said = len(samples.warnings)
        timing = find_times(samples, option)
        del samples.warnings[said:]
    samples.times = timing.times and given_times(timing.times.values, len(samples))
    return samples, timing


def _names(option: Any, name: str) -> tuple[str, ...]:
    is_many = np.iterable(option) and not isinstance(option, str)
    names = () if option is None else tuple(option) if is_many else (option,)
    if not all(isinstance(each, str) for each in names):
        raise TypeError(f"{name} must be the name of a factor, or several, not {option!r}")
    return names


def _conditions(where: Any) -> dict[str, list[str]]:
    conditions: dict[str, list[str]] = {}
    if isinstance(where, Mapping):
        for name, wanted in where.items():
            is_many = isinstance(wanted, Iterable) and not isinstance(wanted, str)
            conditions[str(name)] = list(map(str, wanted if is_many else [wanted]))
            if not conditions[str(name)]:
                raise ValueError(f"where gives no level of {quoted(name)}")
        return conditions
    try:
        texts = _names(where, "where")
    except TypeError:
        raise TypeError(
            f"where must be a dict or a text such as 'genotype=WT', not {where!r}"
        ) from None
    for text in texts:
        name, _, level = (part.strip() for part in text.partition("="))
        if not name or not level:
            raise ValueError(
                f"where must have the form NAME=LEVEL, such as genotype=WT, not {text!r}"
            )
        conditions.setdefault(name, []).append(level)
    return conditions


def _matching(labels: list[str], wanted: list[str]) -> list[int]:
    """The samples that have these levels; none if any of the levels is not there."""
    distinct = levels(labels)

    def meant(level: str) -> list[str]:
        number = as_numbers([level]) if "," not in level else None
        found = (
            [label for label in distinct if label == level]
            or [label for label in distinct if label.casefold() == level.casefold()]
            or [label for label in distinct if number and as_numbers([label]) == number]
            or [label for label in distinct if fnmatchcase(label, level)]
        )
        if found or "," not in level:
            return found
        parts = [meant(part.strip()) for part in level.split(",")]
        return [label for part in parts for label in part] if all(parts) else []

    found = list(map(meant, wanted))
    chosen = {label for part in found for label in part} if all(found) else set()
    return [k for k, label in enumerate(labels) if label in chosen]


def _where(samples: Samples, name: str, wanted: list[str]) -> Samples:
    is_time = role_of(name) is Role.TIME and samples.times is not None
    if is_time and (kept := _matching([f"{time:.12g}" for time in samples.times or []], wanted)):
        return samples.only(kept)
    if is_time and samples.heading(name) is None:
        raise ValueError(f"no sample has the time {listed(wanted)}")
    (heading,) = _headings(samples, [name], may_split=False)
    if not (kept := _matching(samples.labels[heading], wanted)):
        raise ValueError(
            f"no sample is left with {listed(wanted)} as its {_described(samples, heading)}"
        )
    return samples.only(kept)


def _headings(samples: Samples, names: Iterable[str], may_split: bool = True) -> tuple[str, ...]:
    """The headings that the user means by these names."""
    headings = []
    for name in names:
        is_list = may_split and "," in name and name not in samples.labels
        for part in map(str.strip, name.split(",") if is_list else [name]):
            if (heading := samples.heading(part)) is None:
                known = [heading for heading in samples.labels if not is_unnamed(heading)]
                advice = (
                    f"they have {', '.join(map(quoted, known[:_LEVELS_SHOWN]))}"
                    if known
                    else "none was found; a sample sheet (the option samples) can give them some"
                )
                raise ValueError(f"the samples have no factor {quoted(part)}: {advice}")
            headings.append(heading)
    return tuple(dict.fromkeys(headings))


def _without_unlabelled(samples: Samples, by: tuple[str, ...]) -> Samples:
    """Leaves out the odd sample that belongs to no group. A whole series of them is a group."""
    for heading in by:
        labels = samples.labels[heading] = [
            ABSENT if is_absent(label) else label for label in samples.labels[heading]
        ]
        absent = [k for k, label in enumerate(labels) if label == ABSENT]
        times = samples.times or range(len(samples))
        if (
            absent
            and len(absent) < len(samples)
            and 2 * len({times[k] for k in absent}) <= len(set(times))
        ):
            samples.warnings.append(
                f"left out {listed([samples.name(k) for k in absent])}, with no {quoted(heading)}"
            )
            samples = samples.only([k for k, label in enumerate(labels) if label != ABSENT])
    return samples


def _doubt_spellings(samples: Samples, heading: str) -> None:
    seen: dict[str, str] = {}
    for label in levels(samples.labels[heading]):
        if (twin := seen.setdefault(folded(label), label)) != label:
            samples.warnings.append(
                f"{quoted(twin)} and {quoted(label)} were taken for two levels of "
                f"{quoted(heading)}; if they are one, spell them alike"
            )


def _refuse_groups(
    samples: Samples, factors: Factors, by: tuple[str, ...], pool: tuple[str, ...]
) -> None:
    """Stops if a factor still divides the samples that would be tested together."""
    spread = Spread(samples.times or range(len(samples)))
    settled = [samples.labels[heading] for heading in (*by, *pool)]
    left: list[str] = []
    for heading in sorted(factors.groups, key=lambda name: role_of(name) is not Role.GROUP):
        labels = samples.labels[heading]
        counts_absent = spread.is_crossed(labels)
        present = [k for k, label in enumerate(labels) if label != ABSENT or counts_absent]
        cells = list(zip(*settled, [0] * len(samples), strict=True))
        is_settled = is_function([labels[k] for k in present], [cells[k] for k in present])
        if not is_settled and (
            spread.divides(labels) or (factors.are_series and heading == UNNAMED)
        ):
            left.append(heading)
            settled.append(labels)
        elif is_settled and not is_function(labels, cells):
            absent = [samples.name(k) for k, label in enumerate(labels) if label == ABSENT]
            samples.warnings.append(
                f"samples with no {quoted(heading)} ({listed(absent)}) were tested together with "
                f"those that have one; --by {shlex.quote(heading)} keeps them apart"
            )
    if not left:
        return

    def flags(flag: str, words: Iterable[str]) -> str:
        return " ".join(f"--{flag} {shlex.quote(word)}" for word in words)

    firsts = [f"{heading}={samples.labels[heading][0]}" for heading in left]
    is_time = [heading for heading in left if role_of(heading) is Role.TIME]
    as_times = f" If it holds the times, give {flags('times', is_time[:1])}." if is_time else ""
    raise ValueError(
        f"the samples fall into groups by {' and '.join(_described(samples, h) for h in left)}, "
        f"and groups are not pooled unasked. Give {flags('by', [*by, *left])} to test each on its "
        f"own, {flags('where', firsts)} to keep one, or {flags('pool', [*pool, *left])} to treat "
        f"them as replicates (in Python: by=, where= and pool=).{as_times}"
    )


def _described(samples: Samples, heading: str) -> str:
    """A factor with its levels."""
    distinct = levels(samples.labels[heading])
    more = f" and {len(distinct) - _LEVELS_SHOWN:,} more" if len(distinct) > _LEVELS_SHOWN else ""
    return f"{quoted(heading)} ({', '.join(distinct[:_LEVELS_SHOWN])}{more})"
