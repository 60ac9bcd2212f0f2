"""Labels that may be none: scraps of another syntax, misspellings, and lists in one cell."""

import re
from collections.abc import Hashable

from .....support.wording import listed, quoted
from ..cells import ARROWS, Rows
from .listing import Listing, shape

_SYNTAX = re.compile(
    r"[-=<>|]{2,}|[:=|]|:=|[(\[{]+|[)\]}]+[,;]?|.*[:;]|- .*|.* -|.*[\x00-\x08\x0e-\x1f].*"
)
_ODD = re.compile(r"[!-/:-@\\^_`|~]+|.*[,!?\\]|[*%\\>/]{2}.*|[*\\>].*|.*\w\s*=.*")
_MISSING = re.compile(r"NA|N/A|n/a|<NA>|NaN|nan|None|NULL|null|nil|EOF|#N/A|#[A-Z/0]+[!?]")
_FULL_WIDTH = re.compile("[\uff01-\uff5e]")
_EXPONENT = re.compile(r"-?\d(\.\d+)?[eE][-+]\d\d")
# Beside an arrow, these are what is left of a longer arrow, or of words after it.
_LOOSE = re.compile(r"-\D.*|.*-|[^(\[{]*([,;]|: ).*|.*-\[.*\]")


def refuse_syntax(rows: Rows) -> None:
    for word in rows.words:
        if _SYNTAX.fullmatch(word):
            raise ValueError(
                f"the file is in no format that is known, and {quoted(word)} is no label of an "
                "edge list; if it is one, quote it or give format='edges'"
            )


def scraps(listing: Listing) -> str | None:
    """A label that is a missing value, or a scrap of some other syntax."""
    has_arrows, relations = listing.rows.separator in ARROWS, listing.collector.relations
    if listing.rows.separator == "<" and relations:
        signs = {(str(lower)[0] == "-", str(upper)[0] == "-") for lower, upper in relations}
        if signs == {(False, True)}:
            return "'<-' is read as '<' and a minus sign, but may be an arrow; if so, use '->'"
    words = listing.rows.words
    # Some programs quote all text, so among numbers quotes do not vouch for a mark such as "-".
    texts = [label for label in listing.uses if isinstance(label, str)]
    if len(texts) < len(listing.uses) and all(map(_is_missing, texts)):
        words = {text: text for text in texts}
    for word, label in words.items():
        if label not in listing.uses or isinstance(label, int):
            continue
        if _is_missing(word):
            return f"{quoted(word)} is read as an element, but may mean none; if so, delete it"
        opened, closed = (sum(map(word.count, brackets)) for brackets in ("([{", ")]}"))
        is_open = opened != closed or (word.startswith("<") and not word.endswith(">"))
        if is_open or (has_arrows and _LOOSE.fullmatch(word)) or _ODD.fullmatch(word):
            return (
                f"{quoted(word)} is read as one element of an edge list, but may belong to some "
                "other format"
            )
    return None


def _is_missing(word: str) -> bool:
    return word == "-" or bool(_MISSING.fullmatch(word))


def spellings(listing: Listing) -> str | None:
    """Two labels that may be one."""
    seen: dict[Hashable, Hashable] = {}
    for label in listing.uses:
        text = str(label) if isinstance(label, int) else _plain(str(label))
        is_cased = len(text) > 2 and text.isalpha() and (text.istitle() or text.isupper())
        other = seen.setdefault(text.lower() if is_cased else text, label)
        if other != label:
            return (
                f"{other!r:.40} and {label!r:.40} are read as two elements, but may be one; "
                "if so, spell them alike"
            )
    return None


def _plain(text: str) -> str:
    """A label without the traces of how it was typed or formatted."""
    text = _FULL_WIDTH.sub(lambda letter: chr(ord(letter[0]) - 0xFEE0), text.strip())
    if _EXPONENT.fullmatch(text):
        text = str(float(text))
    return re.sub(r"(?<=[,(\[{])\s+|(?<=\w)\.0*$|[\u200b\ufeff]", "", text)


def lists(listing: Listing) -> str | None:
    """A cell that lists several elements, as tables of tasks have them."""
    known = set(map(str, listing.uses))
    joined: dict[Hashable, list[str]] = {}
    for label in listing.uses:
        if isinstance(label, str) and re.search(r"[\s,;|\[]", label):
            parts = [part for part in re.split(r"[\s,;|\[\]']+", label) if part]
            are_short = set(map(shape, parts)) in ({"letter"}, {"number"}, {"code"})
            is_marked = len(parts) > 1 and (are_short or re.search("[,;|]", label))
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
