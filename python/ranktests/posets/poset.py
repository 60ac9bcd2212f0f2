"""The public ``Poset``."""

from .counting import Counting
from .lattice import Enumeration
from .sampling import RandomExtensions


class Poset(Counting, Enumeration, RandomExtensions):
    """A finite partial order: immutable, hashable and picklable.

    ``elements`` is a size or hashable labels. ``relations`` are any pairs ``(lower, upper)`` that
    generate the order; a cycle among them raises ``CycleError``.

    >>> P = Poset(4, [(0, 2), (0, 3), (1, 3)])
    >>> P.count_linear_extensions()
    5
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
