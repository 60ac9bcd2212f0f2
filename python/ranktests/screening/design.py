"""What a result remembers of the experiment, so that its report can show how it was understood."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray


class GroupDesign(NamedTuple):
    """The samples of one group as they were tested, in time order."""

    #: The level of the factor ``by``, or ``None`` if the samples were not divided.
    name: str | None
    times: list[float]
    samples: list[str] | None = None
    #: If the table was normalised, each sample's level before that, where 1 is typical.
    levels: list[float] | None = None
    #: The smallest p-value that any data could have had.
    smallest_pvalue: float = 0.0

    def about(self, line: str) -> str:
        """A line of a summary that concerns this group alone."""
        return line if self.name is None else f"{self.name}: {line}"


class Design(NamedTuple):
    """The groups of samples, and what their times mean."""

    groups: list[GroupDesign]
    #: What was run, as a heading.
    heading: str = "Rank test screen"
    #: The Python call, with the options that were given.
    call: str = ""
    #: The factor that divided the samples.
    by: str | None = None
    #: Whether the times are the experiment's, and not only the columns' positions.
    timed: bool = True
    #: "ZT" or "CT", if the times are hours of the day.
    clock: str | None = None
    unit: str | None = None
    normalized: bool = False
    #: For rhythms, the shortest and the longest period that were tried.
    periods: tuple[float, float] = (0.0, 0.0)

    def cycle(self) -> float:
        """The middle of the periods."""
        return sum(self.periods) / 2

    def times(self) -> list[float]:
        """Sorted times, each as often as the group with most replicates of it has it."""
        union: Counter[float] = Counter()
        for group in self.groups:
            union |= Counter(group.times)
        return sorted(union.elements())

    def plain(self) -> dict[str, Any]:
        """As built-in values, for a pickle."""
        return self._asdict() | {"groups": [group._asdict() for group in self.groups]}

    @classmethod
    def from_plain(cls, plain: dict[str, Any]) -> Design:
        return cls(**plain)._replace(groups=[GroupDesign(**group) for group in plain["groups"]])

    @classmethod
    def of_times(cls, times: NDArray[np.float64]) -> Design:
        """For a result that was stored without its design."""
        return cls([GroupDesign(None, times.tolist())])


def places_among(times: ArrayLike, all_times: ArrayLike) -> NDArray[np.intp]:
    """Where a group's sorted times stand in ``Design.times``.

    >>> places_among([0, 4, 4], [0, 0, 2, 4, 4]).tolist()
    [0, 3, 4]
    """
    own = np.asarray(times)
    return np.searchsorted(all_times, own) + np.arange(len(own)) - np.searchsorted(own, own)
