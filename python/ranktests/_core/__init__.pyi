from . import (
    classes,
    counting,
    geometry,
    lattice,
    output,
    posets,
    probabilities,
    rhythm,
    sampling,
    series,
    sweeps,
    text,
)

__all__ = [
    "__version__",
    "classes",
    "counting",
    "geometry",
    "lattice",
    "output",
    "posets",
    "probabilities",
    "rhythm",
    "sampling",
    "series",
    "sweeps",
    "text",
]

__version__: str
