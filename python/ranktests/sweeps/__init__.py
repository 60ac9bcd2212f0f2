"""One count past the memory of a process: its levels lie in files, or on Dask's workers."""

from .counting import count

__all__ = ["count"]
