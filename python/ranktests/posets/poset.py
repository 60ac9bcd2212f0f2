"""The public ``Poset``."""

from .counting import Counting
from .ideals.counts import IdealCounts
from .ideals.lattice import Enumeration
from .operations import Operations
from .queries import Queries
from .sampling import RandomExtensions


class Poset(Queries, Operations, Counting, IdealCounts, Enumeration, RandomExtensions):
    """A finite partial order: immutable, hashable and picklable.

    ``elements`` is a size or hashable labels. ``relations`` are any pairs ``(lower, upper)`` that
    generate the order. A pair ``(a, a)`` says nothing, and a cycle raises ``CycleError``. Without
    ``relations``, those of a dict of lists, a directed graph or another poset are taken with it.
    ``limits`` are those of ``count_linear_extensions``.

    >>> P = Poset(4, [(0, 2), (0, 3), (1, 3)])
    >>> P.count_linear_extensions()
    5
    >>> Poset({0: [2, 3], 1: [3]}) == P
    True
    """

    def _repr_svg_(self) -> str | None:
        """The Hasse diagram, which notebooks show if it is small and matplotlib is installed."""
        if len(self) > 100:
            return None
        try:
            from ..plots.diagrams import inline_svg
        except ModuleNotFoundError:
            return None
        return inline_svg(self)
