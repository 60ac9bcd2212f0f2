"""The times of a table's columns: their order, their replicates, and each row's peak.

A p-value is valid if the points tested are exchangeable under the null hypothesis. Replicates as
they stand are. Means are only if each is of equally many values, since a mean of more varies less.
So within a row every time contributes as many replicates as the time that has fewest. Which are
used depends on the headers and the gaps, never on the values.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._core.text import peak_times
from ..support.wording import natural

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from ..statistics.sizes import Floats
    from ..support.jobs import Job

_BLOCK_VALUES = 2**19


class Schedule:
    """``times`` are sorted, and ``order`` lists the columns that have them.

    Without times the columns keep their order, numbered from 0. Replicates are in the order of
    their ``names`` if those are given. ``clock`` is "ZT" or "CT" for hours of the day.
    """

    def __init__(
        self,
        width: int,
        times: Floats | None,
        *,
        names: Sequence[str] | None = None,
        clock: str | None = None,
        unit: str | None = None,
    ) -> None:
        self.has_times, self.clock, self.unit = times is not None, clock, unit
        self.order = np.arange(width)
        if names is not None:
            self.order = np.array(sorted(range(width), key=lambda j: natural(names[j])), np.intp)
        times = np.arange(width, dtype=float) if times is None else times
        self.order = self.order[np.argsort(times[self.order], kind="stable")]
        self.times: Floats = times[self.order]
        self.distinct, self.starts, self.replicates = np.unique(
            self.times, return_index=True, return_counts=True
        )

    @property
    def has_replicates(self) -> bool:
        return len(self.distinct) < len(self.times)

    def balanced_means(self, values: NDArray[Any]) -> tuple[Floats, NDArray[np.bool_]]:
        """For ordered columns, the mean at each time, and which rows had values to spare."""
        present = values == values
        seen = np.cumsum(present, axis=1, dtype=np.int32)
        counts = np.add.reduceat(present, self.starts, axis=1, dtype=np.int32)
        fewest = counts.min(axis=1, where=counts > 0, initial=len(self.times), keepdims=True)
        seen -= np.repeat(np.cumsum(counts, axis=1) - counts, self.replicates, axis=1)
        used = present & (seen <= fewest)
        with np.errstate(all="ignore"):
            sums = np.add.reduceat(np.where(used, values, 0), self.starts, axis=1, dtype=float)
            return sums / np.minimum(counts, fewest), (counts > fewest).any(axis=1)

    def peak_times(self, values: NDArray[Any], job: Job, blind: bool = False) -> Floats:
        """For ordered columns, the time of each row's largest mean; NaN if the row is flat.

        With ``blind``, replicates are sorted first, so that their order can't tip a tie of means.
        """
        times, replicates = self.distinct.tolist(), self.replicates.tolist()
        # Other types become floats a block at a time, which stays in the cache.
        blocks = 1 if values.dtype == float and not blind else values.size // _BLOCK_VALUES + 1
        peaks = []
        for block in np.array_split(values, blocks):
            if blind:
                block = np.hstack([np.sort(run) for run in np.hsplit(block, self.starts[1:])])
            peaks.append(peak_times(np.require(block, float, "A"), times, replicates, job))
        return np.concatenate(peaks)
