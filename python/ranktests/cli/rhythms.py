"""``ranktests rhythms``: a test for a rhythm of known period on every row of a table."""

import argparse
import re

from ..families.series.rhythm import METHODS, SCALES
from ..screening import find_rhythms
from ..screening.groups import REPLICATES
from ..screening.rhythm_result import SORTS
from ..statistics.options import NAN_POLICIES
from . import options, reading, results

HELP = "find the rows of a table that have a rhythm, with their phases and amplitudes"

_TESTING = ("period", "replicates", "scale", "nan_policy", "method", "rng")
_NUMBER = r"((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)"


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("statistics").add_argument
    add(
        "--period",
        type=_period,
        metavar="P",
        help="such as 24, or a range such as 20-28, in the unit of the times; "
        "default: 24 for ZT and CT times",
    )
    add(
        "--scale",
        choices=SCALES,
        default="auto",
        help="for the score, whether the values are logarithms (log) or amounts such as counts "
        "(linear); default: guessed",
    )
    add(
        "--replicates",
        choices=REPLICATES,
        default="auto",
        help="columns of equal time all count and are interchangeable, unless they are averaged",
    )
    add("--nan-policy", choices=NAN_POLICIES, default="omit", help="default: omit")
    add("--method", choices=METHODS, default="auto", help="of the p-values; default: auto")
    add(
        "--seed",
        type=int,
        dest="rng",
        metavar="N",
        help="for other sampled p-values than the usual",
    )
    add_output = results.add_arguments(parser)
    add_output("--sort", choices=SORTS, default="pvalue", help="default: pvalue")
    reading.add_arguments(parser)
    options.add_limits(parser)


def run(args: argparse.Namespace) -> None:
    flags = {name: getattr(args, name) for name in _TESTING} | options.limits(args)
    results.run(args, lambda experiment: find_rhythms(experiment, **flags), args.sort)


def _period(text: str) -> float | tuple[float, float]:
    """A number, or the two ends of a range.

    >>> _period("24"), _period("20-28"), _period("22.5:25.5")
    (24.0, (20.0, 28.0), (22.5, 25.5))
    """
    match = re.fullmatch(rf" *{_NUMBER}(?: *(?:[-:\u2013]|to) *{_NUMBER})? *", text)
    if not match:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a number such as 24 or a range such as 20-28"
        )
    return float(match[1]) if match[2] is None else (float(match[1]), float(match[2]))
