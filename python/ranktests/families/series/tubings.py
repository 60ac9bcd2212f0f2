"""Graphs, and the number and sizes of their maximal tubings.

A tubing of a graph is one tubing of each component, so numbers and hook products multiply. Paths
and cycles have their own recursions; other components go through their connected subsets.
"""

from __future__ import annotations

import math
import reprlib
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ..._core import series
from ...support import checks
from ...support.errors import LimitError

if TYPE_CHECKING:
    from ...support.jobs import Job

Parents = list[int | None]

#: The longest path or cycle whose exact null distribution is quick.
MAX_QUICK_LINE = 30
#: Steps of the recursion on connected subsets: about a second, and about a minute.
QUICK_BUDGET = 20_000_000
FULL_BUDGET = 1_000_000_000
# A step in Python costs about this many steps of the core.
_PYTHON_STEP = 10


def _checked_edge(edge: Any, n: int) -> tuple[int, int]:
    try:
        first, second = edge
    except (TypeError, ValueError):
        raise ValueError(f"an edge is a pair of positions, not {reprlib.repr(edge)}") from None
    a, b = sorted(checks.integer(end, "each end of an edge") for end in (first, second))
    if b >= n:
        raise ValueError(f"the edge ({a}, {b}) is out of range: positions are 0 to {n - 1}")
    if a == b:
        raise ValueError(f"the edge ({a}, {b}) joins a position to itself")
    return a, b


def line_edges(n: int, cyclic: bool) -> list[tuple[int, int]]:
    """The edges of the path or the cycle on ``0..n-1``."""
    return [(i, i + 1) for i in range(n - 1)] + ([(0, n - 1)] if cyclic and n > 2 else [])


class Graph:
    """A simple graph on ``0..n-1``."""

    def __init__(self, n: int, edges: Iterable[Iterable[int]]) -> None:
        if not checks.is_iterable(edges):
            raise TypeError(f"edges must be pairs of positions, not {reprlib.repr(edges)}")
        self.n = n
        self.edges = tuple(sorted({_checked_edge(edge, n) for edge in edges}))
        self.core = series.Graph(n, self.edges)
        self.neighbours: list[list[int]] = [[] for _ in range(n)]
        for a, b in self.edges:
            self.neighbours[a].append(b)
            self.neighbours[b].append(a)
        #: The vertices in order if the graph is one path or one cycle, or else ``None``.
        self.line = self._line()
        self.cyclic = self.line is not None and len(self.edges) == n > 0

    def _line(self) -> list[int] | None:
        degrees = list(map(len, self.neighbours))
        if not degrees or max(degrees) > 2:
            return None if degrees else []
        walk = self.reach(degrees.index(min(degrees)), -1)
        return walk if len(walk) == self.n else None

    def reach(self, start: int, allowed: int) -> list[int]:
        """The vertices that ``start`` reaches within a bit mask, depth first."""
        order: dict[int, None] = {}
        pending = [start]
        while pending:
            v = pending.pop()
            if v not in order and allowed >> v & 1:
                order[v] = None
                pending.extend(reversed(self.neighbours[v]))
        return list(order)

    @cached_property
    def components(self) -> list[Graph]:
        """The connected components, each renumbered from 0."""
        seen: set[int] = set()
        parts = []
        for start in range(self.n):
            if start not in seen:
                index = {v: i for i, v in enumerate(self.reach(start, -1))}
                seen.update(index)
                edges = [(i, index[w]) for v, i in index.items() for w in self.neighbours[v]]
                parts.append(Graph(len(index), edges))
        return parts

    def count_line_tubings(self) -> int:
        """The Catalan number of a path, or its analogue for a cycle."""
        m = self.n - self.cyclic
        return math.comb(2 * m, m) // (1 if self.cyclic else m + 1)

    def count_tubings(self, job: Job) -> int:
        """The G-Catalan number."""
        total = 1
        for part in self.components:
            line = part.line and part.count_line_tubings()
            number = line or part.core.count_tubings(FULL_BUDGET, job)
            if number is None:
                raise LimitError(
                    f"a component of {part.n} vertices has too many connected subsets to count its "
                    "tubings; paths, cycles and smaller components are within reach"
                )
            total *= number
        return total

    def class_sizes(self, budget: int, job: Job) -> dict[int, int] | None:
        """``{class size: number of maximal tubings}``, if about ``budget`` steps find it."""
        if self.line is not None:
            if self.n > MAX_QUICK_LINE and budget <= QUICK_BUDGET:
                return None
            return series.SizeTable.line(self.n, self.cyclic, job).classes()
        products = {1: 1}
        for part in self.components:
            factors = part._hook_products(budget, job)
            budget -= _PYTHON_STEP * len(products) * len(factors or ())
            if factors is None or budget < 0:
                return None
            joined: Counter[int] = Counter()
            for product, ways in products.items():
                for factor, more_ways in factors:
                    joined[product * factor] += ways * more_ways
            products = joined
        whole = math.factorial(self.n)
        return {whole // product: ways for product, ways in products.items()}

    def _hook_products(self, budget: int, job: Job) -> list[tuple[int, int]] | None:
        if self.line is None:
            return self.core.hook_products(budget, job)
        whole, sizes = math.factorial(self.n), self.class_sizes(budget, job)
        return None if sizes is None else [(whole // size, ways) for size, ways in sizes.items()]

    def forests(self) -> Iterator[Parents]:
        """The parents of each maximal tubing.

        They advance like an odometer. The last root, in preorder, that has a later vertex in its
        tube moves on to the next one, and all roots after it start again from their first.
        """
        order = list(range(self.n))
        while True:
            ranks = sorted(range(self.n), key=order.__getitem__)
            parents = self.core.parents(ranks)
            yield parents
            first, last = list(range(self.n)), list(range(self.n))
            for v in reversed(order):
                if (parent := parents[v]) is not None:
                    first[parent] = min(first[parent], first[v])
                    last[parent] = max(last[parent], last[v])
            children: dict[int | None, list[int]] = {}
            for v in sorted(order, key=first.__getitem__, reverse=True):
                children.setdefault(parents[v], []).append(v)
            preorder, pending = [], children.get(None, [])
            while pending:
                preorder.append(pending.pop())
                pending.extend(children.get(preorder[-1], ()))
            while preorder and preorder[-1] == last[preorder[-1]]:
                preorder.pop()
            if not preorder:
                return
            root = preorder.pop()
            tube = [root]
            for v in tube:
                tube.extend(children.get(v, ()))
            preorder.append(min(v for v in tube if v > root))
            order = preorder + sorted(set(order).difference(preorder))


def tubes_of(parents: Parents) -> list[list[int]]:
    """For each vertex of a forest, itself and its descendants."""
    tubes: list[list[int]] = [[] for _ in parents]
    for v in range(len(parents)):
        ancestor: int | None = v
        while ancestor is not None:
            tubes[ancestor].append(v)
            ancestor = parents[ancestor]
    return tubes
