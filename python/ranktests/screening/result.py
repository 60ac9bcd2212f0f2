"""The result of a screen. What costs a Python object for each row is made on first use."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from functools import cached_property
from typing import IO, TYPE_CHECKING, Any

import numpy as np

from .._core.output import write_tsv
from ..statistics import rows as row_flags
from ..support import checks
from ..support.files import FilePath, write_whole
from ..support.jobs import Job
from ..support.stored import Stored
from ..support.wording import counted
from .correction import benjamini_hochberg

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from ..statistics.rows import RowScores
    from ..statistics.sizes import Floats

    Objects = NDArray[np.object_]

# The columns of the output, each with its kind for ``write_tsv``: text, count or float.
_COLUMNS = {
    "id": "t",
    "count": "c",
    "pvalue": "f",
    "qvalue": "f",
    "log10_pvalue": "f",
    "peak_time": "f",
    "points": "f",
    "method": "t",
    "note": "t",
}
_STORED = (*list(_COLUMNS)[1:], "ids", "log_count", "data", "times", "n_tested", "messages")
_ROWS_PER_WRITE = 50_000
_REPORTED_RATE = 0.05


class ScreenResult(Stored):
    """What ``screen`` found, in arrays in the table's row order.

    ``pvalue``, ``log10_pvalue`` and ``log_count`` are NaN for a row that could not be tested, and
    ``n_tested`` counts the other rows, which entered the correction. ``points`` is the number of
    values used and ``peak_time`` the time of the largest. ``data`` holds the series as tested, at
    ``times``; it shares memory with an array that needed no change.

    >>> import ranktests as rt
    >>> result = rt.screen([[1, 2, 4, 8, 9, 7, 5, 3], [7] + [None] * 7])
    >>> result
    <ScreenResult of 2 rows: 1 tested, 1 with q <= 0.05>
    >>> result.peak_time.tolist(), result.note.tolist()
    ([4.0, nan], ['', 'not tested: fewer than 2 values'])
    """

    def __init__(
        self,
        scores: RowScores,
        *,
        ids: Objects | None,
        data: NDArray[Any],
        times: Floats,
        peak_time: Floats,
        spared: NDArray[np.bool_] | None,
        messages: Sequence[str],
    ) -> None:
        self._scores = scores
        self._ids = ids
        self._spared = spared
        self.pvalue = scores.pvalue
        self.log10_pvalue = scores.log10_pvalue
        self.log_count = scores.log_count
        self.points = scores.points
        self.peak_time = peak_time
        self.data = data
        self.times = times
        self.n_tested = int(np.count_nonzero(scores.method))
        self.messages = tuple(messages)

    @cached_property
    def qvalue(self) -> Floats:
        """Benjamini-Hochberg q-values over the ``n_tested`` rows."""
        return benjamini_hochberg(self.pvalue)

    @cached_property
    def ids(self) -> NDArray[Any]:
        """The identifiers, or else the row numbers from 0."""
        return np.arange(len(self)) if self._ids is None else self._ids

    @cached_property
    def count(self) -> Objects:
        """The class sizes as exact integers; ``None`` for a row that was not tested."""
        return np.fromiter(self._scores.counts(), dtype=object, count=len(self))

    @cached_property
    def method(self) -> Objects:
        """How each p-value was found: "exact", "bounded" or "sampled"; "" if it was not."""
        return np.array(row_flags.METHOD_NAMES, dtype=object)[self._scores.method]

    @cached_property
    def note(self) -> Objects:
        """Why a row was not tested, or what was done about its ties, gaps and replicates."""
        notes = [row_flags.note(flags) for flags in range(256)]
        codes = self._scores.flags.astype(np.intp)
        if self._spared is not None:
            codes += len(notes) * self._spared
            notes += [f"{note}; surplus replicates left out".lstrip("; ") for note in notes]
        return np.array(notes, dtype=object)[codes]

    def summary(self) -> str:
        """What the run did, a line for each step.

        >>> import ranktests as rt
        >>> print(rt.screen([[3, 1, 2, 4]], times=[12, 0, 6, 18]).summary())
        4 times as given, 0 to 18; columns were put in time order
        ran the cyclohedron test on 1 row of 4 points
        1 row entered the Benjamini-Hochberg correction; 0 with q <= 0.05
        """
        lines = list(self.messages)
        if untested := len(self) - self.n_tested:
            lines.append(f"{counted(untested, 'row')} could not be tested; the note says why")
        for name, meaning in ("bounded", "a proven upper bound"), ("sampled", "a sampled"):
            if rows := int(np.count_nonzero(self.method == name)):
                lines.append(f"{counted(rows, 'row')} with {meaning} p-value")
        entered = f"{counted(self.n_tested, 'row')} entered the Benjamini-Hochberg correction"
        return "\n".join([*lines, f"{entered}; {self._discoveries()}"])

    def order(self) -> NDArray[np.intp]:
        """The rows from the smallest p-value up; equal ones keep their order, and NaN is last.

        >>> import ranktests as rt
        >>> rt.screen([[5, 1, 8, 2, 7, 3], [1, 2, 4, 8, 7, 3]]).order().tolist()
        [1, 0]
        """
        return np.lexsort((self.log10_pvalue, self.pvalue))

    def to_pandas(self) -> Any:
        """A pandas frame in row order, with the columns of ``write_tsv`` and ``log_count``.

        >>> import ranktests as rt
        >>> rt.screen([[1, 2, 4, 8, 7, 3]]).to_pandas()[["id", "count", "method"]]
           id count method
        0   0     1  exact
        """
        try:
            import pandas as pd
        except ImportError:
            raise ImportError("to_pandas needs pandas: pip install pandas") from None
        columns = self._columns() | {"log_count": self.log_count}
        return pd.DataFrame(columns | {"count": pd.Series(self.count, dtype=object)})

    def write_tsv(self, target: FilePath | IO[str], *, top: int | None = None) -> None:
        r"""Writes the rows, or the ``top`` ones, by p-value to a path or an open text file.

        A path is written whole or not at all, and ``"-"`` is standard output. An identifier that a
        spreadsheet would take for a formula gets an apostrophe in front.

        >>> import ranktests as rt
        >>> rt.screen(rt.Table([[1, 3, 2]], ids=["=1+1"])).write_tsv("-")
        id     count  pvalue  qvalue  log10_pvalue  peak_time  points  method  note
        '=1+1  1      1       1       0             1          3       exact
        """
        rows = self.order()[: None if top is None else checks.integer(top, "top")]
        if hasattr(target, "write"):
            self._write(target, rows)
        elif target == "-":
            self._write(sys.stdout, rows)
        else:
            with write_whole(target) as file:
                self._write(file, rows)

    def _write(self, file: Any, rows: NDArray[np.intp]) -> None:
        columns = (self._columns() | {"points": self.points.astype(float)}).values()
        file.write("\t".join(_COLUMNS) + "\n")
        with Job("writing", progress=False) as job:
            for start in range(0, len(rows), _ROWS_PER_WRITE):
                block = [column[rows[start : start + _ROWS_PER_WRITE]] for column in columns]
                block = [cells if cells.dtype == float else cells.tolist() for cells in block]
                file.write(write_tsv(block, "".join(_COLUMNS.values()), job))

    def _columns(self) -> dict[str, Any]:
        return {name: getattr(self, "ids" if name == "id" else name) for name in _COLUMNS}

    def _discoveries(self) -> str:
        return f"{np.count_nonzero(self.qvalue <= _REPORTED_RATE):,} with q <= {_REPORTED_RATE}"

    def __len__(self) -> int:
        return len(self.pvalue)

    def __repr__(self) -> str:
        rows = counted(len(self), "row")
        return f"<ScreenResult of {rows}: {self.n_tested:,} tested, {self._discoveries()}>"

    def _state(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _STORED}

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> ScreenResult:
        result = cls.__new__(cls)
        vars(result).update(state)
        return result
