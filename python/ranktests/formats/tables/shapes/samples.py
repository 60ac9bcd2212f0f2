"""Tables with a row for each sample and a column for each series, as instruments write them."""

from __future__ import annotations

import re
from collections import Counter
from typing import Any

import numpy as np

from ....support.wording import listed, quoted
from ..labels.clues import MOST_SETTINGS, is_absent, is_coded, is_setting
from ..labels.headers import names_annotation, names_identifiers, names_series, shape
from ..labels.times import are_plainly_times, as_numbers, counts_up, is_schedule
from ..labels.words import Role, is_unnamed, time_rank
from ..table import Table
from .blocks import cut_around_samples
from .columns import choose_columns
from .fields import Fields
from .heads import fold_replicates

_DESCRIBING = (Role.TIME, Role.GROUP, Role.REPLICATE, Role.BATCH, Role.SAMPLE, Role.RECORD)


def has_samples_in_rows(fields: Fields) -> bool:
    """Whether a column of times, or of the samples of a sheet, shows that each row is a sample."""
    source, time = fields.source, fields.time
    if time is None:
        is_sample, sample = fields.selection.is_sample, fields.sample
        is_listed = is_sample and sample is not None and is_sample(source.row(0)[sample])
        return bool(is_listed) or _counter(fields) is not None
    if fields.is_time_given():
        return True
    labels = [j for j in fields.used if j != time and (j == fields.id or source.is_text(j))]
    first = fields.id if fields.id is not None else fields.used[0]
    # In German a "Probe" is a sample.
    is_series = names_series(fields.names[first]) and fields.names[first][:5].lower() != "probe"
    if first != time and is_series and fields.size(first) > 1:
        return False
    headers = [fields.names[j] for j in fields.used if j != time and source.numbers_in(j)]
    hours = as_numbers(headers)
    if hours and is_schedule(headers) and not counts_up(hours, None):
        # In "time,0,4,8" above numbered rows, the corner names the header.
        numbers = as_numbers(source.levels(time).labels)
        if hours[0] == 0 and (not numbers or min(numbers) > 0):
            return False
    if source.is_text(time) or not labels:
        return True
    name, numbers = fields.names[time], as_numbers(source.levels(time).labels) or []
    is_planned = fields.is_time_named() and is_schedule(source.levels(time).labels)
    is_each_own = len(numbers) == fields.height and not is_planned
    if is_each_own and names_identifiers(fields.names[first]) and first in labels:
        source.warnings.append(
            f"each row was read as a series, although the column {quoted(name)} may hold times; "
            f"if each row is a sample, give the option times with that name"
        )
        return False
    return True


def _counter(fields: Fields) -> int | None:
    """The first column, if it counts an instrument's cycles."""
    counters = (j for j in fields.used[:1] if fields.roles[j] is Role.HOUSEKEEPING)
    return next(
        (j for j in counters if fields.numbers_rows(j) and not fields.has_timed_headers), None
    )


def read_samples(fields: Fields) -> Table:
    """The table turned, with the columns that describe the samples as its annotations."""
    source, selection, time = fields.source, fields.selection, fields.time
    if time is not None:
        cut_around_samples(source, time)
        fields.height = len(source.rows)
    describing, housekeeping = _describing_columns(fields)
    if time is not None and fields.chosen is None:
        _refuse_unaligned(fields, time, describing)
    label = next(
        (j for j in (fields.id, fields.sample, time, _counter(fields)) if j is not None), None
    )
    own = label if label is not None and label < source.width else None
    choice = selection._replace(axis=0, id_column=own)
    try:
        roles = choose_columns(source, choice, {*describing, *housekeeping})
    except ValueError:
        if fields.chosen is not None or time is None:
            raise
        # What is housekeeping or a record elsewhere may be the thing measured.
        records = [
            j for j in describing if fields.roles[j] is Role.RECORD and not source.is_text(j)
        ]
        measured = [j for j in housekeeping if not fields.numbers_rows(j)] or records
        if not measured:
            raise ValueError(
                f"each row is a sample, as the column {quoted(source.title(time))} holds times, "
                "but no column holds values; if this is a sample sheet, give it with the option "
                "samples"
            ) from None
        housekeeping = [j for j in housekeeping if j not in measured]
        roles = choose_columns(source, choice._replace(columns=measured))
    label = roles.id if label is None else label
    kept = [
        j for j in roles.values if source.numbers_in(j) or not names_annotation(fields.names[j])
    ]
    values = source.numbers(kept or roles.values, roles.id).T
    source.say_what_was_skipped(0)
    if time is not None and selection.axis:
        line = (
            f"each row was read as a sample and each column as a series, as with axis 0, since "
            f"{quoted(source.title(time))} holds times"
        )
        if fields.is_time_named() or are_plainly_times(source.levels(time).labels[:400]):
            source.messages.append(line)
        else:
            source.warnings.append(f"{line}; if it does not, give the option layout 'wide'")
    housekeeping = [j for j in housekeeping if j != label]
    if housekeeping and fields.chosen is None:
        source.messages.append(
            f"left out as housekeeping: {listed([source.title(j) for j in housekeeping])}"
        )
    described = [j for j in describing if j not in roles.values]
    if others := [source.title(j) for j in described if j != time and source.numbers_in(j)]:
        source.messages.append(f"columns of numbers that describe the samples: {listed(others)}")
    described += [
        j for j in housekeeping if j not in roles.values and is_setting(_numbers(fields, j))
    ]
    if label in source.continued:
        names: list[Any] | None = source.levels(label or 0).of_rows()
    else:
        names = (
            source.index_labels() if label is None or label >= source.width else source.cells(label)
        )
    table = Table(
        values,
        ids=[fields.names[j] for j in kept or roles.values] if source.has_header else None,
        columns=names,
        annotations={_name(fields, j): source.levels(j).of_rows() for j in described},
        messages=source.messages + roles.messages,
        warnings=source.warnings,
    )
    return table if time is None else fold_replicates(table, by_name=bool(selection.axis))


def _refuse_unaligned(fields: Fields, time: int, describing: list[int]) -> None:
    """Stops where the columns of values do not all belong to one column of times."""
    source, own = fields.source, as_numbers(fields.source.levels(time).of_rows())
    wells = [name for name in fields.names if name.isdigit()]
    is_plate = len(wells) in (12, 24) and 2 * len(wells) * fields.size(time) == 3 * fields.height
    if is_plate and not source.row(1)[time]:
        raise ValueError(
            "each time has a block of rows in the shape of a plate; export a column for each well"
        )
    for j in describing:
        is_after_values = j > time + 1 and j - 1 not in describing and j + 1 < source.width
        if own and is_after_values and time_rank(fields.names[j]) == time_rank(fields.names[time]):
            other = as_numbers(source.levels(j).of_rows())
            step = np.ptp(own) / fields.size(time)
            if other and np.abs(np.subtract(own, other)).max() > step:
                raise ValueError(
                    f"the series have times of their own, as in column {j + 1} "
                    f"({quoted(source.title(j))}); give one series with the options times and "
                    "columns, or make a long table with a row for each value"
                )


def _name(fields: Fields, j: int) -> str:
    name = fields.source.title(j)
    return (
        name if fields.names.count(name) < 2 or fields.names.index(name) == j else f"column {j + 1}"
    )


def _describing_columns(fields: Fields) -> tuple[list[int], list[int]]:
    """The columns that describe the samples, and those in which an instrument logs its state."""
    source, time = fields.source, fields.time
    numeric = [j for j in fields.used if source.numbers_in(j) and not source.is_text(j)]
    unknown = [
        j for j in numeric if j != time and fields.roles[j] in (None, Role.VALUE, Role.FEATURE)
    ]
    shapes = Counter(shape(fields.names[j]) for j in numeric)
    are_fractions = sum(not source.is_whole(j) for j in unknown) >= len(unknown) / 2
    place = {j: k for k, j in enumerate(fields.used)}
    describing, housekeeping = [], []
    for j in fields.used:
        name, role = fields.names[j], fields.roles[j]
        is_other_time = (
            role is Role.TIME and time_rank(name) >= 3 and len(name) > 3 and _rises(fields, j)
        )
        is_known = j in (time, fields.sample) or j >= source.width or fields.is_named_factor(j)
        if is_known or is_other_time:
            describing.append(j)
        elif shapes[shape(name)] > 1 and re.search(r"\d", name) and not re.search("[°º℃]", name):
            continue  # "Well 1" and "Well 2" are series.
        elif source.is_text(j):
            describing += [j] if source.has_header and (not source.numbers_in(j) or role) else []
        elif not source.numbers_in(j):
            continue
        elif role is Role.HOUSEKEEPING and _is_logged(fields, j):
            housekeeping.append(j)
        elif (role in _DESCRIBING or time_rank(name)) and _is_description(fields, j):
            describing.append(j)
        elif time is not None and len(unknown) > 1 and j in unknown[:3] and _is_whole(fields, j):
            if fields.numbers_rows(j) and (are_fractions or place[j] < place[time]):
                housekeeping += [] if is_unnamed(name) else [j]
                describing += [j] if is_unnamed(name) else []
            elif (
                (
                    place[j] < place[time] < place[unknown[-1]]
                    and (are_fractions or is_setting(_numbers(fields, j)))
                )
                or _is_code(fields, j)
                or (
                    are_fractions
                    and fields.size(j) <= min(MOST_SETTINGS, fields.height / 3)
                    and counts_up(_numbers(fields, j))
                )
            ):
                describing.append(j)
    return describing, housekeeping


def _numbers(fields: Fields, j: int) -> list[float]:
    labels = [label for label in fields.source.levels(j).labels if not is_absent(label)]
    return as_numbers(labels) or [np.nan]


def _rises(fields: Fields, j: int) -> bool:
    numbers = _numbers(fields, j)
    return len(numbers) > 2 and numbers == sorted(numbers)


def _is_code(fields: Fields, j: int) -> bool:
    """Whether a column under an unknown word holds a few codes, unlike the last ones."""
    numbers = as_numbers(fields.source.levels(j).of_rows()) or []
    return is_coded(numbers) and all(fields.size(k) > 4 for k in fields.used[-2:] if k != j)


def _is_whole(fields: Fields, j: int) -> bool:
    return all(number.is_integer() for number in _numbers(fields, j))


def _is_logged(fields: Fields, j: int) -> bool:
    """Whether the numbers bear out a name such as "cycle", which a gene may have too."""
    is_counter = not re.search(
        r"(?i)temp|[°º℃2]|hum|feucht|lux|lämp|tepl|темп|温|[(\[]C", fields.names[j]
    )
    return not is_counter or counts_up(_numbers(fields, j), None)


def _is_description(fields: Fields, j: int) -> bool:
    """Whether the numbers bear out a name such as "group" or "day"."""
    if time_rank(fields.names[j]) >= 3 and len(fields.names[j]) > 3:
        return True
    if fields.roles[j] is Role.RECORD:
        return len(fields.names[j]) > 3 or fields.names[j] == "RIN"
    return 2 * fields.size(j) <= fields.height or (
        _is_whole(fields, j) and fields.roles[j] is not Role.GROUP and len(fields.names[j]) > 3
    )
