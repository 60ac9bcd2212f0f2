"""A table of series with its labels."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from ...support.stored import Stored
from ...support.wording import counted

if TYPE_CHECKING:
    from numpy.typing import NDArray


class Table(Stored):
    """Series as ``read_table`` found them, ready for ``screen``.

    ``values`` has a row for each series and NaN for gaps. ``ids`` labels its rows and ``columns``
    its columns; either is ``None`` if the source has none. ``messages`` says what the reader
    inferred or left out.

    >>> Table([[1, 5, 3], [2, 2, 7]], ids=["Dbp", "Per2"], columns=["ZT0", "ZT8", "ZT16"])
    <Table of 2 rows and 3 columns>
    """

    def __init__(
        self,
        values: Any,
        *,
        ids: Iterable[Any] | None = None,
        columns: Iterable[object] | None = None,
        messages: Iterable[str] = (),
    ) -> None:
        try:
            self.values: NDArray[Any] = np.asanyarray(values)
        except ValueError:
            raise ValueError("a table must be rectangular, but its rows differ in length") from None
        if self.values.ndim != 2:
            raise ValueError(f"a table must have two dimensions, not shape {self.values.shape}")
        self.ids = None if ids is None else np.fromiter(ids, dtype=object)
        self.columns = None if columns is None else tuple(map(str, columns))
        self.messages = tuple(messages)
        height, width = self.values.shape
        for name, labels, size in ("ids", self.ids, height), ("columns", self.columns, width):
            if labels is not None and len(labels) != size:
                raise ValueError(f"{name} must have {size} labels, not {len(labels)}")

    def _transposed(self) -> Table:
        return Table(self.values.T, ids=self.columns, columns=self.ids, messages=self.messages)

    def _state(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("values", "ids", "columns", "messages")}

    def __repr__(self) -> str:
        height, width = self.values.shape
        return f"<Table of {counted(height, 'row')} and {counted(width, 'column')}>"
