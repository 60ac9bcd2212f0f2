"""Tables of results: as text, as a workbook, as Parquet, and in short for a terminal."""

from .columns import Column, as_text
from .delimited import write_delimited
from .suffixes import check_writable, write_by_suffix
from .terminal import aligned

__all__ = ["Column", "aligned", "as_text", "check_writable", "write_by_suffix", "write_delimited"]
