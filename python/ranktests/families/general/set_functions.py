"""Set functions as users give them: their values, and the check that they are submodular.

Integers and fractions are compared exactly. Floats have been rounded, so a slack of at most
``ROUNDING`` times the function's magnitude counts as zero.
"""

from __future__ import annotations

import itertools
import math
import numbers
import reprlib
from collections.abc import Callable, Collection, Iterator, Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._core.classes import SetFunction
from ...semigraphoids import positions

if TYPE_CHECKING:
    from numpy.typing import NDArray

Number = Any
Subset = frozenset[int]

ROUNDING = 1e-12
MAX_TABLE_POSITIONS = 24

# Sums of four integers below this are exact in floating point.
_SMALL_INTEGER = 2**51


def number(value: Any) -> Number:
    """A value of w as an ``int``, a ``Fraction``, or a finite ``float`` that may be rounded."""
    if type(value) is int:
        return value
    if isinstance(value, np.generic):
        value = value.item()
    if not isinstance(value, numbers.Real) and type(value).__name__ != "Decimal":
        raise TypeError(f"the values of w must be real numbers, not {reprlib.repr(value)}")
    if isinstance(value, numbers.Rational):
        fraction = Fraction(int(value.numerator), int(value.denominator))
        return fraction.numerator if fraction.denominator == 1 else fraction
    if not math.isfinite(value):
        raise ValueError(f"the values of w must be finite, not {value}")
    if not isinstance(value, numbers.Real):
        return Fraction(value)
    rounded = float(value)
    return int(rounded) if rounded % 1 == 0 and abs(rounded) < _SMALL_INTEGER else rounded


def subsets(n: int) -> Iterator[Subset]:
    """All sets of positions, in the order of their bit masks."""
    return (frozenset(positions.members(mask)) for mask in range(1 << n))


def not_submodular(w: Callable[[Subset], Number], first: Subset, second: Subset) -> ValueError:
    a, b, meet, join = (
        f"w({positions.braces(s)})" for s in (first, second, first & second, first | second)
    )
    return ValueError(
        f"w is not submodular: {a} + {b} = {w(first) + w(second)} is less than "
        f"{meet} + {join} = {w(first & second) + w(first | second)}"
    )


def _as_array(n: int, table: Any) -> NDArray[Any]:
    if isinstance(table, str | bytes | set | frozenset) or not isinstance(table, Collection):
        raise TypeError(f"w must be a function of a frozenset or a table, not {table!r:.60}")
    if getattr(table, "ndim", 1) != 1 or len(table) != 2**n:
        shape = table.shape if hasattr(table, "shape") else len(table)
        raise ValueError(f"a table of w lists 2**{n} = {2**n} values, not {shape}")
    if isinstance(table, Mapping):
        keys = range(2**n) if 0 in table else subsets(n)
        table = [table.get(key) for key in keys]
    if type(table) is np.ndarray and table.dtype.kind in "biuf" and np.isfinite(table).all():
        values = table.astype(np.float64)
        if abs(values).max() < _SMALL_INTEGER:
            if (values % 1 == 0).all():
                return values.astype(np.int64)
            return table.copy() if table.itemsize < 8 else values
    exact = list(map(number, table))
    kinds = set(map(type, exact))
    if kinds == {int} and max(map(abs, exact)) < _SMALL_INTEGER:
        return np.array(exact, dtype=np.int64)
    return np.array(exact, dtype=np.float64 if float in kinds else object)


class Tabulated:
    """A submodular function, checked at every statement."""

    def __init__(self, n: int, table: Any) -> None:
        self.values = _as_array(positions.size(n, MAX_TABLE_POSITIONS, "a table of w"), table)
        comparable, self.tolerance = self.values, 0.0
        if comparable.dtype.kind == "f":
            rounding = max(ROUNDING, 8 * float(np.finfo(comparable.dtype).eps))
            comparable = comparable.astype(np.float64)
            self.tolerance = rounding * float(abs(comparable).max())
        elif comparable.dtype == object:
            multiple = math.lcm(*{value.denominator for value in comparable})
            comparable = comparable * multiple // 1
            if abs(comparable).max() < _SMALL_INTEGER:
                comparable = comparable.astype(np.int64)
        self._check(n, comparable)
        #: The same test in the core, unless the values are too long for it.
        self.compiled = None
        if comparable.dtype != object:
            self.compiled = SetFunction(comparable.astype(np.float64), self.tolerance)

    def _check(self, n: int, values: NDArray[Any]) -> None:
        for i in range(n):
            gains = np.diff(values.reshape(-1, 2, 1 << i), axis=1)
            for j in range(i + 1, n):
                rises = np.diff(gains.reshape(-1, 2, 1 << j - 1), axis=1) > self.tolerance
                if rises.any():
                    others = [v for v in range(n) if v not in (i, j)]
                    rest = frozenset(others[k] for k in positions.members(int(rises.argmax())))
                    raise not_submodular(self, rest | {i}, rest | {j})

    def __call__(self, members: Subset) -> Number:
        return self.values.item(positions.mask_of(members))

    def tolerance_at(self, slack: Number) -> float:
        return self.tolerance


class Oracle:
    """A function on too many sets to list, which is checked at a fixed sample of statements."""

    compiled = None

    def __init__(self, n: int, function: Callable[[Subset], Any]) -> None:
        self.function = function
        order = np.random.default_rng(0).permutation(n).tolist()
        probes = itertools.chain(
            (frozenset(order[:size]) for size in range(0, n, max(n // 64, 1))),
            (frozenset([v]) for v in range(n)),
            [frozenset(order)],
        )
        self._magnitude = max(abs(self(members)) for members in probes)
        self._check(n)

    def _check(self, n: int) -> None:
        generator = np.random.default_rng(0)
        for trial in range(256):
            i, j, *others = generator.permutation(n).tolist()
            # Every size for a few dozen positions, and the two extremes most often.
            rest = frozenset(others[: (0, n, trial // 4 % n, generator.integers(n))[trial % 4]])
            slack = self(rest | {i}) + self(rest | {j}) - self(rest) - self(rest | {i, j})
            if slack < -self.tolerance_at(slack):
                raise not_submodular(self, rest | {i}, rest | {j})

    def __call__(self, members: Subset) -> Number:
        return number(self.function(members))

    def tolerance_at(self, slack: Number) -> float:
        return ROUNDING * self._magnitude if type(slack) is float else 0
