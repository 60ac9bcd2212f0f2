"""The lattice of order ideals, whose maximal chains are the poset's linear extensions."""

from __future__ import annotations

import operator
import reprlib
import sys
from collections.abc import Callable, Hashable, Iterator, Sequence, Set
from contextlib import suppress
from functools import partial
from typing import Any, Generic, TypeVar, overload

from ..._core.lattice import Ideals, LinearExtensions
from ...support import checks, files
from ...support.errors import LimitError
from ...support.jobs import Job, Progress
from ...support.stored import Stored
from .. import maple
from ..building.pairs import check_size, keep_within, limited
from ..labelled import LabelledOrder

Ideal = frozenset[Hashable]
_Item = TypeVar("_Item")

MAX_MAPLE_STRING_COVERS = 20_000_000
# A frozenset takes up to this much for each member.
_MEMBER_BYTES = 64


class Enumeration(LabelledOrder):
    """The methods of ``Poset`` that list its ideals and linear extensions."""

    def linear_extensions(self) -> Iterator[tuple[Hashable, ...]]:
        """The linear extensions, one at a time, each from its lowest element to its highest.

        They come in lexicographic order of the positions in ``elements``.

        >>> from ranktests import Poset
        >>> list(Poset("abc", [("a", "c")]).linear_extensions())
        [('a', 'b', 'c'), ('a', 'c', 'b'), ('b', 'a', 'c')]
        """
        return LinearExtensions(self._order, self._elements)

    def ideal_lattice(
        self,
        *,
        max_memory: float | None = None,
        timeout: float | None = None,
        progress: Progress = None,
    ) -> IdealLattice:
        """The lattice of the sets that contain everything below each of their members.

        More than 2**25 ideals raise ``LimitError``, and so do the limits, which are those of
        ``count_linear_extensions``.

        >>> from ranktests import Poset
        >>> Poset(4, [(0, 2), (0, 3), (1, 3)]).ideal_lattice()
        <IdealLattice with 8 ideals and 10 covers>
        """
        return IdealLattice(self, max_memory=max_memory, timeout=timeout, progress=progress)


class _LazySequence(Sequence[_Item], Generic[_Item]):
    """A sequence whose items are made when they are asked for."""

    def __init__(self, length: int, item: Callable[[int], _Item]) -> None:
        self._indices, self._item = range(length), item

    def __len__(self) -> int:
        return len(self._indices)

    def __iter__(self) -> Iterator[_Item]:
        return map(self._item, self._indices)

    @overload
    def __getitem__(self, index: int) -> _Item: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[_Item, ...]: ...
    def __getitem__(self, index: int | slice) -> _Item | tuple[_Item, ...]:
        if isinstance(index, slice):
            return tuple(map(self._item, self._indices[index]))
        if not -len(self) <= operator.index(index) < len(self):
            raise IndexError(f"index {index} is out of range for {len(self)} items")
        return self._item(self._indices[index])

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, tuple | list | _LazySequence):
            return NotImplemented
        return len(self) == len(other) and all(map(operator.eq, self, other))

    def __reduce__(self) -> tuple[Any, ...]:
        return tuple, (tuple(self),)

    def __repr__(self) -> str:
        return repr(tuple(self)) if len(self) <= 10 else f"<sequence of {len(self)} covers>"


class IdealLattice(Stored, _LazySequence[Ideal]):
    """The order ideals of a poset, as a sequence of frozensets by increasing size.

    ``Poset.ideal_lattice`` makes one, and takes the same limits.

    >>> from ranktests import Poset
    >>> L = Poset("ab").ideal_lattice()
    >>> [sorted(ideal) for ideal in L], L.index({"b"})
    ([[], ['a'], ['b'], ['a', 'b']], 2)
    >>> L.covers[0]
    (frozenset(), frozenset({'a'}))
    """

    def __init__(
        self,
        poset: LabelledOrder,
        *,
        max_memory: float | None = None,
        timeout: float | None = None,
        progress: Progress = None,
    ) -> None:
        if not isinstance(poset, LabelledOrder):
            raise TypeError(f"a Poset is needed, not {type(poset).__name__}")
        advice = (
            "count_linear_extensions() counts the maximal chains without building the lattice, "
            "and count_ideals() the ideals"
        )
        with Job(
            "listing ideals",
            max_memory=max_memory,
            timeout=timeout,
            progress=progress,
            advice=advice,
        ) as job:
            self._ideals = Ideals(poset._order, job)
        self._poset = poset
        _LazySequence.__init__(self, len(self._ideals), partial(self._ideals.ideal, poset.elements))

    @property
    def covers(self) -> Sequence[tuple[Ideal, Ideal]]:
        """The pairs ``(lower, upper)`` of ideals that differ in one element, made on demand.

        >>> from ranktests import Poset
        >>> Poset(1).ideal_lattice().covers
        ((frozenset(), frozenset({0})),)
        """
        return _LazySequence(self._ideals.cover_count(), self._cover)

    def _cover(self, index: int) -> tuple[Ideal, Ideal]:
        lower, upper = self._ideals.cover(index)
        return self._item(lower), self._item(upper)

    def count_maximal_chains(
        self,
        *,
        max_memory: float | None = None,
        timeout: float | None = None,
        progress: Progress = None,
    ) -> int:
        """The exact number of paths from the empty ideal to the full one along covers.

        The limits are those of ``Poset.count_linear_extensions``.

        >>> from ranktests import Poset
        >>> Poset(4).ideal_lattice().count_maximal_chains()
        24
        """
        with Job("counting", max_memory=max_memory, timeout=timeout, progress=progress) as job:
            return self._ideals.count_maximal_chains(job)

    def to_maple(self) -> str:
        """The covers as Stembridge's package ``posets`` takes them; vertex i is ``self[i - 1]``.

        >>> from ranktests import Poset
        >>> Poset(2).ideal_lattice().to_maple()
        '{[1,2],[1,3],[2,4],[3,4]}'
        """
        if self._ideals.cover_count() > MAX_MAPLE_STRING_COVERS:
            raise LimitError(
                f"a string may hold {MAX_MAPLE_STRING_COVERS:,} covers at most; use write_maple()"
            )
        with Job("writing") as job:
            return "".join(self._in_maple(self._ideals.maple_covers, "{}", job))

    def write_maple(self, path: files.FilePath) -> None:
        """Writes a Maple file with the covers, the number of vertices and the ideal of each.

        The ideals hold the 1-based positions of the poset's elements.

        >>> from pathlib import Path
        >>> from ranktests import Poset
        >>> Poset("ab").ideal_lattice().write_maple("square.mpl")
        >>> print(Path("square.mpl").read_text())
        # A lattice of order ideals, for Stembridge's package posets.
        L := {[1,2],[1,3],[2,4],[3,4]}:
        n := 4:
        vertex_ideals := [{},{1},{2},{1,2}]:
        element_labels := ["a", "b"]:
        """
        with files.write_whole(path) as file, Job("writing") as job:
            file.write("# A lattice of order ideals, for Stembridge's package posets.\n")
            file.writelines(
                maple.statements(
                    L=self._in_maple(self._ideals.maple_covers, "{}", job),
                    n=str(len(self)),
                    vertex_ideals=self._in_maple(self._ideals.maple_ideals, "[]", job),
                    element_labels=maple.labels(self._poset.elements),
                )
            )

    def _in_maple(self, text_of: maple.Items, brackets: str, job: Job) -> Iterator[str]:
        return maple.enclosed(text_of, len(self), len(self._poset), brackets, job)

    def to_poset(self, **limits: Any) -> Any:
        """The lattice as a ``Poset`` whose elements are the ideals, ordered by inclusion.

        It takes the ``limits`` of ``Poset.count_linear_extensions``.

        >>> from ranktests import Poset, generators
        >>> Poset(3).ideal_lattice().to_poset() == generators.boolean(3)
        True
        """
        n = check_size(len(self))
        size = _MEMBER_BYTES * self._ideals.total_size(len(self._poset))
        with limited("listing ideals", limits) as job:
            ideals = []
            for index in range(n):
                if index % 256 == 0:
                    keep_within(job, size, index / n)
                ideals.append(self._item(index))
            return self._poset._from_order(self._ideals.order(job), ideals)

    def _find(self, ideal: object) -> int | None:
        if isinstance(ideal, Set):
            with suppress(KeyError):
                return self._ideals.find([self._poset._positions[label] for label in ideal])
        return None

    def __contains__(self, ideal: object) -> bool:
        return self._find(ideal) is not None

    def index(self, value: Any, start: int = 0, stop: int | None = None) -> int:
        """The place of an ideal in the sequence, found without a search.

        As for a list, an ideal that is not among ``self[start:stop]`` raises ``ValueError``.

        >>> from ranktests import Poset
        >>> Poset("ab").ideal_lattice().index({"a", "b"})
        3
        """
        for bound in (start, 0 if stop is None else stop):
            checks.integer(bound, "start or stop", -sys.maxsize)
        index = self._find(value)
        if index is None or index not in self._indices[start:stop]:
            raise ValueError(f"{reprlib.repr(value)} is not among the ideals")
        return index

    def _state(self) -> dict[str, Any]:
        return {"poset": self._poset}

    def __eq__(self, other: object) -> bool:
        return self._poset == other._poset if isinstance(other, IdealLattice) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._poset)

    def __repr__(self) -> str:
        return f"<IdealLattice with {len(self)} ideals and {self._ideals.cover_count()} covers>"
