"""New posets from old ones."""

from __future__ import annotations

import itertools
import reprlib
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Set
from typing import Any, TypeVar

import numpy as np

from .._core.posets import PAIR_BYTES
from ..support.checks import is_iterable
from .building import arguments
from .building.pairs import (
    Labels,
    check_size,
    keep_within,
    labels_of,
    limited,
    numbered,
    positions_of,
)
from .labelled import LabelledOrder

_Self = TypeVar("_Self", bound="Operations")


class Operations(LabelledOrder):
    """The methods of ``Poset`` that return posets."""

    def dual(self: _Self) -> _Self:
        """The same elements in the opposite order.

        >>> from ranktests import Poset
        >>> Poset("ab", [("a", "b")]).dual().covers
        (('b', 'a'),)
        """
        return self._from_order(self._order.dual(), self._elements)

    def components(self: _Self) -> list[_Self]:
        """The connected components of the Hasse diagram.

        >>> from ranktests import Poset
        >>> [part.elements for part in Poset("abc", ["ca"]).components()]
        [('a', 'c'), ('b',)]
        """
        return [self._from_order(part, self._named(at)) for at, part in self._order.components()]

    def subposet(self: _Self, elements: Iterable[Hashable], **limits: Any) -> _Self:
        """These elements, ordered as they are here, also by way of those that are left out.

        ``limits`` are those of ``count_linear_extensions``.

        >>> from ranktests import generators
        >>> generators.divisors(12).subposet([2, 3, 12]).covers
        ((2, 12), (3, 12))
        """
        if not is_iterable(elements):
            raise TypeError(f"a list of elements is needed, not {reprlib.repr(elements)}")
        chosen = list(map(self._position, positions_of(labels_of(elements))))
        if isinstance(elements, Set):
            chosen.sort()  # so that the result does not depend on hashing
        with limited("ordering", limits) as job:
            return self._from_order(self._order.induced(chosen, job), self._named(chosen))

    def with_relations(self: _Self, pairs: Iterable[Iterable[Hashable]], **limits: Any) -> _Self:
        """The order with these pairs ``(lower, upper)`` added; a clash raises ``CycleError``.

        ``limits`` are those of ``count_linear_extensions``.

        >>> from ranktests import Poset
        >>> Poset("abc", [("a", "b")]).with_relations([("b", "c")]).less("a", "c")
        True
        """
        added = numbered(arguments.checked(pairs), self._positions)
        with limited("ordering", limits) as job:
            chunks = itertools.chain([self._order.flat_covers()], added)
            return self._generated(self._elements, chunks, job)

    def relabel(
        self: _Self,
        mapping: Mapping[Any, Hashable] | Callable[[Any], Hashable] | Iterable[Hashable],
    ) -> _Self:
        """The same order on other labels, which must be distinct.

        ``mapping`` is a function, a dict that may leave some labels as they are, or a list of the
        new labels in the order of ``elements``.

        >>> from ranktests import generators
        >>> generators.chain(3).relabel({0: "low", 2: "high"}).covers
        (('low', 1), (1, 'high'))
        """
        if hasattr(mapping, "items"):
            new = dict(mapping.items())
            # A key that fits no element, beside an element that it may be meant for, is a slip.
            if not all(label in new for label in self):
                for label in new:
                    self._position(label)
            labels = tuple(new.get(label, label) for label in self)
        elif callable(mapping):
            labels = tuple(mapping(label) for label in self)
        elif not is_iterable(mapping):
            raise TypeError(f"a dict, a function or a list is needed, not {reprlib.repr(mapping)}")
        elif len(labels := labels_of(mapping)) != len(self):
            raise ValueError(f"the poset needs {len(self)} labels, not {len(labels)}")
        positions_of(labels)
        return self._from_order(self._order, labels)

    def product(self: _Self, other: LabelledOrder, **limits: Any) -> _Self:
        """The pairs ``(a, b)`` of an element of each poset, ordered in both places at once.

        ``limits`` are those of ``count_linear_extensions``.

        >>> from ranktests import generators
        >>> generators.chain(2).product(generators.chain(3)) == generators.grid(2, 3)
        True
        """
        n, m = len(self), len(_checked(other))
        check_size(n * m)

        def covers() -> Iterator[Any]:
            yield np.arange(m, dtype=np.uint32)[:, None] + m * self._order.flat_covers()
            yield m * np.arange(n, dtype=np.uint32)[:, None] + other._order.flat_covers()

        with limited("ordering", limits) as job:
            count = m * self._order.cover_count() + n * other._order.cover_count()
            keep_within(job, PAIR_BYTES * count)
            return self._generated(tuple(itertools.product(self, other)), covers(), job)

    def disjoint_union(self: _Self, other: LabelledOrder, **limits: Any) -> _Self:
        """Both posets side by side, with no relation between them.

        If they share a label, all labels become ``(0, a)`` for this poset and ``(1, b)`` for the
        other. ``limits`` are those of ``count_linear_extensions``.

        >>> from ranktests import Poset
        >>> Poset("ab", [("a", "b")]).disjoint_union(Poset("c"))
        Poset(['a', 'b', 'c'], [('a', 'b')])
        >>> Poset("a").disjoint_union(Poset("a")).elements
        ((0, 'a'), (1, 'a'))
        """
        return self._sum(_checked(other), [], [], limits)

    def ordinal_sum(self: _Self, other: LabelledOrder, **limits: Any) -> _Self:
        """Both posets, with all of this one below all of the other.

        Labels and ``limits`` are as for ``disjoint_union``.

        >>> from ranktests import Poset
        >>> Poset("ab").ordinal_sum(Poset("c")).covers
        (('a', 'c'), ('b', 'c'))
        """
        return self._sum(other, self._order.maximal(), _checked(other)._order.minimal(), limits)

    def _sum(
        self: _Self, other: LabelledOrder, tops: list[int], bottoms: list[int], limits: Any
    ) -> _Self:
        """The disjoint union, with ``tops`` of this poset below ``bottoms`` of the other."""
        check_size(len(self) + len(other))
        labels: Labels = self._elements + other._elements
        if any(label in self for label in other):
            sides = self._elements, other._elements
            labels = tuple((side, a) for side, poset in enumerate(sides) for a in poset)
        with limited("ordering", limits) as job:
            keep_within(job, PAIR_BYTES * len(tops) * len(bottoms))
            links = np.empty((len(tops), len(bottoms), 2), np.uint32)
            links[..., 0], links[..., 1] = np.c_[tops], np.add(bottoms, len(self))
            shifted = other._order.flat_covers() + np.uint32(len(self))
            return self._generated(labels, [self._order.flat_covers(), shifted, links], job)


def _checked(other: Any) -> LabelledOrder:
    if not isinstance(other, LabelledOrder):
        raise TypeError(f"another Poset is needed, not {type(other).__name__}")
    return other
