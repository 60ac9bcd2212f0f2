from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from ..support.jobs import Job
from .posets import Order

__all__ = ["exact", "rounded", "seconds"]

def rounded(order: Order, precedence: bool, job: Job) -> NDArray[np.float64]: ...
def exact(order: Order, precedence: bool, job: Job) -> list[Fraction]: ...
def seconds(order: Order, precedence: bool, job: Job) -> float: ...
