"""Checks of scalar arguments, with messages that name the argument."""

import math
import numbers
import operator
from collections.abc import Collection, Iterable
from typing import Any, cast

from .errors import LimitError

MAX_RESAMPLES = 100_000_000


def integer(value: Any, name: str, minimum: int = 0) -> int:
    """``value`` as an ``int`` of at least ``minimum``."""
    try:
        if isinstance(value, bool):
            raise TypeError
        result = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {value!r}") from None
    if result < minimum:
        raise ValueError(f"{name} must be at least {minimum}, not {result}")
    return result


def resamples(value: Any, minimum: int) -> int:
    """``value`` as the option ``n_resamples``."""
    if (result := integer(value, "n_resamples", minimum)) > MAX_RESAMPLES:
        raise LimitError(f"n_resamples may be {MAX_RESAMPLES:,} at most")
    return result


def positive(value: Any, name: str) -> float:
    """``value`` as a ``float`` above zero; infinity is allowed."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, not {value!r}")
    if not cast(float, value) > 0:
        raise ValueError(f"{name} must be positive, not {value!r}")
    return float(value) if value < 1e300 else math.inf


def is_iterable(value: Any) -> bool:
    """Whether a loop can run over ``value``. An array of no dimensions only claims so."""
    return isinstance(value, Iterable) and getattr(value, "ndim", 1) != 0


def choice(value: Any, name: str, choices: Collection[str]) -> str:
    """``value``, which must be one of ``choices``."""
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}")
    return value
