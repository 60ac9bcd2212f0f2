"""The flags that say how a table is read and what its samples are."""

import argparse
import re

from ..experiments import NORMALIZATIONS, Experiment, load_experiment
from ..formats.tables.read import LAYOUTS
from . import options

_DESIGN = ("times", "samples", "by", "where", "pool", "normalize")
_READING = (
    "axis",
    "layout",
    "columns",
    "id_column",
    "header",
    "delimiter",
    "decimal",
    "encoding",
    "sheet",
    "block",
)
_MAX_TIMES = 1_000_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Adds the table, and the flags of the design and of reading."""
    parser.add_argument(
        "table",
        metavar="TABLE",
        help="CSV, TSV, xlsx, Parquet, Feather or GEO series matrix; - for standard input",
    )
    add = parser.add_argument_group("the experiment").add_argument
    add(
        "--times",
        type=_times,
        metavar="LIST",
        help="one for each column, as in 0,0,4,4 or 0,5,...,245; the name of the column or row "
        "that holds them; or 'order' to take the columns as they come; default: inferred",
    )
    add("--samples", metavar="FILE", help="a sample sheet, with a row for each sample")
    add("--by", action="append", metavar="NAME", help="test each level of this factor on its own")
    add("--where", action="append", metavar="NAME=LEVEL", help="keep these samples only")
    add("--pool", action="append", metavar="NAME", help="treat this factor's levels as replicates")
    add(
        "--normalize",
        choices=NORMALIZATIONS,
        default="none",
        help="even out the depth of the samples; default: none",
    )

    add = parser.add_argument_group("reading; by default all is inferred").add_argument
    add(
        "--layout",
        choices=LAYOUTS,
        default="auto",
        help="each row is a series (wide) or a value (long)",
    )
    add("--axis", type=int, choices=(0, 1), default=1, help="0 if each column is a series")
    add("--columns", type=_names, metavar="LIST", help="the values, as in ZT0,ZT4 or 'WT_*'")
    add("--id-column", metavar="NAME", help="the identifiers")
    add("--header", action=argparse.BooleanOptionalAction, help="whether the table has one")
    add("--delimiter", type=_delimiter, metavar="CHAR", help="one character, or 'tab'")
    add("--decimal", choices=(".", ","), metavar="MARK", help="'.' or ','")
    add("--encoding", help="such as gbk or cp1251")
    add("--sheet", metavar="NAME", help="of an xlsx workbook")
    add("--block", type=int, metavar="N", help="of several tables below each other, from 1")


def load(args: argparse.Namespace) -> Experiment:
    """The experiment that the flags describe."""
    if args.table == args.samples == "-":
        raise ValueError("the table and the sample sheet can't both come from standard input")
    flags = {name: getattr(args, name) for name in (*_DESIGN, *_READING)}
    return load_experiment(args.table, **flags, **options.limits(args))


def inputs(args: argparse.Namespace) -> list[str]:
    """The files that ``load`` reads."""
    return [path for path in (args.table, args.samples) if path not in (None, "-")]


def _times(text: str) -> list[float] | str:
    """A name, or numbers in which ``...`` continues the last step.

    >>> _times("0,0,5,...,20")
    [0.0, 0.0, 5.0, 10.0, 15.0, 20.0]
    """
    if re.match(r"[^\W\d]", text) and not re.match(r"(?i)(?:nan|inf)\b", text):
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
        message = f"{text!r} is not 'order', a name, or a list such as 0,4,8 or 0,4,...,44"
        raise argparse.ArgumentTypeError(message) from None
    return times


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]


def _delimiter(text: str) -> str:
    return "\t" if text in ("tab", "\\t") else text
