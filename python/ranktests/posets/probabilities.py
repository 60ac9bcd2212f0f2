"""Exact probabilities in a uniformly random linear extension."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from .._core import probabilities as core
from ..support.jobs import Job, Progress
from .labelled import LabelledOrder

if TYPE_CHECKING:
    from numpy.typing import NDArray

_SAMPLE_INSTEAD = "estimate_probabilities() gives estimates with proven errors"


class Probabilities(LabelledOrder):
    """The methods of ``Poset`` that give exact probabilities."""

    def rank_probabilities(
        self,
        *,
        exact: bool = False,
        threads: int | None = None,
        max_memory: float | None = None,
        timeout: float | None = None,
        progress: Progress = None,
    ) -> NDArray[Any]:
        """Entry ``[i, r]`` is the probability that element ``i`` has rank ``r``.

        Rows follow ``elements``, and rank 0 is the lowest. The entries are floats whose only error
        is rounding, or with ``exact=True`` they are ``Fraction`` objects. ``threads``,
        ``max_memory``, ``timeout`` and ``progress`` work as they do for counting. A poset that is
        too hard raises ``LimitError``.

        >>> from ranktests import Poset
        >>> fence = Poset(4, [(0, 2), (0, 3), (1, 3)])
        >>> fence.rank_probabilities()
        array([[0.6, 0.4, 0. , 0. ],
               [0.4, 0.4, 0.2, 0. ],
               [0. , 0.2, 0.4, 0.4],
               [0. , 0. , 0.4, 0.6]])
        >>> fence.rank_probabilities(exact=True)[0, 0]
        Fraction(3, 5)
        """
        limits = {"threads": threads, "max_memory": max_memory, "timeout": timeout}
        return self._table("ranks", exact, progress, limits)

    def expected_ranks(
        self,
        *,
        exact: bool = False,
        threads: int | None = None,
        max_memory: float | None = None,
        timeout: float | None = None,
        progress: Progress = None,
    ) -> NDArray[Any]:
        """The mean rank of each element. The options are those of ``rank_probabilities()``.

        >>> from ranktests import Poset
        >>> Poset(4, [(0, 2), (0, 3), (1, 3)]).expected_ranks()
        array([0.4, 0.8, 2.2, 2.6])
        """
        limits = {"threads": threads, "max_memory": max_memory, "timeout": timeout}
        ranks = self._table("ranks", exact, progress, limits)
        return np.asarray(ranks @ np.arange(len(self)).astype(ranks.dtype))

    def precedence_probabilities(
        self,
        *,
        exact: bool = False,
        threads: int | None = None,
        max_memory: float | None = None,
        timeout: float | None = None,
        progress: Progress = None,
    ) -> NDArray[Any]:
        """Entry ``[i, j]`` is the probability that element ``i`` comes before element ``j``.

        Rows and columns follow ``elements``. The options are those of ``rank_probabilities()``.

        >>> from ranktests import Poset
        >>> fence = Poset(4, [(0, 2), (0, 3), (1, 3)])
        >>> fence.precedence_probabilities()
        array([[0. , 0.6, 1. , 1. ],
               [0.4, 0. , 0.8, 1. ],
               [0. , 0.2, 0. , 0.6],
               [0. , 0. , 0.4, 0. ]])
        >>> fence.precedence_probabilities(exact=True)[1, 2]
        Fraction(4, 5)
        """
        limits = {"threads": threads, "max_memory": max_memory, "timeout": timeout}
        return self._table("precedence", exact, progress, limits)

    def _rank_seconds(self, job: Job) -> float:
        """The planned seconds of ``rank_probabilities()`` on one core; infinite if out of reach."""
        return core.seconds(self._order, False, job)

    def _table(
        self, question: str, exact: bool, progress: Progress, limits: dict[str, Any]
    ) -> NDArray[Any]:
        if not isinstance(exact, bool | np.bool_):
            raise TypeError(f"exact must be True or False, not {exact!r}")
        find = core.exact if exact else core.rounded
        with Job(question, progress=progress, advice=_SAMPLE_INSTEAD, **limits) as job:
            entries = find(self._order, question == "precedence", job)
        table = np.asarray(entries, dtype=object if exact else np.float64)
        return table.reshape(len(self), len(self))
