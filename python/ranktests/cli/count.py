"""``ranktests count``: the number of linear extensions of the poset in a file."""

import argparse
import re
import sys

from ..formats.posets import FORMATS, read_poset
from ..posets.estimates_of_counts import scientific
from ..support.errors import LimitError
from . import options

HELP = "count the linear extensions of a poset"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the poset, or - for standard input")
    parser.add_argument("--format", choices=FORMATS, help="default: told from the file")
    parser.add_argument("--encoding", help="default: as the file marks, or UTF-8 or Windows-1252")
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
    poset = read_poset(args.file, format=args.format, encoding=args.encoding)
    if args.plan:
        print(poset.plan(args.method, max_memory=args.max_memory, timeout=args.timeout))
    elif args.estimate:
        estimate = poset.estimate_linear_extensions(
            method=args.method, **accuracy, **options.limits(args)
        )
        print(scientific(estimate.log_count, 4))
        print(f"estimate: {estimate}", file=sys.stderr)
    else:
        try:
            count = poset.count_linear_extensions(args.method, **options.limits(args))
        except LimitError as error:
            advice = re.sub(r"\S*estimate_linear_extensions(\(\))?", "--estimate", str(error))
            raise LimitError(advice) from None
        print(options.digits(count))
