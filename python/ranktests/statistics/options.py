"""The options of a test on one vector or on many rows, checked once."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ..support import checks
from ..support.executors import checked_executor
from ..support.seeds import Rng, seed_from

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from numpy.typing import NDArray

TIES = ("conservative", "random", "raise")
NAN_POLICIES = ("raise", "omit", "propagate")
METHODS = ("auto", "exact", "bounded", "sampled")

#: Seeds every sampled null distribution unless the caller gives ``rng``, so results repeat.
DEFAULT_SEED = 2006


class Options:
    """How to treat ties and gaps, and how to find the p-value."""

    def __init__(
        self,
        *,
        ties: str = "conservative",
        nan_policy: str = "raise",
        method: str = "auto",
        strict: bool = False,
        rng: Rng = None,
        n_resamples: int | None = None,
        executor: Executor | None = None,
    ) -> None:
        self.ties = checks.choice(ties, "ties", TIES)
        self.nan_policy = checks.choice(nan_policy, "nan_policy", NAN_POLICIES)
        self.method = checks.choice(method, "method", METHODS)
        if not isinstance(strict, bool | np.bool_):
            raise TypeError(f"strict must be True or False, not {strict!r}")
        self.strict = bool(strict)
        self._given_seed = None if rng is None else seed_from(rng)
        self.seed = DEFAULT_SEED if self._given_seed is None else self._given_seed
        self.n_resamples = None if n_resamples is None else checks.resamples(n_resamples, 1)
        self.executor = checked_executor(executor)

    def propagates(self, values: NDArray[Any]) -> bool:
        """Whether a missing value among these makes the result NaN."""
        return self.nan_policy == "propagate" and bool((values != values).any())

    def tie_breaker(self) -> np.random.Generator:
        """A generator for ``ties="random"``: fresh unless ``rng`` was given."""
        return np.random.default_rng(self._given_seed)
