"""A file as text, or line by line if it is digraph6, of which there may be more than fits."""

import codecs
import io
import re
import sys
from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any

from ...support import files
from ...support.errors import LimitError
from .parts import MAX_FILE_BYTES
from .recognise import refuse_binary

_BLOCK = 2**16
_DIGRAPH6 = re.compile(rb"(?:\xef\xbb\xbf)?(?:>>digraph6<<)?&[?-~]+\r?\n")


class Source:
    """An open file whose first block has been looked at. ``stack`` closes what is opened."""

    def __init__(self, source: files.Source, stack: ExitStack, check: files.Check) -> None:
        stream: Any = source
        if not hasattr(source, "read"):
            if (path := files.path_of(source)) != "-":
                stream = stack.enter_context(open(path, "rb"))  # noqa: SIM115
            elif sys.stdin is None:
                raise ValueError("standard input is closed")
            else:
                stream = getattr(sys.stdin, "buffer", sys.stdin)
        self._stream, self._head, self._check = stream, b"", check
        self._head = self._block()
        while 0 < len(self._head) < 2 and (more := self._block()):
            self._head += more
        if self._head.startswith(b"\x1f\x8b"):
            self._look_inside()

    def _block(self) -> bytes:
        block = _arrived(self._stream, _BLOCK)
        return block.encode() if isinstance(block, str) else bytes(block or b"")

    def _look_inside(self) -> None:
        """Unpacks digraph6 as it goes. Other gzipped files are left to ``text``."""
        import gzip
        import zlib

        try:
            is_digraph6 = _DIGRAPH6.match(zlib.decompressobj(31).decompress(self._head, _BLOCK))
        except zlib.error:
            return
        if is_digraph6:
            packed: Any = _Rest(self._head, self._stream)
            self._stream = _Unpacked(gzip.GzipFile(fileobj=packed))
            self._head = self._block()

    @property
    def is_digraph6(self) -> bool:
        return bool(_DIGRAPH6.match(self._head))

    def blocks(self) -> Iterator[list[bytes]]:
        """The lines, as many at a time as have come."""
        pending, block = io.BytesIO(), self._head.removeprefix(codecs.BOM_UTF8)
        while block:
            first, *others = block.split(b"\n")
            if pending.write(first) and pending.tell() > MAX_FILE_BYTES:
                raise LimitError(f"a line holds more than {MAX_FILE_BYTES / 2**20:,.0f} MiB")
            if others:
                yield [pending.getvalue(), *others[:-1]]
                pending = io.BytesIO()
                pending.write(others[-1])
            self._check(pending.tell())
            block = self._block()
        yield [pending.getvalue().removesuffix(b"\x1a")]

    def text(self, encoding: str | None) -> str:
        rest: Any = _Rest(self._head, self._stream)
        data = files.read_bytes(rest, limit=MAX_FILE_BYTES, check=self._check)
        refuse_binary(data)
        text = files.decode(data, encoding, self._check)
        text = text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")
        return text[5:] if re.match(r"sep=.\n", text) else text  # a hint for Excel


def _arrived(stream: Any, size: int) -> Any:
    """Up to ``size`` bytes, with no wait for more than a pipe has so far."""
    return getattr(stream, "read1", stream.read)(size)


class _Rest:
    """A stream with its first block put back."""

    def __init__(self, head: bytes, stream: Any) -> None:
        self._head, self._stream = io.BytesIO(head), stream
        # A terminal would wait for more after the end.
        self._has_ended = not head

    def read(self, size: int) -> Any:
        return b"" if self._has_ended else self._head.read(size) or _arrived(self._stream, size)


class _Unpacked:
    def __init__(self, stream: Any) -> None:
        self._stream = stream

    def read(self, size: int) -> Any:
        import zlib

        try:
            return self._stream.read(size)
        except (OSError, EOFError, zlib.error) as error:
            raise ValueError(f"the gzip file is damaged: {error}") from None
