"""The combinatorics of a graph's associahedron: tubes, tubings and G-trees.

A tube is a connected set of vertices other than a whole component. Two tubes are compatible if one
contains the other, or if they neither meet nor are joined by an edge. The sets of compatible tubes,
the tubings, are the faces of the associahedron; the maximal ones are its vertices.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator
from typing import Any

from ..families import TubingTest
from ..posets import Poset
from ..semigraphoids import positions
from ..support.errors import LimitError

Edges = Iterable[Iterable[int]]
Tube = frozenset[int]

_MAX_POSITIONS = 2000
_MAX_TUBES = 1 << 16


def _connected(n: Any, edges: Edges) -> Iterator[tuple[int, int]]:
    """The bit mask of each connected set, and that of the set with its neighbours."""
    neighbours = positions.neighbours(positions.size(n, _MAX_POSITIONS, "a list of tubes"), edges)

    def grow() -> Iterator[tuple[int, int]]:
        # A set is extended by each neighbour in turn, with the earlier choices barred.
        stack = [(1 << v, 1 << v | near, (2 << v) - 1) for v, near in enumerate(neighbours)][::-1]
        while stack:
            inside, touched, barred = stack.pop()
            yield inside, touched
            for v in positions.members(touched & ~barred):
                barred |= 1 << v
                stack.append((inside | 1 << v, touched | neighbours[v], barred))

    return grow()


def connected_sets(n: Any, edges: Edges) -> list[tuple[int, int]]:
    """What ``_connected`` gives, unless it is too much to keep."""
    found = list(itertools.islice(_connected(n, edges), _MAX_TUBES + 1))
    if len(found) > _MAX_TUBES:
        raise LimitError(f"the graph has more than {_MAX_TUBES:,} connected sets")
    return found


def tubes(n: int, edges: Edges) -> Iterator[Tube]:
    """The tubes of a graph on ``0..n-1``, one at a time. They are the facets of its associahedron.

    >>> [sorted(tube) for tube in tubes(3, [(0, 1), (1, 2)])]
    [[0], [0, 1], [1], [1, 2], [2]]
    """
    found = _connected(n, edges)
    return (frozenset(positions.members(inside)) for inside, touched in found if touched != inside)


def tubings(n: int, edges: Edges, *, maximal: bool = False) -> Iterator[frozenset[Tube]]:
    """All sets of compatible tubes, or only the maximal ones, one at a time.

    >>> path = [(0, 1), (1, 2)]
    >>> len(list(tubings(3, path))), len(list(tubings(3, path, maximal=True)))
    (11, 5)
    """
    if maximal:
        return map(_tubing_of, g_trees(n, edges))
    return _compatible_sets([pair for pair in connected_sets(n, edges) if pair[0] != pair[1]])


def _compatible_sets(candidates: list[tuple[int, int]]) -> Iterator[frozenset[Tube]]:
    yield frozenset()
    stack: list[tuple[frozenset[Tube], list[tuple[int, int]]]] = [(frozenset(), candidates)]
    while stack:
        tubing, rest = stack[-1]
        if not rest:
            stack.pop()
            continue
        tube, touched = rest.pop()
        tubing |= {frozenset(positions.members(tube))}
        yield tubing
        stack.append(
            (tubing, [c for c in rest if c[0] & tube in (c[0], tube) or not c[0] & touched])
        )


def _tubing_of(tree: Poset) -> frozenset[Tube]:
    return frozenset(frozenset([v, *tree._order.above(v)]) for _, v in tree._order.covers())


def g_trees(n: int, edges: Edges) -> Iterator[Poset]:
    """The G-trees of a graph, one at a time: the posets of its tubing test, with the root lowest.

    The subtrees below the roots are the tubes of a maximal tubing.

    >>> sorted(tree.covers for tree in g_trees(2, [(0, 1)]))
    [((0, 1),), ((1, 0),)]
    """
    return TubingTest(n, edges).classes()


def g_catalan(n: int, edges: Edges) -> int:
    """The number of G-trees, by recursion on the connected sets and without listing any.

    >>> g_catalan(10, [(v, v + 1) for v in range(9)])
    16796
    """
    return TubingTest(n, edges).n_classes()
