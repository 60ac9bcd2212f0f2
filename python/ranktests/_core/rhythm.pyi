from collections.abc import Sequence
from typing import final

import numpy as np
from numpy.typing import NDArray

from ..support.jobs import Job

__all__ = ["Nulls", "Test", "heights", "shape_names"]

@final
class Nulls: ...

@final
class Test:
    def __new__(cls, times: Sequence[float], periods: tuple[float, float], job: Job) -> Test: ...
    def count_templates(self) -> int: ...
    def listing_is_quick(self) -> bool: ...
    def listed(self) -> Nulls: ...
    @staticmethod
    def sampled(seed: int) -> Nulls: ...
    def smallest_pvalue(self, nulls: Nulls, job: Job) -> float: ...
    def score(
        self,
        table: NDArray[np.float64],
        are_logs: bool,
        nulls: Nulls,
        method: str,
        numbers: Sequence[NDArray[np.float64]],
        codes: Sequence[NDArray[np.uint8]],
        points: NDArray[np.int64],
        job: Job,
    ) -> None: ...

def shape_names() -> list[str]: ...
def heights(shape: int, cycles: NDArray[np.float64]) -> NDArray[np.float64]: ...
