"""Tables of scores, ordered by dominance: a row for each element, a column for each indicator."""

import csv
import itertools
import re
from collections.abc import Hashable, Iterator
from decimal import Decimal

from ....posets import Poset
from ....posets.building import pairs, scores
from ....support.wording import counted, listed, quoted
from ..parts import Reading, content_lines, label_of

_Row = tuple[int, list[str]]

_NUMBER = re.compile(r"[-+]?((\d+[.,]?\d*|[.,]\d+)(e[-+]?\d{1,4})?|inf)%?|true|false", re.I)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_SUMMARY = re.compile(r"(grand )?totals?|sum|mean|average|median|min|max|s\.?d\.?", re.IGNORECASE)


def parse(text: str, reading: Reading) -> Iterator[Poset]:
    delimiter, rows = _rows(text, reading)
    header = _header(rows, reading)
    if not rows:
        raise ValueError("the table of scores has no rows")
    pairs.check_size(len(rows))
    width = len(rows[0][1])
    names: list[Hashable] = [*header] if header else [str(place + 1) for place in range(width)]
    for number, cells in rows:
        if len(cells) != len(names):
            raise ValueError(
                f"line {number} has {counted(len(cells), 'cell')}, but the table has "
                f"{counted(len(names), 'column')}"
            )
    columns = [(name, [cells[at] for _, cells in rows]) for at, name in enumerate(names)]
    columns = [(name, cells) for name, cells in columns if any(cells)]
    labels: pairs.Labels = tuple(range(len(rows)))
    # pandas and R may number the rows in a column before their names.
    for is_first in (True, False):
        if columns and _holds_labels(*columns[0], is_first):
            labels = tuple(map(label_of, columns.pop(0)[1]))
    if not columns:
        raise ValueError("the table has no column of scores beside its names")
    _doubt_the_rest(labels, columns, reading)
    numbers = [(name, _numbers(name, cells, rows, delimiter, reading)) for name, cells in columns]
    order = scores.dominance(labels, numbers, reading.directions, reading.job)
    yield Poset._from_order(order, labels)


def _rows(text: str, reading: Reading) -> tuple[str, list[_Row]]:
    """The delimiter, and the rows from the first that has several cells."""
    sample = [re.sub('"[^"]*"', "", line) for _, line in itertools.islice(content_lines(text), 20)]
    common = (mark for mark in "\t;|," if 2 * sum(mark in line for line in sample) > len(sample))
    delimiter, rows = next(common, " "), []
    for number, line in content_lines(text):
        reading.step(30 * len(line))
        try:
            line = line.strip() if delimiter == " " else line
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise ValueError(f"line {number} is malformed: {error}") from None
        rows.append((number, [cell.strip() for cell in cells]))
    is_wide = (sum(map(bool, cells)) > 1 for _, cells in rows)
    start = next((at for at, wide in enumerate(is_wide) if wide), 0)
    # Above it are titles, unless they are rows that lack their scores.
    if any(_NUMBER.fullmatch(cell) for _, cells in rows[:start] for cell in cells):
        start = 0
    elif start and rows[start - 1][1][0] == "":
        start -= 1
    return delimiter, [row for row in rows[start:] if any(row[1])]


def _header(rows: list[_Row], reading: Reading) -> list[str] | None:
    """The names of the columns, which are taken off ``rows``, if the first row holds them."""
    if not rows:
        return None
    number, first = rows[0]
    is_short = len(rows) > 1 and len(rows[1][1]) == len(first) + 1 and rows[1][1][-1]
    tail = [cell for cell in first[len(first) > 1 :] if cell]
    starts_alone = not _NUMBER.fullmatch(first[0]) and all(
        _NUMBER.fullmatch(cells[0]) for _, cells in rows[1:]
    )
    is_named = not all(map(_NUMBER.fullmatch, tail)) or scores.is_identifier(first[0])
    if is_short or is_named or (starts_alone and len(rows) > 1):
        rows.pop(0)
        return ["", *first] if is_short else first
    whole = [int(cell) for cell in (first if first[0].isdecimal() else tail) if cell.isdecimal()]
    is_rising = len(whole) > 1 and all(a < b for a, b in itertools.pairwise(whole))
    are_years = all(1800 < value < 2200 for value in whole)
    if is_rising and (are_years or whole == list(range(len(first)))):
        reading.doubts.append(
            f"line {number} is read as a row of scores, but may be the header; if so, name its "
            "columns with words"
        )
    return None


def _holds_labels(name: Hashable, cells: list[str], is_first: bool) -> bool:
    is_text = 2 * sum(not _NUMBER.fullmatch(cell) for cell in cells) > len(cells)
    return (is_text and len(set(cells)) > len(cells) // 2) or (
        is_first and scores.is_identifier(name)
    )


def _doubt_the_rest(
    labels: pairs.Labels, columns: list[tuple[Hashable, list[str]]], reading: Reading
) -> None:
    if sums := [label for label in labels if _SUMMARY.fullmatch(str(label))]:
        reading.doubts.append(
            f"the row {quoted(sums[0])} is read as an element, but may sum up the others; if so, "
            "delete it"
        )
    n = len(labels)
    counting = [[str(row + start) for row in range(n)] for start in (0, 1)]
    if n > 3 and (names := [name for name, cells in columns[:2] if cells in counting]):
        reading.doubts.append(
            f"the column {quoted(names[0])} is read as scores, but may number the rows; if so, "
            "delete it, or call it 'id' and put it first"
        )


def _numbers(
    name: Hashable, cells: list[str], rows: list[_Row], delimiter: str, reading: Reading
) -> list[Decimal]:
    pairs.keep_within(reading.job, reading.held)
    cells = [cell.replace("\u2212", "-") for cell in cells]
    for (number, _), cell in zip(rows, cells, strict=True):
        if not _NUMBER.fullmatch(cell):
            advice = "put the column first if it names the rows, or else delete it"
            if any(map(_NUMBER.fullmatch, cells)):
                advice = "fill it in, or delete its row or column"
            raise ValueError(
                f"line {number}, column {quoted(name)}: a score is a number, not {quoted(cell)}; "
                f"{advice}"
            )
    # 1,250 is above 980 or far below it, by the country.
    commas, dots = ([cell for cell in cells if mark in cell] for mark in ",.")
    marked = commas or (dots if delimiter == ";" else [])
    may_be_grouped = marked and len(marked) < len(cells) and all(map(_GROUPED.fullmatch, marked))
    if (commas and dots) or may_be_grouped:
        raise ValueError(
            f"the column {quoted(name)} has {listed(commas[:1] + dots[:1])}, where a mark may part "
            "thousands or decimals; save the numbers without thousands separators, as 1250 or 1.25"
        )
    if len({cell.endswith("%") for cell in cells}) > 1:
        raise ValueError(f"the column {quoted(name)} mixes percentages with other numbers")
    words = {"true": "1", "false": "0"}
    return [Decimal(words.get(cell.lower(), cell.replace(",", ".").rstrip("%"))) for cell in cells]
