"""Graphviz's DOT: a ``digraph`` whose edges ``a -> b`` mean a < b.

Chains of edges, subgraphs, ports and comments are understood. A node's name is its label;
a name that first appears as an unquoted numeral is an integer.
"""

import itertools
import numbers
import re
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field

from ....posets import Poset
from ....support.wording import counted, listed, quoted
from ..parts import Collector, Reading, Tokens, check_relations, label_of, spellings, undirected

_DEEPEST = 100
_KEYWORDS = ("strict", "graph", "digraph", "subgraph", "node", "edge")
_LEGEND = re.compile(r"legend|^(cluster_?)?key$", re.IGNORECASE)
_TOKEN = re.compile(
    r"""(?P<skip>\s+|//.*|\#.*|/\*[\s\S]*?\*/)
    |(?P<word>-?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?![\w.])|(?:\w|[^\s\x00-\x7f])+)
    |(?P<string>"[^"\\]*(?:\\[\s\S][^"\\]*)*")
    |(?P<html><[^<>]*(?:<[^<>]*>[^<>]*)*>)
    |(?P<mark>->|--|[^"])""",
    re.VERBOSE,
)


def parse(text: str, reading: Reading) -> Iterator[Poset]:
    check_relations(text.count("->"))
    tokens = Tokens(_TOKEN, text, "DOT", reading)
    yield _Parser(tokens, reading).graph()
    while tokens.kind != "end":
        yield _Parser(tokens, reading).graph()


@dataclass
class _Scope:
    """A graph or a subgraph. The names of its subgraphs mean nothing outside it."""

    nodes: dict[Hashable, None] = field(default_factory=dict)
    subgraphs: dict[str, "_Scope"] = field(default_factory=dict)
    edge_defaults: dict[str, str] = field(default_factory=dict)


class _Parser:
    def __init__(self, tokens: Tokens, reading: Reading) -> None:
        self._tokens, self._reading = tokens, reading
        self._collector = Collector(reading)
        self._labels: dict[str, Hashable] = {}
        # For each way in which edges are drawn, the first that is.
        self._drawn: dict[str, tuple[Hashable, Hashable]] = {}

    def graph(self) -> Poset:
        tokens = self._tokens
        tokens.accept("strict")
        if tokens.accept("graph"):
            raise undirected("DOT")
        tokens.expect("digraph")
        if tokens.text != "{":
            self._name()
        self._block(_Scope(), "", 0)
        tokens.accept(";")
        self._doubt_the_drawing()
        return self._collector.poset()

    def _block(self, scope: _Scope, title: str, depth: int) -> None:
        """Reads statements in braces, and adds the nodes that they mention to ``scope``."""
        tokens = self._tokens
        if depth > _DEEPEST:
            raise tokens.unexpected("less nesting")
        tokens.expect("{")
        settings: dict[str, str] = {}
        while not tokens.accept("}"):
            if tokens.accept("edge"):
                scope.edge_defaults = scope.edge_defaults | self._attributes()
            elif tokens.accept("graph"):
                settings |= self._attributes()
            elif tokens.accept("node", ";"):
                self._attributes()
            else:
                self._statement(scope, settings, depth)
        if depth and scope.nodes and any(map(_LEGEND.search, (title, settings.get("label", "")))):
            self._reading.doubts.append(
                f"a subgraph looks like a legend, and its {counted(len(scope.nodes), 'node')} "
                f"({listed(list(scope.nodes))}) count as elements; delete it if they should not"
            )

    def _statement(self, scope: _Scope, settings: dict[str, str], depth: int) -> None:
        operands = [self._operand(scope, settings, depth)]
        while self._tokens.accept("->"):
            operands.append(self._operand(scope, settings, depth))
        attributes = scope.edge_defaults | self._attributes()
        for nodes in operands:
            scope.nodes.update(nodes)
        for lowers, uppers in itertools.pairwise(operands):
            check_relations(len(self._collector.relations) + len(lowers) * len(uppers))
            for lower, upper in itertools.product(lowers, uppers):
                self._collector.relate(lower, upper)
            if lowers and uppers:
                is_hidden = "invis" in attributes.get("style", "")
                way = "invis" if is_hidden else attributes.get("dir", "forward")
                self._drawn.setdefault(way, self._collector.relations[-1])

    def _operand(self, scope: _Scope, settings: dict[str, str], depth: int) -> dict[Hashable, None]:
        tokens = self._tokens
        is_named = tokens.accept("subgraph") and tokens.text != "{"
        if is_named or tokens.text == "{":
            name, inner = self._name() if is_named else "", _Scope({}, {}, scope.edge_defaults)
            inner = scope.subgraphs.setdefault(name, inner) if is_named else inner
            self._block(inner, name, depth + 1)
            return inner.nodes
        nodes: dict[Hashable, None] = {}
        while not nodes or tokens.accept(","):
            bare, name = tokens.kind == "word", self._name()
            if tokens.accept("="):
                settings[name] = self._name()
                break
            label = self._labels.setdefault(name, label_of(name) if bare else name)
            nodes[self._collector.add(label)] = None
            while tokens.accept(":"):
                self._name()
        return nodes

    def _attributes(self) -> dict[str, str]:
        tokens, attributes = self._tokens, {}
        while tokens.accept("["):
            while not tokens.accept("]"):
                if not tokens.accept(",", ";"):
                    name = self._name()
                    attributes[name] = self._name() if tokens.accept("=") else "true"
        return attributes

    def _doubt_the_drawing(self) -> None:
        """Edges that are all drawn alike are a style; those that stand out mean something else."""
        for way, (lower, upper) in self._drawn.items():
            if way == "invis" or (way != "forward" and len(self._drawn.keys() - {"invis"}) > 1):
                how = "is invisible" if way == "invis" else f"has dir={way}, unlike others"
                self._reading.doubts.append(
                    f"the edge {quoted(lower)} -> {quoted(upper)} {how}, but is read as a relation "
                    "from the first to the second; delete or turn it if it only serves the layout"
                )

    def _name(self) -> str:
        tokens = self._tokens
        if tokens.kind == "html":
            return tokens.take()[1:-1]
        if tokens.kind == "word" and tokens.text.lower() not in _KEYWORDS:
            return tokens.take()
        pieces: list[str] = []
        while not pieces or tokens.accept("+"):
            if tokens.kind != "string":
                raise tokens.unexpected("a name")
            pieces.append(re.sub(r'\\(?:\n|(["\\]))', r"\1", tokens.take()[1:-1]))
        return "".join(pieces)


def lines(poset: Poset) -> Iterator[str]:
    spellings(poset, str)  # DOT takes 1 and "1" for the same node
    texts = spellings(poset, _spell)
    yield "digraph {"
    yield "  rankdir=BT;"
    for text in texts.values():
        # Graphviz draws &amp; as &, and makes up a name for a node that starts with %.
        is_garbled = "&" in text or text.startswith('"%')
        yield f"  {text} [label={text.replace('&', '&amp;')}];" if is_garbled else f"  {text};"
    yield from (f"  {texts[lower]} -> {texts[upper]};" for lower, upper in poset.covers)
    yield "}"


def _spell(label: Hashable) -> str:
    text = str(label)
    if re.search("[\0\r]", text):
        raise ValueError(f"the label {label!r} can't be written in DOT; use JSON")
    if isinstance(label, numbers.Integral):
        return text
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'
