"""The samples of an experiment, with all that is said of them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from ..formats.tables.labels.words import tokens


@dataclass
class Samples:
    """Each list has an entry for each sample. The lines say what was done to arrive here."""

    #: Their columns in the table.
    columns: list[int]
    names: list[str] | None
    #: Their labels under each heading, such as ``genotype``.
    labels: dict[str, list[str]]
    #: Their times, or ``None`` while those are unknown.
    times: list[float] | None = None
    #: The headings that came from a sample sheet.
    from_sheet: set[str] = field(default_factory=set)
    messages: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.columns)

    def name(self, k: int) -> str:
        """What a message calls a sample."""
        label = self.labels.get("accession", self.names)
        return label[k] if label and label[k] else f"column {self.columns[k] + 1}"

    def only(self, kept: Sequence[int]) -> Samples:
        return replace(
            self,
            columns=[self.columns[k] for k in kept],
            names=self.names and [self.names[k] for k in kept],
            labels={heading: [row[k] for k in kept] for heading, row in self.labels.items()},
            times=self.times and [self.times[k] for k in kept],
        )

    def heading(self, name: str) -> str | None:
        """The heading that the user means: ``genotype`` finds GEO's ``genotype/variation``."""
        words = tokens(name)
        for matches in (
            [heading for heading in self.labels if heading == name],
            [heading for heading in self.labels if tokens(heading) == words],
            [heading for heading in self.labels if words and set(words) <= set(tokens(heading))],
        ):
            if len({tuple(self.labels[heading]) for heading in matches}) == 1:
                return matches[0]
        return None


def is_function(labels: Sequence[object], of: Sequence[object]) -> bool:
    """Whether samples that are alike in ``of`` are always alike in ``labels``."""
    return len(set(zip(of, labels, strict=True))) == len(set(of))


def levels(labels: Sequence[str]) -> list[str]:
    """The distinct labels, in order of appearance."""
    return list(dict.fromkeys(labels))
