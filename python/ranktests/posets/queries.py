"""Questions about the order itself."""

from __future__ import annotations

import itertools
from collections.abc import Hashable, Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from .._core.posets import Comparisons
from ..support.checks import is_iterable
from .building.pairs import find, limited
from .labelled import LabelledOrder

if TYPE_CHECKING:
    from numpy.typing import NDArray


class Queries(LabelledOrder):
    """The methods of ``Poset`` that compare its elements. Answers follow ``elements``."""

    def less(self, a: Hashable, b: Hashable) -> bool:
        """Whether a is strictly below b. The first call builds an index of linear size.

        >>> from ranktests import generators
        >>> P = generators.divisors(12)
        >>> P.less(2, 12), P.less(2, 3), P.less(2, 2)
        (True, False, False)
        """
        return self._comparisons.less(self._position(a), self._position(b))

    @cached_property
    def _comparisons(self) -> Comparisons:
        return Comparisons(self._order)

    def below(self, a: Hashable) -> tuple[Hashable, ...]:
        """The elements that are strictly below a.

        >>> from ranktests import generators
        >>> generators.divisors(12).below(6)
        (1, 2, 3)
        """
        return self._named(self._order.below(self._position(a)))

    def above(self, a: Hashable) -> tuple[Hashable, ...]:
        """The elements that are strictly above a.

        >>> from ranktests import generators
        >>> generators.divisors(12).above(2)
        (4, 6, 12)
        """
        return self._named(self._order.above(self._position(a)))

    @property
    def minimal_elements(self) -> tuple[Hashable, ...]:
        """The elements with nothing below them.

        >>> from ranktests import generators
        >>> generators.zigzag(5).minimal_elements
        (0, 2, 4)
        """
        return self._named(self._order.minimal())

    @property
    def maximal_elements(self) -> tuple[Hashable, ...]:
        """The elements with nothing above them.

        >>> from ranktests import generators
        >>> generators.zigzag(5).maximal_elements
        (1, 3)
        """
        return self._named(self._order.maximal())

    @property
    def height(self) -> int:
        """The number of elements in a longest chain.

        >>> from ranktests import generators
        >>> generators.grid(3, 4).height
        6
        """
        return self._order.height()

    @property
    def width(self) -> int:
        """The most elements of which no two are comparable; see ``largest_antichain``.

        >>> from ranktests import generators
        >>> generators.boolean(4).width
        6
        """
        return len(self.largest_antichain())

    def largest_antichain(self, **limits: Any) -> tuple[Hashable, ...]:
        """As many elements as possible of which no two are comparable.

        ``limits`` are those of ``count_linear_extensions``.

        >>> from ranktests import generators
        >>> generators.divisors(36).largest_antichain()
        (4, 6, 9)
        """
        with limited("matching", limits) as job:
            return self._named(self._order.largest_antichain(job))

    def is_linear_extension(self, order: Iterable[Hashable]) -> bool:
        """Whether ``order`` lists each element once, and after all those that are below it.

        >>> from ranktests import Poset
        >>> P = Poset("abc", [("a", "b")])
        >>> P.is_linear_extension("acb"), P.is_linear_extension("bac"), P.is_linear_extension("ab")
        (True, False, False)
        """
        if not is_iterable(order):
            raise TypeError(f"order must list the elements, not be {type(order).__name__}")
        n = len(self)
        found = [find(self._positions, label) for label in itertools.islice(order, n + 1)]
        if len(found) != n or len(set(found) - {None}) != n:
            return False
        ranks = np.argsort(np.array(found, np.intp))
        ends = self._order.flat_covers()
        return bool((ranks[ends[0::2]] < ranks[ends[1::2]]).all())

    def to_matrix(self, **limits: Any) -> NDArray[np.bool_]:
        """The matrix whose entry ``[i, j]`` tells whether element i is strictly below element j.

        ``limits`` are those of ``count_linear_extensions``.

        >>> from ranktests import generators
        >>> generators.chain(3).to_matrix().astype(int)
        array([[0, 1, 1],
               [0, 0, 1],
               [0, 0, 0]])
        """
        with limited("comparing", limits) as job:
            return self._order.flat_matrix(job).reshape(len(self), len(self))
