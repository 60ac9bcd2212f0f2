"""The shapes that a fitted rhythm can have. The core defines them."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ...._core import rhythm as core
from ....support import checks

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from ....statistics.sizes import Floats

#: The meaning of the codes in ``RhythmScores.shape``; 0 is for a row without a fit.
SHAPE_NAMES = ("", *core.shape_names())


def wave(shape: str, cycles: ArrayLike) -> Floats:
    """The height of a shape so many cycles after its peak. Its mean is 0 and its range 2.

    >>> wave("fast rise", [0, 0.2, 0.8, 0.95]).round(6).tolist()
    [1.0, 0.5, -1.0, 0.5]
    """
    index = SHAPE_NAMES.index(checks.choice(shape, "shape", SHAPE_NAMES[1:])) - 1
    places = np.require(cycles, float, "A")
    return core.heights(index, places.ravel()).reshape(places.shape)
