"""What every writer takes: named columns, and the rows to write in their order."""

from __future__ import annotations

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
    texts = labels.tolist()
    if labels.dtype.kind in "iu":
        texts = list(map(str, texts))
    elif set(map(type, texts)) - {str}:
        texts = list(map(_label, texts))
    try:
        "".join(texts).encode()
    except UnicodeEncodeError:
        texts = [text.encode(errors="replace").decode() for text in texts]
    return np.fromiter(texts, dtype=object, count=len(texts))


def _label(label: object) -> str:
    if isinstance(label, float) and label.is_integer() and abs(label) <= 2**53:
        return str(int(label))
    return "" if label is None else str(label)


def digits(count: int) -> str:
    """All the decimal digits of ``count``; ``str`` refuses more than 4,300."""
    return str(Decimal(count))
