"""``load_experiment``: from data in any form to groups of series in time order."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from .._core.text import MAX_COLUMNS
from ..formats.tables.read import checked_axis, is_frame, table_of
from ..formats.tables.table import Table
from ..statistics.ranks import numeric
from ..support import checks
from ..support.errors import LimitError, warn
from ..support.jobs import Job, Progress
from ..support.wording import counted, quoted
from . import depth
from .schedule import Schedule

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

    from ..statistics.sizes import Floats
    from .division import Division
    from .samples import Samples
    from .timing import Timing

Names = str | Sequence[str] | None
Where = Mapping[str, Any] | str | Sequence[str] | None

MAX_ROWS = 10**8
MAX_VALUES = 2 * 10**9


@dataclass
class Group:
    """Samples that are tested together. All that is listed is in time order."""

    #: The level of the factor ``by``, or empty if the samples were not divided.
    name: str
    values: NDArray[Any]
    schedule: Schedule
    samples: tuple[str, ...] | None
    #: What each sample was divided by to even out depth.
    levels: Floats


@dataclass
class Experiment:
    """A table as it was understood. All groups have the same rows."""

    ids: NDArray[Any] | None
    groups: list[Group]
    by: tuple[str, ...]
    normalize: str
    messages: list[str]
    warnings: list[str]


def load_experiment(
    data: Any,
    *,
    axis: int = 1,
    times: ArrayLike | str | None = None,
    columns: str | Sequence[str | int] | None = None,
    samples: Any = None,
    by: Names = None,
    where: Where = None,
    pool: Names = None,
    normalize: str = "none",
    threads: int | None = None,
    max_memory: float | None = None,
    timeout: float | None = None,
    progress: Progress = None,
    **reading: Any,
) -> Experiment:
    """The groups of series in an array, a frame, a file or a ``Table``, ready to be tested.

    The options are those of ``screen``, and for a file or a frame also those of ``read_table``.
    An ``Experiment`` is returned as it is.

    >>> table = Table([[5, 1, 3, 2]], columns=["WT_ZT4", "WT_ZT0", "KO_ZT4", "KO_ZT0"])
    >>> [(group.name, group.values.tolist()) for group in load_experiment(table, by="group").groups]
    [('WT', [[1, 5]]), ('KO', [[2, 3]])]
    """
    # These load on first use, which keeps ``import ranktests`` quick.
    from .division import Request, divide
    from .quantities import refuse_quantities
    from .samples import Samples
    from .sheet import Sheet

    request = Request.of(by, where, pool)
    checks.choice(normalize, "normalize", depth.NORMALIZATIONS)
    if isinstance(data, Experiment):
        if request.names or normalize != "none" or not (times is columns is samples is None):
            raise ValueError(
                "the design of an Experiment is settled; give options to load_experiment"
            )
        return data
    limits: dict[str, Any] = {"threads": threads, "max_memory": max_memory, "timeout": timeout}
    with Job("reading", progress=progress, **limits) as job:
        sheet = None if samples is None else Sheet(samples, job)
        if isinstance(data, str | os.PathLike) or is_frame(data) or hasattr(data, "read"):
            if isinstance(times, str) and times != "order":
                reading.setdefault("time_column", times)
            reading |= {"factors": request.names, "is_sample": sheet and sheet.lists}
            table = table_of(data, job, axis=axis, columns=columns, **reading)
        else:
            table = _as_table(
                data, checked_axis(axis), ["columns"] * (columns is not None) + list(reading)
            )
        _check_size(*table.values.shape)
        if (
            times is None
            and columns is None
            and sheet is None
            and (table.columns or table.messages)
        ):
            refuse_quantities(table)
        described = Samples(
            list(range(table.values.shape[1])),
            None if table.columns is None else list(table.columns),
            {heading: list(labels) for heading, labels in table.annotations.items()},
            messages=list(table.messages),
            warnings=list(table.warnings),
        )
        if sheet:
            sheet.describe(described, is_chosen=columns is not None)
        division = divide(described, times, request)
        values = numeric(table.values)
        groups = [
            _group(name, own, division.timing, values) for name, own in division.groups.items()
        ]
        described.messages += _describe_times(division)
        job.check()
        _mind_depth(groups, normalize, described)
    for doubt in described.warnings:
        warn(doubt)
    return Experiment(
        table.ids, groups, division.by, normalize, described.messages, described.warnings
    )


def _as_table(data: Any, axis: int, options: list[str]) -> Table:
    if options:
        raise ValueError(f"{options[0]} applies to a file or a frame; slice an array instead")
    table = data if isinstance(data, Table) else Table(numeric(data))
    return table if axis else table._transposed()


def _check_size(rows: int, points: int) -> None:
    if rows > MAX_ROWS or points > MAX_COLUMNS or rows * points > MAX_VALUES:
        raise LimitError(
            f"a screen takes at most {MAX_ROWS:,} rows, {MAX_COLUMNS:,} columns and "
            f"{MAX_VALUES:,} values, not {rows:,} by {points:,}; screen the table in parts"
        )


def _group(name: str, samples: Samples, timing: Timing, values: NDArray[Any]) -> Group:
    schedule = Schedule(
        len(samples),
        None if samples.times is None else np.array(samples.times, float),
        # Replicates go by name, so the order of the columns in the file does not matter.
        names=samples.names if timing.is_from_names else None,
        clock=timing.times.clock if timing.times else None,
        unit=timing.times.unit if timing.times else None,
    )
    columns = np.array(samples.columns, np.intp)[schedule.order]
    if not np.array_equal(columns, np.arange(values.shape[1])):
        values = values.take(columns, axis=1)
    names = samples.names and tuple(samples.names[k] for k in schedule.order)
    return Group(name, values, schedule, names or None, np.ones(len(columns)))


def _describe_times(division: Division) -> list[str]:
    timing = division.timing
    if timing.times is None:
        return ["no times: columns are in their given order, numbered from 0"]
    lists = [own.times or [] for own in division.groups.values()]
    if not (distinct := {time for times in lists for time in times}):
        return []
    moved = (
        "; columns were put in time order" if any(times != sorted(times) for times in lists) else ""
    )
    span = f"{min(distinct):g} to {max(distinct):g}"
    return [
        *timing.times.remarks,
        f"{counted(len(distinct), 'time')} {timing.source}, {span}{moved}",
    ]


def _mind_depth(groups: list[Group], normalize: str, samples: Samples) -> None:
    """Evens out the depth of the groups' samples, or else warns if it differs."""
    names = [
        [quoted(name) for name in group.samples]
        if group.samples and len(set(group.samples)) == len(group.samples)
        else [f"a sample at {time:g}" for time in group.schedule.times]
        for group in groups
    ]
    if normalize == "none":
        doubts = (
            depth.uneven_depth(group.values, own) for group, own in zip(groups, names, strict=True)
        )
        samples.warnings += list(filter(None, doubts))[:1]
        return
    if not all(group.values.size for group in groups):
        return
    tables = [np.asarray(group.values, float) for group in groups]
    factors = depth.size_factors(
        tables, normalize, [g.samples or own for g, own in zip(groups, names, strict=True)]
    )
    for group, values, own in zip(groups, tables, factors, strict=True):
        group.values, group.levels = depth.scaled(values, own), own
    low, high = min(map(min, factors)), max(map(max, factors))
    samples.messages.append(
        f"normalised by {normalize}: the samples were divided by {low:.3g} to {high:.3g}"
    )
    if depth.look_like_logarithms(tables[0]):
        samples.warnings.append(
            "the values look like logarithms, but normalize scales amounts; if they are, normalise "
            "before taking logarithms, or subtract each sample's median"
        )
