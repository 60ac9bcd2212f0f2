"""A few rows as an aligned table with few digits, for reading."""

from __future__ import annotations

import math
import unicodedata
from collections.abc import Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .columns import Column, Rows

_GAP = "  "
_LONGEST_TEXT = 30
_SHORTEST_CUT = 12


def aligned(columns: Sequence[Column], rows: Rows, width: int) -> str:
    """The rows under a header, without the columns at the right that do not fit in ``width``.

    >>> import numpy as np
    >>> from ranktests.formats.output import Column
    >>> ids = Column("id", "text", np.array(["Dbp", "Nr1d1"], dtype=object))
    >>> pvalues = Column("pvalue", "number", np.array([0.0123456, 4.2e-9]))
    >>> print(aligned([ids, pvalues], np.array([1, 0]), 80))
    id      pvalue
    Nr1d1  4.2e-09
    Dbp     0.0123
    """
    shown: list[list[str]] = []
    room = width
    for name, kind, cells in columns:
        is_text = kind == "text"
        # The last column may use whatever room is left.
        longest = max(room, _SHORTEST_CUT) if name == columns[-1].name else _LONGEST_TEXT
        texts = [_cut(cell, longest) if is_text else brief(cell) for cell in cells[rows].tolist()]
        if shown and texts and not any(texts):
            continue
        needed = max(map(_width, [name, *texts]))
        if shown and needed > room:
            break
        room -= needed + len(_GAP)
        pads = [(text, " " * (needed - _width(text))) for text in [name, *texts]]
        shown.append([text + pad if is_text else pad + text for text, pad in pads])
    return "\n".join(_GAP.join(line).rstrip() for line in zip(*shown, strict=True))


def brief(number: Any) -> str:
    """Three digits, or all those before the point if they are few.

    >>> [brief(number) for number in (0.5, 23.96, 12345.6, 3.14159e-5, 10**400, None)]
    ['0.5', '24', '12346', '3.1e-05', '1.0e+400', '-']
    """
    if number is None or number != number:
        return "-"
    if isinstance(number, int):
        return str(number) if number < 10**9 else f"{Decimal(number):.1e}"
    if number == 0 or math.isinf(number) or 1e-3 <= abs(number) < 100:
        return f"{number + 0.0:.3g}"
    return f"{number:.0f}" if 100 <= abs(number) < 1e7 else f"{number:.1e}"


def _cut(text: str, width: int) -> str:
    """``text`` within ``width``, without the characters that would steer a terminal."""
    text = "".join(letter if letter.isprintable() else " " for letter in text[: 2 * width + 1])
    if _width(text) <= width:
        return text
    while _width(text) > width - 3:
        text = text[:-1]
    return text + "..."


def _width(text: str) -> int:
    spacing = [letter for letter in text if not unicodedata.combining(letter)]
    return len(spacing) + sum(unicodedata.east_asian_width(letter) in "WF" for letter in spacing)
