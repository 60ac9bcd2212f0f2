"""Which labels divide the samples into groups, and which only number or describe them."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ..formats.tables.labels.clues import is_absent, times_of
from ..formats.tables.labels.times import AmbiguousTimes, Times, as_numbers, counts_up
from ..formats.tables.labels.words import Role, is_unnamed, role_of, time_rank, tokens
from ..support.wording import listed, quoted
from .names import Spread, are_initials, doubtful_field, fields_of, groups_in, stems_of, whole_names
from .samples import Samples, is_function, levels
from .timing import Timing

UNNAMED = "group"
ABSENT = "NA"

_OF_PROCESSING = set(tokens("fastq lane flowcell operator strandedness barcode index"))
_WEEKDAY = r"(?i)(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?"
_MOST_DOSES = 12


class Factors:
    """``groups`` has the headings that make groups. Their labels in ``samples`` are tidied."""

    def __init__(self, samples: Samples, timing: Timing, asked: Sequence[str]) -> None:
        self.samples, self.timing = samples, timing
        self.spread = Spread(samples.times or range(len(samples)))
        self.groups: list[str] = []
        self._asked = {samples.heading(name) for name in asked}
        self._wants_unnamed = UNNAMED in asked
        self._numbering: list[str] = []
        #: Groups that no heading names, as those in the names of the samples.
        self._unnamed: list[list[str]] = []
        #: Whether groups are so plain that they remain groups however they lie in time.
        self.are_series = False
        headings = [heading for heading in samples.labels if len(set(samples.labels[heading])) > 1]
        # Words come first, since whether a number has replicates of its own depends on them.
        for heading in sorted(headings, key=self._is_numbered):
            self._judge(heading)
        self._read_names()
        self._gather_unnamed()
        if self._numbering:
            samples.messages.append(f"taken to number the replicates: {listed(self._numbering)}")

    def _is_numbered(self, heading: str) -> bool:
        stems = stems_of(self.samples.labels[heading])
        return role_of(heading) is not Role.GROUP and stems is not None and len(set(stems)) == 1

    def _judge(self, heading: str) -> None:
        labels, role = self._filled(heading), role_of(heading)
        if labels is None:
            return
        own_times = self._times_in(heading, labels)
        if own_times and own_times.rests:
            found = self._in_names(labels, own_times)
            is_own = role in (Role.GROUP, None) and heading not in self.timing.headings
            self._add(heading if is_own or role is Role.GROUP else "", found)
        elif heading in self.timing.headings:
            return
        elif role in (Role.RECORD, Role.FEATURE, Role.VALUE):
            if not _OF_PROCESSING & set(tokens(heading)) and self._are_crossed_words(labels):
                self._add(heading, labels)
        elif role is Role.SAMPLE or (
            2 * len(set(labels)) > len(labels) and role is not Role.REPLICATE
        ):
            if role in (Role.SAMPLE, Role.GROUP) or is_unnamed(heading):
                self._add(heading if role is Role.GROUP else "", self._in_names(labels, None))
        elif role is Role.REPLICATE:
            self._judge_replicates(heading, labels)
        elif self._makes_groups(heading, labels, role):
            tidy = [ABSENT if is_absent(label) else label for label in self.samples.labels[heading]]
            self._add(heading, tidy)

    def _are_crossed_words(self, labels: list[str]) -> bool:
        """Whether a few words each have a series. Those are groups, whatever their heading says."""
        return (
            self.spread.is_crossed(labels)
            and all(re.search(r"[^\W\d_]", label) for label in set(labels))
            and self._in_names(labels, None) is not None
        )

    def _filled(self, heading: str) -> list[str] | None:
        """The labels, if they vary. Absence is a level only where it is a series of its own."""
        labels = [ABSENT if is_absent(label) else label for label in self.samples.labels[heading]]
        present = [label for label in labels if label != ABSENT]
        if not present:
            return None
        if len(set(present)) > 1:
            return labels
        is_series = self.spread.is_crossed(labels) and role_of(heading) in (Role.GROUP, None)
        return labels if is_series else None

    def _times_in(self, heading: str, labels: list[str]) -> Times | None:
        try:
            return self._if_same(times_of(heading, labels))
        except AmbiguousTimes:
            return None

    def _if_same(self, times: Times | None) -> Times | None:
        """These times, if they tell the same as the samples' own."""
        if times is None or self.samples.times is None:
            return None
        values = [value if value == value else None for value in times.values]
        return (
            times
            if is_function(values, self.samples.times)
            and len(set(values)) > 1
            and (times.marked or is_function(self.samples.times, values))
            else None
        )

    def _judge_replicates(self, heading: str, labels: list[str]) -> None:
        """Animals called WT1, WT2, KO1 and KO2 show groups that nothing else may."""
        stems = stems_of(labels)
        if stems and min(map(len, stems)) > 1 and self.spread.has_replicates(stems):
            self._add("", stems)
        elif not stems and self.spread.has_replicates(labels) and self._are_crossed_words(labels):
            self._add(heading, labels)
            return
        if not is_function(labels, self.spread.times) and len(set(labels)) < len(labels):
            self._numbering.append(heading)

    def _makes_groups(self, heading: str, labels: list[str], role: Role | None) -> bool:
        spread = self.spread
        numbers = as_numbers([label for label in levels(labels) if label != ABSENT])
        if role is Role.GROUP:
            is_measured = len(numbers or ()) > _MOST_DOSES and not spread.is_crossed(labels)
            return not is_measured and spread.divides(labels)
        if role is Role.HOUSEKEEPING and numbers and counts_up(numbers):
            self._numbering += [heading] * spread.is_crossed(labels)
            return False
        if role is Role.TIME:
            return self._time_makes_groups(heading, labels)
        if role is Role.BATCH:
            if (
                is_function(labels, spread.times)
                and self.samples.times is not None
                and heading not in self._asked
            ):
                self.samples.warnings.append(
                    f"{quoted(heading)} changes with the time, so a difference between its levels "
                    f"({listed(levels(labels))}) would look like a pattern"
                )
            stems = stems_of(labels)
            is_group = spread.has_replicates(labels) or (
                not numbers and len(set(stems or "ab")) > 1 and spread.is_crossed(labels)
            )
            self._numbering += [heading] * (not is_group and spread.is_crossed(labels))
            return is_group
        stems = stems_of(labels)
        is_amount = (numbers and not counts_up(numbers)) or all(
            re.fullmatch(r"\d[\d.,]* [^\W\d]+", label) for label in set(labels) - {ABSENT}
        )
        if is_amount or time_rank(heading) or role is not None:
            return spread.is_crossed(labels)  # A dose is, and a measured weight is not.
        if (
            stems is None
            or len(set(stems)) > 1
            or are_initials(labels)
            or role_of(stems[0]) is Role.GROUP
        ):
            return spread.divides(labels)
        if spread.has_replicates(labels):
            return True
        if spread.is_crossed(labels) and heading not in self._asked:
            if is_unnamed(heading) or role_of(stems[0]) is Role.REPLICATE:
                self._numbering.append(heading)
            else:
                self.samples.warnings.append(
                    f"{quoted(heading)} ({listed(levels(labels))}) was taken to number the "
                    f"replicates; if it names groups, give --by {heading}, and if not, --pool "
                    f"{heading}"
                )
        return False

    def _time_makes_groups(self, heading: str, labels: list[str]) -> bool:
        """Days 1, 2 and 3 are replicates, but days 1 and 14 of a treatment are groups."""
        if is_function(labels, self.spread.times) or not self.spread.has_two_series(labels):
            return False
        try:
            times = times_of(heading, labels)
        except AmbiguousTimes:
            times = None
        is_named = times is None and len(set(stems_of(labels) or labels)) > 1
        if is_named and time_rank(heading) > 1:  # as "feeding time: night" is
            return not all(re.fullmatch(_WEEKDAY, label) for label in set(labels))
        is_day = time_rank(heading) < 3 and (
            times is None or times.unit == "d" or time_rank(heading) == 1
        )
        is_run = (
            times is None
            or time_rank(heading) == 1
            or counts_up([t for t in times.values if t == t], None)
        )
        if not (is_day and is_run):
            return True
        if heading not in self._asked:
            own = self.timing.headings[:1]
            longer = (
                f"; for one long series, give --times '{heading}+{own[0]}'" if own and times else ""
            )
            self.samples.messages.append(
                f"samples of one time are replicates whatever their {quoted(heading)}{longer}"
            )
        return False

    def _read_names(self) -> None:
        names, timing = self.samples.names, self.timing
        if names is None or names in self.samples.labels.values():
            return
        own = timing.of_names
        is_timed = own and (own.marked or self._if_same(own))
        if (labels := self._in_names(names, own if is_timed else None)) is None:
            is_open = is_timed and not self.groups and not self._wants_unnamed
            if is_open and own and own.rests and (doubt := doubtful_field(own.rests, self.spread)):
                lines = self.samples.warnings if doubt[1] else self.samples.messages
                lines.append(
                    f"{listed(doubt[0])} in the names were taken to number the replicates; if "
                    f"they are groups, give --by {UNNAMED}"
                )
            return
        # Whoever gives each column a place of its own has said how they follow each other.
        if timing.is_given and is_function(labels, self.spread.times) and not self._wants_unnamed:
            self.samples.messages.append(
                f"the samples named {listed(levels(labels))} form one series, as the option times "
                "says"
            )
        else:
            self._add("", labels)

    def _in_names(self, names: list[str], times: Times | None) -> list[str] | None:
        rests: Sequence[Sequence[str]] = (
            times.rests if times and times.rests else whole_names(names)
        )
        if times and times.marked and not times.rests:
            return None
        labels = groups_in(rests, self.spread, ends=[name[-1:] for name in names])
        if (
            times
            and times.series
            and times.values == self.samples.times
            and not (labels and is_function(times.series, labels))
        ):
            self.are_series = True
            return [
                "_".join(filter(None, pair))
                for pair in zip(times.series, labels or [""] * len(names), strict=True)
            ]
        if labels and not (times and times.rests) and not self.spread.has_two_series(labels):
            return None
        return labels and [label or ABSENT for label in labels]

    def _add(self, heading: str, labels: list[str] | None) -> None:
        if labels is None:
            return
        if is_unnamed(heading):
            self._unnamed.append(labels)
        else:
            self.samples.labels[heading] = labels
            self.groups.append(heading)
        self.spread.divide(labels)

    def _gather_unnamed(self) -> None:
        """Makes one factor of the groups without a name, unless named factors say the same."""
        samples = self.samples
        named = [
            row
            for name, row in samples.labels.items()
            if name in self.groups or name in self._asked
        ]
        kept: list[list[str]] = []
        for labels in self._unnamed:
            if not is_function(labels, list(zip(*named, *kept, strict=True)) or [0] * len(samples)):
                kept.append(labels)
        is_new = bool(kept)
        heading = "name" if UNNAMED in samples.labels else UNNAMED
        if self._wants_unnamed and heading == UNNAMED and not kept:
            kept = (
                self._unnamed[:1]
                or [samples.labels[name] for name in self.groups]
                or self._first_field()
            )
        if kept:
            samples.labels[heading] = list(map("_".join, zip(*kept, strict=True)))
            self.groups += [heading] * is_new

    def _first_field(self) -> list[list[str]]:
        """What the user may mean by the group, where nothing looked like one."""
        samples, own = self.samples, self.timing.of_names
        rows = [
            row
            for name, row in samples.labels.items()
            if is_unnamed(name) and name not in self.timing.headings
        ]
        if samples.names:
            rows += fields_of(own.rests if own and own.rests else whole_names(samples.names))
        return [row for row in rows if self.spread.has_two_series(row)][:1]
