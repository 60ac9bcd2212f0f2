"""The package's own exceptions, and its way to warn."""

import sys
import warnings
from collections.abc import Hashable, Iterable


class CycleError(ValueError):
    """The relations of a poset contradict each other; ``cycle`` lists elements that show it.

    >>> raise CycleError("ab")
    Traceback (most recent call last):
    ranktests.CycleError: the relations contain a cycle: 'a' < 'b' < 'a'
    """

    __module__ = "ranktests"

    def __init__(self, cycle: Iterable[Hashable]) -> None:
        self.cycle = tuple(cycle)
        super().__init__(self.cycle)

    def __str__(self) -> str:
        chain = " < ".join(map(repr, self.cycle + self.cycle[:1]))
        return f"the relations contain a cycle: {chain}"


class LimitError(RuntimeError):
    """The work is past ``max_memory``, ``timeout`` or a documented size limit."""

    __module__ = "ranktests"


def warn(message: str) -> None:
    """Issues a warning at the nearest caller outside the package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == "ranktests":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)
