"""JSON: ``{"elements": [...], "relations": [[lower, upper], ...]}``, or another of the ``shapes``.

Several documents may follow each other, as in JSON Lines.
"""

import json
import re
from collections.abc import Iterator
from typing import Any

from ....posets import Poset
from ....posets.building.pairs import keep_within
from ....posets.maple import spelled
from ..parts import Reading, spellings
from . import python, shapes

# Comments around a document do not make Python of it, where the key "1" is not the number 1.
_SPACE = re.compile(r"\s*(?:(?:#|//).*\s*)*")
# What Python's objects take for each character of JSON, at most.
_BYTES_PER_CHARACTER = 20
# The decoder sees neither Ctrl-C nor the clock, so it gets a longer text in parts.
_LONGEST_AT_ONCE = 2**20
_FLAT = re.compile(r".[^\[\]{}]*[\]}]")
_MARK = re.compile(r"\s*([,:\]}]?)\s*")


def parse(text: str, reading: Reading) -> Iterator[Poset]:
    shapes.check_length(text)
    keep_within(reading.job, _BYTES_PER_CHARACTER * len(text))
    try:
        documents = list(_documents(text, reading))
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        malformed = ValueError(f"{where}: the JSON is malformed: {error.msg}")
        if reading.is_insisted:
            raise malformed from None
        reading.format = "python"
        try:
            yield from python.parse(text, reading)
        except ValueError as failure:
            is_meant_as_json = re.match(r'\s*\{\s*"', text) and type(failure) is ValueError
            raise (malformed if is_meant_as_json else failure) from None
    except RecursionError:
        raise ValueError("the JSON is nested too deeply for a poset") from None
    else:
        yield from shapes.posets(documents, reading)


def _documents(text: str, reading: Reading) -> Iterator[Any]:
    def fields(pairs: list[tuple[str, Any]]) -> dict[Any, Any]:
        reading.step()
        return shapes.fields(pairs)

    decoder, end = json.JSONDecoder(parse_constant=str, object_pairs_hook=fields), 0
    levels = 2 if len(text) > _LONGEST_AT_ONCE else 0
    while (space := _SPACE.match(text, end)) and space.end() < len(text):
        document, end = _value(decoder, text, space.end(), levels, reading)
        yield document


def _value(
    decoder: json.JSONDecoder, text: str, start: int, levels: int, reading: Reading
) -> tuple[Any, int]:
    """The value at ``start`` and its end. The outer ``levels`` are decoded an item at a time."""
    reading.step()
    close = {"[": "]", "{": "}"}.get(text[start : start + 1]) if levels else None
    # A pair, or a row of a matrix, is soon decoded.
    if close is None or _FLAT.match(text, start, start + _LONGEST_AT_ONCE):
        return decoder.raw_decode(text, start)
    items: list[Any] = []
    wanted: tuple[str, ...] = ("", close)
    end = start + 1
    while (mark := _MARK.match(text, end)) and mark[1] in wanted:
        if mark[1] == close:
            is_list = close == "]"
            value = (
                items if is_list else shapes.fields([*zip(items[::2], items[1::2], strict=True)])
            )
            return value, mark.end(1)
        is_key = close == "}" and len(items) % 2 == 0
        if is_key and not text.startswith('"', mark.end()):
            raise json.JSONDecodeError("Expecting a key in double quotes", text, mark.end())
        item, end = _value(decoder, text, mark.end(), levels - 1, reading)
        items.append(item)
        wanted = (":",) if is_key else (",", close)
    raise json.JSONDecodeError(f"Expecting {wanted[0] or close!r}", text, end)


def lines(poset: Poset) -> Iterator[str]:
    texts = spellings(poset, spelled)
    relations = ", ".join(f"[{texts[lower]}, {texts[upper]}]" for lower, upper in poset.covers)
    yield "{"
    yield f'  "elements": [{", ".join(texts.values())}],'
    yield f'  "relations": [{relations}]'
    yield "}"
