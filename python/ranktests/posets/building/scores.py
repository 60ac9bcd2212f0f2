"""Tables of scores, as labels and the rank of each row in each column."""

from __future__ import annotations

import datetime
import decimal
import numbers
import re
import reprlib
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from ..._core.posets import Order
from ...support.checks import is_iterable
from ...support.jobs import Job
from ...support.wording import counted, listed, quoted
from .pairs import Labels, check_size, keep_within, labels_of, positions_of

Column = tuple[Hashable, list[Any]]

_SCORES = (numbers.Real, decimal.Decimal, np.bool_, datetime.date, datetime.timedelta)
_SIGNS: dict[Any, int] = {"max": 1, "min": -1, 1: 1, -1: -1}
_IDENTIFIER = re.compile(
    r"|unnamed: 0|index|id|no\.?|nr\.?|#|name|label|code|.*[ _.]id|id[ _.].*", re.IGNORECASE
)


def dominance(labels: Labels, columns: list[Column], directions: Any, job: Job) -> Order:
    positions_of(labels)
    signs = _signs(directions, [name for name, _ in columns])
    keep_within(job, 16 * len(labels) * len(columns))
    ranks = np.empty((len(columns), len(labels)), np.uint32)
    for index, ((name, scores), sign) in enumerate(zip(columns, signs, strict=True)):
        ranks[index] = _ranks(labels, name, scores, sign)
        keep_within(job)
    return Order.from_dominance(len(labels), ranks.ravel(), job)


def columns_of(table: Any, labels: Any) -> tuple[Labels, list[Column]]:
    """The labels of the rows, and each column's name and scores."""
    found: Labels | None = None
    if hasattr(table, "columns") and hasattr(table, "shape"):
        n, columns = check_size(table.shape[0]), _of_frame(table)
        if hasattr(table, "iloc") and table.index.tolist() != list(range(n)):
            found = labels_of(table.index.tolist())
    else:
        if isinstance(table, Mapping):
            found, table = labels_of(table), table.values()
        n, columns = _of_rows(table)
    if columns and _names_the_rows(*columns[0]):
        found = tuple(columns.pop(0)[1])
    found = found if labels is None else labels_of(labels)
    if found is not None and len(found) != n:
        raise ValueError(f"there are {counted(len(found), 'label')} for {counted(n, 'row')}")
    return tuple(range(n)) if found is None else found, columns


def _names_the_rows(name: Hashable, cells: list[Any]) -> bool:
    """Whether a first column holds labels: it is text, or is called something like ``id``."""
    is_text = bool(cells) and all(isinstance(cell, str) for cell in cells)
    if is_text and not all(re.fullmatch(r"\s*[-+]?[\d.,]+\s*", cell) for cell in cells):
        return True
    return is_identifier(name)


def is_identifier(name: Hashable) -> bool:
    return isinstance(name, str) and bool(_IDENTIFIER.fullmatch(name))


def _of_frame(frame: Any) -> list[Column]:
    if not hasattr(frame, "iloc"):
        return [(column.name, column.to_list()) for column in frame.get_columns()]
    columns = []
    for name, column in frame.items():
        is_graded = getattr(column.dtype, "ordered", False)
        columns.append((name, (column.cat.codes.where(column.notna()) if is_graded else column)))
    return [(name, column.tolist()) for name, column in columns]


def _of_rows(table: Any) -> tuple[int, list[Column]]:
    if isinstance(table, str | bytes) or not is_iterable(table):
        raise TypeError(
            f"a table of scores is rows, a dict of rows or a frame, not {reprlib.repr(table)}; "
            "for a file, use read_poset(path, format='scores')"
        )
    rows: list[Any] = []
    for row in labels_of(table):
        if hasattr(row, "tolist") and not hasattr(row, "keys"):
            row = row.tolist()
        rows.append(row if isinstance(row, Mapping | tuple | list) else [row])
    if not rows:
        return 0, []
    keys = [row.keys() if isinstance(row, Mapping) else range(len(row)) for row in rows]
    for index, own in enumerate(keys):
        if own != keys[0]:
            raise ValueError(
                f"each row needs the same columns, but row {index} is {reprlib.repr(rows[index])} "
                f"and the first is {reprlib.repr(rows[0])}"
            )
    return len(rows), [(key, [row[key] for row in rows]) for key in keys[0]]


def _signs(directions: Any, names: list[Hashable]) -> list[int]:
    if isinstance(directions, Mapping):
        for name in directions:
            if name not in names:
                raise ValueError(f"{quoted(name)} is not among the columns {listed(names)}")
        directions = [directions.get(name, "max") for name in names]
    elif isinstance(directions, str) or not is_iterable(directions):
        directions = [directions] * len(names)
    signs = []
    for direction in labels_of(directions):
        if isinstance(direction, bool | np.bool_):
            direction = "max" if direction else "min"
        if not isinstance(direction, str | numbers.Real) or direction not in _SIGNS:
            raise ValueError(f"a direction is 'max' or 'min', not {reprlib.repr(direction)}")
        signs.append(_SIGNS[direction])
    if len(signs) != len(names):
        given, needed = counted(len(signs), "direction"), counted(len(names), "column")
        raise ValueError(f"the table has {needed} of scores, but there are {given}")
    return signs


def _ranks(labels: Labels, name: Hashable, scores: list[Any], sign: int) -> list[int]:
    """Scores are compared as Python compares them, so integers are exact at any size."""
    kinds = {kind for kind in set(map(type, scores)) if issubclass(kind, _SCORES)}
    for label, score in zip(labels, scores, strict=True):
        if type(score) not in kinds or score != score:
            raise ValueError(
                f"the score of {quoted(label)} in the column {quoted(name)} is "
                f"{reprlib.repr(score)}, not a number; fill it in, or leave out its row or column"
            )
    rank = {score: place for place, score in enumerate(sorted(set(scores))[::sign])}
    return [rank[score] for score in scores]
