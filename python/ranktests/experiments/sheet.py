"""Sample sheets: a row for each sample, matched with the table's columns by name."""

from __future__ import annotations

import os
import re
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from ..formats.tables.labels.clues import is_absent
from ..formats.tables.labels.words import Role, is_unnamed, role_of
from ..formats.tables.read import is_frame, read_list
from ..support.jobs import Job
from ..support.wording import counted, listed, quoted
from .samples import Samples, is_function

_LONGEST_NAME = 30


class Sheet:
    """The columns of a sample sheet, as text."""

    def __init__(self, source: Any, job: Job) -> None:
        if not (
            isinstance(source, str | os.PathLike) or is_frame(source) or hasattr(source, "read")
        ):
            kind = (
                "a dict; make a frame of it"
                if isinstance(source, Mapping)
                else type(source).__name__
            )
            raise TypeError(f"samples must be a sample sheet, as a file or a frame, not {kind}")
        try:
            self.columns = read_list(source, job)
        except ValueError as error:
            raise ValueError(f"in the sample sheet, {error}") from None
        self.keys = {
            heading: _Key(labels)
            for place, (heading, labels) in enumerate(self.columns.items())
            if role_of(heading) is not Role.TIME
            and (not place or role_of(heading) is Role.SAMPLE or len(set(labels)) == len(labels))
        }

    def lists(self, name: str) -> bool:
        """Whether this is the name of a sample, and not only a number that happens to be there."""
        return any(
            key.find(name) is not None
            for heading, key in self.keys.items()
            if not name.isdigit() or role_of(heading) is Role.SAMPLE
        )

    def describe(self, samples: Samples, is_chosen: bool) -> None:
        """Adds the sheet's labels to the samples. If those are ``chosen``, it may list more."""
        self._refuse_names_in_header(samples.names or [])
        heading, names, found = self._match(samples)
        if missing := [name or samples.name(k) for k, name in enumerate(names) if found[k] is None]:
            spare = self._spare(heading, found)
            others = f", and the table has no column for {listed(spare)}" if spare else ""
            raise ValueError(
                f"the sample sheet has no row for {listed(missing)}{others}; mend the names, or "
                "choose the samples with the option columns"
            )
        rows = [self.keys[heading].rows[name] for name in found if name is not None]
        if spare := self._spare(heading, found):
            lines = samples.messages if is_chosen else samples.warnings
            lines.append(
                f"the sample sheet lists {listed(spare)}, which the table has no column for"
            )
        for title, column in self.columns.items():
            if clash := next((own for own in rows if len({column[row] for row in own}) > 1), None):
                # nf-core has a row for each pair of files of a sample.
                if role_of(title) in (Role.RECORD, Role.SAMPLE, Role.BATCH) or is_unnamed(title):
                    continue
                raise ValueError(
                    f"the sample sheet lists {quoted(self.columns[heading][clash[0]])} more than "
                    f"once, with different values of {quoted(title)}"
                )
            if title != heading:
                name = samples.heading(title)
                if name is not None and name.casefold() == title.casefold():
                    del samples.labels[name]
                samples.labels[title] = [column[own[0]] for own in rows]
                samples.from_sheet.add(title)
        if names is samples.names or samples.names is None:
            samples.names = [name or "" for name in found]
        samples.messages.append(
            f"matched {counted(len(rows), 'sample')} with the sample sheet by {quoted(heading)}"
        )

    def _refuse_names_in_header(self, names: list[str]) -> None:
        found = [name for name in names if name in self.columns and not self.lists(name)]
        if len(found) > len(names) / 2:
            raise ValueError(
                "the sample sheet has a column for each sample; turn it, so that each has a row"
            )
        if len(found) == 1 and not found[0].isdigit():
            raise ValueError(
                f"the sample sheet begins with the sample {quoted(found[0])}; give it a header, "
                "such as sample,time,genotype"
            )

    def _match(self, samples: Samples) -> tuple[str, list[str], list[str | None]]:
        """The sheet's column of names, the table's names, and their matches in the sheet."""
        choices = [samples.names] if samples.names else []
        choices += [row for name, row in samples.labels.items() if role_of(name) is not Role.TIME]
        if not choices:
            raise ValueError(
                "a sample sheet is matched by name, but the table's columns have no names"
            )
        matches = [
            (heading, names, key.find_all(names))
            for names in choices
            for heading, key in self.keys.items()
        ]

        def merit(match: tuple[str, list[str], list[str | None]]) -> tuple[int, bool]:
            return len(set(match[2]) - {None}), role_of(match[0]) is Role.SAMPLE

        best = max(matches, key=merit, default=None)
        if best is None or not merit(best)[0]:
            first = next(iter(self.columns.values()), [])
            raise ValueError(
                "no column of the sample sheet holds the names of the table's samples: the table "
                f"has {listed(choices[0])}, and the sheet {listed(first)}"
            )
        return best

    def _spare(self, heading: str, found: list[str | None]) -> list[str]:
        used = set(found)
        return [name for name in self.keys[heading].rows if name not in used and name[0] != "#"]


class _Key:
    """Finds a sample by its name, also as R rewrites it or as part of a file's path."""

    def __init__(self, labels: list[str]) -> None:
        self.rows: dict[str, list[int]] = defaultdict(list)
        for row, label in enumerate(labels):
            if not is_absent(label):
                self.rows[label].append(row)
        self._by_words: dict[tuple[str, ...], list[str]] = defaultdict(list)
        for label in self.rows:
            self._by_words[_words(label)].append(label)
            if (own := _words(_file_stem(label))) != _words(label):
                self._by_words[own].append(label)

    def find(self, name: str) -> str | None:
        if name in self.rows:
            return name
        words = _words(name)
        if len(whole := self._by_words.get(words, [])) == 1:
            return whole[0]
        if _file_stem(name) == name or len(words) > _LONGEST_NAME:
            return None
        # The longest name that the path holds, if only one is so long.
        for size in range(len(words) - 1, 0, -1):
            parts = {words[start : start + size] for start in range(len(words) - size + 1)}
            parts = {
                part
                for part in parts
                if not "".join(part).isdigit() or part == _words(_file_stem(name))
            }
            if found := {label for part in parts for label in self._by_words.get(part, [])}:
                return found.pop() if len(found) == 1 else None
        return None

    def find_all(self, names: list[str]) -> list[str | None]:
        """The sample of each name. A loose match does not count if it makes two names one."""
        found = list(map(self.find, names))
        if is_function(names, found):
            return found
        owners = defaultdict(set)
        for name, label in zip(names, found, strict=True):
            owners[label].add(name)
        return [
            label if name == label or len(owners[label]) == 1 else None
            for name, label in zip(names, found, strict=True)
        ]


def _words(name: str) -> tuple[str, ...]:
    """R puts X before a digit, and a point in place of any other sign. Excel drops zeros."""
    name = re.sub(r"^X(?=[\d._])", "", name).replace("Aligned.", ".")
    return tuple(re.findall(r"[^\W_]+", re.sub(r"(?<![\d.])0+(?=\d)", "", name).casefold()))


def _file_stem(name: str) -> str:
    """The name of a file without its folder and its endings."""
    return re.sub(r"(?:Aligned)?(?:\.[A-Za-z]\w*)+$", "", re.split(r"[/\\]", name)[-1])
