"""Poset files.

Each format is a module with ``parse(text, reading)``, which yields its posets, and if it can be
written, ``lines(poset)``. They load on first use, which keeps ``import ranktests`` quick.
"""

from __future__ import annotations

import importlib
import os
import warnings
from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing
from typing import Any

from ...posets import Poset
from ...support import checks, files
from ...support.errors import LimitError
from ...support.jobs import Job, Progress
from .parts import MAX_FILE_BYTES as MAX_FILE_BYTES
from .parts import Reading

#: The module of each format, what messages call it, and its suffixes.
_FORMATS = {
    "matrix": ("tabular.matrix", "a matrix", ".matrix"),
    "edges": ("tabular.edges", "an edge list", ".edges .edgelist"),
    "maple": ("nested.maple", "Maple", ".mpl .maple"),
    "dot": ("graphs.dot", "DOT", ".dot .gv"),
    "json": ("nested.json", "JSON", ".json"),
    "graphml": ("graphs.graphml", "GraphML", ".graphml"),
    "gml": ("graphs.gml", "GML", ".gml"),
    "digraph6": ("graphs.digraph6", "digraph6", ".d6"),
    "psplib": ("graphs.psplib", "PSPLIB", ""),
    "python": ("nested.python", "Python's or Sage's lists", ""),
    "adjlist": ("tabular.adjacency", "an adjacency list", ".adjlist"),
    "tsort": ("tabular.tsort", "tsort's pairs", ""),
    "scores": ("tabular.scores", "a table of scores", ""),
}
READABLE = tuple(_FORMATS)
WRITABLE = READABLE[:8]
#: The formats that give back what was written, in its order and with "7" apart from 7.
FORMATS = READABLE[:5]
MAX_LIST_CHARACTERS = 2**26

_SUFFIXES = {suffix: name for name, (*_, ends) in _FORMATS.items() for suffix in ends.split()}
_LARGEST_DEFAULT_MATRIX = 2000


def read_poset(
    path: files.Source,
    *,
    format: str | None = None,
    encoding: str | None = None,
    directions: Any = None,
    threads: int | None = None,
    max_memory: float | None = None,
    timeout: float | None = None,
    progress: Progress = None,
) -> Poset:
    r"""The poset in a file, which may be a path, an open file or ``"-"`` for standard input.

    The ``format`` is told from the contents, as are gzip and the ``encoding``: ``"edges"``,
    ``"matrix"``, ``"dot"``, ``"gml"``, ``"graphml"``, ``"digraph6"``, ``"psplib"``, ``"json"``,
    ``"python"`` or ``"maple"``. Name it for ``"adjlist"``, ``"tsort"`` or ``"scores"``; the last
    takes ``directions`` as ``Poset.from_scores`` does. A file that may mean another poset gives a
    warning. The limits are those of ``Poset.count_linear_extensions``.

    >>> import io
    >>> read_poset(io.StringIO("0 1\n0 0"))
    Poset(2, [(0, 1)])
    >>> read_poset(io.StringIO("socks shoes\nhat"))
    Poset(['socks', 'shoes', 'hat'], [('socks', 'shoes')])
    """
    limits = {"threads": threads, "max_memory": max_memory, "timeout": timeout}
    file = PosetFile(path, format, encoding, directions, progress=progress, **limits)
    try:
        return file.only("read_posets() reads them one by one")
    finally:
        file.warn()


def read_posets(
    path: files.Source,
    *,
    format: str | None = None,
    encoding: str | None = None,
    directions: Any = None,
    threads: int | None = None,
    max_memory: float | None = None,
    timeout: float | None = None,
    progress: Progress = None,
) -> Iterator[Poset]:
    r"""Each poset in a file that holds any number of them, one after another.

    ``format``, ``encoding`` and ``directions`` are as in ``read_poset``, and the limits hold for
    each poset. digraph6 is read as it is needed, so it may be of any length or come through a pipe.

    >>> import io
    >>> [P.count_linear_extensions() for P in read_posets(io.StringIO("&BW?\n&BP?\n&B??\n"))]
    [2, 1, 6]
    """
    limits = {"threads": threads, "max_memory": max_memory, "timeout": timeout}
    file = PosetFile(path, format, encoding, directions, progress=progress, **limits)

    def posets() -> Iterator[Poset]:
        try:
            for poset in file:
                if file.doubts:
                    file.warn()
                yield poset
        finally:
            file.warn()

    return posets()


class PosetFile:
    """The posets in a file, with the format that they were read in and the doubts about them."""

    def __init__(
        self,
        path: files.Source,
        format: str | None,
        encoding: str | None,
        directions: Any,
        **limits: Any,
    ) -> None:
        if format is not None:
            checks.choice(format, "format", READABLE)
        if directions is not None and format != "scores":
            raise ValueError("directions are for a table of scores; give format='scores'")
        self._by_suffix = None if hasattr(path, "read") else _SUFFIXES.get(_suffix(path))
        self._path, self._encoding, self._limits = path, encoding, limits
        self._reading = Reading(Job("reading", **limits), format or "", format is not None)
        if directions is not None:
            self._reading.directions = directions
        self.doubts = self._reading.doubts

    @property
    def format(self) -> str:
        """The format as messages call it, once reading has begun."""
        return _FORMATS[self._reading.format][1] if self._reading.format else "an empty file"

    def __iter__(self) -> Generator[Poset, None, None]:
        with closing(self.batches()) as batches:
            for batch in batches:
                yield from batch

    def batches(self) -> Generator[list[Poset], None, None]:
        """The posets in lists, which hold several only if these are small and have all come."""
        reading, has_clock = self._reading, self._limits.get("timeout") is not None
        with ExitStack() as stack:
            batches = self._batches(stack)
            while True:
                if has_clock:
                    reading.job = Job("reading", **self._limits)
                with reading.job:
                    batch = next(batches, None)
                if batch is None:
                    return
                yield batch

    def _batches(self, stack: ExitStack) -> Iterator[list[Poset]]:
        from .recognise import format_of
        from .sources import Source

        reading = self._reading
        source = Source(self._path, stack, reading.check)
        if source.is_digraph6 and reading.format in ("", "digraph6") and self._encoding is None:
            reading.format = "digraph6"
            yield from _module("digraph6").batches(source.blocks(), reading)
            return
        text = source.text(self._encoding)
        if not text or text.isspace():
            return
        reading.held = len(text)
        reading.check()
        reading.format = reading.format or format_of(text, self._by_suffix)
        reading.check()
        if reading.format not in ("matrix", "digraph6") and len(text) > MAX_LIST_CHARACTERS:
            raise LimitError(
                f"only a matrix or digraph6 may be longer than {MAX_LIST_CHARACTERS:,} characters"
            )
        yield from ([poset] for poset in _module(reading.format).parse(text, reading))

    def only(self, advice: str) -> Poset:
        """The one poset. If there are more, the error ends in ``advice``."""
        with closing(iter(self)) as posets:
            poset = next(posets, None)
            if next(posets, None) is not None:
                raise ValueError(f"the file holds several posets; {advice}")
        return self.empty() if poset is None else poset

    def empty(self) -> Poset:
        """The poset that stands for a file with none."""
        self.doubts.append("the file is empty, so the poset has no elements")
        return Poset(0)

    def warn(self) -> None:
        """Makes warnings of the doubts so far, at the caller's caller."""
        while self.doubts:
            warnings.warn(self.doubts.pop(0), stacklevel=3)


def write_poset(poset: Poset, path: files.FilePath, *, format: str | None = None) -> None:
    """Writes the elements and covers of ``poset``, whole or not at all.

    ``format`` is ``"edges"``, ``"matrix"``, ``"json"``, ``"dot"``, ``"maple"``, ``"graphml"``,
    ``"gml"`` or ``"digraph6"``. By default the suffix decides: ``.edges``, ``.matrix``, ``.json``,
    ``.dot``, ``.mpl``, ``.graphml``, ``.gml`` or ``.d6``. Other names get an edge list, except
    that ``.txt`` gets a matrix if the elements are ``0..n-1`` and n is at most 2,000.

    >>> P = Poset("abc", [("a", "b")])
    >>> write_poset(P, "example.dot")
    >>> read_poset("example.dot") == P
    True
    """
    if not isinstance(poset, Poset):
        raise TypeError(f"write_poset takes a Poset and then a path, not {type(poset).__name__}")
    suffix, n = _suffix(path), len(poset)
    if format is None:
        plain = 0 < n <= _LARGEST_DEFAULT_MATRIX and poset.elements == tuple(range(n))
        format = _SUFFIXES.get(suffix, "matrix" if suffix == ".txt" and plain else "edges")
        # An edge list is an adjacency list too.
        format = format if format in WRITABLE else "edges"
    module = _module(checks.choice(format, "format", WRITABLE))
    options = {"suffix": suffix} if format == "edges" else {}
    with files.write_whole(path) as file:
        file.writelines(f"{line}\n" for line in module.lines(poset, **options))


def _module(format: str) -> Any:
    return importlib.import_module(f".{_FORMATS[format][0]}", __name__)


def _suffix(path: object) -> str:
    return os.path.splitext(files.path_of(path).lower().removesuffix(".gz"))[1]
