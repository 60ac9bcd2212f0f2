"""What headers name: identifiers, annotation, times, or the blank cells after them."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from .times import as_numbers, before_renaming, holds_time
from .words import Role, is_unnamed, role_of, time_rank, tokens

_IDENTIFIER = (
    r"(?i)[#\W_]*(?:(?:gene|probe|probe.?set|transcript|protein|feature|row|entrez|ensembl|"
    r"cyc|orf|locus|metabolite|series|target|tracking)s?[\W_]*)*"
    r"(?:ids?|id_ref|names?|symbols?|identifier|accession|key|label|index|unnamed: 0)?"
)
_ANNOTATION = (
    r"(?i)(?:(?:gene|transcript|effective)[\W_]*)?(?:chr|chrom|chromosome|start|end|stop|strand|"
    r"length|position|description|annotation|notes?|comments?|remarks?|mean|average|median|total|"
    r"sum|sd|gweight|[pq][\W_]*val(?:ue)?)"
)
_MEAN = r"(?i)(?:^|[ _.(])(?:mean|avg|average|mittelwert|moyenne)\)?$"
_SPREAD = r"(?i)(?:^|[ _.(])(sd|sem?|stdev|std[ .]?(?:dev|err(?:or)?)|stabw|n|%?cv)\)?$"


def names_identifiers(name: str) -> bool:
    """Whether this is a usual header of identifiers, or blank."""
    return len(name) < 40 and re.fullmatch(_IDENTIFIER, name) is not None


def names_series(name: str) -> bool:
    """Whether this header says that its column names the series, in any language."""
    return role_of(name) is Role.FEATURE


def names_times(name: str) -> bool:
    """Whether this is a usual header of a column or row of times."""
    return time_rank(name) >= 2 and not re.search(r"\d", name) and len(tokens(name)) < 5


def names_annotation(name: str) -> bool:
    """Whether this is a usual header of numbers that describe a series and are not part of it."""
    return bool(name) and (names_identifiers(name) or bool(re.fullmatch(_ANNOTATION, name)))


def names_total(name: str) -> bool:
    """Whether this is a usual label of a row of sums."""
    return re.fullmatch(r"(?i)(?:grand )?(?:totals?|sum):?", name) is not None


def names_statistic(name: str) -> bool:
    """Whether this is a header such as ``padj``. A sample may be called ``p`` or ``SD_4``."""
    return role_of(name) is Role.STATISTIC and len(name) > 3 and not re.search(r"(?<!log)\d", name)


def shape(name: str) -> str:
    """What ``name`` has in common with the other labels of a numbered series."""
    return re.sub(r"-?\d+(?:[.,]\d+)?", "0", name.lower())


def blank_unnamed(names: Sequence[str]) -> list[str]:
    """The headers, without those that R, pandas and Polars make up for blank ones."""
    made_up = r"_duplicated_\d+|\.\.\.\d+"
    return ["" if is_unnamed(name) or re.fullmatch(made_up, name) else name for name in names]


def spread(cells: list[str], is_sure: bool = False) -> list[str] | None:
    """The cells with each label repeated over the blanks after it, if it seems merged over them."""
    starts = [k for k, cell in enumerate(cells) if cell]
    if not starts or starts[0] or len(starts) < 2 or len(starts) == len(cells):
        return None
    runs = [stop - start for start, stop in pairwise([*starts, len(cells)])]
    labels = [cells[k] for k in starts]
    is_timed = as_numbers(labels) is not None or all(holds_time(labels))
    is_regular = len(set(runs)) == 1 or min(runs) > 2 - is_sure
    if not is_regular and not (is_timed and 2 * sum(run > 1 for run in runs) > len(runs)):
        return None
    return [label for label, run in zip(labels, runs, strict=True) for _ in range(run)]


def spreads_among(names: Sequence[str]) -> list[bool]:
    """Which headers name the spread or the number of replicates, beside each of several means."""
    ends = (re.search(_SPREAD, name) for name in before_renaming(names))
    words = [end[1].lower() if end else "" for end in ends]
    # SD may be sleep deprivation or short days, so it counts only beside a mean or on its own.
    is_plain = any(re.search(_MEAN, name) for name in names) or any(
        name.lower() in ("sd", "sem", "se") or word not in ("", "sd", "se", "n", "cv")
        for name, word in zip(names, words, strict=True)
    )
    sizes = Counter(words)
    are_apart = all(a != b or not a for a, b in pairwise(words))
    return [is_plain and are_apart and bool(word) and sizes[word] > 1 for word in words]
