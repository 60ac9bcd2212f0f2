"""What ``count`` and ``ranks`` share: the flags for a poset's file, and saying what was read."""

import argparse
import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from ..formats.posets import READABLE, PosetFile
from ..support.errors import LimitError
from ..support.wording import counted
from . import options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the poset, or - for standard input")
    add = parser.add_argument_group("reading").add_argument
    add(
        "--format",
        choices=READABLE,
        metavar="FORMAT",
        help=f"{', '.join(READABLE[:-3])}, which are told from the file; "
        f"or {', '.join(READABLE[-3:])}",
    )
    add("--encoding", help="default: as the file marks, or UTF-8 or Windows-1252")
    add(
        "--lower-is-better",
        action="append",
        metavar="COLUMN",
        help="with --format scores, a column in which less ranks higher; may be repeated",
    )
    add("-q", "--quiet", action="store_true", help="do not say what was read")


@contextmanager
def opened(args: argparse.Namespace) -> Iterator[PosetFile]:
    """The file of a command. Its doubts and errors name flags, where the library names options."""
    directions = args.lower_is_better and dict.fromkeys(args.lower_is_better, "min")
    if directions and args.format != "scores":
        raise ValueError("--lower-is-better needs --format scores")
    file = PosetFile(args.file, args.format, args.encoding, directions, **options.limits(args))
    try:
        yield file
    except (ValueError, LimitError) as error:
        if (message := _with_flags(str(error))) == str(error):
            raise
        raise (LimitError if isinstance(error, LimitError) else ValueError)(message) from None
    finally:
        warn(file)


def warn(file: PosetFile) -> None:
    while file.doubts:
        warnings.warn(_with_flags(file.doubts.pop(0)), stacklevel=1)


def _with_flags(message: str) -> str:
    message = re.sub(r"\S*estimate_linear_extensions(\(\))?", "--estimate", message)
    message = message.replace("count_linear_extensions(scratch=FOLDER)", "--scratch DIR")
    return re.sub(r"format='(\w+)'", r"--format \1", message)


def what_was_read(file: PosetFile, sizes: set[tuple[int, int]], count: int = 1) -> str:
    """``sizes`` are the numbers of elements and of covers that occur among ``count`` posets."""
    if not count:
        return "read no posets"
    spans = []
    for noun, numbers in zip(("element", "cover"), zip(*sizes, strict=True), strict=True):
        least, most = min(numbers), max(numbers)
        spans.append(f"{least:,} to " * (least < most) + counted(most, noun))
    many = f"{count:,} posets of " * (count > 1)
    return f"read {file.format}: {many}{' and '.join(spans)}"


def say(args: argparse.Namespace, message: str) -> None:
    if sys.stdout is not None:
        sys.stdout.flush()
    if not args.quiet and sys.stderr is not None:
        print(message, file=sys.stderr)


def is_watched() -> bool:
    """Whether someone may be waiting to see what is read. A log gets it with the result."""
    return sys.stderr is not None and sys.stderr.isatty()
