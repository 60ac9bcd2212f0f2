"""The page: its text and tables are written here, and its script draws the pictures."""

from __future__ import annotations

import base64
import hashlib
import json
from collections.abc import Iterable, Sequence
from html import escape
from importlib import resources
from string import Template
from typing import Any

import numpy as np

from .._core import __version__
from ..formats.output.terminal import brief
from ..screening.correction import RATE
from ..screening.reach import rows_needed
from ..screening.rows import RowResults
from ..support.wording import counted, listed
from .payload import colour, group_values, has_fits, kept_rows, payload, sample_names
from .samples import FEWEST_ROWS, check_samples, spread_rows

_SCRIPTS = ("data.js", "drawing.js", "overview.js", "series.js", "table.js")
_MOST_LISTED_SAMPLES = 1000
_MOST_LISTED_TIMES = 30
_TEXT_WIDTH = 200

_ANY_ORDER = "The null hypothesis is that every order of a row's values is equally likely. "
_SCREEN = _ANY_ORDER + "Any smooth trend rejects it, not only a rhythm."
_RHYTHMS = _ANY_ORDER + "The p-value allows for all the phases, shapes and periods that were tried."
_SAMPLES_CAPTION = (
    "<em>Above the median</em> is the share of rows in which the sample is above the row's median; "
    "far from a half, its depth or loading differs from the others'."
)
_CORRELATION_CAPTION = (
    " <em>Correlation</em> compares the order of its values with that in the other samples of its "
    "group."
)
_GROUPS = (
    "<p>Each group was tested on its own. A row that is a find in one group and not in another has "
    "not thereby been shown to differ between them.</p>"
)


def page_of(result: RowResults, top: int, title: str | None, sort: str, command: str | None) -> str:
    """The whole page, for the arguments of ``write_report``."""
    design = result._design
    rhythms, rows = has_fits(result), kept_rows(result, sort)
    script = "\n".join(['"use strict";', *map(_asset, _SCRIPTS)])
    return Template(_asset("page.html")).substitute(
        _sample_checks(result),
        title=escape(title or ("Rhythm screen" if rhythms else "Rank test screen")),
        kind=escape(design.heading),
        figures=_figures(result),
        warnings=_cautions(result),
        null_hypothesis=_RHYTHMS if rhythms else _SCREEN,
        rate=RATE,
        about_groups=_GROUPS if len(design.groups) > 1 else "",
        left_out=_left_out(len(rows), len(result) // len(design.groups)),
        top_rows=escape(result._aligned(top, sort, _TEXT_WIDTH)),
        design=_design_table(result),
        summary="".join(f"<li>{escape(line)}</li>" for line in result._steps()),
        command=_command(command or design.call),
        version=__version__,
        style=_asset("style.css"),
        data=_json(payload(result, rows, top, sort)),
        script=script,
        script_hash=f"sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}",
    )


def _asset(name: str) -> str:
    return (resources.files(__package__) / "assets" / name).read_text(encoding="utf-8")


def _json(data: dict[str, Any]) -> str:
    """JSON in which no text can end the element that holds it."""
    text = json.dumps(data, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
    return text.replace("<", "\\u003c")


def _cautions(result: RowResults) -> str:
    """The warnings, and what a find would have needed in a group that has none."""
    lines = [("Warning", line) for line in result.warnings]
    for group, rows in zip(result._design.groups, result._group_rows(), strict=True):
        needed = rows_needed(group.smallest_pvalue, result.qvalue[rows])
        lines += [("Note", group.about(line)) for line in needed]
    return "".join(f'<p class="warning"><b>{kind}:</b> {escape(line)}</p>' for kind, line in lines)


def _left_out(kept: int, rows: int) -> str:
    if kept == rows:
        return ""
    return (
        f"<b>To stay small enough to open, this page holds the top {kept:,} of {rows:,} rows.</b>"
    )


def _command(command: str) -> str:
    return f'<h3>The command</h3><pre class="command">{escape(command)}</pre>' if command else ""


def _swatch(group: int) -> str:
    return f'<span class="swatch" style="background: {colour(group)}"></span>'


def _figures(result: RowResults) -> str:
    groups = result._design.groups
    samples = sum(len(group.times) for group in groups)
    times = f"at {counted(len(set(result.times)), 'time')}" if result._design.timed else "in order"
    figures = [
        f"<div><b>{len(result) // len(groups):,}</b>rows</div>",
        f"<div><b>{samples:,}</b>samples {times}</div>",
    ]
    if result._design.by is None:
        figures.append(f"<div><b>{result.n_tested:,}</b>tested</div>")
    found = (result.qvalue <= RATE).reshape(len(groups), len(result) // len(groups))
    for number, group in enumerate(groups):
        where = "" if group.name is None else f" in {_swatch(number)}{escape(group.name)}"
        figures.append(
            f'<div class="found"><b>{found[number].sum():,}</b>with q &le; {RATE}{where}</div>'
        )
    if len(groups) > 1:
        everywhere = "both groups" if len(groups) == 2 else "every group"
        figures.append(f"<div><b>{found.all(axis=0).sum():,}</b>found in {everywhere}</div>")
    return "".join(figures)


def _table(columns: dict[str, Sequence[str]], numbers: Iterable[str]) -> str:
    """Columns of markup under their headings. Those named in ``numbers`` are set to the right."""
    styles = [' class="number"' if name in set(numbers) else "" for name in columns]

    def line(tag: str, cells: Iterable[str]) -> str:
        return "".join(f"<{tag}{s}>{cell}</{tag}>" for s, cell in zip(styles, cells, strict=True))

    body = "".join(
        f"<tr>{line('td', cells)}</tr>\n" for cells in zip(*columns.values(), strict=True)
    )
    return f"<table><thead><tr>{line('th', columns)}</tr></thead><tbody>\n{body}</tbody></table>"


def _design_table(result: RowResults) -> str:
    design, lines = result._design, []
    for number, (group, rows) in enumerate(zip(design.groups, result._group_rows(), strict=True)):
        times, replicates = np.unique(group.times, return_counts=True)
        texts = [f"{time:g}" for time in times]
        if len(texts) > _MOST_LISTED_TIMES:
            texts = [*texts[:3], "&hellip;", f"{texts[-1]} ({counted(len(texts), 'time')})"]
        span = sorted({replicates.min(), replicates.max()}) if len(times) else []
        lines.append(
            {
                "group": _swatch(number) + escape(group.name or ""),
                "samples": f"{len(group.times):,}",
                "times": ", ".join(texts) if design.timed else "none: columns in their given order",
                "replicates": " to ".join(map(str, span)),
                "rows tested": f"{np.count_nonzero(~np.isnan(result.pvalue[rows])):,}",
                "finds": f"{np.count_nonzero(result.qvalue[rows] <= RATE):,}",
            }
        )
    names = [name for name in lines[0] if name != "group" or design.by is not None]
    columns: dict[str, Sequence[str]] = {name: [line[name] for line in lines] for name in names}
    return _table(columns, ["samples", "replicates", "rows tested", "finds"])


def _sample_checks(result: RowResults) -> dict[str, str]:
    """The table of samples, and the verdict above it."""
    design, height = result._design, len(result) // len(result._design.groups)
    columns: dict[str, list[str]] = {}
    suspects = []
    for number, group in enumerate(design.groups):
        found = check_samples(group_values(result, number, spread_rows(height, len(group.times))))
        names = sample_names(group)
        suspects += [name for name, remark in zip(names, found.remarks, strict=True) if remark]
        cells = {
            "sample": [escape(name) for name in names],
            "group": [
                _swatch(number) + escape(group.name) for _ in names if group.name is not None
            ],
            "time": [f"{time:g}" for time in group.times],
            "depth": [brief(level) for level in group.levels or ()],
            "missing": [_percentage(share) for share in found.missing],
            "median": [brief(median) for median in found.median],
            "above the median": [_percentage(level) + _gauge(level) for level in found.level],
            "correlation": [f"{r:.3f}" if r == r else "-" for r in found.correlation],
            "remark": [f'<span class="flag">{remark}</span>' for remark in found.remarks],
        }
        for name, column in cells.items():
            columns.setdefault(name, []).extend(column)
    caption = _SAMPLES_CAPTION
    if set(columns["correlation"]) <= {"-"}:
        del columns["correlation"]
    else:
        caption += _CORRELATION_CAPTION
    if columns["depth"]:
        caption += " <em>Depth</em> is the sample's level before normalising, where 1 is typical."
    if len(columns["sample"]) > _MOST_LISTED_SAMPLES:
        caption += f" The first {_MOST_LISTED_SAMPLES:,} samples are listed."
    if not suspects:
        del columns["remark"]
    shown = {name: cells[:_MOST_LISTED_SAMPLES] for name, cells in columns.items() if cells}
    table = _table(dict(shown), shown.keys() - {"sample", "group", "remark"})
    return {"samples": table, "samples_caption": caption, "verdict": _verdict(suspects, height)}


def _verdict(suspects: list[str], rows: int) -> str:
    if rows < FEWEST_ROWS:
        return f"With fewer than {FEWEST_ROWS} rows, no sample is judged by these figures."
    if not suspects:
        return "No sample stands out by these figures."
    stand = "stands" if len(suspects) == 1 else "stand"
    return (
        f'<span class="flag">{counted(len(suspects), "sample")} {stand} out: '
        f"{escape(listed(suspects))}.</span> A fault in one sample shows in every row."
    )


def _percentage(share: float) -> str:
    return "-" if share != share else f"{share:.1%}" if 0 < share < 0.01 else f"{share:.0%}"


def _gauge(share: float) -> str:
    """A bar from one half to this share."""
    share = share if share == share else 0.5
    style = f"left: {min(share, 0.5):.0%}; width: {abs(share - 0.5):.0%}"
    return f'<span class="gauge"><i style="{style}"></i></span>'
