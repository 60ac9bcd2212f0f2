"""Tables of series, from files and data frames.

A file becomes a grid of text (``storage``), in which ``layout`` finds the header. A file (``file``)
or a frame (``frames``) is then a ``Source`` of columns, and ``shapes`` arranges those as series by
samples, going by the words in ``labels``. What the source says of the samples is handed on as
text in ``Table.annotations``, and whatever is inferred or left out is in ``Table.messages``.
"""

from .read import read_table
from .table import Table

__all__ = ["Table", "read_table"]
