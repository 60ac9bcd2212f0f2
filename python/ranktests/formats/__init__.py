"""Reading and writing files: posets, and tables of series."""

from .posets import read_poset, read_posets, write_poset
from .tables import Table, read_table

__all__ = ["Table", "read_poset", "read_posets", "read_table", "write_poset"]
