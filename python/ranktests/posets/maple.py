"""Text for Stembridge's Maple package ``posets``, for a poset and for a lattice of ideals alike."""

import math
import numbers
from collections.abc import Callable, Hashable, Iterable, Iterator

from ..support.jobs import Job

#: The items from a start to a stop, with commas between them.
Items = Callable[[int, int], str]

# Text is made in pieces that hold about this many numbers.
_PIECE = 2**18


def statements(**values: Iterable[str] | None) -> Iterator[str]:
    """A line that assigns each value, which comes in pieces, to its name."""
    for name, pieces in values.items():
        if pieces is not None:
            yield f"{name} := "
            yield from pieces
            yield ":\n"


def enclosed(text_of: Items, count: int, longest: int, brackets: str, job: Job) -> Iterator[str]:
    """A set or a list of ``count`` items, each of ``longest`` numbers at most."""
    yield brackets[0]
    step, comma = _PIECE // (longest + 1) + 1, ""
    for start in range(0, count, step):
        job.report(start / count)
        if text := text_of(start, start + step):
            yield comma + text
            comma = ","
    yield brackets[1]


def labels(elements: tuple[Hashable, ...]) -> list[str] | None:
    """The list of the labels, unless they are just the positions."""
    return None if elements == tuple(range(len(elements))) else [spelled(elements)]


def spelled(label: Hashable) -> str:
    """A label as Maple and JSON spell it. What is no number or tuple becomes a string."""
    import json

    if isinstance(label, tuple):
        return f"[{', '.join(map(spelled, label))}]"
    if isinstance(label, numbers.Integral):
        return str(int(label))
    if isinstance(label, float) and math.isfinite(label):
        return json.dumps(label)
    return json.dumps(str(label), ensure_ascii=False)
