"""Tables that are plainly no time course, as their columns are different quantities."""

from __future__ import annotations

import re
from string import ascii_uppercase
from typing import NoReturn

from ..formats.tables import Table
from ..formats.tables.labels.words import Role, role_of, tokens
from ..support.wording import listed

# Words that stand beside a quantity's own in its name, as in est_counts and adj.P.Val.
_QUALIFIERS = set(
    tokens(
        "est estimated expected effective eff num raw norm normalized normalised scaled log log2 "
        "log10 reads read unique total gene transcript iso pct posterior pme lo hi conf f t b lr z "
        "score rank bh amp amplitude phase lag per period mesor peak time points jtk unstranded "
        "stranded first second uq change of min max median x avg log2fc 1 2 type estándar "
        "peptides ibaq pileup enrichment"
    )
)
_TEST_WORDS = {"pvalue", "pval", "padj", "fdr", "qvalue", "p", "q", "fc", "logfc", "log2fold"}
_RESULT_WORDS = _TEST_WORDS | set(tokens("period phase acrophase amplitude amp mesor lag adj bh"))
_WAY_OUT = "join the samples' files into one table with a column for each sample"


def refuse_quantities(table: Table) -> None:
    """Stops at one sample's quantification, or at a table of results."""
    names, width = table.columns, table.values.shape[1]
    if any(role_of(heading) is Role.TIME for heading in table.annotations):
        return
    ids = [] if table.ids is None else table.ids[:4].tolist()
    if _is_plate(table):
        raise ValueError(
            "the table is no time course: its rows and columns are those of a plate; export a "
            "column or a row for each well, or give the option times if the columns are times"
        )
    if width == 3 and names is None and any("N_multimapping" in line for line in table.messages):
        raise ValueError(
            "the table is no time course: its columns are STAR's counts of one sample by strand, "
            f"not times; {_WAY_OUT}"
        )
    if names is None and width > 1 and ids and _are_regions(table):
        raise ValueError(
            "the table is no time course: it lists regions of a genome, as a BED file does; if "
            "some of its columns are samples, choose them with the option columns"
        )
    if width == 1:
        which = f", {listed(names)}" if names else ""
        raise ValueError(
            f"the table is no time course: it has one column of values{which}, as one sample has, "
            f"and a series needs several times; {_WAY_OUT}"
        )
    results = [name for name in dict.fromkeys(names or ()) if _RESULT_WORDS & set(tokens(name))]
    kinds = {word for name in results for word in tokens(name) if word in _RESULT_WORDS}
    if len(kinds) > 2 and len(results) > width / 3 and max(map(len, kinds)) > 3:
        _refuse(results, "the results of an analysis", "give the values that were analysed")
    quantities = [name for name in dict.fromkeys(names or ()) if _names_quantity(name)]
    is_sure = any(
        len(name) > 2 and role_of(name) in (Role.VALUE, Role.STATISTIC) for name in quantities
    )
    if is_sure and len(quantities) > max(1, width / 2):
        are_results = (
            any(_TEST_WORDS & set(tokens(name)) for name in quantities) or "baseMean" in quantities
        )
        if are_results:
            _refuse(quantities, "the results of an analysis", "give the values that were analysed")
        _refuse(quantities, "different measures of one sample", _WAY_OUT)


def _are_regions(table: Table) -> bool:
    ids = [] if table.ids is None else table.ids[:100].tolist()
    starts, ends = table.values[:100, :2].T
    is_chromosome = all(re.fullmatch(r"chr[\dXYMIV].*", str(label)) for label in ids)
    return is_chromosome and bool(((starts < ends) & (starts % 1 == 0) & (ends % 1 == 0)).all())


def _is_plate(table: Table) -> bool:
    """Whether the rows and columns are those of a plate of 96 or 384 wells, or of several."""
    width = table.values.shape[1]
    if table.ids is None or width not in (12, 24):
        return False
    letters = list(ascii_uppercase[: 2 * width // 3])
    numbers = tuple(str(k + 1) for k in range(width))
    return (
        table.columns == numbers
        and table.ids[: len(letters)].tolist() == letters
        and (
            len(table.ids) == len(letters)
            or table.ids[len(letters)] not in list(ascii_uppercase[1:])
        )
    )


def _refuse(names: list[str], what: str, way_out: str) -> NoReturn:
    raise ValueError(
        f"the table is no time course: its columns {listed(names)} are not times, but {what}; "
        f"{way_out}, or give the option times if they are samples after all"
    )


def _names_quantity(name: str) -> bool:
    """Whether all words of a name speak of a quantity, unlike those of ``liver_TPM``."""
    words = tokens(re.sub(r"(?i)log(?:2|10)", "log ", name))
    return bool(words) and all(
        word in _QUALIFIERS or role_of(word) in (Role.VALUE, Role.STATISTIC) for word in words
    )
