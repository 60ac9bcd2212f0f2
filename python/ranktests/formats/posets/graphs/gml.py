"""The Graph Modelling Language, as networkx, igraph, Gephi and yEd write it."""

import html
import re
from collections.abc import Iterator
from typing import Any

from ....posets import Poset
from ..parts import Reading, Tokens, label_of, spellings, undirected
from .nodes import Nodes

_DEEPEST = 100
_TOKEN = re.compile(r'(?P<skip>\s+|\#.*)|(?P<string>"[^"]*")|(?P<mark>[][])|(?P<word>[^\s"\][]+)')
_ENTITY = re.compile(r"&#?\w+;")


def parse(text: str, reading: Reading) -> Iterator[Poset]:
    tokens, graphs = Tokens(_TOKEN, text, "GML", reading), 0
    while tokens.kind != "end":
        if _key(tokens) == "graph":
            graphs += 1
            yield _graph(tokens, reading)
        else:
            _value(tokens, 0)
    if not graphs:
        raise ValueError("a GML file needs a 'graph [ ... ]'")


def _graph(tokens: Tokens, reading: Reading) -> Poset:
    nodes, is_directed, arrows = Nodes("GML", reading), False, set()
    tokens.expect("[")
    while not tokens.accept("]"):
        key, value = _key(tokens), _value(tokens, 0)
        if key == "directed":
            is_directed = value == "1"
        elif key == "node":
            node = _end(value, "id", tokens)
            nodes.add(node)
            nodes.names[node] = {key: name for key, name in value.items() if isinstance(name, str)}
            if value.get("isgroup") == "1":
                nodes.groups.append(node)
        elif key == "edge":
            nodes.join(_end(value, "source", tokens), _end(value, "target", tokens))
            arrows.add(value.get("directed"))  # Gephi says it of each edge
    if "0" in arrows or (None in arrows and not is_directed):
        raise undirected("GML")
    return nodes.poset(["label", "name"])


def _end(fields: Any, key: str, tokens: Tokens) -> int | str:
    if not isinstance(fields, dict) or not isinstance(fields.get(key), str):
        raise tokens.unexpected(f"the {key} of the node or edge that ends")
    return label_of(fields[key])


def _key(tokens: Tokens) -> str:
    if tokens.kind != "word" or not re.match(r"[^\W\d]", tokens.text):
        raise tokens.unexpected("a key")
    return tokens.take().lower()


def _value(tokens: Tokens, depth: int) -> Any:
    if tokens.kind == "word":
        return tokens.take()
    if tokens.kind == "string":
        return _ENTITY.sub(lambda entity: _character(entity[0]), tokens.take()[1:-1])
    if depth > _DEEPEST or not tokens.accept("["):
        raise tokens.unexpected("a value" if depth <= _DEEPEST else "less nesting")
    fields = {}
    while not tokens.accept("]"):
        key = _key(tokens)
        fields[key] = _value(tokens, depth + 1)
    return fields


def _character(entity: str) -> str:
    # html would read the codes of control characters as Windows-1252.
    is_control = re.fullmatch(r"&#(\d\d?|1[0-5]\d);", entity)
    return chr(int(entity[2:-1])) if is_control else html.unescape(entity)


def lines(poset: Poset) -> Iterator[str]:
    yield "graph ["
    yield "  directed 1"
    for position, text in enumerate(spellings(poset, str).values()):
        label = re.sub(r'[^ -~]|["&]', lambda letter: f"&#{ord(letter[0])};", text)
        yield f'  node [ id {position} label "{label}" ]'
    for lower, upper in Poset._from_order(poset._order).covers:
        yield f"  edge [ source {lower} target {upper} ]"
    yield "]"
