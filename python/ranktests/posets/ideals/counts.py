"""The number of ideals, and the order polynomial, whose value at 2 it is."""

from __future__ import annotations

import math
import numbers
import operator
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from ...support.jobs import Job, Progress
from ...support.stored import Stored
from ..labelled import LabelledOrder

if TYPE_CHECKING:
    from fractions import Fraction


class OrderPolynomial(Stored):
    """The polynomial that ``Poset.order_polynomial`` returns, with exact coefficients.

    Call it for a value. ``coefficients`` are ``Fraction``s from the constant up, and so are its
    items.

    >>> from ranktests import generators
    >>> omega = generators.chain(2).order_polynomial()
    >>> print(omega)
    1/2*t^2 + 1/2*t
    >>> omega(10), omega.degree, omega.coefficients
    (55, 2, (Fraction(0, 1), Fraction(1, 2), Fraction(1, 2)))
    """

    def __init__(self, numerators: Iterable[int]) -> None:
        # Over their common denominator, the factorial of the degree.
        self._numerators = tuple(numerators)

    @property
    def degree(self) -> int:
        """The highest power, which is the number of elements of the poset.

        >>> from ranktests import generators
        >>> generators.grid(2, 3).order_polynomial().degree
        6
        """
        return len(self._numerators) - 1

    @property
    def coefficients(self) -> tuple[Fraction, ...]:
        """The coefficient of each power, from the constant up.

        >>> from ranktests import generators
        >>> generators.antichain(2).order_polynomial().coefficients
        (Fraction(0, 1), Fraction(0, 1), Fraction(1, 1))
        """
        return tuple(self)

    def __call__(self, t: Any) -> Any:
        """The value at t: an ``int`` for an integer, and otherwise a number of t's kind.

        >>> from ranktests import generators
        >>> omega = generators.chain(2).order_polynomial()
        >>> omega(4), omega(0.5)
        (10, 0.375)
        """
        from fractions import Fraction

        if isinstance(t, numbers.Integral):
            return self._scaled(int(t)) // math.factorial(self.degree)
        if isinstance(t, float):  # The terms cancel, so a float's arithmetic would lose the value.
            if not math.isfinite(t):
                raise ValueError(f"t must be finite, not {t}")
            return float(self(Fraction(t)))
        if isinstance(t, np.ndarray) and t.dtype.kind in "iufcO":
            return np.frompyfunc(self, 1, 1)(t)
        # Whatever has powers and quotients will do, such as a symbol of SymPy.
        if isinstance(t, np.ndarray) or not hasattr(t, "__truediv__") or not hasattr(t, "__pow__"):
            raise TypeError(f"t must be a number, not {type(t).__name__}")
        return self._scaled(t) / math.factorial(self.degree)

    def _scaled(self, t: Any) -> Any:
        value = 0
        for numerator in reversed(self._numerators):
            value = value * t + numerator
        return value

    def __len__(self) -> int:
        return len(self._numerators)

    def __iter__(self) -> Iterator[Fraction]:
        from fractions import Fraction

        denominator = math.factorial(self.degree)
        return (Fraction(numerator, denominator) for numerator in self._numerators)

    def __getitem__(self, power: int) -> Fraction:
        from fractions import Fraction

        return Fraction(self._numerators[operator.index(power)], math.factorial(self.degree))

    def _state(self) -> dict[str, Any]:
        return {"numerators": self._numerators}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, OrderPolynomial):
            return NotImplemented
        return self._numerators == other._numerators

    def __hash__(self) -> int:
        return hash(self._numerators)

    def __str__(self) -> str:
        text = ""
        for power, coefficient in reversed(list(enumerate(self))):
            if coefficient:
                factors = [] if abs(coefficient) == 1 and power else [str(abs(coefficient))]
                factors += [f"t^{power}"] if power > 1 else ["t"] * power
                text += f" {'-' if coefficient < 0 else '+'} {'*'.join(factors)}"
        return text.removeprefix(" + ")

    def __repr__(self) -> str:
        return f"<OrderPolynomial {self if self.degree <= 12 else f'of degree {self.degree}'}>"


class IdealCounts(LabelledOrder):
    """The methods of ``Poset`` that count ideals, and chains of them."""

    def count_ideals(
        self,
        *,
        threads: int | None = None,
        max_memory: float | None = None,
        timeout: float | None = None,
        progress: Progress = None,
    ) -> int:
        """The exact number of order ideals, which is also that of antichains. None is listed.

        The limits are those of ``count_linear_extensions``.

        >>> from ranktests import generators
        >>> generators.antichain(40).count_ideals() == 2**40
        True
        >>> generators.boolean(6).count_ideals()
        7828354
        """
        with Job(
            "counting", threads=threads, max_memory=max_memory, timeout=timeout, progress=progress
        ) as job:
            return self._order.count_ideals(job)

    def order_polynomial(
        self,
        *,
        threads: int | None = None,
        max_memory: float | None = None,
        timeout: float | None = None,
        progress: Progress = None,
    ) -> OrderPolynomial:
        """The polynomial whose value at t counts the order-preserving maps to a chain of t.

        Disjoint unions, ordinal sums and trees are always within reach; any other part needs its
        lattice of ideals. The limits are those of ``count_linear_extensions``.

        >>> from ranktests import generators
        >>> omega = generators.zigzag(3).order_polynomial()
        >>> print(omega)
        1/3*t^3 + 1/2*t^2 + 1/6*t
        >>> [omega(t) for t in range(5)]
        [0, 1, 5, 14, 30]
        """
        with Job(
            "counting",
            threads=threads,
            max_memory=max_memory,
            timeout=timeout,
            progress=progress,
            advice="count_ideals() gives the value at 2 of much larger posets",
        ) as job:
            return OrderPolynomial(self._order.scaled_order_polynomial(job))
