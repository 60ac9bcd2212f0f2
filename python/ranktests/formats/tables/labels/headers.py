"""Tests of one header: whether it names identifiers, annotation or times."""

import re

from .words import Role, role_of, time_rank, tokens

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


def names_statistic(name: str) -> bool:
    """Whether this is a header such as ``padj``. A sample may be called ``p`` or ``SD_4``."""
    return role_of(name) is Role.STATISTIC and len(name) > 3 and not re.search(r"(?<!log)\d", name)


def shape(name: str) -> str:
    """What ``name`` has in common with the other labels of a numbered series."""
    return re.sub(r"-?\d+(?:[.,]\d+)?", "0", name.lower())
