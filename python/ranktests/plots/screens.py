"""Pictures of a screen."""

import numpy as np
from numpy.typing import NDArray

from ..screening.rows import RowResults, checked_result
from ..support import checks
from ..support.errors import LimitError
from . import canvas
from .canvas import Axes

MAX_CELLS = 10_000_000

_BARS = 20
_MOST_TICKS = 12
_DEVIATIONS = 2.5


def _top_rows(result: RowResults, top: int) -> NDArray[np.intp]:
    """The tested rows with the smallest p-values, in order of those."""
    checked_result(result)
    return result.order()[: min(checks.integer(top, "top", 1), result.n_tested)]


def pvalue_histogram(result: RowResults, *, ax: Axes | None = None) -> Axes:
    """The p-values of a screen, beside the level that uniform p-values would have.

    >>> import ranktests as rt
    >>> ax = pvalue_histogram(rt.screen([[1, 2, 3, 4, 5], [1, 3, 2, 5, 4]], test="updown"))
    >>> int(sum(bar.get_height() for bar in ax.patches))
    2
    """
    checked_result(result)
    pvalues = result.pvalue[~np.isnan(result.pvalue)]
    ax = canvas.axes(ax, (6, 3.2))
    rows, edges = np.histogram(pvalues, _BARS, (0, 1))
    ax.bar(edges[:-1] + 0.5 / _BARS, rows, 0.92 / _BARS, color=canvas.BLUE)
    ax.axhline(len(pvalues) / _BARS, color=canvas.ORANGE, linestyle="--", label="uniform p-values")
    ax.set(xlim=(0, 1), ylim=(0, 1.2 * max(rows.max(), 1)), xlabel="p-value", ylabel="rows")
    ax.legend(frameon=False, loc="upper right")
    canvas.open_frame(ax)
    return ax


def heat_map(result: RowResults, *, top: int = 40, ax: Axes | None = None) -> Axes:
    """The ``top`` rows by p-value, ordered by peak time. Each is scaled to mean 0 and deviation 1.

    For rhythms the order is that of the phases. Missing values are grey, and rows are named if
    there is room.

    >>> import ranktests as rt
    >>> ax = heat_map(rt.screen([[1, 2, 3, 4, 5], [5, 4, 3, 2, 1]], test="updown"))
    >>> [label.get_text() for label in ax.get_yticklabels()]
    ['1', '0']
    """
    from matplotlib import colormaps

    rows = _top_rows(result, top)
    rows = rows[np.argsort(result._peaks()[rows], kind="stable")]
    if len(rows) * len(result.times) > MAX_CELLS:
        raise LimitError(f"a heat map may have {MAX_CELLS:,} cells at most; lower top")
    ax = canvas.axes(ax, _heat_map_size(len(rows)))
    if not len(rows):
        ax.text(0.5, 0.5, "no row could be tested", ha="center", transform=ax.transAxes)
        ax.set_axis_off()
        return ax
    image = ax.imshow(
        _standardised(result.data[rows].astype(float)),
        cmap=colormaps["RdBu_r"].with_extremes(bad=canvas.GREY),
        vmin=-_DEVIATIONS,
        vmax=_DEVIATIONS,
        aspect="auto",
        interpolation="nearest",
    )
    scale = ax.figure.colorbar(image, ax=ax, fraction=0.04, pad=0.02, aspect=30)
    scale.set_label("standard deviations from the row's mean")

    times, first, replicates = np.unique(result.times, return_index=True, return_counts=True)
    shown = slice(None, None, -(-len(times) // _MOST_TICKS))
    ax.set_xticks((first + (replicates - 1) / 2)[shown], [f"{time:g}" for time in times[shown]])
    ax.set_xlabel("time")
    font = min(9, ax.get_window_extent().height * 72 / ax.figure.dpi / len(rows))
    if font >= 5:
        names = [canvas.caption(result.ids[row]) for row in rows]
        if result.group is not None:
            groups = map(canvas.caption, result.group[rows])
            names = [f"{name} ({group})" for name, group in zip(names, groups, strict=True)]
        ax.set_yticks(range(len(rows)), names, size=font, parse_math=False)
        ax.tick_params(axis="y", length=0)
    else:
        ax.set(yticks=[], ylabel=f"{len(rows):,} rows, by peak time")
    return ax


def _heat_map_size(rows: int) -> canvas.Inches:
    return 7, min(max(0.15 * rows + 0.8, 3), 9)


def _standardised(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Each row's z-scores, by the mean and deviation of its finite values."""
    finite = np.ma.masked_invalid(values)
    # Scaling first keeps the squares of huge and of tiny values in range.
    largest = abs(finite).max(axis=1, keepdims=True).filled(1)
    finite = np.ma.masked_invalid(values / np.where(largest > 0, largest, 1))
    centred = finite - finite.mean(axis=1, keepdims=True)
    scores = (centred / centred.std(axis=1, keepdims=True)).filled(0)
    return np.where(np.isfinite(values), scores, np.sign(values) * _DEVIATIONS)
