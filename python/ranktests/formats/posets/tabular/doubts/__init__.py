"""Whether lines that parse as an edge list are one.

Almost any text with few words on a line parses. What has the punctuation of some other language
is refused. What could be either is read as an edge list, with a doubt that gives both readings.
"""

from collections.abc import Iterator

from . import labels, layout, lines
from .listing import Listing

_INSIST = "format='edges' confirms this reading"
_CHECKS = (
    *(lines.sizes, lines.end_mark, lines.columns, lines.titles),
    *(labels.scraps, labels.spellings, labels.lists, layout.disjointed, layout.numbered),
    layout.paragraphs,
)


def doubts(listing: Listing, text: str) -> Iterator[str]:
    """Each reason to think that the file means something else, the likeliest first."""
    if not listing.uses:
        yield "the file has no line with a label, so the poset has no elements"
        return
    for check in _CHECKS:
        if doubt := check(listing):
            yield f"{doubt}; {_INSIST}"
    for check_text in (layout.comments, layout.outline):
        if doubt := check_text(listing, text[:4096]):
            yield f"{doubt}; {_INSIST}"
