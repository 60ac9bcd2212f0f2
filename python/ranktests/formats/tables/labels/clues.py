"""How well a column, a row or a GEO key would serve as the times of the samples."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from .times import (
    AmbiguousTimes,
    Times,
    are_plainly_times,
    as_numbers,
    counts_up,
    is_even,
    is_schedule,
    is_steady,
    read_times,
)
from .words import Role, clock_of, is_short_time_name, is_unnamed, role_of, time_rank, unit_of

#: The ranks of labels whose name does not speak of time, on the scale of ``time_rank``.
CLOCK_LABELS, MARKED_LABELS, EVEN_NUMBERS, VARYING_NUMBER = 3.5, 2.4, 1.2, 0.9
MOST_SETTINGS = 6

_ABSENT = {"", "na", "nan", "n/a", "<na>", "nat", "null", "#n/a", "--"}


class Clue(NamedTuple):
    """The times that some labels give, with NaN for an absent label. A higher rank is surer."""

    rank: float
    times: Times


def is_absent(label: str) -> bool:
    """Whether a label says nothing. ``none`` says something: it is a usual treatment."""
    return label.lower() in _ABSENT


def times_of(name: str, labels: Sequence[str]) -> Times | None:
    """The times in labels that may repeat or be absent, under a name that may give their unit."""
    distinct = [label for label in dict.fromkeys(labels) if not is_absent(label)]
    numbers = as_numbers(distinct)
    if not (found := Times(numbers, []) if numbers else read_times(distinct)):
        return None
    place = {label: k for k, label in enumerate(distinct)}
    places = [place.get(label, -1) for label in labels]
    clock = found.clock or clock_of(name)
    return found._replace(
        values=[found.values[k] if k >= 0 else math.nan for k in places],
        rests=found.rests and [found.rests[k] if k >= 0 else ("", "") for k in places],
        series=found.series and [found.series[k] if k >= 0 else "" for k in places],
        clock=clock,
        unit=found.unit or ("h" if clock else unit_of(name) if time_rank(name) else None),
    )


def clue_of(name: str, labels: Sequence[str]) -> Clue | None:
    """The times in the labels, if they vary and the name or the labels suggest times."""
    try:
        times = times_of(name, labels)
    except AmbiguousTimes:
        return None
    present = [value for value in times.values if value == value] if times else []
    distinct = sorted(set(present))
    if not times or len(distinct) < 2:
        return None
    rank, role = time_rank(name), role_of(name)
    is_bare = not times.marked and times.rests is None
    if rank:
        if is_bare and is_short_time_name(name) and not _is_planned(present):
            return None
        rank += 1 if times.clock else 0
    elif times.marked and are_plainly_times([label for label in set(labels) if label]):
        rank = CLOCK_LABELS if times.clock else MARKED_LABELS
        is_date = times.rests is None
        rank -= 1.5 if is_date or times.unit in ("d", "weeks") or role is Role.RECORD else 0
    elif role not in (None, Role.SAMPLE, Role.GROUP):
        return None
    elif not is_bare:
        rank = EVEN_NUMBERS if times.marked else VARYING_NUMBER
        if not times.marked and role is None and not is_unnamed(name):
            if len(distinct) < 4 or not is_even(distinct) or counts_up(distinct, None):
                return None
            rank = VARYING_NUMBER / 2
    elif role is None and len(distinct) > 2 and _is_planned(present) and not counts_up(distinct):
        if not is_unnamed(name) and distinct[0] and counts_up(distinct, None):
            return None
        rank = EVEN_NUMBERS
    else:
        return None
    # Two values are sooner two treatments, and labels that most samples lack are a side note.
    return Clue(rank * (0.45 if len(distinct) < 3 or 2 * len(present) < len(labels) else 1), times)


def _is_planned(numbers: list[float]) -> bool:
    """Whether the numbers look chosen rather than measured."""
    distinct = sorted(set(numbers))
    if is_even(distinct) or is_steady(numbers):
        return True
    is_round = all((4 * number).is_integer() for number in distinct)
    is_repeated = len(numbers) % len(distinct) == 0 and len(numbers) > len(distinct)
    in_order = is_schedule(list(map(str, numbers)))
    return (is_round and is_repeated and distinct[0] == 0) or (in_order and distinct[0] == 0)


def is_setting(numbers: Sequence[float]) -> bool:
    """Whether a few whole numbers are well apart, as chosen temperatures are."""
    distinct = sorted(set(numbers))
    return (
        1 < len(distinct) <= MOST_SETTINGS
        and all(number.is_integer() for number in distinct)
        and all(b - a > 1 for a, b in pairwise(distinct))
    )


def is_coded(numbers: Sequence[float]) -> bool:
    """Whether two or three small codes are equally common, as 0 and 1 are for a genotype."""
    distinct = sorted(set(numbers))
    if len(numbers) < 8 or distinct not in ([0, 1], [1, 2], [-1, 1], [0, 1, 2], [1, 2, 3]):
        return False
    return len({numbers.count(code) for code in distinct}) == 1
