"""The command line. Results go to standard output, and messages to standard error.

Each command is a module of this package with ``HELP``, ``configure(parser)`` and ``run(args)``.
A command reports bad input by raising an exception, which ``main`` turns into one line.
"""

import argparse
import errno
import importlib
import os
import shlex
import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress
from typing import NoReturn

from .._core import __version__
from ..support.errors import LimitError

_COMMANDS = ("count", "ranks", "test", "rhythms", "screen", "census")
_LONGEST_END = 400

_FAILED = 1
_BAD_USAGE = 2
# The statuses that a shell reports for a program ended by SIGINT and by SIGPIPE.
_INTERRUPTED = 130
_CLOSED_PIPE = 141


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        _say(f"error: {message} (see '{self.prog} --help')")
        raise SystemExit(_BAD_USAGE)


def main(argv: Sequence[str] | None = None) -> int:
    """Runs the command in ``argv`` and returns the exit status."""
    try:
        status = _run(list(sys.argv[1:] if argv is None else argv))
        if sys.stdout is not None:
            sys.stdout.flush()
        return status
    except KeyboardInterrupt:
        return _INTERRUPTED
    except Exception as error:
        if _is_closed_pipe(error):
            _discard_output()
            return _CLOSED_PIPE
        if os.environ.get("RANKTESTS_TRACEBACK"):
            raise
        _say(f"error: {_describe(error)}")
        try:
            print(end="", flush=True)
        except OSError:
            _discard_output()
        return _FAILED


def _run(argv: list[str]) -> int:
    with suppress(AttributeError):
        # Windows would write pipes and files in a code page that lacks most letters.
        encoding = "utf-8" if os.name == "nt" and not os.environ.get("PYTHONIOENCODING") else None
        # An identifier that the terminal's encoding lacks must not stop a run.
        sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace")  # type: ignore[union-attr]
    try:
        args = _parser(argv).parse_args(argv)
    except SystemExit as stop:
        return int(stop.code or 0)
    args.command_line = shlex.join(["ranktests", *argv])
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_: _say(f"warning: {message}")
        args.run(args)
    return 0


def _parser(argv: list[str]) -> argparse.ArgumentParser:
    parser = _Parser(
        prog="ranktests",
        description="Rank tests, and exact counting of linear extensions.",
        epilog="'ranktests COMMAND --help' describes a command's options.",
    )
    parser.add_argument("--version", action="version", version=f"ranktests {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    # Only the command that was asked for is imported, which keeps the start quick.
    for name in [name for name in _COMMANDS if argv[:1] == [name]] or _COMMANDS:
        module = importlib.import_module(f".{name}", __name__)
        command = commands.add_parser(name, help=module.HELP, description=module.HELP)
        module.configure(command)
        command.set_defaults(run=module.run)
    return parser


def _is_closed_pipe(error: Exception) -> bool:
    # Windows reports one as an invalid argument.
    invalid = isinstance(error, OSError) and error.errno == errno.EINVAL and not error.filename
    return isinstance(error, BrokenPipeError) or (invalid and os.name == "nt")


def _describe(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    if isinstance(error, MemoryError):
        return "out of memory"
    if isinstance(error, ValueError | TypeError | OSError | ImportError | LimitError):
        return str(error)
    return f"{type(error).__name__}: {error} (set RANKTESTS_TRACEBACK=1 to see where)"


def _say(message: str) -> None:
    line = " ".join(message.splitlines())
    if len(line) > 2 * _LONGEST_END:
        line = f"{line[:_LONGEST_END]} ... {line[-_LONGEST_END:]}"
    with suppress(OSError, AttributeError):
        sys.stderr.write(f"ranktests: {line}\n")


def _discard_output() -> None:
    """Keeps the interpreter's last flush from failing a second time."""
    with suppress(OSError, ValueError, AttributeError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
