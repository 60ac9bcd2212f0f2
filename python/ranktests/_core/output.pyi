from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..support.jobs import Job

__all__ = ["write_lines"]

def write_lines(
    columns: Sequence[tuple[str, Any]],
    rows: NDArray[np.uintp],
    delimiter: int,
    write: Callable[[str], object],
    job: Job,
) -> None: ...
