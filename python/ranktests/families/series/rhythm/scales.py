"""Whether values are logarithms or amounts. Only the score of a rhythm depends on it."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from ....statistics.sizes import Floats

SCALES = ("auto", "log", "linear")

_ENOUGH_VALUES = 1 << 18
#: 2 to this power is more than any instrument counts.
_LARGEST_LOGARITHM = 40


def guess_scale(values: Floats) -> str:
    """The scale: "log" if differences measure change, and "linear" for amounts.

    Amounts are hardly ever negative, and they are large, or whole, or have a long upper tail.

    >>> guess_scale(np.array([[7.1, 8.4, 12.9]])), guess_scale(np.array([[0, 3, 1.0]]))
    ('log', 'linear')
    """
    some = values[:: 1 + values.size // _ENOUGH_VALUES]
    some = some[np.isfinite(some)]
    if not some.size or some.max() <= 0 or some.min() < -some.max() / 100:
        return "log"
    if some.max() > _LARGEST_LOGARITHM or (some == some.round()).all():
        return "linear"
    positive = np.sort(some[some > 0])
    return "linear" if positive[-1] > 20 * positive[len(positive) * 3 // 4] else "log"
