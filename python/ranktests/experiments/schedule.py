"""The times of a table's columns: their order, their replicates, and each row's peak.

A p-value is valid if the points tested are exchangeable under the null hypothesis. Replicates as
they stand are. Means are only if each is of equally many values, since a mean of more varies less.
So within a row every time contributes as many replicates as the time that has fewest. Which are
used depends on the headers and the gaps, never on the values.
"""

from __future__ import annotations

import re
import reprlib
import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._core.text import peak_times
from ..support.wording import counted

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from ..statistics.sizes import Floats
    from ..support.jobs import Job

_BLOCK_VALUES = 2**19
_ADVICE = "give the option times (a list, or 'order'), or select one series with the option columns"


class Schedule:
    """``times`` are sorted, and ``order`` lists the columns that have them."""

    def __init__(self, width: int, names: Sequence[str] | None, times: Any) -> None:
        self.messages: list[str] = []
        self.order = np.arange(width)
        if isinstance(times, str):
            if times != "order":
                raise ValueError(f"times must be numbers, 'order' or None, not {times!r}")
            source, times = "", None
        elif times is not None:
            source, times = "as given", _checked(times, width)
        elif names is not None and (times := self._from_headers(names)) is not None:
            # Replicates go by name, so the order of the columns in the file does not matter.
            self.order = np.array(sorted(range(width), key=lambda j: _natural(names[j])))
            source = "from the headers"
        if times is None:
            self.times: Floats = np.arange(width, dtype=float)
            self.messages.append("no times: columns are in their given order, numbered from 0")
        else:
            self.order = self.order[np.argsort(times[self.order], kind="stable")]
            self.times = times[self.order]
        self.distinct, self.starts, self.replicates = np.unique(
            self.times, return_index=True, return_counts=True
        )
        if times is not None and width:
            moved = "; columns were put in time order" if (np.diff(times) < 0).any() else ""
            span = f"{self.times[0]:g} to {self.times[-1]:g}"
            self.messages.append(f"{counted(len(self.distinct), 'time')} {source}, {span}{moved}")

    def _from_headers(self, names: Sequence[str]) -> Floats | None:
        from ..formats.tables.times import AmbiguousTimes, read_times  # on first use, for speed

        try:
            found = read_times(names)
        except AmbiguousTimes as doubt:
            message = f"the times are ambiguous: {doubt}; {_ADVICE}"
            if doubt.marked:
                raise ValueError(message) from None
            warnings.warn(message, stacklevel=4)
            return None
        if found is None:
            return None
        self.messages += found[1]
        return _checked(found[0], len(names))

    @property
    def has_replicates(self) -> bool:
        return len(self.distinct) < len(self.times)

    def describe_replicates(self, spared: NDArray[np.bool_] | None) -> str:
        """What was done with them. ``spared`` comes from ``balanced_means``, if that was used."""
        fewest, most = self.replicates.min(), self.replicates.max()
        text = f"{most if fewest == most else f'{fewest} to {most}'} replicates of each time, "
        if spared is None:
            return text + "tested as they stand"
        if not spared.any():
            return text + "averaged"
        rows = counted(int(spared.sum()), "row")
        return text + f"averaged; to keep p-values valid, surplus ones were left out of {rows}"

    def in_order(self, values: NDArray[Any]) -> NDArray[Any]:
        return values if (np.diff(self.order) > 0).all() else values.take(self.order, axis=1)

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

    def peak_times(self, values: NDArray[Any], job: Job) -> Floats:
        """For ordered columns, the time of each row's largest mean; NaN if the row is flat."""
        times, replicates = self.distinct.tolist(), self.replicates.tolist()
        # Other types become floats a block at a time, which stays in the cache.
        blocks = 1 if values.dtype == float else values.size // _BLOCK_VALUES + 1
        floats = (np.require(block, float, "A") for block in np.array_split(values, blocks))
        return np.concatenate([peak_times(block, times, replicates, job) for block in floats])


def _checked(times: Any, width: int) -> Floats:
    try:
        result = np.asarray(times)
        if result.dtype.kind in "mM":
            origin = result.min() if result.dtype.kind == "M" else np.timedelta64(0, "h")
            result = (result - origin) / np.timedelta64(1, "h")
        result = result.astype(float, casting="unsafe" if result.dtype == object else "same_kind")
    except (TypeError, ValueError, OverflowError):
        raise TypeError(f"times must be numbers, not {reprlib.repr(times)}") from None
    if result.shape != (width,):
        given = len(result) if result.ndim == 1 else f"shape {result.shape}"
        raise ValueError(f"times must have one number for each of {width} columns, not {given}")
    if not np.isfinite(result).all():
        raise ValueError("times must be finite")
    return result


def _natural(name: str) -> str:
    """A key that sorts rep2 before rep10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name.lower())
