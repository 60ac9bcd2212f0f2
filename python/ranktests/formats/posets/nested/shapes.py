"""The shapes in which nested lists and dicts hold a poset, whether JSON or Python spelled them."""

import re
import reprlib
from collections.abc import Hashable, Iterable, Iterator
from typing import Any

from ....posets import Poset
from ....posets.building import pairs
from ....support.wording import listed, quoted
from ..parts import Collector, Reading, check_relations, ends_among, label_of, undirected

_ELEMENT_KEYS = ("elements", "nodes", "vertices", "n")
_RELATION_KEYS = ("relations", "covers", "edges", "links", "arcs", "cover_relations")
# Keys that describe a document, and are hardly the elements of a dict of lists.
_OTHER_KEYS = ("data", "graph", "graphs", "columns", "index", "matrix", "children", "posets")
_SIZE = re.compile(r"^n$|size|order|count|node|vert|elem", re.IGNORECASE)
_SHAPES = (
    'a poset is {"elements": [...], "relations": [[lower, upper]]}, a list of pairs, a matrix, '
    "or a dict that lists the elements above each"
)


class Unordered(list[Any]):
    """A set, in the order in which it was written."""


def check_length(text: str) -> None:
    check_relations(max(sum(map(text.count, "[{(")), text.count(",") // 3))


def fields(items: list[tuple[Any, Any]]) -> dict[Any, Any]:
    found = dict(items)
    if len(found) < len(items):
        raise ValueError(
            f"a dict or JSON object repeats one of its keys {reprlib.repr(list(found))}"
        )
    return found


def label(value: Any) -> Hashable:
    """A value as a label: lists become tuples, and sets frozensets."""
    if isinstance(value, Unordered) or value == {}:
        return frozenset(map(label, value))
    if isinstance(value, dict):
        raise ValueError(f"a label is a number, a string or a list, not {reprlib.repr(value)}")
    found: Hashable = tuple(map(label, value)) if isinstance(value, list | tuple) else value
    return found


def posets(documents: list[Any], reading: Reading) -> Iterator[Poset]:
    """A poset for each document, or one for all if they are its relations or its rows."""
    if not documents:
        raise ValueError(_SHAPES)
    are_lines = all(_is_one_line(document, reading) for document in reading.paced(documents))
    if are_lines and (documents[1:] or type(documents[0]) is tuple):
        documents = [documents]
    elif documents[1:] and all(_is_list(item) and len(item) == 2 for item in documents):
        reading.doubts.append(
            "each list of two items is read as a poset, but may be one relation; if so, put them "
            "all in one list"
        )
    try:
        for document in documents:
            yield _poset(document, reading)
    except RecursionError:
        raise ValueError("the lists are nested too deeply for a poset") from None


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple)


def _is_one_line(document: Any, reading: Reading) -> bool:
    if isinstance(document, dict):
        return bool(ends_among(list(document)))
    if type(document) is tuple and len(document) == 2:
        return not _is_elements_and_relations(document, reading)
    return (
        _is_list(document)
        and bool(document)
        and not any(
            _is_list(item) or (isinstance(item, dict) and at < 2)
            for at, item in enumerate(reading.paced(document))
        )
    )


def _poset(document: Any, reading: Reading) -> Poset:
    if _is_list(document):
        if not document:
            reading.doubts.append("the list is empty, so the poset has no elements")
        if _is_matrix(document, reading):
            n, ones = pairs.ones_of(document)
            return Poset._generated(tuple(range(n)), ones, reading.job)
        if _is_elements_and_relations(document, reading):
            return _listed(document[0], document[1], reading)
        if _are_upper_covers(document):
            return _of_upper_covers(document, reading)
        return _listed(None, document, reading)
    if not isinstance(document, dict):
        raise ValueError(_SHAPES)
    options = document["options"] if isinstance(document.get("options"), dict) else document
    if options.get("directed") is False or options.get("type") == "undirected":
        raise undirected("JSON")
    if isinstance(document.get("elements"), dict):  # Cytoscape's
        document = document["elements"]
    elements = next((document[key] for key in _ELEMENT_KEYS if key in document), None)
    if keys := [key for key in _RELATION_KEYS if key in document]:
        others = [key for key, value in document.items() if key not in keys and _is_list(value)]
        if elements is None and others:
            reading.doubts.append(
                f"the list {quoted(others[0])} is left out; if it holds the elements, call it "
                "'elements'"
            )
        poset = _listed(elements, [item for key in keys for item in _list(document[key])], reading)
        sizes = [key for key, value in document.items() if type(value) is int]
        sizes = [key for key in sizes if _SIZE.search(str(key)) and document[key] > len(poset)]
        if elements is None and sizes:
            reading.doubts.append(
                f"the relations name {len(poset):,} elements, but {quoted(sizes[0])} may say that "
                "there are more; if so, list them as 'elements'"
            )
        return poset
    if _is_list(document.get("adjacency")) and _is_list(elements):  # networkx's
        rows = zip(_list(elements), document["adjacency"], strict=False)
        relations = ((_node(node), _node(upper)) for node, row in rows for upper in _list(row))
        return _listed(elements, relations, reading)
    return _of_columns(document, reading) or _of_lists(document, reading)


def _is_matrix(rows: Any, reading: Reading) -> bool:
    is_square = all(_is_list(row) and len(row) == len(rows) for row in rows)
    entries = reading.paced(entry for row in rows for entry in row)
    if not is_square or not all(entry in (0, 1) for entry in entries):
        return False
    # Two pairs of 0 and 1 with half a diagonal are relations, with a loop among them.
    return len(rows) != 2 or (rows[0][0] == rows[1][1] and not isinstance(rows, Unordered))


def _is_elements_and_relations(document: Any, reading: Reading) -> bool:
    if len(document) != 2 or not all(map(_is_list, document)):
        return False
    if not all(_is_list(pair) and len(pair) == 2 for pair in reading.paced(document[1])):
        return False
    elements = set(map(label, reading.paced(document[0])))
    return len(document[0]) != 2 or all(label(end) in elements for x in document[1] for end in x)


def _are_upper_covers(rows: Any) -> bool:
    """Whether row i lists the positions above i. The row of a maximal element is empty."""
    if not all(map(_is_list, rows)) or all(rows):
        return False
    return all(type(upper) is int and 0 <= upper <= len(rows) for row in rows for upper in row)


def _of_upper_covers(rows: Any, reading: Reading) -> Poset:
    """SageMath and igraph count the rows from 0, and GAP and Julia from 1."""
    n, uppers = len(rows), {upper for row in rows for upper in row}

    def counted_from(first: int) -> Poset:
        relations = ((lower, upper) for lower, row in enumerate(rows, first) for upper in row)
        return reading.poset(range(first, n + first), relations)

    def is_possible(first: int) -> bool:
        if any(lower in row for lower, row in enumerate(rows, first)):
            return False
        try:
            counted_from(first)
        except ValueError:
            return False
        return True

    could_be_from_one = bool(uppers) and is_possible(1)
    if could_be_from_one and not is_possible(0):
        return counted_from(1)
    if could_be_from_one and not reading.is_insisted:
        reading.doubts.append(
            "list i is read as the elements above i, counting from 0 as SageMath does, but they "
            "may count from 1; if so, put them in a dict; format='python' confirms this reading"
        )
    return counted_from(0)


def _listed(elements: Any, relations: Iterable[Any], reading: Reading) -> Poset:
    collector = Collector(reading)
    for item in relations:
        collector.relate(*_pair(item))
    if elements is None:
        return collector.poset(sort_integers=True)
    labels = elements if type(elements) is int else map(_node, _list(elements))
    return reading.poset(labels, collector.relations)


def _of_columns(document: dict[Any, Any], reading: Reading) -> Poset | None:
    """A frame with the two ends in columns, as pandas and R save it."""
    if not (ends := ends_among(list(document))):
        return None
    columns = [list(document.values())[end] for end in ends]
    lowers, uppers = (list(x.values()) if isinstance(x, dict) else x for x in columns)
    if not (_is_list(lowers) and _is_list(uppers) and len(lowers) == len(uppers)):
        return None
    # In a dict of lists, "parent" and "child" are elements, and are listed as such.
    if any(label(item) in document for item in reading.paced((*lowers, *uppers))):
        return None
    return _listed(None, zip(lowers, uppers, strict=True), reading)


def _of_lists(document: dict[Any, Any], reading: Reading) -> Poset:
    """A dict that gives each element those above it, in a list or as the keys of a dict."""
    for uppers in document.values():
        is_nested = isinstance(uppers, dict) and all(isinstance(x, dict) for x in uppers.values())
        if not (is_nested or _is_list(uppers) or uppers is None):
            raise ValueError(_SHAPES)
        # The third level holds an edge's attributes, or numbers the edges of a multigraph.
        for inner in uppers.values() if is_nested else ():
            if any(isinstance(x, dict) and str(key) != "0" for key, x in list(inner.items())[:1]):
                raise ValueError(f"dicts that nest as a tree are not read; {_SHAPES}")
    all_uppers = (upper for uppers in document.values() for upper in uppers or ())
    listed_labels = [label(upper) for upper in reading.paced(all_uppers)]
    # JSON makes text of the keys, but not of the numbers in the lists.
    has_numbers = any(type(upper) is int for upper in listed_labels)
    is_all_numbers = reading.format == "json" and has_numbers
    keys = [label_of(key) if is_all_numbers else key for key in document]
    if not set(keys) & set(listed_labels) and listed_labels:
        if any(key in (*_ELEMENT_KEYS[:3], *_OTHER_KEYS) for key in keys):
            raise ValueError(_SHAPES)
        if not set(map(type, keys)) >= set(map(type, listed_labels)):
            reading.doubts.append(
                f"the keys {listed(keys)} are read as elements below those in their lists, but the "
                "lists may be scores or columns; if so, save them as a table"
            )
    rows = [uppers for uppers in document.values() if _is_list(uppers)]
    if len(set(map(len, rows))) == 1 and any(len(set(map(label, x))) < len(x) for x in rows):
        reading.doubts.append(
            f"the keys {listed(keys)} are read as elements below those in their lists, but these "
            "are equally long and hold repeats; if they are columns, call them 'from' and 'to'"
        )
    collector = Collector(reading)
    for key in keys:
        collector.add(key)
    for key, uppers in zip(keys, document.values(), strict=True):
        for upper in uppers or ():
            # The keys of an inner dict are text too.
            is_key = is_all_numbers and isinstance(uppers, dict)
            collector.relate(key, label_of(upper) if is_key else label(upper))
    return collector.poset()


def _list(value: Any) -> Any:
    if not _is_list(value):
        raise ValueError(f"elements and relations come in lists, not as {reprlib.repr(value)}")
    return value


def _node(node: Any) -> Hashable:
    if isinstance(node, dict) and isinstance(node.get("data"), dict) and "id" not in node:
        # networkx makes text of the id there, and its edges name the value.
        node = node["data"].get("value", node["data"]) if "name" in node["data"] else node["data"]
    return label(node.get("id", node) if isinstance(node, dict) else node)


def _pair(item: Any) -> tuple[Hashable, Hashable]:
    if isinstance(item, dict):
        record = item["data"] if isinstance(item.get("data"), dict) else item
        for candidate in (item, record):
            if candidate.keys() >= {"source", "target"}:
                return label(candidate["source"]), label(candidate["target"])
            if ends := ends_among(list(candidate)):
                values = list(candidate.values())
                return label(values[ends[0]]), label(values[ends[1]])
    elif _is_list(item) and not isinstance(item, Unordered):
        # networkx and Sage give an edge's attributes as a third item.
        has_attributes = len(item) == 3 and isinstance(item[2], dict | None)
        if len(item) == 2 or has_attributes:
            return label(item[0]), label(item[1])
    raise ValueError(
        f"a relation is a pair [lower, upper], not {reprlib.repr(item)}; lists of the elements "
        "above each go in a dict"
    )
