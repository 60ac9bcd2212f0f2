"""What the lines above a GEO series matrix say of its samples."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ..labels.clues import Clue, clue_of
from ..labels.times import holds_time
from .text import Text

_FIELDS = {
    "title": "title",
    "source_name": "source name",
    "organism": "organism",
    "description": "description",
}


def describe_samples(
    text: Text, header: list[str]
) -> tuple[list[str], dict[str, list[str]], list[str]]:
    """A more telling header, a label for each column under each key, and messages."""
    described: dict[str, list[str]] = {}
    for key, column, label in _entries(text, len(header)):
        labels = described.setdefault(key, [""] * len(header))
        labels[column] = f"{labels[column]}, {label}" if labels[column] else label
    names = _telling_names(described)
    described["accession"] = header
    if names is None:
        return header, described, []
    return (
        [header[0], *names],
        described,
        ["columns are named by the GEO descriptions of their samples"],
    )


def _entries(text: Text, width: int) -> Iterator[tuple[str, int, str]]:
    """Each key with a column and its label there.

    A sample that lacks a characteristic has its later ones a line higher, so only a cell's own
    key says what it is.
    """
    wanted = "|".join([*_FIELDS, "characteristics"])
    lines = re.findall(rf'(?m)^"?!Sample_(?:{wanted})(?:_ch\d)?\b.*', text.preamble)
    for line in lines:
        # A line at a time, so that a stray quote spoils no other.
        try:
            field, *cells = text.split(line, text.delimiter).row(0, width)
        except ValueError:
            field, *cells = (cell.strip('" ') for cell in line.split(text.delimiter)[:width])
        field, _, channel = re.sub(r"_ch(\d)$", r":\1", field.removeprefix("!Sample_")).partition(
            ":"
        )
        suffix = f" (channel {channel})" if channel not in ("", "1") else ""
        for column, cell in enumerate(cells, 1):
            if field in _FIELDS:
                yield _FIELDS[field] + suffix, column, cell
                continue
            # Old records hold several characteristics in one cell.
            for part in filter(None, re.split(r"[;,] *(?=[^\W\d][^:;,]*: )", cell)):
                keyed = re.fullmatch(r"(.*?[^\d\s]|.*?(?=: )) *: *(.*)", part)
                key, label = keyed.groups() if keyed else (field, part)
                yield key.lower() + suffix, column, label


def _telling_names(described: dict[str, list[str]]) -> list[str] | None:
    """The titles of the samples, or else what gives their times."""
    clues: dict[str, Clue] = {
        key: clue
        for key, row in described.items()
        if all(row[1:]) and (clue := clue_of(key, row[1:]))
    }
    titles = described.get("title", [""])[1:]
    if "title" in clues and clues["title"].times.marked:
        return titles
    key = max(clues, key=lambda key: clues[key].rank, default=None)
    if key is not None and clues[key].times.marked + clues[key].rank >= 2:
        return [
            label if key in _FIELDS.values() else f"{key}: {label}" for label in described[key][1:]
        ]
    return titles if titles and all(holds_time(titles)) else None
