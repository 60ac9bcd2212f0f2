"""Whether lines that parse as an edge list are one.

Almost any text with few words on a line parses. What has the punctuation of some other language
is refused. What could be either is read as an edge list, with a doubt that gives both readings.
"""

import re
from collections import Counter
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field

from ....support.wording import counted, listed, quoted
from ..parts import Collector
from .cells import ARROWS, Rows

_INSIST = "format='edges' confirms this reading"

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.IGNORECASE)
_SYNTAX = re.compile(
    r"[-=<>|]{2,}|[:=|]|:=|[(\[{]+|[)\]}]+[,;]?|.*[:;]|- .*|.* -|.*[\x00-\x08\x0e-\x1f].*"
)
_ODD = re.compile(r"[!-/:-@\\^_`|~]+|.*[,!?\\]|[*%\\>/]{2}.*|[*\\>].*|.*\w\s*=.*")
_MISSING = re.compile(r"NA|N/A|<NA>|NaN|nan|None|NULL|null|nil|#N/A|EOF")
_HEADINGS = re.compile(
    r"(nodes?|vertex|vertices|edges?|arcs?|links?|elements?|relations?|covers?|tasks?|jobs?"
    r"|activity|items?|names?|ids?|labels?|from|to|sources?|targets?|parents?|child(ren)?"
    r"|(pre|suc)\w*cessors?|depend\w*|prereq\w*|requires|total|count|size|(di)?graph|poset"
    r"|directed|undirected|col(umn)?|value|score|weight)([ _.]?(\d|[ab]|id|name))?",
    re.IGNORECASE,
)
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+")
_HEADER_PAIRS = ("u v", "i j", "start end", "left right", "first second", "low high", "below above")


@dataclass
class Listing:
    """What an edge list turned out to hold."""

    collector: Collector
    rows: Rows
    header: list[Hashable] = field(default_factory=list)
    width: int = 0
    """The number of columns that the header accounts for."""
    too_wide: int = 0
    """The first line that has more."""
    is_weighted: bool = False
    lines: int = 0
    alone: int = 0
    """The number of lines with a single label."""
    first: tuple[int, list[Hashable]] = (0, [])
    last: tuple[int, list[Hashable]] = (0, [])
    singles: dict[Hashable, int] = field(default_factory=dict)
    """The labels that have a line to themselves, and its number."""

    def note(self, number: int, labels: list[Hashable]) -> None:
        if not self.lines:
            self.first = number, labels
        self.last = number, labels
        self.lines += 1
        if len(labels) == 1:
            self.alone += 1
            self.singles[labels[0]] = number


def is_number(label: Hashable) -> bool:
    return isinstance(label, int) or bool(_NUMBER.fullmatch(str(label)))


def refuse_syntax(rows: Rows) -> None:
    for word in rows.words:
        if _SYNTAX.fullmatch(word):
            raise ValueError(
                f"the file is in no format that is known, and {quoted(word)} is no label of an "
                "edge list; if it is one, quote it or give format='edges'"
            )


def doubts(listing: Listing, text: str) -> Iterator[str]:
    """Each reason to think that the file means something else, the likeliest first."""
    collector = listing.collector
    uses = Counter(label for pair in collector.relations for label in pair)
    uses.update(listing.singles.keys())
    if not uses:
        yield "the file has no line with a label, so the poset has no elements"
        return
    for check in (_sizes, _titles, _labels, _spellings, _lists, _whole):
        if doubt := check(listing, uses):
            yield f"{doubt}; {_INSIST}"
    if re.search(r"^[#%].*(\bundirected\b|(?<=% )sym\b)", text[:4096], re.IGNORECASE | re.M):
        yield f"a comment calls the graph undirected, but each line is read as a < b; {_INSIST}"


def _read_as(number: int, labels: list[Hashable]) -> str:
    if len(labels) == 1:
        return f"line {number} is read as the element {quoted(labels[0])}"
    return f"line {number} is read as the relation {' < '.join(map(quoted, labels[:3]))}"


def _sizes(listing: Listing, uses: Counter[Hashable]) -> str | None:
    """A first line that gives the number of elements, of relations, or both."""
    number, labels = listing.first
    sizes = [label for label in labels if isinstance(label, int) and label > 0]
    if listing.header or not sizes or len(sizes) < len(labels) or listing.rows.separator in ARROWS:
        return None
    others = {label for label, count in uses.items() if count > labels.count(label)}
    numbered = [label for label in others if isinstance(label, int)]
    n, m = sizes[0], len(listing.collector.relations) - (len(sizes) == 2)
    could_be_n = len(others) <= n and all(0 <= label <= n for label in numbered)
    if len(sizes) == 2:
        is_header = could_be_n and sizes[1] in (m, listing.lines - 1)
    elif listing.alone <= 2 and m:
        is_the_same = others | {n} == set(range(1, n + 1)) and listing.alone == 1
        is_header = (could_be_n or (n == m and n not in others)) and not is_the_same
    else:
        is_header = m > 0 and n not in others and n == len(others) == listing.alone - 1
    if not is_header:
        return None
    what = "numbers of elements and relations" if len(sizes) == 2 else "size of the poset"
    return (
        f"{_read_as(number, labels)}, but may be a header with the {what}; if so, start it with # "
        "and give each element that is in no relation a line of its own"
    )


def _titles(listing: Listing, uses: Counter[Hashable]) -> str | None:
    """A header, a title, a footer or the name of a section."""
    if listing.too_wide:
        return (
            f"line {listing.too_wide} has more cells than the header, and its last are left out; "
            "if instead its first names the row, give that a header too, and quote any label that "
            "holds a separator"
        )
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
        is_named = any(_is_heading(word, uses) for word in words)
        is_named &= is_first or len(labels) == 1 or is_number(labels[1])
        is_paired = is_first and len(words) == 2 and _are_column_names(words, uses)
        is_odd = (number, labels) in ends and _stands_out(labels, is_first, listing, uses)
        if listing.lines > 1 and (is_named or is_odd or is_paired):
            scores = ", or give format='scores' for a table of scores" * (len(labels) == 2)
            return (
                f"{_read_as(number, labels)}, but may be a header or a title; if so, start it "
                f"with #{scores if is_first else ''}"
            )
    return None


def _is_heading(word: Hashable, uses: Counter[Hashable]) -> bool:
    """Whether this is a word such as "nodes", unless it is "task1" among other such tasks."""
    match = _HEADINGS.fullmatch(str(word))
    return bool(match and sum(str(label).startswith(match[1]) for label in uses) <= 2)


def _are_column_names(names: list[Hashable], uses: Counter[Hashable]) -> bool:
    """Whether these are a pair such as "u v" or "first task,second task", and no others are."""
    others = [str(label).lower() for label in uses if label not in names]
    if " ".join(map(str, names)).lower() in _HEADER_PAIRS:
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


def _shape(label: Hashable) -> str:
    if is_number(label):
        return "number"
    text = str(label)
    return "letter" if len(text) == 1 else "code" if text[-1].isdigit() else "word"


def _stands_out(
    labels: list[Hashable], is_first: bool, listing: Listing, uses: Counter[Hashable]
) -> bool:
    """Whether a line's labels are its own, and unlike those that all other lines agree on."""
    if not labels or len(labels) > 2 or any(uses[label] > 1 for label in labels):
        return False
    shapes = {_shape(label) for label in uses if label not in labels}
    if is_first and labels == [0, 1]:  # what pandas calls two columns
        return "number" not in shapes
    own = set(map(_shape, labels))
    if not is_first or len(labels) == 1:
        return is_first and shapes == {"number"} and own == {"word"} and listing.alone == 1
    if len(shapes) == 1 and not own & (shapes | {"number"}):
        return shapes == {"number"} or (shapes != {"word"} and listing.lines > 2)
    # Names in one column and scores in the other.
    rest = listing.collector.relations[1:]
    return "number" not in own and bool(rest) and all(is_number(upper) for _, upper in rest)


def _labels(listing: Listing, uses: Counter[Hashable]) -> str | None:
    """A label that is a missing value, or a scrap of some other syntax."""
    has_arrows = listing.rows.separator in ARROWS
    for word, label in listing.rows.words.items():
        if label not in uses or isinstance(label, int):
            continue
        if _MISSING.fullmatch(word) or word == "-":
            return f"{quoted(word)} is read as an element, but may mean none; if so, delete it"
        opened, closed = (sum(map(word.count, brackets)) for brackets in ("([{", ")]}"))
        is_loose = has_arrows and re.fullmatch(r"-\D.*|.*-|[^(\[{]*[,;].*", word)
        if opened != closed or is_loose or _ODD.fullmatch(word):
            return (
                f"{quoted(word)} is read as one element of an edge list, but may belong to some "
                "other format"
            )
    return None


def _spellings(listing: Listing, uses: Counter[Hashable]) -> str | None:
    """Two labels that may be one."""
    seen: dict[Hashable, Hashable] = {}
    for label in uses:
        text = re.sub(r"(?<=[,(\[{])\s+|\.0+$|[\u200b\ufeff]", "", str(label).strip())
        is_cased = len(text) > 2 and text.isalpha() and (text.istitle() or text.isupper())
        other = seen.setdefault(text.lower() if is_cased else text, label)
        if other != label:
            return (
                f"{other!r:.40} and {label!r:.40} are read as two elements, but may be one; "
                "if so, spell them alike"
            )
    return None


def _lists(listing: Listing, uses: Counter[Hashable]) -> str | None:
    """A cell that lists several elements, as tables of tasks have them."""
    known = set(map(str, uses))
    joined: dict[Hashable, list[str]] = {}
    for label in uses:
        if isinstance(label, str) and re.search(r"[\s,;|\[]", label):
            parts = [part for part in re.split(r"[\s,;|\[\]']+", label) if part]
            is_marked = len(parts) > 1 and re.search("[,;|]", label)
            if parts and (any if is_marked else all)(part in known for part in parts):
                joined[label] = parts
    # Sets of elements that are elements themselves stand on both sides.
    sides = [{pair[side] for pair in listing.collector.relations} for side in (0, 1)]
    if not joined or all(side & joined.keys() for side in sides):
        return None
    label, parts = next(iter(joined.items()))
    return (
        f"{quoted(label)} is read as one element, but may list {listed(parts)}; if so, give each "
        "relation a line of its own"
    )


def _whole(listing: Listing, uses: Counter[Hashable]) -> str | None:
    """A file in which nothing is joined up."""
    relations, labels = listing.collector.relations, list(map(str, uses))
    if not relations:
        if listing.alone > len(uses):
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
