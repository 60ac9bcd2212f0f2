"""From the ``rng`` that a user gives to the one seed that the core takes.

Sampled work is cut into fixed chunks, each seeded by this seed and its own index, so a result
depends on neither the threads nor the executor.
"""

from __future__ import annotations

from numbers import Integral
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

if TYPE_CHECKING:
    from collections.abc import Sequence

Rng: TypeAlias = (
    "int | Sequence[int] | np.random.Generator | np.random.SeedSequence | np.random.BitGenerator"
    " | np.random.RandomState | None"
)


def seed_from(rng: Rng) -> int:
    """A 64-bit seed. A generator is advanced, as in SciPy; ``None`` takes fresh entropy."""
    if isinstance(rng, np.random.RandomState):
        return int.from_bytes(rng.bytes(8), "little")
    try:
        if isinstance(rng, bool):
            raise TypeError
        # NumPy takes no other library's integers, such as SageMath's.
        generator = np.random.default_rng(int(rng) if isinstance(rng, Integral) else rng)
    except (TypeError, ValueError) as error:
        message = f"rng must be None, a non-negative integer or a NumPy generator, not {rng!r}"
        raise type(error)(message) from None
    return int.from_bytes(generator.bytes(8), "little")
