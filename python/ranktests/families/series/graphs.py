"""The graphical and tubing tests of a graph, and their cases for time series.

The class of a data vector is a rooted forest, its G-tree: the root of a connected graph is its
extreme value, and its children are the roots of what is left without it. The class size is n! over
the product of the sizes of all subtrees.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._core.series import Shape, SizeTable
from ...model.size_nulls import SizeRoutes
from ...posets import Poset
from ...statistics.nulls import tree_tail
from ...statistics.nulls.kinds import Null, TabledNull
from ...support.errors import LimitError
from .compiled import CompiledTest, checked_length
from .tubings import (
    FULL_BUDGET,
    MAX_QUICK_LINE,
    QUICK_BUDGET,
    Graph,
    Parents,
    line_edges,
    tubes_of,
)

if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from numpy.typing import ArrayLike

    from ...semigraphoids.hierarchy import Certified
    from ...statistics.ranks import Ranks
    from ...support.jobs import Job

# Below this length the tilts of the proven bounds have nothing to spread over.
_MIN_BOUNDED = 8


class _LineRoutes(SizeRoutes):
    """The null distributions of a path or a cycle."""

    def __init__(self, test: CompiledTest, cyclic: bool) -> None:
        super().__init__(test)
        self._cyclic = cyclic

    def exact_is_quick(self, job: Job) -> bool:
        return self.n <= MAX_QUICK_LINE

    def exact(self, job: Job) -> Null:
        return TabledNull(self.n, SizeTable.line(self.n, self._cyclic, job))

    def bounded(self, job: Job) -> Null | None:
        if not _MIN_BOUNDED <= self.n <= tree_tail.MAX_LENGTH:
            return None
        return tree_tail.bounded_null(self.n, self._cyclic, job)

    def log_classes(self) -> float:
        return math.log(self.test.n_classes())


class _GraphTest(CompiledTest):
    #: Whether the root is the largest value, so that tubes are parts of the lower level sets.
    _troughs: bool

    def __init__(self, n: int, edges: Iterable[Iterable[int]]) -> None:
        super().__init__(checked_length(n))
        graph = self._graph = Graph(self.n, edges)
        self._graph_edges = graph.edges
        self._is_time_series = graph.line == list(range(self.n))
        self._is_cyclic = self._is_time_series and graph.cyclic
        if graph.line is None:
            self._shape = Shape.graph(graph.core, self._troughs)
        else:
            self._shape = Shape.line(graph.cyclic, self._troughs)
            self._columns = None if self._is_time_series else np.array(graph.line)

    def tubing(self, u: ArrayLike, **options: Any) -> tuple[frozenset[int], ...]:
        """The tube of each position: itself and its descendants in the G-tree of ``u``.

        >>> [sorted(tube) for tube in AssociahedronTest(4).tubing([3, 5, 1, 2])]
        [[0, 1], [1], [0, 1, 2, 3], [3]]
        """
        return tuple(map(frozenset, tubes_of(list(self._signature(self._ranks(u, **options))))))

    def classes(self) -> Iterator[Poset]:
        """The posets of all G-trees, one at a time.

        >>> import ranktests as rt
        >>> len(list(rt.AssociahedronTest(4).classes()))
        14
        """
        return map(self._forest_poset, self._graph.forests())

    def dual(self) -> _GraphTest:
        """The test of the negated data: graphical and tubing tests are each other's duals.

        >>> import ranktests as rt
        >>> test = rt.AssociahedronTest(4)
        >>> test.dual().count([3, 1, 2, 4]) == test.count([-3, -1, -2, -4])
        True
        """
        return (TubingTest if self._troughs else GraphicalTest)(self.n, self._graph_edges)

    def _signature(self, ranks: Ranks) -> tuple[int | None, ...]:
        return tuple(self._graph.core.parents((-ranks if self._troughs else ranks).tolist()))

    def _forest_poset(self, parents: Parents) -> Poset:
        links = [(parent, v) for v, parent in enumerate(parents) if parent is not None]
        return Poset(self.n, map(reversed, links) if self._troughs else links)

    def _poset(self, ranks: Ranks) -> Poset:
        return self._forest_poset(list(self._signature(ranks)))

    def _holds(self, i: int, j: int, larger: int) -> bool:
        allowed = (~larger if self._troughs else larger) | 1 << i | 1 << j
        return j not in self._graph.reach(i, allowed)

    def _shortened(self, points: int) -> _GraphTest:
        kind = GraphicalTest if self._troughs else TubingTest
        return kind(points, line_edges(points, self._graph.cyclic))

    def _count_classes(self, job: Job) -> int:
        return self._graph.count_tubings(job)

    def _class_sizes(self, job: Job) -> dict[int, int]:
        sizes = self._graph.class_sizes(FULL_BUDGET, job)
        if sizes is None:
            raise LimitError("the exact null distribution of this graph is out of reach")
        return sizes

    def _sizes_within(self, budget: int, job: Job) -> dict[int, int] | None:
        return self._graph.class_sizes(budget, job)

    def _quick_budget(self) -> int:
        return QUICK_BUDGET

    def _null_routes(self) -> SizeRoutes:
        if self._graph.line is None:
            return SizeRoutes(self)
        return _LineRoutes(self, self._graph.cyclic)

    def _identity(self) -> list[Any]:
        return [_GraphTest, self._troughs, self.n, self._graph_edges]

    def _state(self) -> dict[str, Any]:
        return {"n": self.n, "edges": self._graph_edges}

    def __repr__(self) -> str:
        name, edges = type(self).__name__, self._graph_edges
        if len(edges) <= 10:
            return f"{name}({self.n}, {list(edges)})"
        return f"<{name} on {self.n} positions with {len(edges)} edges>"


class GraphicalTest(_GraphTest):
    """The MSS test of the connected sets of a graph, given by its ``edges`` on ``0..n-1``.

    The signature is the G-tree, as the parent of each position. Its root is the largest value.

    >>> test = GraphicalTest(4, [(0, 1), (0, 2), (0, 3)])
    >>> test.signature([3, 1, 4, 2]), test.count([3, 1, 4, 2])
    ((2, 0, None, 0), 2)
    """

    _kind = "graphical"
    _troughs = True

    def _certify(self, kind: str) -> Certified:
        return (True, list(self._graph_edges)) if kind == "graphical" else super()._certify(kind)


class TubingTest(_GraphTest):
    """The dual of ``GraphicalTest``: tubes are the connected parts of the upper level sets.

    The signature is the G-tree, as the parent of each position. Its root is the smallest value.

    >>> test = TubingTest(4, [(0, 1), (0, 2), (0, 3)])
    >>> test.signature([1, 3, 4, 2]), test.count([1, 3, 4, 2])
    ((None, 0, 0, 0), 6)
    """

    _kind = "submodular"
    _troughs = False


class _LineTest(TubingTest):
    _cyclic: bool

    def __init__(self, n: int) -> None:
        super().__init__(n, line_edges(checked_length(n), self._cyclic))

    _state = CompiledTest._state
    __repr__ = CompiledTest.__repr__


class AssociahedronTest(_LineTest):
    """The tubing test of a path: a series of ``n`` points with few peaks has a small class.

    >>> AssociahedronTest(8)([1, 3, 5, 8, 7, 6, 4, 2])
    RankTestResult(count=1, pvalue=0.003175, method='exact')
    """

    _cyclic = False


class CyclohedronTest(_LineTest):
    """The tubing test of a cycle: a series of ``n`` points whose end is joined to its start.

    >>> CyclohedronTest(8)([7, 6, 4, 2, 1, 3, 5, 8])
    RankTestResult(count=1, pvalue=0.0127, method='exact')
    >>> CyclohedronTest(17).n_classes()
    601080390
    """

    _cyclic = True
