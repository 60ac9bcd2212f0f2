"""Files whose lines, taken together, may be a table, an outline or several lists."""

import itertools
import re
from collections.abc import Hashable

from .....support.wording import counted, listed, quoted
from .listing import Listing, is_number

_UNDIRECTED = re.compile(r"^[#%].*(\bundirected\b|(?<=% )sym\b)", re.IGNORECASE | re.MULTILINE)
_SIZE = re.compile(
    r"^[#%]\W*(?:(?:n|nodes|vertices|elements)\s*[:=]\s*(\d{1,9})|(\d{1,9}) (?:nodes|vertices|"
    r"elements))\b",
    re.IGNORECASE | re.MULTILINE,
)


def disjointed(listing: Listing) -> str | None:
    """A file in which nothing is joined up."""
    relations, labels = listing.collector.relations, list(map(str, listing.uses))
    if not relations:
        if listing.alone > len(listing.uses):
            return (
                "each line is read as one element, so there are no relations, but some come twice; "
                "if the lines are in pairs, give format='tsort'"
            )
        if odd := next((text for text in labels if re.search(r"[^\w\s.]", text.lstrip("-"))), ""):
            return (
                f"each line, such as {quoted(odd)}, is read as one element, so there are no "
                "relations; part the two labels of a relation by a space or a comma"
            )
    elif len(relations) == 1 and all(re.fullmatch(r"[(\[][^,]+,[^,]+[)\]]", x) for x in labels):
        return (
            f"{listed(labels)} are read as two elements, but may be two relations; if so, put "
            "them in square brackets"
        )
    elif all(is_number(upper) for _, upper in relations) and len(relations) > 1:
        lowers = {lower for lower, _ in relations}
        uppers = {upper for _, upper in relations}
        has_fractions = any(float(str(upper)) % 1 for upper in uppers)
        has_names = not any(map(is_number, lowers)) and len(lowers) == len(relations) > 2
        if not lowers & uppers and (has_fractions or has_names):
            return (
                f"the {counted(len(relations), 'line')} are read as relations, but may be a table "
                "of scores; if so, give format='scores'"
            )
    return None


def numbered(listing: Listing) -> str | None:
    """Lines that begin with a key: a running number before a name, or a name before a colon."""
    rows = [labels for _, labels in listing.head if labels]
    names = list(itertools.takewhile(lambda row: len(row) == 2 and not is_number(row[1]), rows))
    keys = [str(row[0]).rstrip(".)") for row in names]
    counting = [[str(start + i) for i in range(len(keys))] for start in (0, 1)]
    if len({row[1] for row in names}) == len(names) > 2 and keys in counting:
        return (
            f"the first {len(names)} lines are read as relations, but may give each element a "
            "number and a name; if so, keep only the relations between them"
        )
    heads = {str(row[0]).partition(":")[0] for row in rows if ":" in str(row[0])}
    is_keyed = len(heads) == len(rows) > 1 and listing.collector.relations
    if is_keyed and not any(":" in str(label) for row in rows for label in row[1:]):
        return (
            f"{quoted(rows[0][0])} is read as one element, but its colon may set an element off "
            "from others; if so, put a space after each colon and give format='adjlist'"
        )
    return None


def paragraphs(listing: Listing) -> str | None:
    """Blocks of lines that repeat each other's relations."""
    blocks: dict[tuple[Hashable, ...], int] = {}
    block = repeats = 0
    for (before, _), (number, labels) in itertools.pairwise([listing.first, *listing.head]):
        block += number > before + 1
        if len(labels) == 2:
            repeats += blocks.setdefault(tuple(labels), block) != block
    if 4 * repeats >= max(len(blocks), 1):
        return (
            f"the {block + 1} blocks of lines are read as one poset, but repeat each other and "
            "may be several; if so, give each a file, or a line of JSON"
        )
    return None


def comments(listing: Listing, head: str) -> str | None:
    """A comment that contradicts the list."""
    if _UNDIRECTED.search(head):
        return "a comment calls the graph undirected, but each line is read as a < b"
    if (size := _SIZE.search(head)) and (n := int(size[1] or size[2])) > len(listing.uses):
        return (
            f"a comment speaks of {n:,} elements, but the lines name {len(listing.uses):,}; give "
            "each element that is in no relation a line of its own"
        )
    return None


def outline(listing: Listing, head: str) -> str | None:
    """Single names whose indentation may be their order."""
    indents = set(re.findall(r"(?m)^([ \t]*)[^\W\d]", head))
    if len(indents) > 1 and not listing.collector.relations:
        return (
            "each line is read as one element, so there are no relations, but the indentation "
            "may be an outline; if so, give each parent and child a line"
        )
    return None
