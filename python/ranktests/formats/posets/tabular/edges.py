"""Edge lists: each line holds a relation, lower element first, or an element alone."""

import itertools
import numbers
import re
from collections.abc import Hashable, Iterator

from ....posets import Poset
from ....posets.building.scores import is_identifier
from ..parts import Collector, Reading, check_relations, ends_among, label_of, spellings
from .cells import ARROWS, Row, Rows, at_line
from .doubts import doubts
from .doubts.labels import refuse_syntax
from .doubts.listing import Listing, is_number

_TITLE = "# Each element alone, then each cover with its lower element first."
_GUARDED = "# An apostrophe that starts a label keeps it from being a formula and is no part of it."
# The first characters that make a formula of a cell, with their full-width forms.
_FORMULA = re.compile("\\s*[-=+@'\uff1d\uff0b\uff0d\uff20]|\t")
_PLAIN = re.compile(r"\w[\w.+]*")
# What R, Polars and others call two columns that have no names.
_UNNAMED = re.compile(r"(v|x|var|column|node|vertex|id)[ _.]?([012])", re.IGNORECASE)
# R's, in quotes or as it prints a matrix.
_ROW_NAME = re.compile(r"\d+|\[\d+,\]")
_PRINTED_NAMES = (["row", "col"], ["[,1]", "[,2]"], [0, 1])
_SIGN = re.compile(r"[-=<>~]{1,3}|[\u2190-\u22ff]")
_SAMPLE = 1000


def parse(text: str, reading: Reading) -> Iterator[Poset]:
    check_relations(text.count("\n"))
    rows, collector = Rows(text, reading), Collector(reading)
    is_trusted = reading.is_insisted or text.startswith(_TITLE)
    lines = iter(rows)
    head = list(itertools.islice(lines, _SAMPLE))
    listing = Listing(collector, rows)
    columns = None if rows.separator in ARROWS else _columns(head, listing)
    for number, line, cells in itertools.chain(head[bool(listing.header) :], lines):
        if columns:
            if listing.is_weighted and not _has_weight(cells):
                raise at_line(number, line, "other lines have two labels and a positive weight")
            if listing.header and len(cells) > 2:
                listing.note_the_rest(number, cells)
            cells = [cells[column] for column in columns if column < len(cells)]
        elif not collector.relations and len(cells) > 1 and _is_late_header(cells, collector):
            raise at_line(number, line, "this is a header, so a title above it must start with #")
        labels = [cell for cell in cells if cell != ""] if "" in cells else cells
        if len(labels) > 2 and rows.separator not in ARROWS:
            raise at_line(number, line, _too_many(labels))
        listing.note(number, labels)
        if len(labels) == 1:
            collector.add(labels[0])
        for lower, upper in itertools.pairwise(labels):
            collector.relate(lower, upper)
    if not is_trusted:
        refuse_syntax(rows)
        reading.doubts += itertools.islice(doubts(listing, text), 2)
    poset = collector.poset(sort_integers=listing.alone < len(collector.elements))
    if _GUARDED in text[:300]:
        poset = poset.relabel(lambda v: v.removeprefix("'") if isinstance(v, str) else v)
    yield poset


def _too_many(labels: list[Hashable]) -> str:
    if _SIGN.fullmatch(sign := str(labels[1])):
        return f"{sign!r} is not read; write a relation as 'lower < upper' or 'lower -> upper'"
    return (
        f"an edge list has one or two labels on a line, not {len(labels)}. Give format='scores' "
        "for a table of scores, format='adjlist' for an element and those above it, or "
        "format='tsort' for pairs in a row; or add a header such as 'from to weight'"
    )


def _columns(head: list[Row], listing: Listing) -> tuple[int, int] | None:
    """The columns of the lower and the upper elements, if there are others or a header."""
    if not head:
        return None
    names, body = head[0][2], [cells for _, _, cells in head[1:]]
    # A printed frame leaves room above the numbers of its rows.
    is_printed = [line.startswith(" ") for _, line, _ in head[:2]] == [True, False]
    shift = _has_row_names(body, len(names), is_printed)
    columns = ends_among(names) or _unnamed_columns(names, body, shift)
    if not columns:
        listing.is_weighted = _is_weighted([names, *body])
        return (0, 1) if listing.is_weighted else None
    listing.header, listing.width = [names[column] for column in columns], len(names) + shift
    for at, name in enumerate(names):
        column = [cells[at + shift] for cells in body if at + shift < len(cells)]
        if at not in columns and not is_identifier(name) and _may_deny(name, column):
            listing.others[at + shift] = name
    return columns[0] + shift, columns[1] + shift


def _may_deny(name: Hashable, column: list[Hashable]) -> bool:
    """Whether a column may tell relations from other pairs. A lag of 0 or a count does not."""
    if re.search(r"lag|delay|duration|time|cost|key|days", str(name), re.IGNORECASE):
        return False
    is_a_choice = column[:3] != [0, 1, 2] and len(set(column)) <= 4
    return is_a_choice or "weight" in str(name).lower()


def _has_row_names(body: list[list[Hashable]], width: int, is_printed: bool) -> bool:
    """Whether the rows are numbered in a column that has no header, as R and pandas print them."""
    if not body or any(len(cells) != width + 1 or cells[-1] == "" for cells in body):
        return False
    firsts = [cells[0] for cells in body]
    if all(isinstance(first, str) and _ROW_NAME.fullmatch(first) for first in firsts):
        return True
    # Otherwise a last column of numbers may be weights.
    is_counted = firsts in (list(range(len(body))), list(range(1, len(body) + 1)))
    return is_counted and (is_printed or not _has_numbers(body))


def _has_numbers(body: list[list[Hashable]]) -> bool:
    return any(is_number(cell) for cells in body for cell in cells[1:])


def _unnamed_columns(
    names: list[Hashable], body: list[list[Hashable]], has_row_names: bool
) -> tuple[int, int] | None:
    """The columns under a header such as ``V1,V2``, which may follow one of row numbers."""
    names = names[:-1] if len(names) > 2 and names[-1] == "" else names
    start = int(len(names) > 2 and names[0] == "")
    if start and names[1:] == [0, 1]:
        return 1, 2
    # Beside the numbers of the rows, two columns are edges under any names, unless they are scores.
    is_numbered = has_row_names or (start and _has_row_names(body, 2, is_printed=False))
    are_ends = not _has_numbers(body) or names[start:] in _PRINTED_NAMES
    if is_numbered and are_ends and len(names) == start + 2:
        return start, start + 1
    first, second = ([_UNNAMED.fullmatch(str(name)) for name in names[start:]] + [None] * 2)[:2]
    if not (body and first and second and first[1] == second[1] and first[2] < second[2]):
        return None
    # With more columns this may be a table of scores, and V1 is a label where V3 is.
    alike = re.compile(rf"{first[1]}[ _.]?\d+")
    if any(alike.fullmatch(str(cell)) for cells in body for cell in cells):
        return None
    return (start, start + 1) if len(names) == start + 2 else None


def _is_late_header(cells: list[Hashable], collector: Collector) -> bool:
    is_new = collector.elements and not all(cell in collector.elements for cell in cells)
    return bool(is_new and ends_among(cells))


def _has_weight(cells: list[Hashable]) -> bool:
    return len(cells) == 3 and is_number(cells[2]) and float(str(cells[2])) > 0


def _is_weighted(rows: list[list[Hashable]]) -> bool:
    """Whether a third column can only be weights: no adjacency list or table looks so."""
    if not all(map(_has_weight, rows)):
        return False
    ends = [cell for cells in rows for cell in cells[:2]]
    if not any(map(is_number, ends)):
        return True
    is_a_graph = len(set(ends[::2])) < len(rows) or set(ends[::2]) & set(ends[1::2])
    are_whole = all(isinstance(cell, int) for cell in ends)
    return bool(is_a_graph) and are_whole and not any(isinstance(row[2], int) for row in rows)


def lines(poset: Poset, suffix: str = "") -> Iterator[str]:
    separator = "," if suffix == ".csv" else "\t"
    is_guarded = suffix in (".csv", ".tsv") and any(map(_is_formula, poset))
    texts = spellings(poset, lambda label: _spell(label, is_guarded and _is_formula(label)))
    yield _TITLE
    if is_guarded:
        yield _GUARDED
    yield from texts.values()
    for lower, upper in poset.covers:
        yield f"{texts[lower]}{separator}{texts[upper]}"


def _is_formula(label: Hashable) -> bool:
    return not isinstance(label, numbers.Integral) and bool(_FORMULA.match(str(label)))


def _spell(label: Hashable, is_guarded: bool) -> str:
    text = "'" * is_guarded + str(label)
    if not text or re.search("[\0\n\r]", text):
        raise ValueError(f"the label {label!r} can't be written in an edge list; use JSON")
    if isinstance(label, numbers.Integral) or (_PLAIN.fullmatch(text) and label_of(text) == text):
        return text
    return '"' + text.replace('"', '""') + '"'
