"""The input of ``tsort``: words in pairs, whatever the lines. ``a a`` is an element alone."""

import re
from collections.abc import Iterator

from ....posets import Poset
from ....support.wording import quoted
from ..parts import Collector, Reading, label_of


def parse(text: str, reading: Reading) -> Iterator[Poset]:
    collector = Collector(reading)
    labels = (label_of(word[0]) for word in re.finditer(r"\S+", text))
    for lower in labels:
        if (upper := next(labels, None)) is None:
            raise ValueError(f"tsort takes words in pairs, but {quoted(lower)} is left over")
        collector.relate(lower, upper)
    yield collector.poset(sort_integers=True)
