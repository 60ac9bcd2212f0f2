"""Where a rank test sits in the hierarchy of the paper, and its other descriptions.

Each kind lies within the one before: any partition, pre-convex, convex, submodular, MSS, graphical.
A test that fails to be convex gives the reason for that as the certificate of every later no.
Permutations in certificates are rank vectors, so they can be passed to a test as data.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from .._core.classes import MAX_LISTED, ClassTable
from ..posets import Poset
from ..semigraphoids import Semigraphoid
from ..semigraphoids.semigraphoid import Answer, answer
from ..semigraphoids.statements import permutations_at, triple_of
from ..statistics.ranks import inverse
from ..support.errors import LimitError
from ..support.jobs import Job
from .classes import Classes

if TYPE_CHECKING:
    from ..semigraphoids.hierarchy import Certified
    from ..statistics.ranks import Ranks

Witness = tuple[tuple[int, ...], ...]

_KINDS = ("partition", "preconvex", "convex", "submodular", "mss", "graphical")
_MAX_COMPARED_CLASSES = 1_000_000


def first_ranks(poset: Poset) -> Ranks:
    """The rank vector of a poset's first linear extension."""
    return inverse(np.array(next(poset.linear_extensions()), dtype=np.intp))


class Hierarchy(Classes):
    """The questions that can be asked of a test's classes as a whole."""

    #: The last of ``_KINDS`` that the test is of by construction.
    _kind = "convex"

    def __init__(self, n: int) -> None:
        super().__init__(n)
        self._semigraphoid: Semigraphoid | None = None

    def semigraphoid(self) -> Semigraphoid:
        """The statements of the walls that a convex test removes, on up to 16 positions.

        >>> import ranktests as rt
        >>> rt.UpDownTest(3).semigraphoid()
        Semigraphoid.parse(3, '13| 13|2')
        """
        if self._semigraphoid is None:
            self._require_convex()
            self._semigraphoid = Semigraphoid._of_test(self._source)
        return self._semigraphoid

    def has_statement(self, i: int, j: int, larger: Any) -> bool:
        """Whether ``(i, j, larger)`` is in the semigraphoid, which is not listed for this.

        >>> import ranktests as rt
        >>> rt.MSSTest(60, [range(60)]).has_statement(0, 1, {59})
        True
        """
        triple = triple_of((i, j, larger), self.n)
        self._require_convex()
        return bool(self._holds(*triple))

    def submodular_function(self) -> list[int]:
        """Integers ``w``, by bit mask, such that ``SubmodularTest(n, w)`` has the same classes.

        >>> import ranktests as rt
        >>> rt.UpDownTest(3).submodular_function()
        [0, 1, 2, 2, 1, 2, 2, 2]
        """
        w: list[int] = self._description("submodular")
        return w

    def set_family(self) -> list[frozenset[int]]:
        """Sets such that ``MSSTest(n, sets)`` has the same classes.

        >>> import ranktests as rt
        >>> rt.UpDownTest(3).set_family()
        [frozenset({0, 1}), frozenset({1, 2})]
        """
        sets: list[frozenset[int]] = self._description("mss")
        return sets

    def graph(self) -> list[tuple[int, int]]:
        """Edges such that ``GraphicalTest(n, edges)`` has the same classes.

        >>> import ranktests as rt
        >>> rt.MSSTest(3, [{0, 1}, {1, 2}, {0, 1, 2}]).graph()
        [(0, 1), (1, 2)]
        """
        edges: list[tuple[int, int]] = self._description("graphical")
        return edges

    def _description(self, kind: str) -> Any:
        found, description = self._certify(kind)
        if not found:
            raise ValueError(f"the test is not {kind}; is_{kind}(certificate=True) shows why")
        return description

    def is_preconvex(self, *, certificate: bool = False) -> Answer:
        """Whether a class holds all permutations that agree with what two of its members agree on.

        The certificate of a yes is ``classes()``. That of a no is the two members, and a
        permutation between them that is in another class.

        >>> import ranktests as rt
        >>> rt.SignatureTest(3, lambda ranks: ranks[1] == 1).is_preconvex(certificate=True)
        (False, ((0, 1, 2), (2, 1, 0), (1, 0, 2)))
        """
        return self._classify("preconvex", certificate)

    def is_convex(self, *, certificate: bool = False) -> Answer:
        """Whether the classes form a fan.

        The certificate of a yes is the semigraphoid. For a pre-convex test, that of a no is two
        permutations of one class, which the same swap of neighbours takes to two other classes.

        >>> import ranktests as rt
        >>> test = rt.SignatureTest(3, lambda r: r[0] < r[1] or [r[0] < r[2]])
        >>> test.is_preconvex(), test.is_convex()
        (True, False)
        """
        return self._classify("convex", certificate)

    def is_submodular(self, *, certificate: bool = False) -> Answer:
        """Whether the fan is that of a polytope.

        ``certificate=True`` adds the reason, as ``Semigraphoid.is_submodular`` describes.

        >>> import ranktests as rt
        >>> rt.UpDownTest(3).is_submodular()
        True
        """
        return self._classify("submodular", certificate)

    def is_mss(self, *, certificate: bool = False) -> Answer:
        """Whether the fan is that of a sum of simplices.

        ``certificate=True`` adds the reason, as ``Semigraphoid.is_mss`` describes.

        >>> import ranktests as rt
        >>> rt.UpDownTest(3).is_mss()
        True
        """
        return self._classify("mss", certificate)

    def is_graphical(self, *, certificate: bool = False) -> Answer:
        """Whether the fan is that of a graph associahedron.

        ``certificate=True`` adds the reason, as ``Semigraphoid.is_graphical`` describes.

        >>> import ranktests as rt
        >>> rt.UpDownTest(3).is_graphical()
        False
        """
        return self._classify("graphical", certificate)

    def is_coarsest(self, *, among: str = "convex", certificate: bool = False) -> Answer:
        """Whether a convex test is a coarsest one.

        ``among`` and ``certificate`` are those of ``Semigraphoid.is_coarsest``.

        >>> import ranktests as rt
        >>> rt.MSSTest(3, [{0, 1}]).is_coarsest(), rt.UpDownTest(3).is_coarsest()
        (True, False)
        """
        return self.semigraphoid().is_coarsest(among=among, certificate=certificate)

    def _classify(self, kind: str, certificate: bool) -> Answer:
        if not certificate and _KINDS.index(self._kind) >= _KINDS.index(kind):
            return True
        if not certificate and kind == "convex":
            return self._breach(kind) is None
        return answer(self._certify(kind), certificate)

    def _require_convex(self) -> None:
        if (breach := self._breach("convex")) is not None:
            raise ValueError(
                f"the test is not convex, as the data {list(breach[0])} and {list(breach[1])} show"
            )

    def refines(self, other: Hierarchy, *, certificate: bool = False) -> Answer:
        """Whether each class lies within a class of ``other``.

        The certificate of a no is two permutations that share a class here but not there.

        >>> import ranktests as rt
        >>> rt.AssociahedronTest(3).refines(rt.UpDownTest(3))
        True
        >>> rt.UpDownTest(3).refines(rt.AssociahedronTest(3), certificate=True)
        (False, ((0, 2, 1), (1, 2, 0)))
        """
        if not isinstance(other, Hierarchy):
            raise TypeError(f"a rank test is needed, not {type(other).__name__}")
        if other.n != self.n:
            raise ValueError(f"the tests are on {self.n} and {other.n} positions")
        with Job("comparing tests") as job:
            pair = None if other is self else self._separated_by(other, job)
        return answer((pair is None, pair), certificate)

    def _separated_by(self, other: Hierarchy, job: Job) -> Witness | None:
        kinds = {self._kind, other._kind}
        if "partition" in kinds:
            pair = self._table(job).separated_by(other._table(job))
            return None if pair is None else tuple(map(tuple, pair))
        if "preconvex" not in kinds and self.n <= MAX_LISTED:
            wall = self.semigraphoid()._statements.first_outside(other.semigraphoid()._statements)
            return None if wall is None else permutations_at(wall, self.n)
        for seen, poset in enumerate(self.classes()):
            ranks = first_ranks(poset)
            for lower, upper in set(other._poset(ranks).covers).difference(poset.relations):
                outside = first_ranks(Poset(self.n, [*poset.covers, (upper, lower)]))
                return tuple(ranks.tolist()), tuple(outside.tolist())
            # The first classes often hold a witness, even where all are out of reach.
            if seen == 100 and self._clearly_exceeds(_MAX_COMPARED_CLASSES, job):
                raise LimitError(
                    f"tests on more than {MAX_LISTED} positions are compared class by class, "
                    f"and this one has more than {_MAX_COMPARED_CLASSES:,}"
                )
        return None

    # What a kind of test may know better.

    def _breach(self, kind: str) -> Witness | None:
        """Why the test is not "preconvex", or for any later kind why it is not convex."""
        return None

    def _certify(self, kind: str) -> Certified:
        if (breach := self._breach(kind)) is not None:
            return False, breach
        if kind == "preconvex":
            return True, self.classes()
        if kind == "convex":
            return True, self.semigraphoid()
        certified: Certified = getattr(self.semigraphoid(), f"is_{kind}")(certificate=True)
        return certified

    def _table(self, job: Job) -> ClassTable:
        """The class of every permutation."""
        return ClassTable.of(self._source, job)
