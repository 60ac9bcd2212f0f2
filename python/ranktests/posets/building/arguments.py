"""What the arguments of ``Poset(...)`` mean, so that no relation in them is dropped in silence."""

import itertools
import numbers
import re
import reprlib
import sys
import warnings
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Set
from typing import Any

import numpy as np

from ...support.checks import is_iterable
from .pairs import Labels, check_size, labels_of

Relations = Iterable[Any]

_FILE_NAME = re.compile(r".*\w\.[A-Za-z]\w{1,7}")
_AS_LABELS = "add [] as the relations if that is meant"


def alone(given: Any) -> tuple[Labels, Relations]:
    """The elements and relations of an argument that comes without relations."""
    if hasattr(given, "cover_relations"):  # SageMath's
        return labels_of(given), given.cover_relations()
    if hasattr(given, "covers") and isinstance(given, Iterable):
        return labels_of(given), getattr(given, "covers", ())
    if hasattr(given, "is_directed") and isinstance(given, Iterable):
        return _of_any_graph(given)
    # The nodes of a networkx graph are a set, and also a mapping to their attributes.
    if isinstance(given, Mapping) and not isinstance(given, Set):
        return _of_any_dict(given)
    labels = labels_of(given)
    if other := _other_reading(given, labels):
        try:
            hash(labels)
        except TypeError:
            raise TypeError(f"the elements must be hashable; {other}") from None
        _warn(f"these are taken as elements with no relations ({_AS_LABELS}); {other}")
    return labels, ()


def checked(relations: Any) -> Any:
    """Relations that were given as such."""
    if callable(relations) and not isinstance(relations, Iterable):
        raise TypeError("relations are pairs; Poset.from_function takes a comparison function")
    if not is_iterable(relations):
        raise TypeError(f"relations are pairs (lower, upper), not {reprlib.repr(relations)}")
    if isinstance(relations, Mapping) and not all(map(_is_pair, itertools.islice(relations, 9))):
        raise ValueError("a relation is a pair (lower, upper); Poset.from_dict takes a dict")
    if isinstance(relations, Collection) and isinstance(next(iter(relations), None), Set):
        _warn("a set has no first member, so either may be taken as the lower; use tuples")
    return relations


def of_graph(graph: Any) -> tuple[Labels, Relations]:
    if not (hasattr(graph, "is_directed") and graph.is_directed() and hasattr(graph, "edges")):
        raise TypeError(f"a directed networkx graph is needed, not {type(graph).__name__}")
    return labels_of(graph), (edge[:2] for edge in graph.edges())


def of_dict(mapping: Any) -> tuple[Labels, Relations]:
    """Each key is below its values. The keys come first, then what is only among the values."""
    if not isinstance(mapping, Mapping):
        raise TypeError(f"a dict is needed, not {type(mapping).__name__}")
    elements: dict[Hashable, None] = dict.fromkeys(labels_of(mapping))
    rows: list[tuple[Hashable, Collection[Any]]] = []
    for lower, uppers in mapping.items():
        if uppers is None:
            continue
        if not _lists_elements(lower, uppers):
            raise TypeError(
                f"each value must list the elements above its key, but {reprlib.repr(lower)} has "
                f"{reprlib.repr(uppers)}; put a single element in a list"
            )
        rows.append((lower, uppers if isinstance(uppers, Collection) else labels_of(uppers)))
        elements.update(dict.fromkeys(labels_of(rows[-1][1])))
        check_size(len(elements))
    return tuple(elements), ((lower, upper) for lower, uppers in rows for upper in uppers)


def _lists_elements(key: Hashable, value: Any) -> bool:
    if isinstance(value, str | bytes) or not is_iterable(value):
        return False
    # Where the labels are tuples or sets, one of them alone is no list of others.
    is_label = isinstance(key, tuple | frozenset) and type(value) is type(key)
    return not is_label or all(isinstance(item, tuple | frozenset) for item in value)


def _of_any_graph(graph: Any) -> tuple[Labels, Relations]:
    if graph.is_directed():
        return of_graph(graph)
    if len(graph.edges()):
        _warn(
            f"the graph is undirected, so only its nodes are taken ({_AS_LABELS}); "
            "a directed graph would give the relations too"
        )
    return labels_of(graph), ()


def _of_any_dict(mapping: Mapping[Any, Any]) -> tuple[Labels, Relations]:
    labels = labels_of(mapping)
    rows = [(key, value) for key, value in mapping.items() if value is not None]
    keys = set(map(_kind, labels))
    lists = [value for key, value in rows if _lists_elements(key, value)]
    if len(lists) == len(rows) and not _look_like_data(mapping, keys, lists):
        return of_dict(mapping)
    if lists or any(_kind(value) in keys for _, value in rows):
        _warn(
            f"only the keys of the dict are taken, as elements with no relations ({_AS_LABELS}); "
            "Poset.from_dict puts each key below a list of others, and Poset.from_scores takes "
            "a list of scores for each"
        )
    return labels, ()


def _look_like_data(mapping: Mapping[Any, Any], keys: set[type], lists: list[Any]) -> bool:
    """Whether the values are scores or attributes, and not elements like the keys."""
    is_foreign = False
    for values in lists:
        if isinstance(values, Iterator):
            return False
        for item in labels_of(values):
            if not isinstance(item, Hashable):
                return True
            if item in mapping and not isinstance(item, float):
                return False
            is_attribute = isinstance(values, Mapping) and not isinstance(values[item], Mapping)
            is_foreign |= is_attribute or _kind(item) not in keys
    return is_foreign


def _kind(label: Any) -> type:
    if isinstance(label, numbers.Integral):
        return int
    return str if isinstance(label, str) else type(label)


def _is_pair(item: Any) -> bool:
    return isinstance(item, tuple | list | str | np.ndarray) and _length(item) == 2


def _length(item: Any) -> int | None:
    if isinstance(item, np.ndarray):
        return len(item) if item.ndim else None
    return len(item) if isinstance(item, Collection) else None


def _other_reading(given: Any, labels: Labels) -> str | None:
    """What else the would-be elements may be meant as."""
    if hasattr(given, "read") or (isinstance(given, str) and _FILE_NAME.fullmatch(given)):
        return "for the poset in a file, use read_poset"
    if hasattr(given, "columns"):
        return "for the rows of a table, use Poset.from_scores, from_matrix, or its pairs"
    rows: list[Any] = [row for row in labels if isinstance(row, tuple | list | np.ndarray)]
    if len(labels) == 2 and isinstance(labels[0], Iterable | int):
        last: Any = labels[1]
        is_listed = _length(last) is not None and not isinstance(last, str | frozenset)
        if callable(last) or (is_listed and all(map(_is_pair, last))):
            return "elements and relations are two arguments, as in Poset(elements, relations)"
    if not labels or len(rows) < len(labels):
        return None
    if all(map(_is_pair, rows)):
        return "if they are the relations, give the elements first: Poset(elements, pairs)"
    is_square = all(_length(row) == len(rows) for row in rows)
    is_edge = all(_length(row) == 3 and isinstance(row[2], dict | None) for row in rows)
    if is_edge or not isinstance(rows[0], tuple) or (is_square and len(rows) > 2):
        return "see Poset.from_matrix, from_dict, from_scores and from_networkx"
    return None


def _warn(message: str) -> None:
    """Warns at the first caller outside the package."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("ranktests."):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, stacklevel=level)
