"""What ``screen`` and ``rhythms`` share: the output flags, and the way from table to result."""

import argparse
import errno
import os
import shutil
import sys
import warnings
from collections.abc import Callable, Iterable

from ..experiments import Experiment
from ..formats.output import check_writable
from ..report import write_report
from ..screening.rows import RowResults
from ..support import checks
from ..support.wording import counted
from . import reading

_TERMINAL_ROWS = 20


def add_arguments(parser: argparse.ArgumentParser) -> Callable[..., object]:
    """Adds the output flags, and returns the way to add more of them."""
    add = parser.add_argument_group("output").add_argument
    add(
        "-o",
        "--output",
        metavar="OUT",
        help="a .tsv, .csv, .xlsx, .parquet or .feather file; default: TSV on standard output, "
        "or the top rows in short if that is a terminal",
    )
    add("--top", type=int, metavar="N", help="write only the N best rows")
    add("--report", metavar="HTML", help="also write a page with pictures, to search and to send")
    add("-q", "--quiet", action="store_true", help="do not say what the run did")
    return add


def run(
    args: argparse.Namespace, test: Callable[[Experiment], RowResults], sort: str = "pvalue"
) -> None:
    """Reads the experiment, tests it, and writes what the flags ask for."""
    if args.top is not None:
        checks.integer(args.top, "--top")
    check_targets(reading.inputs(args), [args.output, args.report])
    if args.output:
        check_writable(args.output)
    # Warnings come last, where they are seen, and a run that fails says only why.
    with warnings.catch_warnings(record=True) as caught:
        result = test(reading.load(args))
        if args.report:
            title = None if args.table == "-" else os.path.basename(args.table)
            write_report(result, args.report, title=title, sort=sort, command=args.command_line)
        _write(result, args.output, args.top, sort)
    if not args.quiet and sys.stderr is not None:
        print(*result._steps(), sep="\n", file=sys.stderr)
    for warning in caught:
        warnings.showwarning(warning.message, warning.category, warning.filename, warning.lineno)


def _write(result: RowResults, target: str | None, top: int | None, sort: str) -> None:
    on_terminal = sys.stdout is not None and sys.stdout.isatty()
    if target is None and on_terminal:
        top = _TERMINAL_ROWS if top is None else top
        print(result._aligned(top, sort, shutil.get_terminal_size().columns - 1))
        shown = counted(len(result), "row")
        if top < len(result):
            shown = f"the top {top:,} of {shown}"
        print(f"({shown}; -o FILE or a pipe gets every row, column and digit)\n")
    else:
        if hasattr(sys.stdout, "reconfigure") and not on_terminal:
            sys.stdout.reconfigure(encoding="utf-8")
        result.write("-" if target is None else target, top=top, sort=sort)
    if sys.stdout is not None:
        sys.stdout.flush()


def check_targets(inputs: Iterable[str], targets: Iterable[str | None]) -> None:
    """Refuses, before any work, to write over an input, a folder, or into one that is absent."""
    taken = {_resolved(path) for path in inputs}
    for target in targets:
        if target and target != "-":
            path = _resolved(target)
            if path in taken and not target.startswith("/dev/"):
                raise ValueError(f"{target} would overwrite another file of this run")
            if os.path.isdir(path):
                raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), target)
            if not os.path.isdir(os.path.dirname(path)) and target != os.devnull:
                raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), target)
            taken.add(path)


def _resolved(path: str) -> str:
    return os.path.normcase(os.path.realpath(os.path.expanduser(path)))
