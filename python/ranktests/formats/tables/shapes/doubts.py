"""Rows that were read as series, and are not or may not be."""

from __future__ import annotations

import re
import shlex
from collections import defaultdict
from typing import TYPE_CHECKING, Any

import numpy as np

from ....support.wording import listed, quoted
from ..labels.headers import names_times, names_total
from ..labels.times import as_numbers, counts_up, holds_time, is_even
from ..labels.words import TIME_WORDS, Role, folded, role_of
from ..source import Source

if TYPE_CHECKING:
    from numpy.typing import NDArray

_ROWS_COMPARED = 2000
_NAMES_COMPARED = 400
_SIGNAL = r"(?i)(?:signal|channel|ch|roi|cell|neuron|trace|mean|well|gene|series)[ _.]?\d+"
_TIME_LABELS = {*TIME_WORDS.split(), "zt", "hour", "hours"}
# HTSeq and STAR count the reads that belong to no gene in rows of these names.
_TALLY = (
    r"__(?:no_feature|ambiguous|too_low_aQual|not_aligned|alignment_not_unique)"
    r"|N_(?:unmapped|multimapping|noFeature|ambiguous)"
)


def without_sums(
    source: Source, ids: list[Any], values: NDArray[Any]
) -> tuple[list[Any], NDArray[Any]]:
    """The series, without a last row that sums them and the rows of unassigned reads."""
    if not source.is_typed and _is_total(ids[-1], values):
        source.messages.append(f"left out the last row, {quoted(ids[-1])}, which sums the others")
        ids, values = ids[:-1], values[:-1]
    ends = sorted({*range(len(ids))[:4], *range(len(ids))[-5:]})
    rows = [i for i in ends if re.fullmatch(_TALLY, str(ids[i]))]
    if not 0 < len(rows) < len(ids):
        return ids, values
    source.messages.append(f"left out as unassigned reads: {listed([ids[i] for i in rows])}")
    return [label for i, label in enumerate(ids) if i not in rows], np.delete(values, rows, 0)


def doubt_rows(source: Source, ids: list[Any], columns: list[int], values: NDArray[Any]) -> None:
    """Warns or stops if a table that was read as wide may be long, or have samples in its rows."""
    if any(holds_time([source.names[j] for j in columns[:_NAMES_COMPARED]])):
        return
    some = list(map(str, ids[:_ROWS_COMPARED]))
    if len(columns) < 5 and len(some) > 7 and 4 * len(set(some)) <= len(some) and any(some):
        advice = (
            "if each row is one value, give the table a header such as gene,time,replicate,value"
        )
        if any(_is_shared(some, column) for column in values[:_ROWS_COMPARED].T):
            raise ValueError(
                f"the identifiers repeat, each with the same numbers in one column; {advice}, and "
                "if each is a series, give the option layout 'wide'"
            )
        source.warnings.append(
            f"each row was read as a series, although the identifiers repeat; {advice}"
        )
    numbers = as_numbers(some) or []
    is_stepped = len(set(numbers)) > 3 and is_even(numbers) and not counts_up(numbers, None)
    first = source.names[source.width if len(source.names) > source.width else 0]
    if is_stepped or role_of(first) is Role.SAMPLE:
        kind = "times" if is_stepped else "samples"
        source.warnings.append(
            f"each row was read as a series, although {listed(some)} look like {kind}; if each "
            "row is a sample, give the option axis 0"
        )


def doubt_columns(source: Source, ids: list[Any] | None, columns: list[int]) -> None:
    """Warns if the columns are numbered signals, and the rows have no names."""
    names = [source.names[j] for j in columns]
    if len(source.rows) > len(names) and all(re.fullmatch(_SIGNAL, name) for name in names):
        numbers = as_numbers(list(map(str, (ids or [0])[:_ROWS_COMPARED])))
        if numbers and counts_up(numbers, None):
            source.warnings.append(
                f"each row was read as a series, although {listed(names)} look like series; if "
                "time runs down the columns, give the option axis 0"
            )


def doubt_stacked_groups(source: Source, ids: list[Any]) -> None:
    """Warns if each series has a row for each level of a factor."""
    for j in range(source.width):
        if role_of(source.names[j]) is Role.GROUP and source.is_text(j):
            levels, series = source.levels(j).labels, len(set(map(str, ids)))
            if 1 < len(levels) < len(ids) and 3 * series <= 2 * len(ids):
                source.warnings.append(
                    f"the series have a row for each {quoted(source.names[j])} ({listed(levels)}), "
                    f"which the result will not show; give --by {shlex.quote(source.names[j])} to "
                    "keep the groups apart (in Python: by=)"
                )
                return


def doubt_times_among(source: Source, ids: list[Any], values: NDArray[Any]) -> None:
    """Stops at a row of times that has series above it, as after sorting by name."""
    for i, label in enumerate(ids[:_ROWS_COMPARED]):
        if isinstance(label, str) and label.partition(" ")[0].lower() in _TIME_LABELS:
            times = values[i].astype(float).tolist()
            if names_times(label) and len(set(times)) > 2 and is_even(times):
                raise ValueError(
                    f"the row {quoted(label)} looks like the samples' times, but stands among the "
                    "series; move it below the header, or give the option layout 'wide'"
                )


def doubt_spellings(ids: list[Any], sizes: NDArray[Any]) -> list[str]:
    """A warning, if a long table's series with few values is another one spelled differently."""
    rare = np.flatnonzero(2 * sizes < sizes.max())[:_ROWS_COMPARED].tolist()
    if not rare:
        return []
    suspects = {folded(ids[k]): k for k in rare}
    for k, label in enumerate(ids):
        if (other := suspects.get(folded(label), k)) != k:
            names = f"{quoted(label)} and {quoted(ids[other])}"
            return [f"{names} were read as two series; if they are one, spell them alike"]
    return []


def doubt_comments(ids: NDArray[Any] | None) -> tuple[str, ...]:
    """A warning, if a few identifiers begin as comments do."""
    some = [] if ids is None else list(map(str, ids[:_ROWS_COMPARED]))
    marked = [
        label for label in some if label[:1] == "#" and re.match(r"#(?: |[^\W\d])[^/!?]*$", label)
    ]
    if not marked or 2 * len(marked) >= len(some):
        return ()
    advice = "a comment needs a space and a word after its #"
    return (f"the rows {listed(marked)} were read as series; {advice}",)


def _is_shared(ids: list[str], column: NDArray[Any]) -> bool:
    """Whether the first two identifiers have the same numbers, as they have the same times."""
    numbers = defaultdict(set)
    for label, number in zip(ids, column.tolist(), strict=True):
        numbers[label].add(number)
    first, second, *_ = *numbers.values(), set()
    return len(first) > 3 and first == second


def _is_total(label: Any, values: Any) -> bool:
    if len(values) < 3 or not names_total(label):
        return False
    values = values.astype(float)
    with np.errstate(all="ignore"):
        is_sum = np.isclose(np.nansum(values[:-1], axis=0), values[-1], rtol=1e-3, atol=1e-9)
    return bool(is_sum.any() and (is_sum | np.isnan(values[-1])).all())
