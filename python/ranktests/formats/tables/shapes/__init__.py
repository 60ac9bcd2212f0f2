"""How a table is laid out: a row for each series, for each sample, or for each value."""

from __future__ import annotations

from ..source import Selection, Source
from ..table import Table
from .blocks import choose_block, cut_units_and_total
from .doubts import doubt_comments
from .fields import Fields
from .heads import settle_head
from .long import read_long
from .samples import has_samples_in_rows, read_samples
from .wide import read_wide


def arrange(source: Source, selection: Selection) -> Table:
    """The table in a source, with a row for each series and a column for each sample."""
    choose_block(source, selection.block)
    if selection.layout == "wide" and selection.axis:
        return read_wide(source, selection)
    settle_head(source)
    cut_units_and_total(source)
    filled = source.fill_down()
    fields = Fields(source, selection)
    table = None if selection.layout == "wide" else read_long(fields)
    if table is None and selection.axis and not has_samples_in_rows(fields):
        table = read_wide(source, selection)
    else:
        table = table or read_samples(fields)
        table.messages += tuple(filled)
    table.warnings += () if source.is_typed else doubt_comments(table.ids)
    return table
