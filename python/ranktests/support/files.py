"""Reading files as people save them, and writing files whole or not at all."""

from __future__ import annotations

import codecs
import io
import os
import stat
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any

from .errors import LimitError

FilePath = str | os.PathLike[str]
Source = FilePath | IO[bytes] | IO[str]
#: Called between pieces of work with the bytes so far. It may raise, to stop the work.
Check = Callable[[int], object]

MAX_FILE_BYTES = 2**30

_BLOCK = 2**20
_GZIP_MARK = b"\x1f\x8b"
# UTF-32 comes first, as its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# From the code points that stand in for bytes which are not UTF-8.
_WINDOWS_LETTERS = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}


def path_of(path: object) -> str:
    """``path`` as text. Integers, which ``open`` would take for descriptors, are refused."""
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"a file's path is needed, not {type(path).__name__}")
    return os.path.expanduser(os.fsdecode(path))


def read_bytes(source: Source, *, limit: int = MAX_FILE_BYTES, check: Check | None = None) -> bytes:
    """The contents of a path, an open file or ``"-"`` for standard input, unpacked if gzipped.

    More than ``limit`` bytes, before or after unpacking, raise ``LimitError``.
    """
    if hasattr(source, "read"):
        data = _read_stream(source, limit, check)
    elif (path := path_of(source)) == "-":
        if sys.stdin is None:
            raise ValueError("standard input is closed")
        data = _read_stream(getattr(sys.stdin, "buffer", sys.stdin), limit, check)
    else:
        with open(path, "rb") as file:
            _check_size(os.fstat(file.fileno()).st_size, limit)
            data = _read_stream(file, limit, check)
    return _gunzip(data, limit, check) if data.startswith(_GZIP_MARK) else data


def _check_size(size: int, limit: int) -> None:
    if size > limit:
        raise LimitError(f"the file holds more than the limit of {limit / 2**20:,.0f} MiB")


def _blocks(stream: Any, limit: int, check: Check | None) -> Iterator[bytes]:
    size = 0
    while block := stream.read(_BLOCK):
        size += len(block)
        _check_size(size, limit)
        if check:
            check(size)
        yield block.encode() if isinstance(block, str) else block


def _read_stream(stream: Any, limit: int, check: Check | None) -> bytes:
    contents = io.BytesIO()
    contents.writelines(_blocks(stream, limit, check))
    return contents.getvalue()


def _gunzip(data: bytes, limit: int, check: Check | None) -> bytes:
    import gzip
    import zlib

    def unpacked() -> gzip.GzipFile:
        return gzip.GzipFile(fileobj=io.BytesIO(data))

    try:
        with suppress(LimitError):
            return _read_stream(unpacked(), min(limit, 20 * len(data)), check)
        # What expands so much is measured before it is kept, so a refusal costs no memory.
        for _ in _blocks(unpacked(), limit, check):
            pass
        return _read_stream(unpacked(), limit, check)
    except (OSError, EOFError, zlib.error) as error:
        raise ValueError(f"the gzip file is damaged: {error}") from None


def decode(data: bytes, encoding: str | None = None, check: Check | None = None) -> str:
    r"""The text of a file, without a byte-order mark.

    Unless ``encoding`` is given, it is the one that the file marks, or else UTF-8; bytes that are
    not valid in that are read as Windows-1252. Line ends are left as they are.

    >>> decode(b"\xff\xfea\x00"), decode(b"\xc3\xa9"), decode(b"\xe9")
    ('a', 'é', 'é')
    """
    if not isinstance(encoding, str | None):
        raise TypeError(f"encoding must be a name, not {type(encoding).__name__}")
    encoding = encoding or _marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise ValueError(f"{encoding!r} is not a known text encoding") from None
    except UnicodeError as error:
        if encoding:
            raise ValueError(f"the file is not valid {encoding} text: {error}") from None
        text = "".join(_with_windows_letters(data.decode(errors="surrogateescape"), check))
    if "\0" in text:
        raise ValueError("the file is not text: it contains NUL bytes")
    return text.lstrip("\ufeff")


def _with_windows_letters(text: str, check: Check | None) -> Iterator[str]:
    for start in range(0, len(text), _BLOCK):
        if check:
            check(start)
        piece = text[start : start + _BLOCK]
        yield piece if piece.isascii() else piece.translate(_WINDOWS_LETTERS)


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    # Digits and separators in UTF-16 leave every other byte zero.
    head = data[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


@contextmanager
def write_whole(path: FilePath, mode: str = "w") -> Iterator[IO[Any]]:
    """A file that takes the place of ``path`` only if the block ends without an error.

    ``mode`` is ``"w"``, for UTF-8 with untranslated line ends, or ``"wb"``. A name that ends in
    ``.gz`` is gzipped. Devices and pipes, which can't be replaced, are written directly.
    """
    name = path_of(path)
    with _replacing(name) as file:
        stream: Any = file
        if name.lower().endswith(".gz"):
            import gzip

            stream = gzip.GzipFile("", "wb", compresslevel=6, fileobj=file, mtime=0)
        if "b" not in mode:
            stream = io.TextIOWrapper(stream, encoding="utf-8", newline="")
        with stream:
            yield stream


@contextmanager
def _replacing(name: str) -> Iterator[IO[bytes]]:
    redirected = name.startswith(("/dev/stdout", "/dev/stderr", "/dev/fd/"))
    if (
        redirected
        or not os.path.basename(name)
        or (os.path.exists(name) and not os.path.isfile(name))
    ):
        with open(name, "ab") as file:
            yield file
        return
    target = os.path.realpath(name)
    draft = os.path.join(os.path.dirname(target), f".ranktests-{os.urandom(8).hex()}.part")
    try:
        with open(draft, "xb") as file:
            # On Windows a draft that is read-only could be neither moved nor removed.
            if os.name != "nt":
                with suppress(OSError):
                    os.chmod(draft, stat.S_IMODE(os.stat(target).st_mode))
            yield file
        os.replace(draft, target)
    except OSError as error:
        if error.filename == draft:
            # Windows does not replace a file while a spreadsheet, say, has it open.
            held = os.name == "nt" and isinstance(error, PermissionError) and error.filename2
            hint = "; close it if another program has it open" if held else ""
            raise type(error)(error.errno, f"{error.strerror}{hint}", name) from None
        raise
    finally:
        with suppress(OSError):
            os.unlink(draft)
