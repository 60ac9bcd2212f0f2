"""The polytopes whose normal fans are submodular tests."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from .._core import geometry as core
from ..families import MSSTest, SubmodularTest
from ..model.classes import MAX_CLASSES
from ..semigraphoids import positions
from ..support.errors import LimitError
from ..support.jobs import Job
from ..support.stored import Stored
from .associahedra import connected_sets

if TYPE_CHECKING:
    from ..statistics.ranks import Ranks

_MAX_LISTED_VERTICES = 5_000_000


class Polytope(Stored):
    """Q_w: the points whose coordinates sum to at most w(I) on each set I, and to w on all.

    ``w`` is a submodular function, as for ``SubmodularTest``. The vertices are that test's
    signatures, and the edges are the walls between its classes.

    >>> octahedron = Polytope(4, lambda s: min(len(s), 2))
    >>> octahedron.dimension, octahedron.f_vector, octahedron.vertices[0]
    (3, (1, 6, 12, 8, 1), (0, 0, 1, 1))
    """

    def __init__(self, n: int, w: Callable[[frozenset[int]], Any] | Collection[Any]) -> None:
        self._test: SubmodularTest | MSSTest = SubmodularTest(n, w)

    @classmethod
    def from_sets(cls, n: int, sets: Iterable[Iterable[int]]) -> Polytope:
        """The Minkowski sum of the simplices on these sets of coordinates.

        >>> Polytope.from_sets(3, [{0, 1}, {1, 2}]).vertices
        ((0, 1, 1), (0, 2, 0), (1, 0, 1), (1, 1, 0))
        """
        polytope: Polytope = cls._from_state({"test": MSSTest(n, sets)})
        return polytope

    @classmethod
    def from_graph(cls, n: int, edges: Iterable[Iterable[int]]) -> Polytope:
        """The graph associahedron: the sum of the simplices on the graph's connected sets.

        >>> Polytope.from_graph(4, [(0, 1), (1, 2), (2, 3)]).f_vector
        (1, 14, 21, 9, 1)
        """
        return cls.from_sets(n, [positions.members(mask) for mask, _ in connected_sets(n, edges)])

    @cached_property
    def dimension(self) -> int:
        """The number of positions, less the number of components of any class's poset."""
        return self._test.n - len(self._test._poset(np.arange(self._test.n)).components())

    @property
    def vertices(self) -> tuple[tuple[Any, ...], ...]:
        """The vertices, in lexicographic order."""
        return self._listed[0]

    @cached_property
    def edges(self) -> tuple[tuple[int, int], ...]:
        """The edges, as pairs of indices into ``vertices``.

        >>> Polytope.from_sets(3, [{0, 1, 2}]).edges
        ((0, 1), (0, 2), (1, 2))
        """
        with Job("listing edges") as job:
            return tuple(core.edges(self._test._source, self._listed[1], job))

    @cached_property
    def f_vector(self) -> tuple[int, ...]:
        """The number of faces of each dimension, from the empty face to the whole polytope."""
        with Job("counting faces") as job:
            return 1, *core.f_vector(self._source_within(MAX_CLASSES, job), MAX_CLASSES, job)

    @cached_property
    def _listed(self) -> tuple[tuple[tuple[Any, ...], ...], Ranks]:
        """The vertices, and data that selects each."""
        with Job("listing vertices") as job:
            source = self._source_within(_MAX_LISTED_VERTICES, job)
            flat, count = core.vertices(source, _MAX_LISTED_VERTICES, job)
        rows = flat.reshape(count, self._test.n)
        vertices = list(map(self._test._signature, rows))
        order = sorted(range(count), key=vertices.__getitem__)
        return tuple(vertices[k] for k in order), rows[order]

    def _source_within(self, vertices: int, job: Job) -> Any:
        if self._test._clearly_exceeds(vertices, job):
            raise LimitError(f"the polytope has more than {vertices:,} vertices")
        return self._test._source

    def _state(self) -> dict[str, Any]:
        return {"test": self._test}

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> Any:
        polytope = cls.__new__(cls)
        polytope._test = state["test"]
        return polytope

    def __repr__(self) -> str:
        return f"<Polytope of dimension {self.dimension} in R^{self._test.n}>"
