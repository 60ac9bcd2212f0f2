"""``ranktests ranks``: where each element stands in a random linear extension."""

from __future__ import annotations

import argparse
import math
import sys
import time
from typing import TYPE_CHECKING, Any

import numpy as np

from ..formats.output import Column, as_text, check_writable, write_by_suffix, write_delimited
from ..posets import Poset
from ..posets.estimates_of_counts import checked_confidence
from ..support import checks
from ..support.errors import LimitError
from ..support.jobs import Job
from ..support.seeds import seed_from
from . import options, poset_files, results

if TYPE_CHECKING:
    from numpy.typing import NDArray

HELP = "give each element of a poset its expected rank and the spread of its ranks"

# Exact ranks are within reach if they take no longer than this.
_EXACT_SECONDS = 20.0


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "All linear extensions count alike, and rank 0 is the lowest. The columns are the element, "
        "the mean and the standard deviation of its rank, the lowest and the highest rank that it "
        "can have, the errors of the mean and the deviation, and the method."
    )
    poset_files.add_arguments(parser)
    parser.add_argument(
        "--method",
        choices=("auto", "exact", "sampled"),
        default="auto",
        help=f"default: exact if that takes less than {_EXACT_SECONDS:g} s, and otherwise sampled",
    )
    parser.add_argument(
        "--sort", action="store_true", help="the highest expected rank first; default: as in FILE"
    )
    parser.add_argument(
        "-o", "--output", metavar="OUT", help="a .tsv, .csv or .xlsx file; default: standard output"
    )
    add = parser.add_argument_group("when sampled").add_argument
    add("--n-resamples", type=int, default=10_000, metavar="N", help="default: 10000")
    add("--confidence", type=float, default=0.95, help="that of each error; default: 0.95")
    add("--seed", type=int, help="makes the estimates repeatable")
    options.add_limits(parser)


def run(args: argparse.Namespace) -> None:
    checks.resamples(args.n_resamples, 2)
    checked_confidence(args.confidence)
    seed_from(args.seed)
    results.check_targets([args.file], [args.output])
    if args.output:
        check_writable(args.output)
    with poset_files.opened(args) as file:
        poset = file.only("ranks takes one at a time")
    said = [poset_files.what_was_read(file, {(len(poset), poset._order.cover_count())})]
    if poset_files.is_watched():
        poset_files.say(args, said.pop())
    columns, method = _ranks(poset, args)
    said.append(f"{method}; rank 0 is the lowest")
    means = columns[1].cells.round(9)
    rows = np.argsort(-means, kind="stable") if args.sort else np.arange(len(poset))
    with Job("writing") as job:
        if args.output in (None, "-"):
            if hasattr(sys.stdout, "reconfigure") and not sys.stdout.isatty():
                sys.stdout.reconfigure(encoding="utf-8")
            write_delimited(columns, rows, "-", "\t", job)
        else:
            write_by_suffix(columns, rows, args.output, lambda: "\n".join(said), job)
    poset_files.say(args, "\n".join(said))


def _ranks(poset: Poset, args: argparse.Namespace) -> tuple[list[Column], str]:
    """The table, and a sentence on how it was found."""
    limits, started = options.limits(args), time.monotonic()
    probabilities = None if args.method == "sampled" else _exact(poset, args.method, limits)
    method, how = "exact", "the ranks are exact but for rounding"
    if probabilities is None:
        if args.timeout is not None:
            limits["timeout"] = max(args.timeout - (time.monotonic() - started), args.timeout / 4)
        probabilities = poset.estimate_probabilities(
            n_resamples=args.n_resamples, confidence=args.confidence, rng=args.seed, **limits
        ).ranks
        method = "sampled"
        how = (
            f"{'exact ranks are out of reach, so ' * (args.method == 'auto')}the ranks are "
            f"estimated from {args.n_resamples:,} uniform samples; each figure is within its error "
            f"with probability {args.confidence:g} or more"
        )
    n = len(poset)
    ranks = np.arange(n, dtype=float)
    means = probabilities @ ranks
    variances = [row @ (ranks - mean) ** 2 for row, mean in zip(probabilities, means, strict=True)]
    deviations = np.sqrt(np.array(variances, dtype=float))
    less = poset.to_matrix()
    lowest, highest = less.sum(axis=0), n - 1 - less.sum(axis=1)
    errors = [np.zeros(n), np.zeros(n)]
    if method == "sampled":
        deviations *= math.sqrt(args.n_resamples / (args.n_resamples - 1))
        errors = _errors(deviations, highest - lowest, args.n_resamples, args.confidence)
    names = ("expected_rank", "sd", "lowest", "highest", "expected_rank_error", "sd_error")
    # Further digits would be those of the rounding.
    numbers = [np.round(x, 9) for x in (means, deviations, lowest, highest, *errors)]
    return [
        Column("element", "text", as_text(np.fromiter(poset, object, n))),
        *(Column(name, "number", cells) for name, cells in zip(names, numbers, strict=True)),
        Column("method", "text", np.full(n, method, object)),
    ], how


def _exact(poset: Poset, method: str, limits: dict[str, Any]) -> NDArray[np.float64] | None:
    """The rank probabilities, or ``None`` if they are out of reach and may be sampled."""
    Job("", **limits)  # Bad limits are refused before they are changed.
    if method == "auto":
        limits = limits | {"timeout": min(_EXACT_SECONDS, (limits["timeout"] or math.inf) / 2)}
    try:
        if method == "auto":
            plan = poset.plan(max_memory=limits["max_memory"], timeout=limits["timeout"])
            if plan.seconds > limits["timeout"]:
                return None
        return poset.rank_probabilities(**limits)
    except LimitError as error:
        if method == "exact":
            message = str(error).replace("estimate_probabilities()", "--method sampled")
            raise LimitError(message) from None
        return None


def _errors(
    deviations: NDArray[np.float64], spans: NDArray[np.int64], size: int, confidence: float
) -> list[NDArray[np.float64]]:
    """Proven bounds for the mean and the deviation: Maurer and Pontil (2009), theorems 4 and 10.

    They are tighter than those of ``ProbabilityEstimate``, as each element has its own span.
    """
    per_sample = math.log(4 / (1 - confidence)) / (size - 1)
    of_means = deviations * math.sqrt(2 * per_sample) + 7 / 3 * spans * per_sample
    of_deviations = spans * math.sqrt(2 * math.log(2 / (1 - confidence)) / (size - 1))
    return [np.minimum(of_means, spans), np.minimum(of_deviations, spans)]
