"""Checks of the samples: which have many gaps, are high or low throughout, or unlike the rest.

All are made within a group, on rows spread evenly over the table.
"""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Floats = NDArray[np.float64]

#: With fewer rows, a few real patterns would be taken for a fault of a sample.
FEWEST_ROWS = 100

_MOST_VALUES = 500_000
_MOST_PROJECTED = 500
_USUAL_LEVELS = 0.2, 0.8
_MANY_MORE_GAPS = 0.2
# A sample is unlike the rest if 1 - correlation is this many times the usual, and this much more.
_UNLIKE_RATIO, _UNLIKE_MARGIN = 3, 0.02
# Below this correlation the rows have no levels of their own, as ratios and z-scores have none.
_LEAST_LIKENESS = 0.3


class SampleChecks(NamedTuple):
    """An entry for each sample."""

    #: The share of rows in which it is missing.
    missing: Floats
    median: Floats
    #: The share of the rows in which it is above the row's median, of those in which it differs.
    level: Floats
    #: The correlation, over the rows, of its ranks with the other samples' mean ranks; NaN if
    #: the rows are centred.
    correlation: Floats
    remarks: list[str]


def spread_rows(height: int, width: int) -> slice:
    """Rows from all over a table, few enough to be quick."""
    return slice(None, None, -(-max(height, 1) // max(_MOST_VALUES // max(width, 1), FEWEST_ROWS)))


def check_samples(values: Floats) -> SampleChecks:
    """The checks for a table with a column for each sample."""
    height, width = values.shape
    if not height or not width:
        return SampleChecks(*np.full((4, width), np.nan), [""] * width)  # type: ignore[call-arg]
    with np.errstate(all="ignore"):
        typical = _median(values, 1)[:, None]
        above, below = (values > typical).sum(axis=0), (values < typical).sum(axis=0)
        level = above / (above + below)
        missing = np.isnan(values).mean(axis=0)
        correlation = _correlations(values[~np.isnan(values[:, missing < 0.5]).any(axis=1)])
        if not _median(correlation, 0) >= _LEAST_LIKENESS:
            correlation[:] = np.nan
        distance = 1 - correlation
        usual = _median(distance, 0)
    enough = above + below >= FEWEST_ROWS / 2
    faults = {
        "many gaps": missing > np.median(missing) + _MANY_MORE_GAPS,
        "low in most rows": enough & (level < _USUAL_LEVELS[0]),
        "high in most rows": enough & (level > _USUAL_LEVELS[1]),
        "unlike the others": distance > max(_UNLIKE_RATIO * usual, usual + _UNLIKE_MARGIN),
    }
    remarks = [
        ", ".join(words for words, holds in faults.items() if holds[k] and height >= FEWEST_ROWS)
        for k in range(width)
    ]
    return SampleChecks(missing, _median(values, 0), level, correlation, remarks)


def likeness(values: Floats) -> dict[str, Any] | None:
    """The samples' places on the first two principal components, with their shares of variance."""
    if not 3 <= values.shape[1] <= _MOST_PROJECTED:
        return None
    with np.errstate(all="ignore"):
        finite = np.ma.masked_invalid(values)
        finite = finite / abs(finite).max(axis=1, keepdims=True)
        centred = finite - finite.mean(axis=1, keepdims=True)
        scores = (centred / centred.std(axis=1, keepdims=True)).filled(0)
    if np.count_nonzero(scores.any(axis=1)) < 3:
        return None
    variances, components = np.linalg.eigh(scores.T @ scores)
    return {
        "places": components[:, :-3:-1].round(4).tolist(),
        "shares": (variances[:-3:-1] / variances.sum()).round(3).tolist(),
    }


def _median(values: Floats, axis: int) -> Floats:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # A line of nothing but gaps gives NaN.
        return np.nanmedian(values, axis=axis)


def _correlations(values: Floats) -> Floats:
    """Each column's mean ranks against the sum of the other columns'."""
    ranks = np.column_stack([_centred_ranks(column) for column in values.T])
    others = ranks.sum(axis=1, keepdims=True) - ranks
    others[np.isnan(values)] = 0
    products = (ranks * others).sum(axis=0)
    return products / np.sqrt((ranks**2).sum(axis=0) * (others**2).sum(axis=0))  # type: ignore[no-any-return]


def _centred_ranks(column: Floats) -> Floats:
    """Mean ranks scaled to lie about 0, which is also what a gap gets."""
    present = column == column
    _, inverse, counts = np.unique(column[present], return_inverse=True, return_counts=True)
    ranks = np.zeros(len(column))
    ranks[present] = (np.cumsum(counts) - counts / 2)[inverse] / max(len(inverse), 1) - 0.5
    return ranks
