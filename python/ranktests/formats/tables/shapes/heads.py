"""The header of a table whose times run down a column: its several rows, and its replicates."""

from __future__ import annotations

import re
from itertools import groupby, pairwise
from typing import Any

import numpy as np

from ....support.wording import counted
from ..cells import TEXT, WHOLE, kinds_of
from ..labels.headers import blank_unnamed, names_identifiers, names_times, spread
from ..labels.times import (
    are_plainly_times,
    as_numbers,
    before_renaming,
    counts_up,
    is_even,
    is_schedule,
    is_steady,
)
from ..labels.words import Role, role_of
from ..source import Source
from ..table import Table

_FIRST_COLUMNS = 4
_ROWS_READ = 40
_NAMES_COMPARED = 400
# Prism calls the replicates of its second data set B:Y1, B:Y2 and so on.
_PRISM = r"(?:[A-Z]{1,2}:)?Y\d+"
_REPLICATE = rf"[ :_]{_PRISM}$|(?i:[ _.-]+rep(?:licate)?[ _.]?\d+)$"


def settle_head(source: Source) -> None:
    """Makes one header of the rows above the first time, such as names, groups and units."""
    if source.is_all_data or not source.rows:
        return
    rows = [source.row(i) for i in range(min(len(source.rows), _ROWS_READ))]
    header = [blank_unnamed(source.names)] if source.has_header else []
    above = [row for row in list(source.above.values())[-2:] if len(row) == len(source.names)]
    for j in [*range(source.width, len(source.names)), *range(source.width)][:_FIRST_COLUMNS]:
        pairs = enumerate(pairwise(row[j] for row in rows))
        start = next((i for i, cells in pairs if all(map(_may_be_time, cells))), None)
        if start is None or not (start or above):
            continue
        stack = [*above, *header, *rows[:start]]
        columns = [k for k in range(source.width) if k > j or j >= source.width]
        columns = [
            k for k in columns if source.numbers_in(k) and any(r[k] for r in rows[start:][:3])
        ]
        named = [k for k, row in enumerate(stack) if names_times(row[j])]
        times = as_numbers([row[j] for row in rows[start:]]) or []
        is_even_from_0 = is_even(times) and times[0] == 0 and len(set(times)) > 3
        if not named and not (is_even_from_0 and not counts_up(times, 0)):
            continue
        # Beside a sure column of times, a row of numbers without a label holds doses or the like.
        rivals = [row for row in stack if row[j] or not (named and is_even_from_0)]
        if any(_times_across([row[k] for k in columns[:_NAMES_COMPARED]]) for row in rivals):
            return
        is_numbered = any(as_numbers([stack[k][c] for c in columns]) for k in named)
        if is_numbered and times and _are_identifiers(times, [row[j] for row in stack]):
            return
        own = len(above) - (not header)
        own = next((k for k in named if k >= own), own)
        if own < 0 or not all(_describes(row, j, columns) for row in stack[own + 1 :]):
            continue
        names = list(stack[own])
        # A setting above the header, such as the time of a read, has no more than its value.
        named = [k for k in named if k >= own or not any(map(_may_be_time, stack[k][j + 1 :][:1]))]
        names[j] = " ".join(stack[k][j] for k in named) or names[j]
        for k, name in _series_names(stack, own, columns).items():
            names[k] = name
        source.names, source.has_header = names, True
        if start:
            source.messages.append(f"read {counted(start, 'more row')} as part of the header")
            source.narrow(start, len(source.rows))
        return


def _may_be_time(cell: str) -> bool:
    return bool(as_numbers([cell]) or re.search(r"\d:\d\d", cell))


def _are_identifiers(numbers: list[float], corners: list[str]) -> bool:
    """Whether the numbers below a row of times name genes, as Entrez's do."""
    if any(corner and names_identifiers(corner) for corner in corners) and counts_up(numbers, None):
        return True
    return not (numbers[0] == 0 or is_steady(numbers) or (is_even(numbers) and len(numbers) > 2))


def _times_across(cells: list[str]) -> bool:
    numbers = as_numbers(cells)
    if numbers:
        return is_schedule(cells) and not counts_up(numbers)
    return are_plainly_times(cells)


def _describes(row: list[str], time: int, columns: list[int]) -> bool:
    """Whether a row holds words, or numbers the replicates."""
    kinds = kinds_of([row[k] for k in columns[:_NAMES_COMPARED]])
    is_numbering = (kinds <= WHOLE).all() and role_of(row[time]) in (Role.REPLICATE, Role.GROUP)
    cells = [row[k] for k in columns]
    is_repeating = (kinds >= WHOLE).all() and not row[time] and 2 * len(set(cells)) <= len(cells)
    return bool(is_numbering or is_repeating or (kinds == TEXT).sum() > (kinds >= WHOLE).sum())


def _series_names(stack: list[list[str]], own: int, columns: list[int]) -> dict[int, str]:
    """The header's names if they tell the columns apart, or else those of all rows together."""
    names = before_renaming([stack[own][k] for k in columns])
    is_prism = all(re.fullmatch(_PRISM, name) for name in names)
    if len(set(names)) == len(names) and not is_prism:
        return {}
    parts: list[list[str]] = []
    for row in stack:
        cells = before_renaming([row[k] for k in columns])
        cells = spread(cells, is_sure=True) or cells
        if parts and 2 * len(set(cells)) <= len(cells) and counts_up(as_numbers(cells) or [0]):
            cells = [f"rep{cell}" for cell in cells]
        if row is stack[own] or (len(set(cells)) > 1 and cells.count("") < len(cells) / 4):
            parts.append(cells)
    joined = (" ".join(filter(None, cells)) for cells in zip(*parts, strict=True))
    return dict(zip(columns, joined, strict=True))


def fold_replicates(table: Table, *, by_name: bool) -> Table:
    """The table with neighbouring series as the replicates of one, if they all come in such runs.

    A series continues the one before if it has no name or, ``by_name``, the same.
    """
    names = blank_unnamed([] if table.ids is None else table.ids.tolist())
    if by_name:
        names = [re.sub(_REPLICATE, "", name) for name in before_renaming(names)]
    if not names or not names[0] or not (by_name or "" in names):
        return table
    for k in range(1, len(names)):
        names[k] = names[k] or names[k - 1]
    runs = [(name, len(list(run))) for name, run in groupby(names)]
    sizes = [size for _, size in runs]
    if min(sizes) < 2 or len(dict(runs)) < len(runs):
        return table
    most, width = max(sizes), table.values.shape[1]
    is_float = table.values.dtype != object
    values: Any = np.full((len(runs), width, most), np.nan, float if is_float else object)
    series, turns = np.repeat(range(len(runs)), sizes), np.concatenate(list(map(range, sizes)))
    values[series, :, turns] = table.values
    return Table(
        values.reshape(len(runs), -1),
        ids=list(dict(runs)),
        columns=table.columns and np.repeat(table.columns, most),
        annotations={name: np.repeat(row, most) for name, row in table.annotations.items()},
        messages=[*table.messages, "neighbouring columns under one name were read as replicates"],
        warnings=table.warnings,
    )
