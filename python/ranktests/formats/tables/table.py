"""A table of series with its labels."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ...support import checks
from ...support.stored import Stored
from ...support.wording import counted

if TYPE_CHECKING:
    from numpy.typing import NDArray


class Table(Stored):
    """Series as ``read_table`` found them, ready for ``screen``.

    ``values`` has a row for each series and NaN for gaps. ``ids`` labels its rows and ``columns``
    its columns; either is ``None`` if the source has none. ``annotations`` holds what else the
    source says of the columns, such as their times and genotypes: under each name, a text for each
    column. ``messages`` says what the reader inferred or left out, and ``warnings`` what it doubts.

    >>> Table([[1, 5, 3], [2, 2, 7]], ids=["Dbp", "Per2"], columns=["ZT0", "ZT8", "ZT16"])
    <Table of 2 rows and 3 columns>
    >>> Table([[1, 5, 3]], annotations={"time": [0, 8, 16]}).annotations
    {'time': ('0', '8', '16')}
    """

    def __init__(
        self,
        values: Any,
        *,
        ids: Iterable[Any] | None = None,
        columns: Iterable[object] | None = None,
        messages: Iterable[str] = (),
        annotations: Mapping[str, Iterable[object]] | None = None,
        warnings: Iterable[str] = (),
    ) -> None:
        try:
            self.values: NDArray[Any] = np.asanyarray(values)
        except ValueError:
            raise ValueError("a table must be rectangular, but its rows differ in length") from None
        if self.values.ndim != 2:
            raise ValueError(f"a table must have two dimensions, not shape {self.values.shape}")
        if not isinstance(annotations, Mapping | None):
            raise TypeError(f"annotations must be a dict, not {type(annotations).__name__}")
        self.ids = None if ids is None else np.fromiter(_many(ids, "ids"), dtype=object)
        self.columns = None if columns is None else _texts(columns, "columns")
        self.messages = _texts(messages, "messages")
        self.warnings = _texts(warnings, "warnings")
        self.annotations = {
            str(name): _texts(labels, "each entry of annotations")
            for name, labels in (annotations or {}).items()
        }
        height, width = self.values.shape
        described = [(name, labels, width) for name, labels in self.annotations.items()]
        for name, labels, size in (
            ("ids", self.ids, height),
            ("columns", self.columns, width),
            *described,
        ):
            if labels is not None and len(labels) != size:
                raise ValueError(f"{name} must have {size} labels, not {len(labels)}")

    def _transposed(self) -> Table:
        return Table(self.values.T, ids=self.columns, columns=self.ids, messages=self.messages)

    def _state(self) -> dict[str, Any]:
        names = ("values", "ids", "columns", "messages", "annotations", "warnings")
        return {name: getattr(self, name) for name in names}

    def __repr__(self) -> str:
        height, width = self.values.shape
        return f"<Table of {counted(height, 'row')} and {counted(width, 'column')}>"


def _many(value: Iterable[Any], name: str) -> Iterable[Any]:
    if not checks.is_iterable(value):
        raise TypeError(f"{name} must be a sequence, not {type(value).__name__}")
    return value


def _texts(value: Iterable[object], name: str) -> tuple[str, ...]:
    return tuple(map(str, _many(value, name)))
