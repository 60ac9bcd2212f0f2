"""The catalogue of a stored level, and the tasks that make the next one from it.

A level is a sequence of blocks of states. The blocks that one task makes are a *piece*, which is
a file or a Dask future. The catalogue says where each block lies and which blocks its children
read, so a task is given no more than it needs.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._core import __version__
from .._core import sweeps as core
from ..support.errors import LimitError
from ..support.jobs import Job

Integers = NDArray[np.int64]

#: Raise the number whenever the records of the core, or the catalogue, change their meaning.
RELEASE = f"{__version__}, format 2"

# The columns of a level's rows, and of a task's entries.
_OFFSET, _LENGTH, _CHECKSUM, _STATES, _CELLS, _CHILDREN, _PIECE = range(7)
NUMBER, _BASE, SOURCE, OFFSET, LENGTH = range(5)

#: The core numbers the states of a level with 32 bits.
_MOST_STATES = 2**32 - 1
#: Where the cubes are largest, a block may be so many times as large as is wanted.
_UNEVENNESS = 4


class Recipe(NamedTuple):
    """What fixes the states and their order: the poset or its dual, and each element's role."""

    size: int
    covers: list[tuple[int, int]]
    lazy: list[bool]
    inner: list[bool]
    batches: list[list[int]]
    """The primes. Each batch has a sweep of its own."""


class Task(NamedTuple):
    """The core reads these fields by name."""

    release: str
    size: int
    covers: list[tuple[int, int]]
    lazy: list[bool]
    inner: list[bool]
    primes: list[int]
    height: int
    layout: tuple[int, int, int]
    blocks: tuple[int, int]
    entries: Integers
    """For each block to read: its number, first child, source, offset, length and checksum."""
    cells: int
    """About how many it makes."""
    pieces: list[int]
    """The piece of the level before that each source stands for."""


class Made(NamedTuple):
    """What a task has to say of its piece."""

    rows: Integers
    reach: Integers
    bytes_read: int
    residues: list[int] | None
    """Those of the count, from the last level."""

    def bounds(self, numbers: Integers) -> tuple[Integers, Integers]:
        """Where the records of these blocks start and end."""
        rows = self.rows[numbers - self.reach[0, 0]]
        return rows[:, _OFFSET], rows[:, _OFFSET] + rows[:, _LENGTH]


class Sizes(NamedTuple):
    """The bytes that a block and a piece should have, and the most that a task should be given."""

    block: float
    piece: float
    sources: float = float("inf")


@dataclass(frozen=True)
class Level:
    height: int
    shift: int
    """A block has two to this power states."""
    rows: Integers
    reach: Integers
    """Rows of a block's number, and the first and last of a range that its children read."""
    pieces: list[Any]

    @classmethod
    def of(cls, task: Task, made: Sequence[Made], pieces: list[Any]) -> "Level":
        """The level that ``task`` and its fellows have made."""
        rows = [np.insert(part.rows, _PIECE, index, axis=1) for index, part in enumerate(made)]
        reach = np.concatenate([part.reach for part in made])
        return cls(task.height, task.layout[1], np.concatenate(rows), reach, pieces)

    @property
    def bytes(self) -> int:
        return int(self.rows[:, _LENGTH].sum())

    @property
    def cells(self) -> int:
        return int(self.rows[:, _CELLS].sum())

    def tasks(self, first: Task, sizes: Sizes) -> Iterator[Task]:
        """The tasks of the next level in the sweep that began with ``first``."""
        children = self.rows[:, _CHILDREN]
        bases = np.concatenate([[0], np.cumsum(children)])
        if (count := int(bases[-1])) > _MOST_STATES:
            raise LimitError("a level of the recursion has more than 4 billion states")
        # A child is taken to be as large as its parent.
        each = self.rows[:, _LENGTH] / self.rows[:, _STATES]
        typical = max(self.bytes / self.rows[:, _STATES].sum(), each.max() / _UNEVENNESS)
        shift = int(np.log2(max(sizes.block / typical, 1)))
        weights = np.concatenate([[0], np.cumsum(children * each)])
        marks = np.interp(np.arange(0, weights[-1], sizes.piece)[1:], weights, bases)
        cuts = np.unique([0, *marks.astype(np.int64) >> shift, ((count - 1) >> shift) + 1]).tolist()
        pending = list(pairwise(cuts))[::-1]
        while pending:
            start, stop = pending.pop()
            places = [start << shift, min(stop << shift, count) - 1]
            low, high = np.searchsorted(bases, places, side="right") - 1
            numbers = self._reached(low, high)
            rows = self.rows[numbers]
            if rows[:, _LENGTH].sum() > sizes.sources and stop - start > 1 and low < high:
                pending += [((start + stop) // 2, stop), (start, (start + stop) // 2)]
                continue
            pieces, sources = np.unique(rows[:, _PIECE], return_inverse=True)
            entries = np.column_stack([numbers, bases[numbers], sources, rows[:, :_STATES]])
            yield first._replace(
                height=self.height + 1,
                layout=(self.shift, shift, count),
                blocks=(start, stop),
                entries=entries.astype(np.int64),
                cells=self.cells * (places[1] + 1 - places[0]) // int(self.rows[:, _STATES].sum()),
                pieces=pieces.tolist(),
            )

    def _reached(self, low: int, high: int) -> Integers:
        """The blocks that the children of those from ``low`` to ``high`` read."""
        start, stop = np.searchsorted(self.reach[:, 0], [low, high + 1])
        _, firsts, lasts = self.reach[start:stop].T
        size = len(self.rows)
        opened = np.bincount(firsts, minlength=size)[:size]
        closed = np.bincount(lasts + 1, minlength=size)[:size]
        return np.flatnonzero(np.cumsum(opened - closed)).astype(np.int64)


def first_task(recipe: Recipe, batch: int) -> Task:
    """The task that makes the level of the empty state."""
    size, covers, lazy, inner, batches = recipe
    nothing = np.zeros((0, 6), np.int64)
    return Task(
        RELEASE, size, covers, lazy, inner, batches[batch], 0, (0, 0, 0), (0, 1), nothing, 1, []
    )


def make(
    task: Task, sources: Sequence[Any], file: str | None, job: Job
) -> tuple[NDArray[np.uint8], Made]:
    """Runs ``task``. Its records go to ``file``, or else are returned."""
    if task.release != RELEASE:
        raise ValueError(f"the caller has ranktests {task.release}, but a worker has {RELEASE}")
    # This copies, since an array that Dask has sent may not be aligned.
    flat = task._replace(entries=task.entries.flatten())
    records, rows, reach, bytes_read, residues = core.make(flat, list(sources), file, job)
    return records, Made(rows.reshape(-1, _PIECE), reach.reshape(-1, 3), bytes_read, residues)
