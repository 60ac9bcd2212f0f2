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
    while (space := _SPACE.match(text, end)) and space.end() < len(text):
        reading.step()
        document, end = decoder.raw_decode(text, space.end())
        yield document


def lines(poset: Poset) -> Iterator[str]:
    texts = spellings(poset, spelled)
    relations = ", ".join(f"[{texts[lower]}, {texts[upper]}]" for lower, upper in poset.covers)
    yield "{"
    yield f'  "elements": [{", ".join(texts.values())}],'
    yield f'  "relations": [{relations}]'
    yield "}"
