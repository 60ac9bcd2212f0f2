"""GraphML, as networkx, igraph, Gephi and yEd write it. A file that declares entities is refused.

A node's id is its label, unless the ids are n0, n1, ... and the nodes have distinct names.
"""

import re
from collections.abc import Iterator
from typing import Any, NoReturn
from xml.parsers import expat
from xml.sax.saxutils import quoteattr

from ....posets import Poset
from ..parts import Reading, spellings, undirected
from .nodes import Nodes

_NAMES = ("name", "label", "nodelabel")
_NUMBERED = re.compile(r"n\d+(::n\d+)*")
_PIECE = 2**16


def parse(text: str, reading: Reading) -> Iterator[Poset]:
    handler, parser = _Handler(reading), expat.ParserCreate("utf-8")
    parser.StartElementHandler, parser.EndElementHandler = handler.start, handler.end
    parser.CharacterDataHandler = handler.text
    parser.EntityDeclHandler = parser.SkippedEntityHandler = _refuse_entities
    data = text.lstrip().encode()
    skipped = text.count("\n", 0, len(text) - len(text.lstrip()))
    for start in range(0, len(data), _PIECE):
        try:
            parser.Parse(data[start : start + _PIECE], start + _PIECE >= len(data))
        except expat.ExpatError as error:
            cause = expat.ErrorString(error.code)
            raise ValueError(
                f"line {skipped + error.lineno}: the XML is malformed: {cause}"
            ) from None
        yield from handler.finished
        handler.finished.clear()
    if handler.nodes is None:
        raise ValueError("a GraphML file needs a <graph>")


def _refuse_entities(*_: Any) -> NoReturn:
    raise ValueError("the XML has entities of its own, which are not expanded; write them out")


class _Handler:
    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self.nodes: Nodes | None = None
        self.finished: list[Poset] = []
        self._keys: dict[str | None, str] = {}
        self._open_nodes: list[str] = []
        self._are_directed: list[bool] = []
        # The depth within <data>, where tags are not GraphML's, and the name that is being read.
        self._data_depth, self._naming = 0, ""

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._reading.step()
        tag = tag.rpartition(":")[2].lower()
        if self._data_depth or tag == "data":
            self._data_depth += 1
            name = self._keys.get(attributes.get("key")) if tag == "data" else tag
            self._naming = name if name in _NAMES else ""
        elif tag == "key" and attributes.get("for") != "edge":
            self._keys[attributes.get("id")] = attributes.get("attr.name", "").lower()
        elif tag == "graph":
            if self.nodes is None or not self._are_directed:
                self.nodes = Nodes("GraphML", self._reading)
            self.nodes.groups += self._open_nodes[-1:]
            self._are_directed.append(attributes.get("edgedefault") != "undirected")
        elif tag in ("hyperedge", "locator"):
            raise ValueError(f"the GraphML has a <{tag}>, which gives no relation")
        elif tag in ("node", "edge"):
            self._add(tag, attributes)

    def _add(self, tag: str, attributes: dict[str, str]) -> None:
        needed = ["id"] if tag == "node" else ["source", "target"]
        if self.nodes is None or not self._are_directed or not attributes.keys() >= set(needed):
            raise ValueError(
                f"a GraphML <{tag}> stands in a <graph> and has {' and '.join(needed)}"
            )
        if tag == "node":
            self.nodes.add(attributes["id"])
            self._open_nodes.append(attributes["id"])
        elif attributes.get("directed", str(self._are_directed[-1])).lower() in ("false", "0"):
            raise undirected("GraphML")
        else:
            self.nodes.join(attributes["source"], attributes["target"])

    def text(self, text: str) -> None:
        if self._naming and self.nodes and self._open_nodes:
            names = self.nodes.names[self._open_nodes[-1]]
            names[self._naming] = names.get(self._naming, "") + text

    def end(self, tag: str) -> None:
        tag = tag.rpartition(":")[2].lower()
        if self._data_depth:
            self._data_depth, self._naming = self._data_depth - 1, ""
        elif tag == "node":
            self._open_nodes.pop()
        elif tag == "graph" and self.nodes:
            self._are_directed.pop()
            if not self._are_directed:
                is_numbered = all(_NUMBERED.fullmatch(str(node)) for node in self.nodes.names)
                self.finished.append(self.nodes.poset(_NAMES if is_numbered else ()))


def lines(poset: Poset) -> Iterator[str]:
    texts = spellings(poset, lambda label: quoteattr(str(label)))
    for label, text in texts.items():
        if re.search("[\0-\x1f\ufffe\uffff]", text):
            raise ValueError(f"the label {label!r} can't be written in XML; use JSON")
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    yield '  <graph edgedefault="directed">'
    yield from (f"    <node id={text}/>" for text in texts.values())
    yield from (f"    <edge source={texts[a]} target={texts[b]}/>" for a, b in poset.covers)
    yield "  </graph>"
    yield "</graphml>"
