"""The base of the tests whose class sizes and tie-breakings come from a row kernel of the core."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ..._core.posets import MAX_ELEMENTS
from ...model.rank_test import RankTest
from ...statistics import ranks as ranking
from ...statistics.rows import Measured
from ...statistics.sizes import Sizes
from ...support import checks
from ...support.errors import LimitError

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from ..._core.series import Shape
    from ...statistics.ranks import Ranks
    from ...statistics.sizes import Floats
    from ...support.jobs import Job


def checked_length(n: Any) -> int:
    """``n`` as the number of positions of a test."""
    length = checks.integer(n, "n")
    if length > MAX_ELEMENTS:
        raise LimitError(
            f"a test may have {MAX_ELEMENTS:,} positions at most; test a shorter series"
        )
    return length


class CompiledTest(RankTest):
    """A subclass sets ``_shape``, and ``_columns`` if the kernel reorders the positions."""

    _shape: Shape
    _columns: Ranks | None = None
    _advice = 'method="auto" gives a p-value at every length'

    @property
    def _kernel(self) -> Shape | None:
        return self._shape if self._is_time_series else None

    def _for_kernel(self, table: NDArray[Any]) -> Floats:
        values = ranking.as_floats(table)
        return values if self._columns is None else values[..., self._columns]

    def _measure_rows(self, table: NDArray[Any], job: Job) -> Measured:
        limbs, log_sizes, points, flags = self._shape.measure(self._for_kernel(table), job)
        return Measured(Sizes(limbs, log_sizes), points, flags)

    def _statistics(self, rows: Ranks, job: Job) -> list[int]:
        return self._measure_rows(rows, job).sizes.integers()

    _counts = _statistics

    def _log_sizes(self, rows: Ranks, job: Job) -> Floats:
        return self._shape.log_sizes(self._for_kernel(rows), job)

    def _default_resamples(self) -> int:
        return 99_999 if self.n <= 100 else 9999 if self.n <= 2000 else 999

    def _break_ties(self, levels: Ranks, job: Job) -> tuple[Ranks, int | None]:
        order, bound = self._shape.break_ties(self._for_kernel(levels).tolist(), job)
        positions = np.array(order) if self._columns is None else self._columns[order]
        return ranking.inverse(positions), bound

    def _state(self) -> dict[str, Any]:
        return {"n": self.n}

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.n})"
