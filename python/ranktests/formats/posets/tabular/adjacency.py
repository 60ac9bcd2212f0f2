"""Adjacency lists: each line holds an element and then those above it.

networkx's multiline form, which gives their number and then a line to each, is told by its look.
"""

import itertools
import re
from collections.abc import Iterator

from ....posets import Poset
from ..parts import Collector, Reading, check_relations
from .cells import ARROWS, Rows, at_line
from .doubts.labels import refuse_syntax

# An element may be set off by a colon, and the line may end in a semicolon.
_PUNCTUATION = re.compile(r"(?m)^([ \t]*[^\s:]+)[ \t]*:(?=\s|;|$)|;[ \t]*$")
BY_NETWORKX = re.compile(r"#.*\n# GMT ")
MULTILINE = re.compile(r"(?m)^[^#\n]*\s[1-9]\d*\n[^#\n]*\s\{('.*)?\}$")


def parse(text: str, reading: Reading) -> Iterator[Poset]:
    check_relations(text.count("\n"))
    is_multiline = bool(MULTILINE.search(text)) or _has_no_arcs(text)
    text = re.sub(r"(?m)\s\{('.*)?\}$", "", text) if is_multiline else _PUNCTUATION.sub(r"\1", text)
    rows, collector = Rows(text, reading), Collector(reading)
    if rows.separator in ARROWS:
        raise ValueError("an adjacency list has no arrows; chains of arrows are an edge list")
    lines, heads = iter(rows), []
    for number, line, cells in lines:
        lower, *uppers = [cell for cell in cells if cell != ""] or [""]
        if is_multiline:
            count = uppers[0] if len(uppers) == 1 else None
            if not isinstance(count, int) or not 0 <= count < len(text):
                raise at_line(number, line, "an element and the number above it are needed")
            uppers = [upper for _, _, row in itertools.islice(lines, count) for upper in row]
            if len(uppers) != count:
                raise at_line(number, line, "so many lines with one label do not follow")
        if lower != "":
            heads.append(collector.add(lower))
        for upper in uppers:
            collector.relate(lower, upper)
    refuse_syntax(rows)
    if "-" in rows.words:
        raise ValueError("'-' is no label of an adjacency list; if it is one, quote it")
    if BY_NETWORKX.match(text) and len(heads) != len(collector.elements):
        raise ValueError(
            "networkx gives each node one line, but this list does not; if labels hold spaces, "
            "write it with delimiter='\\t'"
        )
    yield collector.poset(sort_integers=True)


def _has_no_arcs(text: str) -> bool:
    """Whether every line ends in 0. In networkx's plain form, the node 0 has a line of its own."""
    return bool(BY_NETWORKX.match(text)) and not re.search(r"(?m)^(?!#)(?!.*\s0$).+", text)
