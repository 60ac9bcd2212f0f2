"""The columns of a file or a frame behind one interface, before their meaning is known."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ...support.jobs import Job
from ...support.wording import listed
from .cells import BLANK, TEXT, WHOLE
from .labels.words import Role, role_of

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from .cells import Tally

_LABELLING_COLUMNS = 5
_LABELLING = (Role.TIME, Role.GROUP, Role.BATCH, Role.SAMPLE, Role.REPLICATE, Role.FEATURE)


class Selection(NamedTuple):
    """The user's say in how a source is read. With ``axis`` 0, the columns are series."""

    columns: str | Sequence[str | int] | None = None
    id_column: str | int | None = None
    axis: int = 1
    time_column: str | None = None
    layout: str = "auto"
    block: int | None = None
    #: The names that were given as factors.
    factors: tuple[str, ...] = ()
    #: Whether a sample sheet lists a sample of this name.
    is_sample: Callable[[str], bool] | None = None


class Levels(NamedTuple):
    """The distinct cells of a column in order of appearance, and which of them each row has."""

    codes: NDArray[Any]
    labels: list[str]

    def of_rows(self, rows: Any = slice(None)) -> list[str]:
        return [self.labels[code] for code in self.codes[rows].tolist()]

    def filled_down(self) -> Levels | None:
        """The levels without blanks, if each label heads a like run of them, as merged cells do."""
        if len(self.labels) < 3 or self.labels[1]:
            return None
        starts = np.flatnonzero(self.codes != 1)
        runs, codes = np.diff(starts, append=len(self.codes)), self.codes[starts]
        if runs.max() > 2 * runs.min() or np.median(runs) < 2 or (codes[1:] == codes[:-1]).any():
            return None
        return Levels(np.repeat(codes - (codes > 1), runs), [self.labels[0], *self.labels[2:]])


class Source(ABC):
    """The rows below a header. A frame's index follows the table's ``width`` columns."""

    names: list[str]
    width: int
    counts: Tally
    has_header = True
    #: Whether the user said that there is no header, so that every row is data.
    is_all_data = False
    #: Whether the index, and not a column, names the rows.
    has_index = False
    #: In a frame, numbers were meant as numbers, so less is guessed about them.
    is_typed = False

    def __init__(self, rows: range, job: Job) -> None:
        self.rows = rows
        self.job = job
        #: The rows above the header, by what to call them if they have no label.
        self.above: dict[str, list[str]] = {}
        #: What the source says of its columns apart from its rows.
        self.annotations: dict[str, list[str]] = {}
        self.messages: list[str] = []
        self.warnings: list[str] = []
        self._levels: dict[int, Levels] = {}
        #: The columns whose blank cells repeat the label above.
        self.continued: list[int] = []

    def levels(self, j: int) -> Levels:
        if j not in self._levels:
            levels = self._levels_of(j)
            self._levels[j] = (j in self.continued and levels.filled_down()) or levels
        return self._levels[j]

    def fill_down(self) -> list[str]:
        """Makes ``levels`` repeat labels that are written once for several rows, and says so."""
        for j in [*range(self.width, len(self.names)), *range(self.width)][:_LABELLING_COLUMNS]:
            role = role_of(self.names[j])
            is_label = role in _LABELLING or (role is None and self.is_text(j))
            has_gaps = self.counts[j, BLANK] or self.is_typed
            if is_label and has_gaps and self.levels(j).filled_down():
                self.continued.append(j)
                del self._levels[j]
        names = listed([self.title(j) for j in self.continued])
        return [f"blank cells under {names} repeat the label above them"] if names else []

    def narrow(self, start: int, stop: int) -> None:
        """Keeps these of the present rows."""
        for rows in self.rows[:start], self.rows[stop:]:
            if rows:
                self.counts = self.counts - self._tally(rows)
        self.rows = self.rows[start:stop]
        self._levels.clear()

    def numbers_in(self, j: int) -> int:
        return sum(self.counts[j, WHOLE:].tolist())

    def is_text(self, j: int) -> bool:
        return bool(self.counts[j, TEXT] > self.numbers_in(j))

    def is_whole(self, j: int) -> bool:
        """Whether the column has numbers, and none with a fraction."""
        return 0 < self.numbers_in(j) == self.counts[j, WHOLE]

    def title(self, j: int) -> str:
        return self.names[j] or f"column {j + 1}"

    def index_labels(self) -> list[Any] | None:
        """The labels of a frame's rows."""
        return None

    def say_what_was_skipped(self, used: int) -> None:  # noqa: B027
        """Reports the rows above the header, of which ``used`` describe the samples."""

    @abstractmethod
    def cells(self, j: int) -> list[Any]:
        """A column, as the source holds it."""

    @abstractmethod
    def row(self, i: int) -> list[str]:
        """A row, as text."""

    @abstractmethod
    def row_name(self, i: int) -> str:
        """What a message calls a row."""

    @abstractmethod
    def numbers(self, columns: list[int], id_column: int | None) -> NDArray[Any]:
        """The values of these columns. An error names its row by ``id_column``."""

    @abstractmethod
    def _levels_of(self, j: int) -> Levels: ...

    @abstractmethod
    def _tally(self, rows: range) -> Tally: ...
