"""Lists, tuples, sets and dicts as Python, NumPy and SageMath print them. Nothing is evaluated.

A bare word, such as Sage's ``1/2`` or ``s1*s2``, is a label as it stands.
"""

import ast
import re
import warnings
from collections.abc import Iterator
from typing import Any

from ....posets import Poset
from ..parts import Reading, Tokens, label_of
from . import shapes

_DEEPEST = 50
_TOKEN = re.compile(
    r"""(?P<skip>\s+|\#.*|//\s.*|(?m:^)(?:sage:|>>>|In\s\[\d+\]:).*|(?m:^)Out\[\d+\]:
        |(?m:^)\w+[ \t]*=(?=\s*[\w.]*[(\[{])|<class\s'\w+'>,|(?:Weighted)?EdgeList(?=\[)
        |,\s*(?:dtype=[\w'<]+|shape=\([^()]*\)|(?:cover_relations|facade|linear_extension)=\w+))
    |(?P<string>'[^'\\\n]*(?:\\.[^'\\\n]*)*'|"[^"\\\n]*(?:\\.[^"\\\n]*)*")
    |(?P<call>[^\W\d][\w.]*\()
    |(?P<word>[^\s,:;'"()\[\]{}]+)
    |(?P<mark>[^'"])""",
    re.VERBOSE,
)
_CLOSING = {"(": ")", "[": "]", "{": "}"}
_CONSTANTS = {"None": None, "True": True, "False": False}
_FLOAT = re.compile(r"-?\d+\.\d*(e[-+]?\d+)?")
# Calls that print around a value and leave its meaning as it is.
_WRAPPER = re.compile(
    r"(\w+\.)?(Poset|LatticePoset|DiGraph|array|matrix|Matrix|list|tuple|dict|defaultdict|Integer"
    r"|OrderedDict|u?int\d+|float\d+|str_|(Out|In)(Multi)?Edge(Data)?View|AdjacencyView)"
)


def parse(text: str, reading: Reading) -> Iterator[Poset]:
    shapes.check_length(text)
    tokens, documents = Tokens(_TOKEN, text, "a printed list", reading), []
    while tokens.kind != "end":
        if tokens.kind != "call" and tokens.text not in _CLOSING:
            raise tokens.unexpected("a list or a dict")
        documents.append(_value(tokens, 0, reading))
        tokens.accept(",", ";")
    return shapes.posets(documents, reading)


def _value(tokens: Tokens, depth: int, reading: Reading) -> Any:
    reading.held += 64
    if depth > _DEEPEST:
        raise ValueError("the lists are nested too deeply for a poset")
    if tokens.kind == "word":
        if tokens.text == "...":
            raise tokens.unexpected("all the items")
        word = tokens.take()
        return float(word) if _FLOAT.fullmatch(word) else _CONSTANTS.get(word, label_of(word))
    if tokens.kind == "string":
        return _string(tokens)
    if tokens.kind == "call":
        return _call(tokens, depth, reading)
    if tokens.text not in _CLOSING:
        raise tokens.unexpected("a label, a list or a dict")
    closing = _CLOSING[tokens.take()]
    items, values = _items(tokens, closing, depth, reading)
    if values or (closing == "}" and not items):
        return shapes.fields(list(zip(map(shapes.label, items), values, strict=True)))
    return items if closing == "]" else tuple(items) if closing == ")" else shapes.Unordered(items)


def _items(
    tokens: Tokens, closing: str, depth: int, reading: Reading
) -> tuple[list[Any], list[Any]]:
    """The items up to ``closing``, and the values that colons give to them."""
    items: list[Any] = []
    values: list[Any] = []
    has_commas = False
    while not tokens.accept(closing):
        items.append(_value(tokens, depth + 1, reading))
        if values or (closing == "}" and len(items) == 1 and tokens.text == ":"):
            tokens.expect(":")
            values.append(_value(tokens, depth + 1, reading))
        if tokens.text != closing:
            # Matrices and arrays print without commas.
            has_commas |= len(items) == 1 and tokens.text == ","
            if has_commas or closing != "]":
                tokens.expect(",")
    return items, values


def _call(tokens: Tokens, depth: int, reading: Reading) -> Any:
    name = tokens.text[:-1]
    is_set = name in ("set", "frozenset", "Set")
    if not is_set and not _WRAPPER.fullmatch(name):
        raise tokens.unexpected("plain lists or dicts")
    tokens.take()
    arguments, _ = _items(tokens, ")", depth, reading)
    if is_set and all(isinstance(argument, list | tuple) for argument in arguments):
        return shapes.Unordered(item for argument in arguments for item in argument)
    if name.endswith("Poset") and (len(arguments) == 2 or list(map(type, arguments)) == [int]):
        return {"elements": arguments[0], "relations": arguments[1] if arguments[1:] else []}
    if len(arguments) != 1:
        raise ValueError(f"{name}(...) is read with one argument, not {len(arguments)}")
    return arguments[0]


def _string(tokens: Tokens) -> str:
    text = tokens.text[1:-1]
    if "\\" in text:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # of escapes that Python leaves as they are
                text = ast.literal_eval(tokens.text)
        except (SyntaxError, ValueError):
            raise tokens.unexpected("a valid string") from None
    tokens.take()
    return text
