"""PSPLIB's projects, of one mode or several: each job is below its successors.

Only the table of precedence relations is read. The dummy first and last jobs are elements too.
"""

import re
from collections.abc import Iterator

from ....posets import Poset
from ..parts import Collector, Reading

TABLE = re.compile(r"^[ \t]*PRECEDENCE RELATIONS[ \t]*:?[ \t]*$", re.IGNORECASE | re.MULTILINE)

_JOBS = re.compile(r"^\s*jobs[^:\n]*:\s*(\d{1,18})", re.IGNORECASE | re.MULTILINE)


def parse(text: str, reading: Reading) -> Iterator[Poset]:
    before, *tables = TABLE.split(text)
    if not tables:
        raise ValueError("a PSPLIB file needs a table of PRECEDENCE RELATIONS")
    start = before.count("\n") + 1
    for table in tables:
        poset = _project(table.partition("**")[0], start, reading)
        if (stated := _JOBS.findall(before)) and int(stated[-1]) != len(poset):
            raise ValueError(f"the project states {stated[-1]} jobs, but lists {len(poset)}")
        yield poset
        before, start = table, start + table.count("\n")


def _project(table: str, start: int, reading: Reading) -> Poset:
    jobs, collector = [], Collector(reading)
    for number, line in enumerate(table.split("\n"), start):
        words = line.split()
        if not words or words[0].lower().startswith("jobnr"):
            continue
        values = [int(word) for word in words if word.isdecimal() and len(word) < 19]
        if len(values) < max(len(words), 3) or values[2] != len(values) - 3:
            raise ValueError(
                f"line {number}: PSPLIB needs a job, its modes, the number of its successors, "
                "and so many successors"
            )
        jobs.append(collector.add(values[0]))
        for successor in values[3:]:
            collector.relate(values[0], successor)
    return reading.poset(jobs, collector.relations)
