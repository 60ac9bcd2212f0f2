"""The data that the page's script draws from. Arrays travel as base64, in few bytes to a number."""

from __future__ import annotations

import base64
import math
from typing import TYPE_CHECKING, Any

import numpy as np

from ..formats.output import as_text
from ..screening.correction import RATE
from ..screening.design import Design, GroupDesign, places_among
from .samples import likeness, spread_rows

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from ..screening.rows import RowResults

    Floats = NDArray[np.float64]
    Rows = NDArray[np.intp]
    Columns = list[tuple[str, str, dict[str, Any]]]

#: A browser opens a page of this many values and statistics in a few seconds.
MAX_NUMBERS = 12_000_000

_COLOURS = ("#2b6cb0", "#d9590b", "#0f8a6a", "#8e44ad", "#b8860b", "#c2255c", "#1098ad", "#52606d")
_PVALUE_BARS = 20
_PHASE_BARS = 12
_MOST_PEAK_BARS = 48
_WAVE_POINTS = 480
_FAR_FROM_ZERO = 10
# The values are stored within this share of their row's range.
_TOLERANCE = 1e-3

# The columns: the field, its heading, and what the script needs to know of it.
_LISTED: dict[str, Any] = {"listed": True}
_SIGNIFICANCE: Columns = [
    ("pvalue", "p", _LISTED | {"logarithm": True}),
    ("qvalue", "q", _LISTED | {"logarithm": True}),
]
_RHYTHM: Columns = [
    ("period", "period", {}),
    ("phase", "phase", _LISTED | {"meaning": "the time of the fitted peak, modulo the period"}),
    ("amplitude", "amplitude", _LISTED | {"largestFirst": True, "meaning": "half the range"}),
    ("mesor", "mesor", _LISTED | {"largestFirst": True, "meaning": "the fitted mean"}),
    ("score", "score", _LISTED | {"largestFirst": True, "meaning": "size and regularity"}),
    ("shape", "shape", _LISTED),
]
_SCREEN: Columns = [
    ("count", "class size", _LISTED | {"logarithm": True, "meaning": "small means patterned"}),
    ("peak_time", "peak time", _LISTED),
    ("points", "points", _LISTED),
]
_REMARKS: Columns = [("method", "method", {}), ("note", "note", {})]


def colour(group: int) -> str:
    return _COLOURS[group % len(_COLOURS)]


def has_fits(result: RowResults) -> bool:
    """Whether the result is of rhythms."""
    return "phase" in result._COLUMNS


def group_values(result: RowResults, group: int, rows: Rows | slice) -> Floats:
    """Some rows of the table, in the samples of one group."""
    places = places_among(result._design.groups[group].times, result.times)
    return result.data[result._group_rows()[group]][rows][:, places].astype(float)


def sample_names(group: GroupDesign) -> list[str]:
    return group.samples or [f"sample {k + 1}" for k in range(len(group.times))]


def kept_rows(result: RowResults, sort: str) -> Rows:
    """The rows of the table that the page holds, by their best place in any group."""
    groups = result._design.groups
    height = len(result) // len(groups)
    places = np.empty(len(result), np.intp)
    places[result._sorted_by(sort)] = np.arange(len(result))
    numbers = sum(len(group.times) + len(result._COLUMNS) for group in groups)
    return np.argsort(places.reshape(len(groups), height).min(axis=0))[: MAX_NUMBERS // numbers]


def payload(result: RowResults, rows: Rows, top: int, sort: str) -> dict[str, Any]:
    """Everything about ``rows``, and the histograms of all rows."""
    design, rhythms = result._design, has_fits(result)
    fields, columns = {}, []
    for name, label, traits in [*_SIGNIFICANCE, *(_RHYTHM if rhythms else _SCREEN), *_REMARKS]:
        column: dict[str, Any] = {"name": name, "label": label, **traits}
        if name == "period":
            column["listed"] = design.periods[0] < design.periods[1]
        cells = _cells(result, name)
        if cells.dtype == object:
            column["labels"] = labels = sorted(set(cells.tolist()))
            codes = {text: code for code, text in enumerate(labels)}
            cells = np.fromiter(map(codes.get, cells), float, len(cells))
        fields[name] = cells
        columns.append(column)
    spread = spread_rows(
        len(result) // len(design.groups), sum(len(g.times) for g in design.groups)
    )
    sampled = [group_values(result, group, spread) for group in range(len(design.groups))]
    fields["peak"] = result._peaks()
    shapes = next((column["labels"] for column in columns if column["name"] == "shape"), None)
    return {
        "ids": as_text(result.ids[rows]).tolist(),
        "top": top,
        "sort": sort,
        "daily": design.clock is not None or design.unit == "h",
        "timeAxis": _axis("time" if design.timed else "column", design),
        "valueAxis": "normalised value" if design.normalized else "value",
        "peak": _peak_words(design, rhythms),
        "columns": columns,
        "waves": shapes and _waves(result, shapes),
        "likeness": likeness(np.hstack(sampled)),
        "groups": [_group(result, group, rows, fields, top) for group in range(len(sampled))],
    }


def _cells(result: RowResults, name: str) -> NDArray[Any]:
    """A column of the result; those whose range is too wide for a float, as common logarithms."""
    if name == "qvalue":
        with np.errstate(divide="ignore"):
            return np.log10(result.qvalue)
    if name == "count":
        return np.divide(result._cells("log_count"), math.log(10))  # type: ignore[no-any-return]
    return np.asarray(result._cells("log10_pvalue" if name == "pvalue" else name))


def _axis(name: str, design: Design) -> str:
    unit = ", ".join(filter(None, [design.clock, design.unit]))
    return f"{name} ({unit})" if unit else name


def _peak_words(design: Design, rhythms: bool) -> dict[str, str]:
    label, remark = "phase" if rhythms else "peak time", ""
    if design.periods[0] < design.periods[1]:
        remark = f" Each row's own cycle is stretched to a length of {design.cycle():g}."
    return {"label": label, "axis": _axis(label, design), "remark": remark}


def _waves(result: RowResults, shapes: list[str]) -> list[list[float] | None]:
    waves = result._waves(np.arange(_WAVE_POINTS) / _WAVE_POINTS)
    return [waves[shape].round(4).tolist() if shape else None for shape in shapes]


def _group(
    result: RowResults, group: int, rows: Rows, fields: dict[str, Any], top: int
) -> dict[str, Any]:
    design, own = result._design.groups[group], result._group_rows()[group]
    pvalue, peaks = result.pvalue[own], fields["peak"][own]
    # A row's standing is 2 for a find, 1 if it is pictured for want of finds, and else 0.
    standing = 2 * (result.qvalue[own] <= RATE)
    found = int(np.count_nonzero(standing))
    if not found:
        best = np.argsort(pvalue, kind="stable")
        standing[best[np.isfinite(pvalue + peaks)[best]][:top]] = 1
    values = group_values(result, group, rows)
    width = _width_for(values)
    # A class size is shown with five digits, and a curve far from time 0 magnifies an error.
    times = np.abs(design.times or [0.0])
    timing = 4 if times.max() <= _FAR_FROM_ZERO * np.ptp(times) else 8
    widths = {"amplitude": width, "mesor": width, "count": 4}
    widths |= dict.fromkeys(["period", "peak_time", "peak"], timing)
    return {
        "name": design.name,
        "colour": colour(group),
        "times": design.times,
        "samples": sample_names(design),
        "tested": int(np.count_nonzero(pvalue == pvalue)),
        "found": found,
        "pictured": int(np.count_nonzero(standing)),
        "pvalues": _bars(pvalue, np.linspace(0, 1, _PVALUE_BARS + 1)),
        "peaks": _bars(peaks[standing > 0], _peak_edges(result, design, found)),
        "values": packed(values.ravel(), width),
        "fields": {
            name: packed(cells[own][rows], widths.get(name, 3)) for name, cells in fields.items()
        }
        | {"standing": packed(standing[rows], 1)},
    }


def _peak_edges(result: RowResults, design: GroupDesign, found: int) -> Floats:
    if has_fits(result):
        return np.linspace(0, result._design.cycle(), _PHASE_BARS * (2 if found > 300 else 1) + 1)
    times = np.unique(design.times or [0.0])
    step = np.diff(times).min() if len(times) > 1 else 1.0
    bars = int(min(round((times[-1] - times[0]) / step) + 1, _MOST_PEAK_BARS))
    return np.linspace(times[0] - step / 2, times[-1] + step / 2, bars + 1)


def _bars(numbers: Floats, edges: Floats) -> dict[str, Any]:
    rows = np.histogram(numbers[numbers == numbers], edges)[0]
    return {"edges": edges.tolist(), "rows": rows.tolist()}


def _width_for(values: Floats) -> int:
    """The fewest bytes to a value that draw every row faithfully."""
    finite = np.where(np.isfinite(values), values, np.nan)
    with np.errstate(all="ignore"):
        ranges = np.fmax.reduce(finite, 1, initial=-np.inf) - np.fmin.reduce(
            finite, 1, initial=np.inf
        )
        allowed = _TOLERANCE * np.where(ranges[:, None] > 0, ranges[:, None], abs(finite))
        for width in 3, 4:
            if not (abs(_rounded(finite, width) - finite) > allowed).any():
                return width
    return 8


def _rounded(numbers: Floats, width: int) -> NDArray[np.float32]:
    """Single floats, whose last byte is zero if ``width`` is 3."""
    with np.errstate(over="ignore"):
        singles = np.where(numbers == numbers, numbers, np.nan).astype(np.float32)
    if width == 4:
        return singles
    return ((singles.view(np.uint32) + np.uint32(0x80)) & np.uint32(0xFFFFFF00)).view(np.float32)


def packed(numbers: NDArray[Any], width: int) -> dict[str, Any]:
    """Numbers as the leading ``width`` bytes of big-endian floats, or shorter if nothing is lost.

    >>> packed(np.array([1.5, -2.0]), 3)
    {'length': 2, 'width': 3, 'bytes': 'P8AAwAAA'}
    >>> packed(np.array([24.0, 24.0]), 3)
    {'length': 2, 'constant': 24.0}
    """
    numbers = numbers.astype(float)
    if len(numbers) and math.isfinite(numbers[0]) and (numbers == numbers[0]).all():
        return {"length": len(numbers), "constant": numbers[0].item()}
    if (numbers == numbers.clip(0, 255).round()).all():
        width, data = 1, numbers.astype(np.uint8)
    elif width == 8:
        data = numbers.astype(">f8").view(np.uint8)
    else:
        data = _rounded(numbers, width).astype(">f4").view(np.uint8).reshape(-1, 4)[:, :width]
    text = base64.b64encode(data.tobytes()).decode()
    return {"length": len(numbers), "width": width, "bytes": text}
