"""What both screens' results share. What costs a Python object for each row is made on use."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import IO, TYPE_CHECKING, Any, ClassVar, NamedTuple, TypeVar

import numpy as np

from ..statistics.rows import METHOD_NAMES
from ..support import checks
from ..support.files import FilePath
from ..support.jobs import Job
from ..support.stored import Stored
from ..support.wording import counted
from .correction import RATE, benjamini_hochberg
from .design import Design, places_among
from .reach import rows_needed

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from ..formats.output import Column
    from ..formats.output.columns import Kind

    Floats = NDArray[np.float64]
    Objects = NDArray[np.object_]

Result = TypeVar("Result", bound="RowResults")

_STORED = ("ids", "group", "data", "times", "n_tested", "messages", "warnings")


class TestedGroup(NamedTuple):
    """A test's answer for one group of samples."""

    #: Arrays in row order: ``pvalue``, ``log10_pvalue``, ``points``, ``method``, ``flags``, ...
    scores: Any
    #: The series as tested, and the time of each of their columns.
    data: NDArray[Any]
    times: Floats
    #: If replicates were averaged, which rows had values to spare.
    spared: NDArray[np.bool_] | None
    #: The smallest p-value that any data could have had.
    smallest_pvalue: float
    messages: list[str]
    warnings: list[str]
    #: The time of each row's largest mean, for a test that fits no curve.
    peak_time: Any = None


class RowResults(Stored):
    """Arrays with an entry for each row of a table, or for each row in each group in turn."""

    #: The columns of the output, with their kinds.
    _COLUMNS: ClassVar[dict[str, Kind]]
    #: Those for a terminal, the most important first.
    _BRIEF: ClassVar[tuple[str, ...]]
    #: Other arrays of the result, for a pickle and a frame.
    _EXTRA: ClassVar[tuple[str, ...]] = ()

    #: What may make the result misleading; each was also issued as a warning.
    warnings: tuple[str, ...] = ()

    def __init__(
        self,
        tested: Sequence[TestedGroup],
        design: Design,
        *,
        ids: Objects | None,
        messages: Sequence[str],
        warnings: Sequence[str],
    ) -> None:
        self._tested = tested
        self._design = design
        self._ids = ids
        self.pvalue: Floats = self._joined("pvalue")
        self.log10_pvalue: Floats = self._joined("log10_pvalue")
        self.points: NDArray[np.int64] = self._joined("points")
        self.times: Floats = np.array(design.times(), dtype=float)
        self.n_tested = int(np.count_nonzero(self._joined("method")))
        self.messages = tuple(messages)
        self.warnings = tuple(warnings)

    @cached_property
    def qvalue(self) -> Floats:
        """Benjamini-Hochberg q-values, among the tested rows of each group."""
        return joined([benjamini_hochberg(self.pvalue[rows]) for rows in self._group_rows()])

    @cached_property
    def ids(self) -> NDArray[Any]:
        """The identifiers, or else the row numbers from 0."""
        ids = np.arange(len(self._tested[0].data)) if self._ids is None else self._ids
        return joined([ids] * len(self._tested))

    @cached_property
    def group(self) -> Objects | None:
        """With ``by``, the group of each entry; or else ``None``."""
        if self._design.by is None:
            return None
        names = np.array([group.name for group in self._design.groups], dtype=object)
        return names.repeat(len(self) // len(names))

    @cached_property
    def data(self) -> NDArray[Any]:
        """The series as tested, at ``times``. A group has NaN where only others have samples."""
        if all(len(part.times) == len(self.times) for part in self._tested):
            return joined([part.data for part in self._tested])
        data = np.full((len(self), len(self.times)), np.nan)
        for part, rows in zip(self._tested, self._group_rows(), strict=True):
            data[rows, places_among(part.times, self.times)] = part.data
        return data

    @cached_property
    def method(self) -> Objects:
        """How each p-value was found: "exact", "bounded" or "sampled"; "" if it was not."""
        return np.array(METHOD_NAMES, dtype=object).take(self._joined("method"))

    @cached_property
    def note(self) -> Objects:
        """Why a row was not tested, or what was done about its ties, gaps and replicates."""
        notes = [self._flags_in_words(flags) for flags in range(256)]
        spared = [f"{note}; surplus replicates left out".lstrip("; ") for note in notes]
        codes = self._joined("flags").astype(np.intp)
        for part, rows in zip(self._tested, self._group_rows(), strict=True):
            if part.spared is not None:
                codes[rows] += len(notes) * part.spared
        return np.array(notes + spared, dtype=object)[codes]

    def summary(self) -> str:
        """What the run did, a line for each step, and then any warnings.

        >>> import ranktests as rt
        >>> hours = [9, 0, 3, 6, 12, 15, 18, 21]
        >>> print(rt.screen([[4, 1, 2, 3, 9, 7, 6, 5]], times=hours).summary())
        8 times as given, 0 to 21; columns were put in time order
        ran the cyclohedron test on 1 row of 8 points
        1 row entered the Benjamini-Hochberg correction; 1 with q <= 0.05
        """
        return "\n".join([*self._steps(), *(f"warning: {warning}" for warning in self.warnings)])

    def order(self) -> NDArray[np.intp]:
        """The rows from the smallest p-value up; equal ones keep their order, and NaN is last.

        >>> import ranktests as rt
        >>> rt.screen([[5, 1, 8, 2, 7, 3, 9, 4], [1, 2, 4, 8, 9, 7, 5, 3]]).order().tolist()
        [1, 0]
        """
        return np.argsort(self._pvalue_keys(), kind="stable")

    def to_pandas(self) -> Any:
        """A pandas frame in row order, with a column for each array of the result.

        >>> import ranktests as rt
        >>> rt.screen([[1, 2, 4, 8, 9, 7, 5, 3]]).to_pandas()[["id", "count", "method"]]
           id count method
        0   0     1  exact
        """
        try:
            import pandas as pd
        except ImportError:
            raise ImportError("to_pandas needs pandas: pip install pandas") from None
        names = [*self._COLUMNS, *self._EXTRA, *self._group_column()]
        columns = {name: self._cells(name) for name in names}
        counts = [name for name, kind in self._COLUMNS.items() if kind == "count"]
        return pd.DataFrame(columns | {n: pd.Series(columns[n], dtype=object) for n in counts})

    def write(self, target: FilePath, *, top: int | None = None, sort: str = "pvalue") -> None:
        """Writes the rows, or the ``top`` ones, in the format that the file's suffix names.

        The suffixes are ``.csv``, ``.xlsx``, ``.parquet`` and ``.feather``; any other name gets
        TSV. The file is written whole or not at all. Rows go by ``sort``, which is "pvalue" or,
        for rhythms, "score".

        >>> import ranktests as rt
        >>> rt.screen(rt.Table([[1, 2, 4, 8, 9, 7, 5, 3]], ids=["007"])).write("result.csv")
        >>> from pathlib import Path
        >>> print(Path("result.csv").read_text())
        id,count,pvalue,qvalue,log10_pvalue,peak_time,points,method,note
        007,1,0.0126...,0.0126...,-1.896...,4,8,exact,
        """
        from ..formats.output import write_by_suffix

        rows = self._top_rows(top, sort)
        with Job("writing") as job:
            write_by_suffix(self._columns(), rows, target, self.summary, job)

    def write_tsv(
        self, target: FilePath | IO[str], *, top: int | None = None, sort: str = "pvalue"
    ) -> None:
        """Writes TSV to a path of any suffix, to an open text file, or to standard output ("-").

        ``top`` and ``sort`` are as for ``write``. Text that a spreadsheet would take for a formula
        gets an apostrophe in front.

        >>> import ranktests as rt
        >>> rt.screen(rt.Table([[5, 1, 8, 2, 7, 3, 9, 4]], ids=["=1+1"])).write_tsv("-")
        id     count  pvalue    qvalue    log10_pvalue  peak_time  points  method  note
        '=1+1  48     0.984...  0.984...  -0.0069...    6          8       exact
        """
        from ..formats.output import write_delimited

        rows = self._top_rows(top, sort)
        with Job("writing", progress=False) as job:
            write_delimited(self._columns(), rows, target, "\t", job)

    def __len__(self) -> int:
        return len(self.pvalue)

    def __repr__(self) -> str:
        groups = len(self._design.groups)
        size = counted(len(self) // groups, "row")
        if self._design.by is not None:
            size += f" in {counted(groups, 'group')}"
        return f"<{type(self).__name__} of {size}: {self.n_tested:,} tested, {_found(self.qvalue)}>"

    @staticmethod
    def _flags_in_words(flags: int) -> str:
        raise NotImplementedError

    def _peaks(self) -> Floats:
        """The time of each row's peak, on an axis that all rows share."""
        raise NotImplementedError

    def _waves(self, cycles: Floats) -> dict[str, Floats]:
        """By shape, the fitted waves at these fractions of a cycle; none if nothing is fitted."""
        return {}

    def _joined(self, name: str) -> NDArray[Any]:
        return joined([getattr(part.scores, name) for part in self._tested])

    def _group_rows(self) -> list[slice]:
        groups = len(self._design.groups)
        height = len(self) // groups
        return [slice(k * height, (k + 1) * height) for k in range(groups)]

    def _steps(self) -> list[str]:
        lines = list(self.messages)
        for group, rows in zip(self._design.groups, self._group_rows(), strict=True):
            qvalue, methods = self.qvalue[rows], self.method[rows]
            tested = int(np.count_nonzero(qvalue == qvalue))
            said = []
            if untested := len(qvalue) - tested:
                said.append(f"{counted(untested, 'row')} could not be tested; the note says why")
            for name, meaning in ("bounded", "a proven upper bound"), ("sampled", "a sampled"):
                if number := int(np.count_nonzero(methods == name)):
                    said.append(f"{counted(number, 'row')} with {meaning} p-value")
            said += rows_needed(group.smallest_pvalue, qvalue)
            entered = f"{counted(tested, 'row')} entered the Benjamini-Hochberg correction"
            lines += [group.about(line) for line in [*said, f"{entered}; {_found(qvalue)}"]]
        return lines

    def _pvalue_keys(self) -> Floats:
        """Numbers that rise with the p-value, even where that is too small for a float."""
        return np.where(self.pvalue < 1e-300, self.log10_pvalue, self.pvalue)

    def _sorted_by(self, sort: str) -> NDArray[np.intp]:
        checks.choice(sort, "sort", ["pvalue"])
        return self.order()

    def _top_rows(self, top: int | None, sort: str) -> NDArray[np.intp]:
        return self._sorted_by(sort)[: None if top is None else checks.integer(top, "top")]

    def _group_column(self) -> dict[str, Kind]:
        return {} if self._design.by is None else {"group": "text"}

    def _cells(self, name: str) -> Any:
        return getattr(self, "ids" if name == "id" else name)

    def _columns(self) -> list[Column]:
        from ..formats.output import Column, as_text

        kinds = self._COLUMNS | self._group_column()
        cells = {name: self._cells(name) for name in kinds} | {"id": as_text(self.ids)}
        return [Column(name, kind, cells[name]) for name, kind in kinds.items()]

    def _aligned(self, top: int, sort: str, width: int) -> str:
        """The top rows as a short table for reading."""
        from ..formats.output import aligned

        columns = {column.name: column for column in self._columns()}
        names = ["id", *self._group_column(), *self._BRIEF]
        return aligned([columns[name] for name in names], self._top_rows(top, sort), width)

    def _state(self) -> dict[str, Any]:
        names = [*list(self._COLUMNS)[1:], *self._EXTRA, *_STORED]
        return {name: getattr(self, name) for name in names} | {"design": self._design.plain()}

    @classmethod
    def _from_state(cls: type[Result], state: dict[str, Any]) -> Result:
        result = cls.__new__(cls)
        vars(result).update(state)
        plain = vars(result).pop("design", None)
        result._design = Design.from_plain(plain) if plain else Design.of_times(state["times"])
        return result


def joined(arrays: list[NDArray[Any]]) -> NDArray[Any]:
    """The groups' arrays end to end; that of a single group is not copied."""
    return arrays[0] if len(arrays) == 1 else np.concatenate(arrays)


def _found(qvalues: Floats) -> str:
    return f"{np.count_nonzero(qvalues <= RATE):,} with q <= {RATE}"


def checked_result(result: object) -> RowResults:
    if not isinstance(result, RowResults):
        kind = type(result).__name__
        raise TypeError(f"result must be of type ScreenResult or RhythmScreenResult, not {kind}")
    return result
