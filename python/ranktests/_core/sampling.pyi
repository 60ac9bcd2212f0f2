from collections.abc import Hashable

import numpy as np
from numpy.typing import NDArray

from ..support.jobs import Job
from .posets import Order

__all__ = [
    "LANES",
    "anneal",
    "count_easy_parts",
    "sample",
    "sample_ranks",
    "tally",
    "tune",
]

LANES: int

def count_easy_parts(order: Order, standard_error: float, job: Job) -> tuple[int, Order]: ...
def tune(
    order: Order, variance: float, seed: int, job: Job
) -> tuple[list[float], int, list[int]]: ...
def anneal(
    order: Order,
    schedule: tuple[list[float], int, list[int]],
    blocks: tuple[int, int],
    seed: int,
    job: Job,
) -> NDArray[np.float64]: ...
def sample(
    order: Order, labels: tuple[Hashable, ...], size: int, seed: int, job: Job
) -> list[tuple[Hashable, ...]]: ...
def sample_ranks(order: Order, size: int, seed: int, job: Job) -> NDArray[np.intp]: ...
def tally(order: Order, size: int, seed: int, job: Job) -> NDArray[np.uint16]: ...
