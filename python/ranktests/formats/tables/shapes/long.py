"""Long (tidy) tables, with a row for each value.

One column names the series. The *keys* are the columns that tell a series' values apart in the
same way for every series: the time, the replicate, the genotype. Each combination of them that
occurs is a sample.
"""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ...._core.text import MAX_COLUMNS
from ....support.errors import LimitError
from ....support.wording import counted, listed, natural, quoted
from ..labels.headers import names_annotation, names_identifiers
from ..labels.times import holds_time
from ..labels.words import Role, is_unnamed
from ..table import Table
from .columns import choose_columns
from .doubts import doubt_spellings
from .fields import Fields

if TYPE_CHECKING:
    from numpy.typing import NDArray

_MOST_COLUMNS = 100
_MOST_CELLS = 2**28
# Keys may make this many more samples than the longest series has values, as series have gaps.
_SLACK = 1.5
_ALWAYS_KEYS = (Role.GROUP, Role.BATCH)
_WELL = r"(?i)(?:well|puits|pozo)(?:[ _.]?(?:id|name|position))?"
_SPECIES = r"(?i)species|espèce|especie|specie"
_NEVER_KEYS = (Role.VALUE, Role.STATISTIC)


class Codes(NamedTuple):
    """A number below ``size`` for each row."""

    of_rows: NDArray[Any]
    size: int

    def crossed(self, other: Codes) -> Codes:
        """A code for each pair of codes that occurs."""
        pairs = self.of_rows.astype(np.int64) * other.size + other.of_rows
        if self.size * other.size > 4 * len(pairs):
            distinct, codes = np.unique(pairs, return_inverse=True)
            return Codes(codes, len(distinct))
        occurs = np.zeros(self.size * other.size, bool)
        occurs[pairs] = True
        return Codes((np.cumsum(occurs) - 1)[pairs], int(occurs.sum()))

    def first_rows(self) -> NDArray[np.intp]:
        rows = np.empty(self.size, np.intp)
        rows[self.of_rows[::-1]] = np.arange(len(self.of_rows))[::-1]
        return rows

    def determines(self, other: Codes) -> bool:
        if other.size > self.size:
            return False
        return bool((other.of_rows[self.first_rows()][self.of_rows] == other.of_rows).all())


def _codes(fields: Fields, j: int) -> Codes:
    levels = fields.source.levels(j)
    return Codes(levels.codes, len(levels.labels))


def read_long(fields: Fields) -> Table | None:
    """The table with a row for each series, or ``None`` if the source is not long."""
    id_column = _series_column(fields)
    if id_column is not None and (table := _LongTable(fields, id_column).read()) is not None:
        return table
    if fields.selection.layout == "long":
        raise ValueError(
            "a long table needs a header, a column that names the series, one of times or samples "
            "and one of values; the options id_column, times and columns name them"
        )
    return None


def _series_column(fields: Fields) -> int | None:
    """The column whose repeated labels name the series, if the table has the look of a long one."""
    source, roles = fields.source, fields.roles
    if not source.has_header or fields.height < 2:
        return None
    is_asked_long = fields.selection.layout == "long"
    is_asked = is_asked_long or any(map(fields.is_named_factor, fields.used))
    if len(fields.used) > _MOST_COLUMNS and not is_asked:
        return None
    numeric = [j for j in fields.used if not source.is_text(j) and source.numbers_in(j)]
    values = fields.chosen or [
        j for j in numeric if roles[j] is Role.VALUE and not re.search(r"[_ .]\d", fields.names[j])
    ]
    unknown = [
        j for j in numeric if roles[j] is None and j != fields.time and not fields.numbers_rows(j)
    ]
    unknown = [j for j in unknown if not names_annotation(fields.names[j])]
    if not values and not unknown:  # What is logged elsewhere may be the thing measured.
        unknown = [j for j in numeric[-1:] if roles[j] in (Role.HOUSEKEEPING, Role.RECORD)]
    is_narrow = (bool(values) and len(values) + len(unknown) < 4) or len(unknown) < 2
    if fields.time is None and not is_asked and (not is_narrow or fields.has_timed_headers):
        return None

    def repeats(j: int) -> bool:
        if (
            j == fields.time
            or j in values
            or not (fields.is_discrete(j) or roles[j] is Role.FEATURE)
        ):
            return False
        if fields.time is None or 2 * fields.size(j) > fields.height:
            return 2 * fields.size(j) <= fields.height
        # A series has several times, and numbers name series only if those share their times.
        is_shared = source.is_text(j) or 2 * fields.size(fields.time) <= fields.height
        return is_shared and not _codes(fields, j).determines(_codes(fields, fields.time))

    if fields.id is not None:
        return fields.id if repeats(fields.id) else None
    if named := [j for j in fields.used if roles[j] is Role.FEATURE]:
        named = [j for j in named if repeats(j)]
        # Where each row is a sample of its own, a compound or a reporter is its treatment.
        sample = fields.sample
        if not values and len(unknown) > 1 and sample is not None and not is_asked_long:
            named = named if fields.size(sample) < fields.height else []
        # Symbols may be shared, so the column with most names is the one that tells all apart.
        return max(named, key=fields.size, default=None)
    wells = [j for j in fields.used if re.fullmatch(_WELL, fields.names[j]) and repeats(j)]
    if (
        wells
        and fields.time is not None
        and not fields.selection.factors
        and fields.size(wells[0]) > 7
    ):
        return wells[0]
    candidates = [
        j
        for j in fields.used
        if roles[j] is None
        and (source.is_text(j) or j >= source.width or names_annotation(fields.names[j]))
        and not (fields.is_named_factor(j) or (j == fields.sample))
        and repeats(j)
    ]
    if not candidates and fields.time is not None:
        kinds = (j for j in fields.used if re.fullmatch(_SPECIES, fields.names[j]))
        candidates = [j for j in kinds if fields.size(j) > 2 and not fields.is_named_factor(j)]
    fractions = [j for j in unknown if not source.is_whole(j)]
    is_single = bool(values) or len(fractions or unknown) == 1
    if not is_single and not is_asked:
        return None
    if fields.time is None and len(candidates) > 1:
        # Of "Var1" and "Var2", the one that names the samples holds times or comes second.
        untimed = [j for j in candidates if not all(holds_time(source.levels(j).labels[:400]))]
        return (untimed if len(untimed) < len(candidates) and untimed else candidates)[0]
    if candidates and (is_single or fields.time is None or fields.selection.layout == "long"):
        return max(candidates, key=lambda j: (names_identifiers(fields.names[j]), fields.size(j)))
    # Wells and animals are series of their own, unless they are the replicates of groups.
    if fields.time is None or fields.selection.factors or not is_single:
        return None
    if any(role is Role.GROUP and fields.size(j) > 1 for j, role in roles.items()):
        return None
    units = [j for j in fields.used if roles[j] in (Role.REPLICATE, Role.SAMPLE) and repeats(j)]
    units += [j for j in unknown if len(unknown) < 4 and repeats(j) and _is_balanced(fields, j)]
    units = [j for j in units if not re.search(r"(?i)r[eé]p|wiederh|wdh", fields.names[j])]
    units = [j for j in units if 3 * fields.size(j) <= fields.height]
    return max(units, key=fields.size, default=None)


def _is_balanced(fields: Fields, j: int) -> bool:
    """Whether each number of a column has most of the times, as a cell's does and no count's."""
    codes, times = _codes(fields, j), _codes(fields, fields.time or 0)
    is_last = j == fields.last_numbers
    is_crossed = codes.crossed(times).size >= 0.8 * codes.size * times.size
    return codes.size > 1 and times.size > 2 and is_crossed and not is_last


class _LongTable:
    def __init__(self, fields: Fields, id_column: int) -> None:
        self.fields, self.source, self.id = fields, fields.source, id_column
        self.series = _codes(fields, id_column)
        self.samples = Codes(np.zeros(fields.height, np.uint8), 1)
        self.keys: list[int] = []

    def read(self) -> Table | None:
        fields, source = self.fields, self.source
        others = self._find_keys()
        naming = (
            source.is_text(j) or j == fields.sample or fields.is_named_factor(j) for j in self.keys
        )
        if fields.time is None and (self.samples.size < 2 or not any(naming)):
            return None
        columns = self._value_columns(others)
        if not columns:
            return None
        values = source.numbers(columns, self.id)
        source.say_what_was_skipped(0)
        rows = self.samples.first_rows()
        annotations = {source.title(j): source.levels(j).of_rows(rows) for j in self.keys}
        ids = self._ids()
        source.warnings += doubt_spellings(ids, np.bincount(self.series.of_rows))
        ids, origins = self._part_repeats(ids, annotations)
        annotations = {name: [row[k] for k in origins] for name, row in annotations.items()}
        order = self._sample_order(annotations, rows[origins])
        places = np.argsort(order)[self.samples.of_rows]
        table = self._spread(values, places).reshape(len(ids), -1)
        annotations = {
            name: [row[k] for k in order for _ in columns] for name, row in annotations.items()
        }
        label = next(j for j in (fields.sample, fields.time, self.keys[0]) if j in self.keys)
        names = [fields.names[j] for j in columns]
        source.messages.append(
            f"read a long table: series in {quoted(source.title(self.id))}, samples in "
            f"{listed(list(annotations))}, values in {listed(names)}"
        )
        if left := [
            source.title(j) for j in others if j not in columns and not is_unnamed(fields.names[j])
        ]:
            source.messages.append(f"left out as annotation: {listed(left)}")
        return Table(
            table,
            ids=ids,
            columns=names * len(order) if len(names) > 1 else annotations[source.title(label)],
            annotations=annotations,
            messages=source.messages,
            warnings=source.warnings,
        )

    def _ids(self) -> list[Any]:
        labels = self.source.levels(self.id).labels
        is_number = self.source.is_typed and self.source.is_whole(self.id)
        return [
            int(label) if is_number and re.fullmatch(r"-?[1-9]\d*|0", label) else label
            for label in labels
        ]

    def _find_keys(self) -> list[int]:
        """Finds the keys and the samples, and returns the other columns."""
        fields = self.fields
        longest = int(np.bincount(self.series.of_rows).max())

        def is_certain(j: int) -> bool:
            return j == fields.time or fields.is_named_factor(j) or fields.roles[j] in _ALWAYS_KEYS

        others = []
        rest = [j for j in fields.used if j != self.id]
        for j in sorted(
            rest, key=lambda j: (j != fields.time, not is_certain(j), not fields.roles[j])
        ):
            self.source.job.check()
            if not (j == fields.time or fields.is_named_factor(j) or self._may_be_key(j)):
                others.append(j)
                continue
            codes = _codes(self.fields, j)
            is_of_series = self.series.size > 1 and codes.size > 1 and self.series.determines(codes)
            if is_of_series and j != fields.time:
                others.append(j)
                continue
            samples = self.samples.crossed(codes)
            is_shared = samples.size <= max(_SLACK * longest, self.samples.size)
            if is_shared or (
                is_certain(j)
                and (j == fields.time or 2 * codes.size <= longest or fields.is_named_factor(j))
            ):
                self.keys.append(j)
                self.samples = samples
            else:
                others.append(j)
        self.keys.sort(key=fields.used.index)
        return sorted(others)

    def _may_be_key(self, j: int) -> bool:
        fields, role = self.fields, self.fields.roles[j]
        if j in (fields.chosen or ()) or fields.numbers_rows(j):
            return False
        if self.source.is_text(j):
            return role not in _NEVER_KEYS or not self.source.numbers_in(j)
        if role in _NEVER_KEYS:
            return False
        if fields.time is None and re.search(r"\d", fields.names[j]) and role is None:
            return False
        if role is Role.TIME:
            return 2 * fields.size(j) <= fields.height and fields.size(j) <= 50
        # With few series, values can fall into line by chance; they are also the last column.
        may_be_measured = role in (None, Role.HOUSEKEEPING, Role.RECORD)
        if may_be_measured and j == fields.last_numbers and not self._has_named_values():
            return False
        if role is None:
            return fields.is_discrete(j) and 2 * fields.size(j) <= fields.height
        return fields.is_discrete(j) or 2 * fields.size(j) <= fields.height

    def _has_named_values(self) -> bool:
        roles = self.fields.roles
        return any(roles[j] is Role.VALUE and self.source.numbers_in(j) for j in roles)

    def _value_columns(self, others: list[int]) -> list[int]:
        fields, source = self.fields, self.source
        if fields.chosen is not None:
            return fields.chosen
        if fields.time is None and fields.has_timed_headers:
            taken = {*self.keys}
            return choose_columns(source, fields.selection._replace(axis=1), taken).values
        numeric = [j for j in others if source.numbers_in(j) and not fields.numbers_rows(j)]
        named = [
            j
            for j in numeric
            if fields.roles[j] is Role.VALUE or fields.names[j].lower() in ("ct", "cт")
        ]
        numeric = [j for j in numeric if not source.is_text(j) and not is_unnamed(fields.names[j])]
        unknown = [
            j for j in numeric if fields.roles[j] in (None, Role.REPLICATE, Role.SAMPLE, Role.GROUP)
        ]
        columns = named or [j for j in unknown if not names_annotation(fields.names[j])] or numeric
        if len(columns) > 1 and self.series.size > 1:
            # A gene's length and a sample's depth are not values.
            varying = [j for j in columns if not self._is_constant_within(j)]
            columns = varying or columns
        if len(named) > 1 < len(columns) and not all(
            re.search(r"\d$", fields.names[j]) for j in columns
        ):
            raise ValueError(
                "the long table has several columns of values, "
                f"{listed([fields.names[j] for j in columns])}; choose one with the option columns"
            )
        return columns

    def _is_constant_within(self, j: int) -> bool:
        codes = _codes(self.fields, j)
        return self.series.determines(codes) or self.samples.determines(codes)

    def _part_repeats(
        self, ids: list[Any], annotations: dict[str, list[str]]
    ) -> tuple[list[Any], NDArray[np.intp]]:
        """Makes room for values that share a series and a sample.

        Returns the identifiers, and for each sample the one whose labels it has.
        """
        origins = np.arange(self.samples.size)
        cells = self.series.crossed(self.samples)
        if cells.size == self.fields.height:
            return ids, origins
        order = np.argsort(cells.of_rows, kind="stable")
        sizes = np.bincount(cells.of_rows)
        turn = np.empty(len(order), np.intp)
        turn[order] = np.arange(len(order)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
        turns = Codes(turn, int(sizes.max()))
        repeated = np.unique(self.series.of_rows[turn > 0])
        row = int(np.argmax(turn > 0))
        sample = ", ".join(
            f"{name} {labels[self.samples.of_rows[row]]}" for name, labels in annotations.items()
        )
        name = quoted(ids[self.series.of_rows[row]])
        example = f"as {name} has at {sample} ({self.source.row_name(row)})"
        is_numbered = any(self.fields.roles[j] in (Role.REPLICATE, Role.SAMPLE) for j in self.keys)
        if is_numbered and 2 * len(repeated) <= len(ids):
            series = self.series.crossed(turns)
            ids = [ids[k] for k in self.series.of_rows[series.first_rows()]]
            self.series = series
            self.source.warnings.append(
                f"{len(repeated):,} of the series have more than one value for a sample, "
                f"{example}; the further values are tested as further rows of the same name"
            )
            return ids, origins
        samples = self.samples.crossed(turns)
        origins = self.samples.of_rows[samples.first_rows()]
        self.samples = samples
        if is_numbered:
            self.source.warnings.append(
                f"the series have more than one value for a sample, {example}; they count as "
                "replicates, so average them first if they are repeated readings"
            )
        else:
            self.source.messages.append("values of a series at one time are its replicates")
        return ids, origins

    def _sample_order(self, annotations: dict[str, list[str]], rows: NDArray[np.intp]) -> list[int]:
        """The samples as they first appear, but with replicates in the order of their names."""
        order = np.argsort(rows, kind="stable").tolist()
        roles = {self.source.title(j): self.fields.roles[j] for j in self.keys}
        replicates = [row for name, row in annotations.items() if roles[name] is Role.REPLICATE]
        others = [row for name, row in annotations.items() if roles[name] is not Role.REPLICATE]
        if not replicates:
            return order  # type: ignore[no-any-return]
        first: dict[tuple[str, ...], int] = {}
        place = {k: first.setdefault(tuple(row[k] for row in others), len(first)) for k in order}
        return sorted(order, key=lambda k: (place[k], [natural(row[k]) for row in replicates]))

    def _spread(self, values: NDArray[Any], places: NDArray[np.intp]) -> NDArray[Any]:
        """The values by series, sample and column of values."""
        shape = (self.series.size, self.samples.size, values.shape[1])
        memory = self.source.job.limits()[1]
        most = _MOST_CELLS if memory is None else min(_MOST_CELLS, memory // 8)
        if shape[1] * shape[2] > MAX_COLUMNS or shape[0] * shape[1] * shape[2] > most:
            raise LimitError(
                f"the long table spreads to {shape[0]:,} series by {counted(shape[1], 'sample')}, "
                "past the limit of memory; if each series has times of its own, round them to "
                "common ones"
            )
        if shape[0] * shape[1] == len(values):
            table = np.empty(shape, values.dtype)
        else:
            is_exact = values.dtype.kind == "f" or (
                values.dtype.kind != "O" and np.abs(values).max() < 2**53
            )
            table = np.full(shape, np.nan, float if is_exact else object)
        table[self.series.of_rows, places] = values
        return table
