"""Lines that may be no part of the list: sizes, headers, titles and marks of the end."""

import itertools
import re
from collections import Counter
from collections.abc import Hashable

from .....support.wording import counted, quoted
from ..cells import ARROWS
from .listing import Line, Listing, is_number, shape

_HEADINGS = re.compile(
    r"(nodes?|vertex|vertices|edges?|arcs?|links?|elements?|relations?|covers?|tasks?|jobs?"
    r"|activity|items?|names?|ids?|labels?|from|to|sources?|targets?|parents?|child(ren)?"
    r"|(pre|suc)\w*cessors?|depend\w*|prereq\w*|requires|total|count|size|(di)?graph|poset"
    r"|directed|undirected|col(umn)?|value|score|weight)([ _.]?(\d|[ab]|id|name))?",
    re.IGNORECASE,
)
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+")
_HEADER_PAIRS = [
    *("u v", "i j", "start end", "left right", "first second", "low high", "below above"),
    *("lo hi", "lhs rhs", "less greater", "min max", "earlier later", "prev next", "key value"),
    *("winner loser", "better worse", "cause effect", "ancestor descendant", "input output"),
    *("subclass superclass", "subset superset", "employee manager", "prey predator"),
    *("caller callee", "origin destination", "sender receiver", "upstream downstream"),
    *("von nach", "de vers", "desde hasta", "origen destino", "van naar"),
]
_END_MARKS = ([0, 0], [-1, -1], [-1], ["END"], ["end"], ["STOP"])


def _read_as(number: int, labels: list[Hashable]) -> str:
    if len(labels) == 1:
        return f"line {number} is read as the element {quoted(labels[0])}"
    return f"line {number} is read as the relation {' < '.join(map(quoted, labels[:3]))}"


def sizes(listing: Listing) -> str | None:
    """A first line that gives the number of elements, of relations, or both."""
    (number, labels), uses = listing.first, listing.uses
    counts = [label for label in labels if isinstance(label, int) and label > 0]
    if (
        listing.header
        or not counts
        or len(counts) < len(labels)
        or listing.rows.separator in ARROWS
    ):
        return None
    others = {label for label, count in uses.items() if count > labels.count(label)}
    numbered = [label for label in others if isinstance(label, int)]
    n, m = counts[0], len(listing.collector.relations) - (len(counts) == 2)
    could_be_n = len(others) <= n and all(0 <= label <= n for label in numbered)
    if len(counts) == 2:
        is_header = could_be_n and counts[1] in (m, listing.lines - 1)
    elif listing.alone <= 2 and m:
        is_the_same = others | {n} == set(range(1, n + 1)) and listing.alone == 1
        is_header = (could_be_n or (n == m and n not in others)) and not is_the_same
    else:
        is_header = m > 0 and n not in others and n == len(others) == listing.alone - 1
    cases = _count_cases(listing.head) if listing.lines == len(listing.head) else 0
    if cases > 1 or (cases and len(counts) == 1):
        return (
            f"{_read_as(number, labels)}, but the file may hold {counted(cases, 'poset')} under "
            "a line with the numbers of elements and relations; if so, save each without it"
        )
    if not is_header and not cases:
        return None
    what = "numbers of elements and relations" if len(counts) == 2 else "size of the poset"
    return (
        f"{_read_as(number, labels)}, but may be a header with the {what}; if so, start it with # "
        "and give each element that is in no relation a line of its own"
    )


def _count_cases(lines: list[Line]) -> int:
    """How many blocks of ``n m`` and m pairs up to n the lines are, as in programming contests.

    Their number may come first, or ``0 0`` last. If the lines are anything else, it is 0.
    """
    rows = [[label for label in labels if isinstance(label, int)] for _, labels in lines]
    if any(len(row) < len(labels) for row, (_, labels) in zip(rows, lines, strict=True)):
        return 0
    stated = rows.pop(0)[0] if len(rows[0]) == 1 else None
    if rows[-1:] == [[0, 0]]:
        rows.pop()
    if any(len(row) != 2 for row in rows):
        return 0
    cases = start = 0
    while start < len(rows):
        (n, m), start = rows[start], start + 1
        ends = {end for row in rows[start : start + max(m, 0)] for end in row}
        if not 0 < m <= len(rows) - start or min(ends) < 0 or max(ends) > n - (0 in ends):
            return 0
        cases, start = cases + 1, start + m
    # Short lists of small numbers fall into such blocks by chance, but then no pair comes twice.
    is_chance = stated is None and cases > 1 and len(set(map(tuple, rows))) == len(rows)
    return cases if stated in (None, cases) and not is_chance else 0


def end_mark(listing: Listing) -> str | None:
    """A last line such as ``-1 -1``, whose label no other line has."""
    number, labels = listing.last
    if labels in _END_MARKS and listing.uses[labels[0]] == len(labels):
        is_listed = len(labels) == 1 and listing.alone > 1 and labels != [-1]
        if len(listing.collector.relations) > 1 and not is_listed:
            return f"{_read_as(number, labels[:1])}, but may mark the end; if so, delete it"
    return None


def columns(listing: Listing) -> str | None:
    """Cells that a header has left out, and that may matter."""
    if listing.denial:
        number, name, cell = listing.denial
        return (
            f"line {number} is read as a relation, but {quoted(cell)} in the column "
            f"{quoted(name)} may say that it is none; if so, delete such lines"
        )
    if listing.too_wide:
        return (
            f"line {listing.too_wide} has more cells than the header, and its last are left out; "
            "if instead its first names the row, give that a header too, and quote any label that "
            "holds a separator"
        )
    return None


def titles(listing: Listing) -> str | None:
    """A header, a title, a footer or the name of a section."""
    uses = listing.uses
    if again := [name for name in listing.header if isinstance(name, str) and name in uses]:
        return (
            f"the first line is read as a header, but {quoted(again[0])} is also a label below it; "
            "if it is a relation, put the header 'lower upper' above it, and delete any repeat"
        )
    alone = [(at, [label]) for label, at in listing.singles.items() if uses[label] == 1]
    ends = [listing.last] if listing.header else [listing.first, listing.last]
    for number, labels in (*ends, *alone[:1000]):
        words = [label for label in labels if uses[label] == 1 and not is_number(label)]
        is_first = number == listing.first[0] and not listing.header
        is_named = any(_is_heading(word, uses, len(labels)) for word in words)
        is_named &= is_first or len(labels) == 1 or is_number(labels[1])
        is_paired = is_first and len(words) == 2
        is_paired = is_paired and (_are_column_names(words, uses) or _is_apart(words, listing))
        is_odd = (number, labels) in ends and _stands_out(labels, is_first, listing)
        if listing.lines > 1 and (is_named or is_odd or is_paired):
            scores = ", or give format='scores' for a table of scores" * (len(labels) == 2)
            return (
                f"{_read_as(number, labels)}, but may be a header or a title; if so, start it "
                f"with #{scores if is_first else ''}"
            )
    return _words_above_numbers(listing)


def _words_above_numbers(listing: Listing) -> str | None:
    """A few first lines of words that never come again, in a list of numbers."""
    words = list(itertools.takewhile(lambda x: not any(map(is_number, x[1])), listing.head[:6]))
    labels = {label for _, line in words for label in line}
    if not labels or len(listing.head) < len(words) + 2:
        return None
    if all(uses == 1 if x in labels else is_number(x) for x, uses in listing.uses.items()):
        first = next(line for line in words if line[1])
        return f"{_read_as(*first)}, but may be a header or a title; if so, start it with #"
    return None


def _is_heading(word: Hashable, uses: Counter[Hashable], width: int) -> bool:
    """Whether this is a word such as "nodes", unless it is "task1" with more tasks elsewhere."""
    match = _HEADINGS.fullmatch(str(word))
    return bool(match and sum(str(label).startswith(match[1]) for label in uses) <= width)


def _are_column_names(names: list[Hashable], uses: Counter[Hashable]) -> bool:
    """Whether these are a pair such as "u v" or "first task,second task", and no others are."""
    others = [str(label).lower() for label in uses if label not in names]
    if {str(name).lower() for name in names} in [set(pair.split()) for pair in _HEADER_PAIRS]:
        return len(str(names[0])) > 1 or not any(re.fullmatch("[a-z]", text) for text in others)
    words = [_WORD.findall(str(name)) for name in names]
    # As in gene1 and gene2, they share a word that no other label has.
    shared = [word for word in words[0] if word in words[1] and len(word) > 2]
    found = [word for word in words[0] + words[1] if _HEADINGS.fullmatch(word)]
    is_suffixed = bool(shared) and all(
        len(word) == 1 for x in words for word in x if word not in shared
    )
    telling = found if len(found) > 1 else shared if is_suffixed else []
    return any(not any(word.lower() in text for text in others) for word in telling)


def _is_apart(names: list[Hashable], listing: Listing) -> bool:
    """Whether a table's first two words are joined to nothing else, where all else is joined up.

    In a short table that happens by chance, so there they must be spelled unlike the rest too.
    """
    uses, rest = listing.uses, listing.collector.relations[1:]
    if listing.rows.separator in (None, *ARROWS) or len(rest) < 2:
        return False
    if any(uses[lower] == uses[upper] == 1 for lower, upper in rest):
        return False

    def style(label: Hashable) -> tuple[bool, bool]:
        return shape(label) == "letter", str(label)[0].isupper()

    is_unlike = not set(map(style, names)) & {style(label) for label in uses if label not in names}
    return is_unlike or (len(rest) >= 12 and set(map(shape, names)) == {"word"})


def _stands_out(labels: list[Hashable], is_first: bool, listing: Listing) -> bool:
    """Whether a line's labels are its own, and unlike those that all other lines agree on."""
    uses = listing.uses
    if not labels or len(labels) > 2 or any(uses[label] > 1 for label in labels):
        return False
    shapes = {shape(label) for label in uses if label not in labels}
    if is_first and labels == [0, 1]:  # what pandas calls two columns
        return "number" not in shapes
    own = set(map(shape, labels))
    if is_first and shapes == {"number"} and labels[0] in ("n", "N", "m", "M"):
        return True
    if not is_first or len(labels) == 1:
        return is_first and shapes == {"number"} and own == {"word"} and listing.alone == 1
    if len(shapes) == 1 and not own & (shapes | {"number"}):
        return shapes == {"number"} or (shapes != {"word"} and listing.lines > 2)
    # Names in one column and scores in the other.
    rest = listing.collector.relations[1:]
    is_table = bool(rest) and not listing.alone
    return is_table and "number" not in own and all(is_number(upper) for _, upper in rest)
