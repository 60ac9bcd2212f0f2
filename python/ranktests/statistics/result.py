"""The results of tests."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Hashable, Iterator
from typing import TYPE_CHECKING, Any

from ..support.stored import Stored
from .rows import PROPAGATED, note

if TYPE_CHECKING:
    from fractions import Fraction

    from ..posets import Poset


_NOT_TESTED = {
    "pvalue": math.nan,
    "log10_pvalue": math.nan,
    "exact_pvalue": None,
    "method": "",
    "pvalue_interval": (math.nan, math.nan),
}


class _Result(Stored):
    """A read-only p-value that records how it was found. It unpacks as in ``scipy.stats``."""

    statistic: Any
    #: The p-value. If it is bounded, this is the upper end of its interval.
    pvalue: float
    #: Its common logarithm, which is right even where ``pvalue`` is too small for a float.
    log10_pvalue: float
    #: The p-value as a fraction if ``method`` is "exact", or else ``None``.
    exact_pvalue: Fraction | None
    #: "exact", "bounded" (the interval is proven) or "sampled" (a 99% interval).
    method: str
    #: The lower and upper ends of that interval.
    pvalue_interval: tuple[float, float]

    def __init__(self, **fields: Any) -> None:
        self.__dict__.update(fields)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"a result is read-only, so {name} can't be set")

    def __iter__(self) -> Iterator[Any]:
        return iter((self.statistic, self.pvalue))

    def __getitem__(self, index: int | slice) -> Any:
        return tuple(self)[index]

    def _state(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if not name.startswith("_")}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, type(self)):
            return NotImplemented
        return self._state() == other._state()

    def __hash__(self) -> int:
        return hash((self.pvalue, self.method))

    def _described(self, statistic: str) -> str:
        tiny = -math.inf < self.log10_pvalue < -300
        pvalue = f"log10_pvalue={self.log10_pvalue:.6g}" if tiny else f"pvalue={self.pvalue:.4g}"
        return f"{type(self).__name__}({statistic}, {pvalue}, method={self.method!r})"


class StatisticResult(_Result):
    """What ``sign_test``, ``runs_test`` and ``statistic_test`` return.

    It has the ``statistic``, and ``pvalue``, ``log10_pvalue``, ``exact_pvalue``, ``method`` and
    ``pvalue_interval`` as in ``RankTestResult``.

    >>> import ranktests as rt
    >>> rt.sign_test([3, 5, 4], [1, 2, 3]).exact_pvalue
    Fraction(1, 4)
    >>> statistic, pvalue = rt.sign_test([3, 5, 4], [1, 2, 3])
    >>> statistic, pvalue
    (3, 0.25)
    """

    @classmethod
    def _of_missing_data(cls) -> StatisticResult:
        return cls(statistic=math.nan, **_NOT_TESTED)

    def __repr__(self) -> str:
        return self._described(f"statistic={self.statistic!r}")


class RankTestResult(_Result):
    """What a rank test returns for one data vector.

    ``count``, ``poset`` and ``signature`` describe the class of the data. ``method`` is "exact",
    "bounded" (``pvalue_interval`` is proven, and ``pvalue`` is its upper end) or "sampled" (a 99%
    interval). ``exact_pvalue`` is a fraction or ``None``, and ``log10_pvalue`` never underflows.

    >>> import ranktests as rt
    >>> result = rt.UpDownTest(4)([1, 2, 4, 3])
    >>> result
    RankTestResult(count=3, pvalue=0.5833, method='exact')
    >>> result.signature, result.exact_pvalue
    ((1, 1, -1), Fraction(7, 12))
    """

    #: The size of the class; ``None`` if it was only estimated, or the data was not tested.
    count: int | None
    #: Its natural logarithm.
    log_count: float
    #: Whether ``count`` is only a proven upper bound on the classes that the ties allow.
    count_is_bound: bool
    #: The number of values that were tested.
    points: int
    #: What was done about ties and gaps, in words.
    note: str

    _find_poset: Callable[[], Poset]
    _find_signature: Callable[[], Hashable]

    @classmethod
    def _of_missing_data(cls) -> RankTestResult:
        fields = {"count": None, "log_count": math.nan, "count_is_bound": False, "points": 0}
        return cls(**fields, **_NOT_TESTED, note=note(PROPAGATED), signature=None)

    @property
    def statistic(self) -> int | float | None:
        """The ``count``, or NaN if the data was not tested."""
        return self.count if self.method else math.nan

    @property
    def poset(self) -> Poset:
        """The poset of the class, on the positions that were tested."""
        if "poset" not in vars(self):
            if "_find_poset" not in vars(self):
                raise ValueError(
                    self.note
                    if not self.method
                    else "this class is not the set of linear extensions of a poset"
                )
            vars(self)["poset"] = self._find_poset()
        poset: Poset = vars(self)["poset"]
        return poset

    @property
    def signature(self) -> Hashable:
        """The signature of the class, for the points that were tested."""
        if "signature" not in vars(self):
            vars(self)["signature"] = self._find_signature()
        signature: Hashable = vars(self)["signature"]
        return signature

    def _state(self) -> dict[str, Any]:
        state = super()._state() | {"signature": self.signature}
        with contextlib.suppress(ValueError):
            state["poset"] = self.poset
        return state

    def __repr__(self) -> str:
        if self.count is None or self.count >= 10**20:
            return self._described(f"log_count={self.log_count:.6g}")
        return self._described(f"count{'<=' if self.count_is_bound else '='}{self.count}")
