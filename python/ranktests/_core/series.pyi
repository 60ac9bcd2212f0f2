from collections.abc import Sequence
from typing import TypeAlias, final

import numpy as np
from numpy.typing import NDArray

from ranktests.support.jobs import Job

__all__ = [
    "BIN_BITS",
    "RESOLUTION",
    "TILTS",
    "Graph",
    "PatternSampler",
    "Shape",
    "SizeTable",
    "arrange_replicates",
    "smallest_patterns",
    "smallest_trees",
    "tilted_cycles",
    "tree_transform",
]

_Floats: TypeAlias = NDArray[np.float64]

BIN_BITS: int
RESOLUTION: float
TILTS: int

@final
class Graph:
    def __new__(cls, n: int, edges: Sequence[tuple[int, int]]) -> Graph: ...
    def parents(self, values: Sequence[float]) -> list[int | None]: ...
    def count_tubings(self, budget: int, job: Job) -> int | None: ...
    def hook_products(self, budget: int, job: Job) -> list[tuple[int, int]] | None: ...

@final
class Shape:
    @staticmethod
    def updown() -> Shape: ...
    @staticmethod
    def line(cyclic: bool, troughs: bool) -> Shape: ...
    @staticmethod
    def graph(graph: Graph, troughs: bool) -> Shape: ...
    @staticmethod
    def peaks_and_troughs() -> Shape: ...
    def measure(
        self, table: _Floats, job: Job
    ) -> tuple[NDArray[np.uint64], _Floats, NDArray[np.int64], NDArray[np.uint8]]: ...
    def log_sizes(self, table: _Floats, job: Job) -> _Floats: ...
    def break_ties(self, values: Sequence[float], job: Job) -> tuple[list[int], int | None]: ...
    def list_replicates(
        self, runs: Sequence[int], cyclic: bool, job: Job
    ) -> list[tuple[float, int]]: ...
    def sample_replicates(
        self,
        designs: Sequence[tuple[Sequence[int], Sequence[float]]],
        cyclic: bool,
        seed: int,
        job: Job,
    ) -> list[float]: ...
    def tail_of_replicates(
        self, runs: Sequence[int], cyclic: bool, seed: int, job: Job
    ) -> list[list[float]]: ...

@final
class SizeTable:
    @staticmethod
    def line(n: int, cyclic: bool, job: Job) -> SizeTable: ...
    @staticmethod
    def updown(n: int, job: Job) -> SizeTable: ...
    def classes(self) -> dict[int, int]: ...
    def mass(self, size: int) -> int: ...
    def shares(self, limbs: NDArray[np.uint64], strict: bool, job: Job) -> _Floats: ...

@final
class PatternSampler:
    def __new__(cls, n: int, job: Job) -> PatternSampler: ...
    def strata(self) -> list[float]: ...
    def sample(self, quotas: Sequence[int], seeds: Sequence[int], job: Job) -> list[_Floats]: ...

def arrange_replicates(
    table: _Floats, runs: Sequence[int], cyclic: bool, job: Job
) -> tuple[_Floats, NDArray[np.intp], NDArray[np.bool_]]: ...
def smallest_patterns(n: int, keep: int, job: Job) -> list[float]: ...
def smallest_trees(m: int, bound: int, keep: int, job: Job) -> tuple[_Floats, _Floats]: ...
def tilted_cycles(
    theta: float,
    guide: float,
    log_totals: Sequence[float],
    outlooks: Sequence[float] | None,
    seeds: Sequence[int],
    size: int,
    job: Job,
) -> _Floats: ...
def tree_transform(
    weights: Sequence[Sequence[float]], spacing: float, frequencies: int, job: Job
) -> _Floats: ...
