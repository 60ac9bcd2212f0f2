"""``ranktests screen``: a test for a pattern of any kind on every row of a table."""

import argparse

from ..families import TEST_NAMES
from ..screening import screen
from ..screening.groups import REPLICATES
from ..statistics.options import METHODS, NAN_POLICIES, TIES
from . import options, reading, results

HELP = "test every row of a table for a pattern in time"

_TESTING = ("replicates", "ties", "nan_policy", "method", "strict", "rng", "n_resamples")


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("statistics").add_argument
    add("--test", choices=TEST_NAMES, default="cyclohedron", help="default: cyclohedron")
    add(
        "--replicates",
        choices=REPLICATES,
        default="auto",
        help="columns of equal time are interchangeable (auto, the default), tested in the order "
        "of their names (separate), or averaged",
    )
    add("--ties", choices=TIES, default="conservative", help="default: conservative")
    add("--nan-policy", choices=NAN_POLICIES, default="omit", help="default: omit")
    add("--method", choices=METHODS, default="auto", help="of the p-values; default: auto")
    add("--strict", action="store_true", help="the paper's strict inequality; not a valid p-value")
    add("--seed", type=int, dest="rng", metavar="N", help="for random ties and sampled p-values")
    add("--n-resamples", type=int, metavar="N", help="the size of a sampled null distribution")
    results.add_arguments(parser)
    reading.add_arguments(parser)
    options.add_limits(parser)


def run(args: argparse.Namespace) -> None:
    flags = {name: getattr(args, name) for name in _TESTING} | options.limits(args)
    results.run(args, lambda experiment: screen(experiment, args.test, **flags))
