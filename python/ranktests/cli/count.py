"""``ranktests count``: the number of linear extensions of each poset in a file."""

import argparse
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..formats.posets import PosetFile
from ..posets import Poset
from ..posets.estimates_of_counts import scientific
from ..support.errors import LimitError
from ..support.workers import dask_client
from . import options, poset_files

HELP = "count the linear extensions of a poset, or of many, a line each"

# Posets up to this size take microseconds, so they need no limits, and their lines no flushing.
_SMALL = 16


def configure(parser: argparse.ArgumentParser) -> None:
    poset_files.add_arguments(parser)
    parser.add_argument("--method", default="auto", help="force a route; default: auto")
    instead = parser.add_mutually_exclusive_group()
    instead.add_argument(
        "--plan", action="store_true", help="print the route and its rough cost, and do not count"
    )
    instead.add_argument(
        "--estimate", action="store_true", help="estimate, for posets that are too hard to count"
    )
    group = parser.add_argument_group("with --estimate")
    group.add_argument("--rtol", type=float, help="relative tolerance; default: 0.1")
    group.add_argument("--confidence", type=float, help="default: 0.95")
    group.add_argument("--seed", type=int, help="makes the estimate repeatable")
    group = parser.add_argument_group("past one machine's memory")
    group.add_argument(
        "--scratch", metavar="DIR", help="keep here what exceeds --max-memory, and resume from it"
    )
    group.add_argument(
        "--scheduler", metavar="ADDRESS", help="count on the workers of this Dask scheduler"
    )
    options.add_limits(parser)


def run(args: argparse.Namespace) -> None:
    accuracy = {"rtol": args.rtol, "confidence": args.confidence, "rng": args.seed}
    accuracy = {name: value for name, value in accuracy.items() if value is not None}
    if accuracy and not args.estimate:
        raise ValueError("--rtol, --confidence and --seed need --estimate")
    if (args.plan or args.estimate) and (args.scratch, args.scheduler) != (None, None):
        raise ValueError("--scratch and --scheduler are for an exact count")
    limits, count, is_said = options.limits(args), 0, False
    is_plain = args.method == "auto" and not (args.plan or args.estimate)
    is_watched = poset_files.is_watched()
    sizes: set[tuple[int, int]] = set()
    with poset_files.opened(args) as file, dask_client(args.scheduler) as client:
        if not args.estimate:
            limits |= {"scratch": args.scratch, "executor": client}
        for batch in _batches(file, args):
            found = {(len(poset), poset._order.cover_count()) for poset in batch}
            sizes |= found
            poset_files.warn(file)
            are_small = max(found)[0] <= _SMALL
            if is_said := not count and len(batch) == 1 and not are_small and is_watched:
                poset_files.say(args, poset_files.what_was_read(file, sizes))
            if len(batch) > 1 and are_small and is_plain:
                print("\n".join([str(poset.count_linear_extensions()) for poset in batch]))
            else:
                for number, poset in enumerate(batch, count + 1):
                    with _naming(poset, number, file):
                        print(_answer(poset, number, args, accuracy, limits), flush=not are_small)
            count += len(batch)
    if not is_said:
        poset_files.say(args, poset_files.what_was_read(file, sizes, count))


def _batches(file: PosetFile, args: argparse.Namespace) -> Iterator[list[Poset]]:
    batch = None
    for batch in file.batches():
        yield batch
    # A filter in a pipe of digraph6 may well leave nothing.
    if batch is None and args.format != "digraph6":
        yield [file.empty()]


@contextmanager
def _naming(poset: Poset, number: int, file: PosetFile) -> Iterator[None]:
    """Says which poset has passed a limit."""
    try:
        yield
    except LimitError as error:
        which = f"poset {number:,}: " * (number > 1)
        read = poset_files.what_was_read(file, {(len(poset), poset._order.cover_count())})
        raise LimitError(f"{which}{error} ({read})") from None


def _answer(
    poset: Poset,
    number: int,
    args: argparse.Namespace,
    accuracy: dict[str, Any],
    limits: dict[str, Any],
) -> str:
    if args.plan:
        return str(poset.plan(args.method, max_memory=args.max_memory, timeout=args.timeout))
    if args.estimate:
        if number > 1 and args.seed is not None:
            accuracy = accuracy | {"rng": [args.seed, number]}
        estimate = poset.estimate_linear_extensions(method=args.method, **accuracy, **limits)
        print(f"estimate: {estimate}", file=sys.stderr)
        return scientific(estimate.log_count, 4)
    count = poset.count_linear_extensions(args.method, **limits)
    return str(count) if len(poset) <= _SMALL else options.digits(count)
