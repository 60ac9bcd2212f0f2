"""The form of Stembridge's Maple package ``posets``: a set of pairs such as ``{[1,2],[1,3]}``.

The set may be followed by the number or the set of the vertices, as in the package's calls, or be
assigned to a name beside ``n := 3``. Vertex i becomes element i - 1 unless ``vertex_labels`` names
it. Vertices that are not all positive integers are taken as labels.
"""

import json
import re
from collections.abc import Hashable, Iterator
from typing import Any

from ....posets import Poset, maple
from ....support.jobs import Job
from ..parts import Collector, Reading, Tokens, check_relations, spellings

_DEEPEST = 20
_TOKEN = re.compile(
    r"""(?P<skip>\s+|\#.*|restart\s*[;:]|with(?:posets)?\(\w*\)\s*[;:])
    |(?P<number>-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?(?:e[-+]?[0-9]+)?)
    |(?P<string>"[^"\\]*(?:\\.[^"\\]*)*")
    |(?P<name>\w+|`[^`]*`)
    |(?P<mark>:=|[^"`])""",
    re.VERBOSE,
)


class _Set(list[Any]):
    """A Maple set, in the order in which it was written. A Maple list is a tuple."""


def parse(text: str, reading: Reading) -> Iterator[Poset]:
    check_relations(max(text.count("[") + text.count("{"), text.count(",") // 3))
    assigned = _statements(Tokens(_TOKEN, text.replace("\\\n", ""), "Maple", reading))
    labels = assigned.pop("vertex_labels", [None])[0]
    assigned.pop("vertex_ideals", None)
    assigned.pop("element_labels", None)
    values = [value for sequence in assigned.values() for value in sequence]
    posets = [value for value in values if isinstance(value, _Set) and all(map(_is_pair, value))]
    if not posets or any(posets[1:]):
        raise ValueError("a Maple file must hold one set of pairs, such as {[1,2],[1,3]}")
    vertices = [value for value in values if value is not posets[0]]
    if len(vertices) > 1 or not all(isinstance(value, int | tuple | _Set) for value in vertices):
        raise ValueError("only the number or the set of vertices may stand beside a Maple poset")
    poset = _poset(reading, posets[0], *vertices)
    if labels is not None:
        if not isinstance(labels, tuple) or poset.elements != tuple(range(1, len(labels) + 1)):
            raise ValueError("vertex_labels must list a label for each of the vertices 1 to n")
        yield poset.relabel(map(_hashable, labels))
        return
    numbered = [vertex - 1 for vertex in poset if isinstance(vertex, int) and vertex > 0]
    yield poset.relabel(numbered) if len(numbered) == len(poset) else poset


def _is_pair(value: Any) -> bool:
    return isinstance(value, tuple) and len(value) == 2


def _poset(reading: Reading, pairs: _Set, vertices: Any = None) -> Poset:
    relations = [(_hashable(lower), _hashable(upper)) for lower, upper in pairs]
    if isinstance(vertices, int):
        if vertices < 0:
            raise ValueError(f"the number of vertices can't be {vertices}")
        return reading.poset(range(1, vertices + 1), relations)
    if vertices is not None:
        return reading.poset(map(_hashable, vertices), relations)
    collector = Collector(reading)
    for lower, upper in relations:
        collector.relate(lower, upper)
    return collector.poset(sort_integers=True)


def _hashable(value: Any) -> Hashable:
    if isinstance(value, _Set):
        return frozenset(map(_hashable, value))
    label: Hashable = tuple(map(_hashable, value)) if isinstance(value, tuple) else value
    return label


def _statements(tokens: Tokens) -> dict[str, list[Any]]:
    """The sequence of values of each name; that of a bare expression is under ``""``."""
    assigned: dict[str, list[Any]] = {}
    while tokens.kind != "end":
        name = ""
        if tokens.kind == "name":
            name = tokens.take()
            tokens.expect(":=")
        assigned.setdefault(name, []).extend(_sequence(tokens, 0))
        if not tokens.accept(";", ":") and tokens.kind != "end":
            raise tokens.unexpected("';' or ':'")
    return assigned


def _sequence(tokens: Tokens, depth: int) -> list[Any]:
    values = [_value(tokens, depth)]
    while tokens.accept(","):
        values.append(_value(tokens, depth))
    return values


def _value(tokens: Tokens, depth: int) -> Any:
    if tokens.kind == "name":
        return tokens.take().strip("`")
    if tokens.kind in ("number", "string"):
        try:
            value = json.loads(tokens.text, strict=False)
        except ValueError:
            raise tokens.unexpected("a valid string or number") from None
        tokens.take()
        return value
    if tokens.text not in ("[", "{") or depth > _DEEPEST:
        raise tokens.unexpected("a number, a name, a list or a set")
    closing = "]" if tokens.take() == "[" else "}"
    values = [] if tokens.text == closing else _sequence(tokens, depth + 1)
    tokens.expect(closing)
    return tuple(values) if closing == "]" else _Set(values)


def lines(poset: Poset) -> Iterator[str]:
    spellings(poset, maple.spelled)
    n = len(poset)
    with Job("writing") as job:
        covers = maple.enclosed(poset._order.maple_covers, n, n, "{}", job)
        pieces = maple.statements(P=covers, n=str(n), vertex_labels=maple.labels(poset.elements))
        yield "".join(pieces).removesuffix("\n")
