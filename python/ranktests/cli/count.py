"""``ranktests count``: the number of linear extensions of each poset in a file."""

import argparse
import sys
from collections.abc import Iterator
from typing import Any

from ..formats.posets import PosetFile
from ..posets import Poset
from ..posets.estimates_of_counts import scientific
from ..support.errors import LimitError
from . import options, poset_files

HELP = "count the linear extensions of a poset, or of many, a line each"

# Posets up to this size take microseconds, so their lines are not flushed one by one.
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
    options.add_limits(parser)


def run(args: argparse.Namespace) -> None:
    accuracy = {"rtol": args.rtol, "confidence": args.confidence, "rng": args.seed}
    accuracy = {name: value for name, value in accuracy.items() if value is not None}
    if accuracy and not args.estimate:
        raise ValueError("--rtol, --confidence and --seed need --estimate")
    limits, count, is_said = options.limits(args), 0, False
    sizes: set[tuple[int, int]] = set()
    with poset_files.opened(args) as file:
        for count, poset in enumerate(_posets(file, args), 1):
            n, covers = len(poset), poset._order.cover_count()
            sizes.add((n, covers))
            if file.doubts:
                poset_files.warn(file)
            if is_said := count == 1 and n > _SMALL and poset_files.is_watched():
                poset_files.say(args, poset_files.what_was_read(file, sizes))
            try:
                print(_answer(poset, count, args, accuracy, limits), flush=n > _SMALL)
            except LimitError as error:
                which = f"poset {count:,}: " * (count > 1)
                read = poset_files.what_was_read(file, {(n, covers)})
                raise LimitError(f"{which}{error} ({read})") from None
    if not is_said:
        poset_files.say(args, poset_files.what_was_read(file, sizes, count))


def _posets(file: PosetFile, args: argparse.Namespace) -> Iterator[Poset]:
    poset = None
    for poset in file:
        yield poset
    # A filter in a pipe of digraph6 may well leave nothing.
    if poset is None and args.format != "digraph6":
        yield file.empty()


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
