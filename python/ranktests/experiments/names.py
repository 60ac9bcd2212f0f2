"""The groups that the names of samples show, as WT and KO do in ``WT_ZT0_1`` and ``KO_ZT0_1``.

Without its time, a name is cut into *fields* at its separators. A field of words may name groups.
A field that counts (1, 2; a, b; m1, m2) names replicates, unless each of its values has
replicates of its own.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence

from ..formats.tables.labels.times import before_renaming
from ..formats.tables.labels.words import Role, role_of, tokens
from .samples import is_function, levels

_SEPARATORS = r"[\s_,;:/\\|()\[\]#=]+|\.(?!\d+[^\W\d_])|(?<=\w)-(?=\w)|^-|-$"
_GENOTYPE = r"(?:[-+]|fl)/(?:[-+]|fl)"
_INDEX = re.compile(
    r"(.*?)[ _.#-]*(\d+[a-z]?|(?<![^\W_])(?:[^\W\d_]|[IVX]{2,4})"
    r"|(?<=[a-z\d])[A-Z]|(?<=[A-Z]{2})[a-z])"
)
_AMOUNT = r"\d+(?:[.,p]\d+)?([^\W\d_]+|%|°C?)"
_ORDINALS = set(tokens("first second third fourth one two three four erste zweite dritte"))
_PARTS_OF_A_DAY = set(
    tokens(
        "light dark day night l d lights on off am pm morning noon afternoon evening dawn dusk "
        "subjective phase hell dunkel licht tag nacht jour nuit día noche luz oscuridad"
    )
)
# Letters that stand for a sample, a lane, a read, a mouse, a batch, a day or a plate.
_TECHNICAL_STEMS = {*"slrmbntdpe", "br", "tr", "bio", "tech", "day", "cycle", "run", "lane", "biol"}
# With numbers that do not count, these are ages and stages: E14 and E18, P7 and P60.
_STAGES = ("e", "p", "d", "t")
_NUMBERING_ROLES = (Role.REPLICATE, Role.SAMPLE, Role.BATCH, Role.RECORD, Role.TIME)
_FEWEST_TIMES = 3


class Spread:
    """How labels lie over the samples' times, within the groups that are known so far."""

    def __init__(self, times: Sequence[float]) -> None:
        self.times = times
        self.cells: list[object] = list(times)

    def divide(self, labels: Sequence[str]) -> None:
        self.cells = list(zip(self.cells, labels, strict=True))

    def spans(self, labels: Sequence[str]) -> list[int]:
        """The number of times that each level has, from the fewest."""
        times = defaultdict(set)
        for label, time in zip(labels, self.times, strict=True):
            times[label].add(time)
        return sorted(map(len, times.values()))

    def has_two_series(self, labels: Sequence[str]) -> bool:
        return sum(span >= _FEWEST_TIMES for span in self.spans(labels)) > 1

    def is_crossed(self, labels: Sequence[str]) -> bool:
        """Whether each of several levels has most of the times."""
        spans = self.spans(labels)
        return len(spans) > 1 and spans[0] >= max(2, 0.75 * len(set(self.times)))

    def has_replicates(self, labels: Sequence[str]) -> bool:
        """Whether the levels are crossed with the times, and have replicates of their own."""
        cells = set(zip(self.cells, labels, strict=True))
        return self.is_crossed(labels) and 3 * len(cells) <= 2 * len(labels)

    def divides(self, labels: Sequence[str]) -> bool:
        """Whether words make groups. They do not if they only describe the times."""
        distinct = set(labels)
        if len(distinct) < 2:
            return False
        if not is_function(labels, self.times):
            return True
        words = {word for label in distinct for word in tokens(label) if not word.isdigit()}
        return self.has_two_series(labels) and not (words and words <= _PARTS_OF_A_DAY)


def stems_of(labels: Sequence[str]) -> list[str] | None:
    """The labels without the number or letter at their end, if all have one."""
    stems = {}
    for label in levels(labels):
        if match := _INDEX.fullmatch(label):
            stems[label] = match[1]
        elif label.lower() in _ORDINALS or not label:
            stems[label] = ""
        else:
            return None
    if "" in labels and len(named := {stem for label, stem in stems.items() if label}) == 1:
        stems[""] = named.pop()
    return [stems[label] for label in labels]


def are_initials(labels: Sequence[str]) -> bool:
    """Whether a few letters stand for words, as M and F do, and do not count from A."""
    letters = sorted({label.lower() for label in labels})
    is_few = 1 < len(letters) < 5 and all(
        len(letter) == 1 and letter.isalpha() for letter in letters
    )
    return (
        is_few
        and letters[0] not in "a\N{CYRILLIC SMALL LETTER A}"
        and not (set(letters) <= set("ivx") or letters == list("xyz")[: len(letters)])
    )


def fields_of(rests: Sequence[Sequence[str]]) -> list[list[str]]:
    """The fields that vary, from the parts of each name that are not its time."""
    fields = []
    for side in zip(*rests, strict=True):
        words = [_words(text) for text in side]
        if len(set(map(len, words))) == 1:
            fields += [list(field) for field in zip(*words, strict=True)]
        else:
            common = set.intersection(*map(set, words))
            kept = [[word for word in own if word not in common] for own in words]
            fields.append(
                ["_".join(word for word in own if not _only_counts(word, own)) for own in kept]
            )
    return [field for field in fields if len({label.casefold() for label in field}) > 1]


def whole_names(names: Sequence[str]) -> list[tuple[str]]:
    """Names without times, in the form that ``fields_of`` takes."""
    return [(re.sub(r"[A-Za-z]{2,}\d{5,}", "", name),) for name in before_renaming(names)]


def groups_in(
    rests: Sequence[Sequence[str]], spread: Spread, *, ends: Sequence[str] = ()
) -> list[str] | None:
    """A label for each sample, if its name shows groups. ``ends`` are the names' last letters."""
    spread = _copy(spread)
    fields = list(map(_in_one_case, fields_of(rests)))
    found: dict[int, list[str]] = {}
    # Words come first, since whether a number has replicates of its own depends on them.
    for place in sorted(range(len(fields)), key=lambda k: _counts(fields[k])):
        is_last = list(ends) == fields[place]
        if labels := _groups_in_field(fields[place], spread, is_last):
            found[place] = labels
            spread.divide(labels)
    if not found:
        return None
    return [
        "_".join(filter(None, parts))
        for parts in zip(*(found[k] for k in sorted(found)), strict=True)
    ]


def _groups_in_field(field: list[str], spread: Spread, is_last: bool) -> list[str] | None:
    if _are_amounts(field):
        return field if spread.has_two_series(field) and spread.divides(field) else None
    stems = stems_of(field)
    if stems is None:
        return field if _are_few(field) and spread.divides(field) else None
    distinct = {stem.casefold() for stem in stems}
    if len(distinct) == 1:
        return field if _counts_groups(field, distinct.pop(), spread, is_last) else None
    if all(len(stem) < 2 for stem in distinct):  # as wells, or as M1, M2, F1 and F2
        is_group = spread.is_crossed(stems) and (
            are_initials(stems) or (len(distinct) < 5 and spread.has_replicates(stems))
        )
        return stems if is_group else None
    if all(stem in _TECHNICAL_STEMS or role_of(stem) in _NUMBERING_ROLES for stem in distinct):
        return None
    if spread.has_replicates(field):
        return field
    return stems if _are_few(stems) and spread.divides(stems) else None


def _counts_groups(field: list[str], stem: str, spread: Spread, is_last: bool) -> bool:
    """Whether labels that differ only in a number or a letter name groups."""
    if role_of(stem) is Role.GROUP:
        return _are_few(field) and spread.divides(field)
    if stem in _STAGES and _has_gaps(field) and spread.has_replicates(field):
        return True
    if stem in _TECHNICAL_STEMS or role_of(stem) in _NUMBERING_ROLES:
        return False
    if are_initials([label[len(stem) :].strip(" _.#-") for label in field]):
        return spread.divides(field)
    if stem and _skips_numbers(field) and spread.is_crossed(field):
        return True  # as Dex0 and Dex100
    numbers = sorted({int(label) for label in field if label.isdecimal() and len(label) < 10})
    counts_up = bool(numbers) and numbers[0] < 2 and numbers[-1] - numbers[0] == len(numbers) - 1
    return not (counts_up or "" in field or (is_last and not stem)) and spread.has_replicates(field)


def _has_gaps(field: list[str]) -> bool:
    numbers = {int(end[0]) for label in set(field) if (end := re.search(r"\d{1,9}$", label))}
    return bool(numbers) and max(numbers) - min(numbers) >= len(numbers)


def _skips_numbers(field: list[str]) -> bool:
    """Whether two or three labels end in numbers that are far from counting."""
    ends = [re.search(r"\d{1,9}$", label) for label in set(field)]
    numbers = sorted(int(end[0]) for end in ends if end)
    return (
        1 < len(numbers) == len(ends) < 4 and numbers[-1] > 5 and numbers[-1] > 1.2 * numbers[0] + 3
    )


def doubtful_field(rests: Sequence[Sequence[str]], spread: Spread) -> tuple[list[str], bool] | None:
    """Levels that were taken for replicates and may be groups, and whether that is likely."""
    leading = fields_of([rest[:1] for rest in rests])
    for field in fields_of(rests):
        stems = set(stems_of(field) or ())
        if len(stems) == 1 and len(set(field)) < 5 and spread.is_crossed(field):
            stem = stems.pop().casefold()
            # Behind the time, two numbers are sooner an animal and its technical replicate.
            is_open = stem in ("e", "p", "t") or (not stem and field in leading)
            if is_open and spread.has_replicates(field):
                return levels(field), True
            if role_of(stem) in _NUMBERING_ROLES:
                continue
            if _skips_numbers(field) or (stem and stem not in _TECHNICAL_STEMS):
                return levels(field), _skips_numbers(field)
    return None


def _words(text: str) -> list[str]:
    """The text cut at its separators. A genotype such as -/- is one word."""
    parts = re.split(f"({_GENOTYPE})", text.replace("Aligned.", "."))  # as STAR names its files
    cut = ([part] if k % 2 else re.split(_SEPARATORS, part) for k, part in enumerate(parts))
    return [word for words in cut for word in words if word]


def _only_counts(word: str, among: list[str]) -> bool:
    stems = stems_of([word])
    if stems is None or re.fullmatch(_AMOUNT, word):
        return False
    return stems[0].casefold() in {"", *_TECHNICAL_STEMS} or role_of(stems[0]) in _NUMBERING_ROLES


def _counts(field: list[str]) -> bool:
    return (
        len(set(stems_of(field) or "ab")) == 1
        and not _are_amounts(field)
        and not are_initials(field)
    )


def _are_amounts(field: list[str]) -> bool:
    """Whether the labels are numbers with a unit, as 10uM and 25C are but 1a and 1b are not."""
    matches = [re.fullmatch(_AMOUNT, label) for label in set(field) - {"0"}]
    units = {match[1] for match in matches if match}
    return (
        all(matches) and (len(units) == 1 or min(map(len, units)) > 1) and not units & {"st", "nd"}
    )


def _are_few(labels: Sequence[str]) -> bool:
    """Labels of which most samples have their own are identifiers."""
    return 2 * len(set(labels)) <= len(labels)


def _in_one_case(field: list[str]) -> list[str]:
    spelled: dict[str, str] = {}
    return [spelled.setdefault(label.casefold(), label) for label in field]


def _copy(spread: Spread) -> Spread:
    copy = Spread(spread.times)
    copy.cells = spread.cells
    return copy
