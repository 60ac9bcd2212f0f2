"""Numbers, names and lists as messages put them."""

import re
from collections.abc import Sequence


def counted(number: int, noun: str) -> str:
    """The number with its noun, in the plural unless there is one."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def quoted(text: object) -> str:
    """``text`` in quotes, cut to a length that suits a message."""
    text = str(text)
    return repr(text if len(text) <= 40 else text[:37] + "...")


def listed(names: Sequence[object]) -> str:
    """The first few names, for a message."""
    more = f" and {len(names) - 4:,} more" if len(names) > 4 else ""
    return ", ".join(map(quoted, names[:4])) + more


def natural(name: str) -> str:
    """A key that sorts rep2 before rep10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name.lower())
