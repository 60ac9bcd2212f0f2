"""How a table is laid out: a row for each series, for each sample, or for each value."""

from __future__ import annotations

from ..source import Selection, Source
from ..table import Table
from .blocks import choose_block
from .fields import Fields
from .long import read_long
from .samples import has_samples_in_rows, read_samples
from .wide import read_wide


def arrange(source: Source, selection: Selection) -> Table:
    """The table in a source, with a row for each series and a column for each sample."""
    choose_block(source, selection.block)
    if selection.layout == "wide" and selection.axis:
        return read_wide(source, selection)
    fields = Fields(source, selection)
    if selection.layout != "wide" and (table := read_long(fields)) is not None:
        return table
    if not selection.axis or has_samples_in_rows(fields):
        return read_samples(fields)
    return read_wide(source, selection)
