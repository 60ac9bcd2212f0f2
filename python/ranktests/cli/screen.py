"""``ranktests screen``: a test on every row of a table, as a TSV sorted by p-value."""

import argparse
import re

from ..families import TEST_NAMES
from ..formats.tables import read_table
from ..screening.rows import RowResults
from ..screening.run import REPLICATES, screen
from ..statistics.options import METHODS, NAN_POLICIES, TIES
from . import options, results

HELP = "test every row of a table for a pattern in time"

_READING = ("axis", "columns", "id_column", "header", "delimiter", "decimal", "encoding", "sheet")
_TESTING = ("times", "replicates", "ties", "nan_policy", "method", "strict", "rng", "n_resamples")
_MAX_TIMES = 1_000_000


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("table", metavar="TABLE", help="CSV, TSV, xlsx or GEO series matrix; - for standard input")
    add("--test", choices=TEST_NAMES, default="cyclohedron", help="default: cyclohedron")
    results.add_arguments(parser)

    add = parser.add_argument_group("times").add_argument
    add(
        "--times",
        type=_times,
        metavar="LIST",
        help="one for each column, as in 0,0,4,4 or 0,5,...,245, or 'order' to take the columns "
        "as they come; default: from the headers",
    )
    add(
        "--replicates",
        choices=REPLICATES[1:],
        default="separate",
        help="test columns of equal time as they stand (the default), or their means",
    )

    add = parser.add_argument_group("statistics").add_argument
    add("--ties", choices=TIES, default="conservative", help="default: conservative")
    add("--nan-policy", choices=NAN_POLICIES, default="omit", help="default: omit")
    add("--method", choices=METHODS, default="auto", help="of the p-values; default: auto")
    add("--strict", action="store_true", help="the paper's strict inequality; not a valid p-value")
    add("--seed", type=int, dest="rng", metavar="N", help="for random ties and sampled p-values")
    add("--n-resamples", type=int, metavar="N", help="the size of a sampled null distribution")

    add = parser.add_argument_group("reading; by default all is inferred").add_argument
    add("--axis", type=int, choices=(0, 1), default=1, help="0 if each column is a series")
    add("--columns", type=_names, metavar="LIST", help="the values, as in ZT0,ZT4 or 'WT_*'")
    add("--id-column", metavar="NAME", help="the identifiers")
    add("--header", action=argparse.BooleanOptionalAction, help="whether the table has one")
    add("--delimiter", type=_delimiter, metavar="CHAR", help="one character, or 'tab'")
    add("--decimal", choices=(".", ","), metavar="MARK", help="'.' or ','")
    add("--encoding", help="such as gbk or cp1251")
    add("--sheet", metavar="NAME", help="of an xlsx workbook")
    options.add_limits(parser)


def run(args: argparse.Namespace) -> None:
    flags, limits = vars(args), options.limits(args)

    def test() -> RowResults:
        table = read_table(args.table, **{name: flags[name] for name in _READING}, **limits)
        return screen(table, args.test, **{name: flags[name] for name in _TESTING}, **limits)

    results.run(args, test)


def _times(text: str) -> list[float] | str:
    """Numbers, in which ``...`` continues the last step.

    >>> _times("0,0,5,...,20")
    [0.0, 0.0, 5.0, 10.0, 15.0, 20.0]
    """
    if text == "order":
        return text
    times: list[float] = []
    words = re.findall(r"[^,;\s]+", text)
    try:
        for word, following in zip(words, [*words[1:], ""], strict=True):
            if word != "...":
                times.append(float(word))
                continue
            last, step = times[-1], times[-1] - times[-2]
            steps = (float(following) - last) / step
            if not 0 < steps < _MAX_TIMES or abs(steps - round(steps)) > 1e-6:
                raise ValueError
            times += [round(last + k * step, 9) for k in range(1, round(steps))]
    except (ValueError, IndexError, ZeroDivisionError):
        message = f"{text!r} is not 'order' or a list such as 0,4,8 or 0,4,...,44"
        raise argparse.ArgumentTypeError(message) from None
    return times


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]


def _delimiter(text: str) -> str:
    return "\t" if text in ("tab", "\\t") else text
