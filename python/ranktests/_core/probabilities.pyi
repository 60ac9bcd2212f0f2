import numpy as np
from numpy.typing import NDArray

from ..support.jobs import Job
from .posets import Order

__all__ = ["precedence", "ranks"]

def ranks(order: Order, job: Job) -> NDArray[np.float64]: ...
def precedence(order: Order, job: Job) -> NDArray[np.float64]: ...
