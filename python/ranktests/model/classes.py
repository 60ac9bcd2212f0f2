"""The classes of a rank test: their posets, their sizes, and the walk that finds them all."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from .._core import classes as core
from ..posets import Poset
from ..statistics.ranks import random_ranks, stable_ranks
from ..support.errors import LimitError
from ..support.jobs import Job, Progress
from ..support.stored import Stored

if TYPE_CHECKING:
    from ..statistics.ranks import Ranks
    from ..statistics.sizes import Floats
    from ..support.seeds import Rng

#: The most classes that are walked on request: a little over 12!.
MAX_CLASSES = 500_000_000

_MAX_WALKED_POSITIONS = 2000
# Work that nobody asked for by name gets a few seconds' worth of classes. Counting one takes
# microseconds up to 16 positions, and finding its poset in Python takes about a millisecond.
_SMALL = 16
_QUICK_SMALL_CLASSES = 400_000
_QUICK_CLASSES = 10_000
_QUICK_CLASSES_IN_PYTHON = 2000
_PROBES = 8


class Classes(Stored):
    """A subclass sets ``_source`` to a compiled test, or else defines ``_poset`` and ``_holds``.

    The hooks take ``ranks``: a permutation, with 0 at the position of the smallest value.
    """

    def __init__(self, n: int) -> None:
        self._n = n
        self._known_census: dict[int, int] | None = None

    @property
    def n(self) -> int:
        """The number of positions."""
        return self._n

    def classes(self) -> Iterator[Poset]:
        """The posets of all classes, one at a time.

        >>> import ranktests as rt
        >>> list(rt.MSSTest(3, [{0, 1}]).classes())
        [Poset(3, [(1, 0)]), Poset(3, [(0, 1)])]
        """
        walk, batch = core.Walk(self._n), 1
        while orders := walk.take(self._source, batch, Job("listing classes", progress=False)):
            yield from map(Poset._from_order, orders)
            batch = min(2 * batch, 256)

    def n_classes(self, **limits: Any) -> int:
        """The number of classes.

        It takes ``threads``, ``max_memory``, ``timeout`` and ``progress``.

        >>> import ranktests as rt
        >>> rt.MSSTest(4, [{0, 1, 2}, {2, 3}]).n_classes()
        6
        """
        with Job("counting classes", **limits) as job:
            return self._count_classes(job)

    def null_distribution(
        self,
        *,
        threads: int | None = None,
        max_memory: float | None = None,
        timeout: float | None = None,
        progress: Progress = None,
    ) -> dict[int, int]:
        """``{class size: number of classes}``, by increasing size. The test keeps it.

        >>> import ranktests as rt
        >>> rt.MSSTest(3, [{0, 1}, {1, 2}]).null_distribution()
        {1: 2, 2: 2}
        """
        with Job(
            "classes", threads=threads, max_memory=max_memory, timeout=timeout, progress=progress
        ) as job:
            return dict(self._census(job))

    def _census(self, job: Job) -> dict[int, int]:
        """``{class size: number of classes}``."""
        if self._known_census is None:
            self._known_census = dict(sorted(self._class_sizes(job).items()))
        return self._known_census

    def _quick_census(self, job: Job) -> dict[int, int] | None:
        """The census, if a fixed amount of work finds it."""
        sizes = self._sizes_within(self._quick_budget(), job)
        if sizes is not None:
            self._known_census = dict(sorted(sizes.items()))
        return sizes and self._known_census

    def _quick_budget(self) -> int:
        if self._source is self:
            return _QUICK_CLASSES_IN_PYTHON
        return _QUICK_SMALL_CLASSES if self._n <= _SMALL else _QUICK_CLASSES

    def _clearly_exceeds(self, budget: int, job: Job, levels: Ranks | None = None) -> bool:
        """Whether a few fixed permutations show far more than ``budget`` classes, or show that the
        tie-breakings of ``levels`` reach so many.

        The mean of (permutations / class size) is at most the number of classes, so with no more
        than ``budget`` classes all the probes exceed ten times that only once in 10^8.
        """
        levels = np.zeros(self._n, dtype=np.intp) if levels is None else levels
        permutations = math.prod(map(math.factorial, np.bincount(levels).tolist()))
        if permutations <= 10 * budget:
            return False
        generator = np.random.default_rng(0)
        probes = (random_ranks(levels[None], generator) for _ in range(_PROBES))
        return all(10 * budget * self._counts(probe, job)[0] < permutations for probe in probes)

    # What a kind of test may know better.

    @property
    def _source(self) -> Any:
        """What the core asks for posets and statements."""
        return self

    def _signature(self, ranks: Ranks) -> Hashable:
        return self._poset(ranks)

    def _poset(self, ranks: Ranks) -> Poset:
        if self._source is self:
            raise NotImplementedError(f"{type(self).__name__} does not give the posets of classes")
        return Poset._from_order(core.class_poset(self._source, ranks.tolist(), Job("a class")))

    def _holds(self, i: int, j: int, larger: int) -> bool:
        """Whether the statement ``(i, j, larger)`` holds; ``larger`` is a bit mask."""
        levels = [1 if v in (i, j) else 2 * (larger >> v & 1) for v in range(self._n)]
        return (min(i, j), max(i, j)) not in self._poset(stable_ranks(np.array(levels))).covers

    def _counts(self, rows: Ranks, job: Job) -> list[int]:
        """The class size of each row of ranks."""
        return core.count_classes_of(self._source, np.asarray(rows, dtype=np.intp), job)

    def _statistics(self, rows: Ranks, job: Job) -> list[int]:
        """What the p-value of each row of ranks is taken of: the size of its class."""
        return self._counts(rows, job)

    def _log_sizes(self, rows: Ranks, job: Job) -> Floats:
        """The logarithm of that statistic, for each uniform permutation."""
        return np.array(list(map(math.log, self._statistics(rows, job))))

    def _default_resamples(self) -> int:
        """How many permutations are quickly measured."""
        return 9999 if self._n <= 24 else 999

    def _sample(self, ranks: Ranks, size: int, rng: Rng, job: Job) -> Ranks:
        return self._poset(ranks)._sample_ranks(size, rng, job)

    def _count_classes(self, job: Job) -> int:
        return sum(self._census(job).values())

    def _class_sizes(self, job: Job) -> dict[int, int]:
        sizes = self._sizes_within(MAX_CLASSES, job)
        if sizes is None:
            raise LimitError(
                f"the exact null distribution is out of reach: the limits are {MAX_CLASSES:,} "
                f"classes and {_MAX_WALKED_POSITIONS:,} positions; a p-value can still be sampled"
            )
        return sizes

    def _sizes_within(self, budget: int, job: Job) -> dict[int, int] | None:
        """The census, unless it takes more than ``budget`` classes to find."""
        if self._n > _MAX_WALKED_POSITIONS or self._clearly_exceeds(budget, job):
            return None
        return core.class_sizes(self._source, budget, job)

    def _largest_class(self, levels: Ranks, job: Job) -> Ranks | None:
        """The tie-breaking of dense ranks with the largest class, if that is quickly found."""
        budget = self._quick_budget()
        if self._n > _MAX_WALKED_POSITIONS or self._clearly_exceeds(budget, job, levels):
            return None
        ranks = core.largest_class(self._source, levels.tolist(), budget, job)
        return None if ranks is None else np.array(ranks, dtype=np.intp)
