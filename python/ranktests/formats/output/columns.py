"""What every writer takes: named columns, and the rows to write in their order."""

from __future__ import annotations

from contextlib import suppress
from decimal import Decimal
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Rows = NDArray[np.intp]

Kind = Literal["text", "number", "count"]


class Column(NamedTuple):
    """Text is ``str``, numbers are of a NumPy type, and a count is any ``int`` or ``None``."""

    name: str
    kind: Kind
    cells: NDArray[Any]


def as_text(labels: NDArray[Any]) -> NDArray[np.object_]:
    """Labels of any type as text that UTF-8 can hold. A whole number has no point.

    >>> as_text(np.array([7.0, 0.5, None, "007"], dtype=object)).tolist()
    ['7', '0.5', '', '007']
    """
    cells = labels.tolist()
    with suppress(TypeError, UnicodeEncodeError):
        "".join(cells).encode()
        return labels.astype(object, copy=False)
    texts = map(str if labels.dtype.kind in "iu" else _label, cells)
    return np.fromiter(texts, dtype=object, count=len(cells))


def _label(label: object) -> str:
    if isinstance(label, float) and label.is_integer() and abs(label) <= 2**53:
        return str(int(label))
    return "" if label is None else str(label).encode(errors="replace").decode()


def digits(count: int) -> str:
    """All the decimal digits of ``count``; ``str`` refuses more than 4,300."""
    return str(Decimal(count))
