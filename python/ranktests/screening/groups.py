"""The steps of both screens: prepare each group's series, test them, and join the answers."""

from __future__ import annotations

import os
import reprlib
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..experiments import load_experiment
from ..statistics.ranks import refuse_gaps
from ..support.errors import warn
from ..support.wording import counted
from .design import Design, GroupDesign
from .rows import Result, TestedGroup

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from ..experiments import Experiment, Group

REPLICATES = ("auto", "separate", "average")
LIMITS = ("threads", "max_memory", "timeout", "progress")
_DESIGN = ("axis", "times", "columns", "samples", "by", "where", "pool", "normalize")


class Series(NamedTuple):
    """A group's values as a test takes them."""

    values: NDArray[Any]
    times: NDArray[np.float64]
    #: If replicates were averaged, which rows had values to spare.
    spared: NDArray[np.bool_] | None


def experiment_of(arguments: dict[str, Any]) -> Experiment:
    """The experiment that a screen's arguments describe."""
    return load_experiment(arguments["data"], **{n: arguments[n] for n in (*_DESIGN, *LIMITS)})


def series_of(group: Group, average: bool, nan_policy: str) -> Series:
    """The values as they stand, or the mean at each time."""
    schedule = group.schedule
    if nan_policy == "raise":
        for row in np.flatnonzero((group.values != group.values).any(axis=1))[:1]:
            refuse_gaps(group.values[row], f" of row {row}")
    if not (average and schedule.has_replicates):
        return Series(group.values, schedule.times, None)
    means, spared = schedule.balanced_means(group.values)
    return Series(means, schedule.distinct, spared)


def describe_replicates(group: Group, spared: NDArray[np.bool_] | None, how: str) -> list[str]:
    """A line for the summary if there are replicates. ``how`` is for those not averaged."""
    if not group.schedule.has_replicates:
        return []
    fewest, most = group.schedule.replicates.min(), group.schedule.replicates.max()
    if spared is not None:
        how = "averaged"
        if rows := int(spared.sum()):
            how += f"; to keep p-values valid, surplus ones were left out of {counted(rows, 'row')}"
    return [f"{most if fewest == most else f'{fewest} to {most}'} replicates of each time, {how}"]


def each_group(experiment: Experiment, test: Callable[[Group], TestedGroup]) -> list[TestedGroup]:
    """The answer for each group. An error names the group that it came from."""
    tested = []
    for group in experiment.groups:
        try:
            tested.append(test(group))
        except ValueError as error:
            if not experiment.by:
                raise
            raise ValueError(f"group {group.name}: {error}") from None
    return tested


def joined_result(
    kind: type[Result],
    experiment: Experiment,
    tested: Sequence[TestedGroup],
    *,
    messages: Sequence[str],
    **labels: Any,
) -> Result:
    """One result for all groups, whose warnings are issued. ``labels`` are fields of ``Design``."""
    schedule = experiment.groups[0].schedule
    groups = [_design(experiment, *pair) for pair in zip(experiment.groups, tested, strict=True)]
    design = Design(
        groups,
        by=", ".join(experiment.by) or None,
        timed=schedule.has_times,
        clock=schedule.clock,
        unit=schedule.unit,
        normalized=experiment.normalize != "none",
        **labels,
    )
    doubts = _said_once(groups, [part.warnings for part in tested])
    for doubt in doubts:
        warn(doubt)
    steps = _said_once(groups, [part.messages for part in tested])
    return kind(
        tested,
        design,
        ids=experiment.ids,
        messages=[*experiment.messages, *steps, *messages],
        warnings=[*experiment.warnings, *doubts],
    )


def call_text(function: Any, arguments: dict[str, Any]) -> str:
    """A call as its user might have typed it, without the options that have their defaults."""
    defaults = function.__kwdefaults__
    words = [
        f"{name}={_typed(value)}" if name != "data" else _typed(value)
        for name, value in arguments.items()
        if name == "data" or not _is_default(value, defaults.get(name))
    ]
    return f"rt.{function.__name__}({', '.join(words)})"


def _is_default(value: object, default: object) -> bool:
    return type(value) is type(default) and value == default


def _typed(value: Any) -> str:
    if isinstance(value, str | os.PathLike):
        return repr(os.fspath(value))
    if isinstance(value, np.ndarray | np.generic) and value.ndim <= 1:
        value = value.tolist()
    first = value[0] if isinstance(value, list | tuple) and value else None
    is_table = isinstance(first, list | tuple | range | np.ndarray)
    if isinstance(value, int | float | list | tuple | dict | range | None) and not is_table:
        return reprlib.repr(value)
    return f"<{type(value).__name__}>"


def _design(experiment: Experiment, group: Group, tested: TestedGroup) -> GroupDesign:
    times, averaged = tested.times.tolist(), tested.spared is not None
    normalized = experiment.normalize != "none"
    return GroupDesign(
        group.name if experiment.by else None,
        times,
        samples=[f"mean at {t:g}" for t in times]
        if averaged
        else list(group.samples or ()) or None,
        levels=list(map(float, group.levels)) if normalized and not averaged else None,
        smallest_pvalue=tested.smallest_pvalue,
    )


def _said_once(groups: Sequence[GroupDesign], lines: Sequence[list[str]]) -> list[str]:
    """The lines of all groups; one that does not hold for them all names its group."""
    common = [line for line in lines[0] if all(line in others for others in lines)]
    pairs = zip(groups, lines, strict=True)
    return common + [
        group.about(line) for group, own in pairs for line in own if line not in common
    ]
