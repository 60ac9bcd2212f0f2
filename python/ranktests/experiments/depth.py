"""The depth of each sample: evening it out, and warning where that was not asked for.

A deeper sample is higher in every row. That is a pattern which all rows share, and a test of each
row on its own can't tell it from biology.
"""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ..support.wording import listed

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from ..statistics.sizes import Floats

NORMALIZATIONS = ("none", "total", "median-ratio")

#: With fewer rows, a few real patterns would be taken for a change of depth.
FEWEST_ROWS = 100
_ROWS_CHECKED, _VALUES_CHECKED = 4000, 200_000
# The shift that the rows share matters from this noncentrality on: its squares over all samples,
# in units of a row's own variance.
_LEAST_SHIFT = 1.5
# Normalised tables keep differences of a few percent, which matter only in very steady rows.
_LEAST_RATIO, _SURE_SHIFT = 1.1, 4
_LARGEST_LOGARITHM = 25


def size_factors(
    groups: Sequence[Floats], method: str, names: Sequence[Sequence[str]]
) -> list[Floats]:
    """For each group, the numbers by which to divide its samples.

    They are found within each group, so that a group's p-values do not depend on the others, and
    the groups are then brought to one level.
    """
    find = _totals if method == "total" else _median_ratios
    factors = []
    for values, own in zip(groups, names, strict=True):
        if (values < 0).any():
            raise ValueError(
                f"normalize={method!r} needs amounts such as counts, but some values are "
                "negative, as logarithms are; normalise before taking logarithms, or subtract "
                "each sample's median"
            )
        found = find(values)
        is_empty = np.isnan(values).all(axis=0)
        if unfit := [own[k] for k in np.flatnonzero(~(found > 0) & ~is_empty).tolist()]:
            raise ValueError(
                f"can't normalise {listed(unfit)}: too few values are above zero; leave such "
                "samples out with the option columns or where"
            )
        factors.append(np.where(is_empty, 1, found))
    if len(groups) > 1:
        means = [_row_means(values / own) for values, own in zip(groups, factors, strict=True)]
        between = find(np.column_stack(means))
        factors = [
            own * (level if level > 0 else 1) for own, level in zip(factors, between, strict=True)
        ]
    return factors


def scaled(values: Floats, factors: Floats) -> Floats:
    """The values over their samples' factors. A flat row stays flat, or it would trace those."""
    is_flat = np.fmax.reduce(values, axis=1) == np.fmin.reduce(values, axis=1)
    result = values / factors
    result[is_flat] = values[is_flat]
    return result


def _row_means(values: Floats) -> Floats:
    is_finite = np.isfinite(values)
    with np.errstate(all="ignore"):
        return values.sum(axis=1, where=is_finite) / is_finite.sum(axis=1)  # type: ignore[no-any-return]


def _totals(values: Floats) -> Floats:
    """Each sample's sum, against the sum of the rows' means over the rows that it has."""
    is_finite = np.isfinite(values)
    means = np.broadcast_to(_row_means(values)[:, None], values.shape)
    with np.errstate(all="ignore"):
        return values.sum(axis=0, where=is_finite) / means.sum(axis=0, where=is_finite)  # type: ignore[no-any-return]


def _median_ratios(values: Floats) -> Floats:
    """The median of each sample's ratios to the rows' geometric means (Anders and Huber 2010).

    Rows with a zero have no such mean. Where that leaves few, each row's zeros count as gaps.
    """
    has_zero = (values == 0).any(axis=1)
    if np.count_nonzero(~has_zero) >= min(FEWEST_ROWS, len(values) / 10):
        values = values[~has_zero]
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # A sample with no such row gives NaN.
        logs = np.log(values)
        logs[~np.isfinite(logs)] = np.nan
        logs -= _row_means(logs)[:, None]
        return np.exp([np.nanmedian(column) for column in logs.T])


def look_like_logarithms(values: Floats) -> bool:
    """Whether a large table has neither the whole numbers nor the long tail of amounts."""
    rows = _some_rows(values)
    finite = rows[np.isfinite(rows)]
    if len(values) < FEWEST_ROWS or not finite.size or (finite == finite.round()).all():
        return False
    return bool(finite.min() < 0 or 1 < finite.max() < min(_LARGEST_LOGARITHM, 8 * finite.mean()))


def uneven_depth(values: NDArray[Any], names: Sequence[str]) -> str | None:
    """A warning, if the samples differ in level enough to make patterns of their own."""
    if len(values) < FEWEST_ROWS or values.shape[1] < 3:
        return None
    rows = _some_rows(values)
    is_log = look_like_logarithms(rows) or bool((rows < 0).any())
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        logs = np.where(np.isfinite(rows), rows, np.nan) if is_log else np.log(rows)
        logs = (
            logs[~np.isinf(logs).any(axis=1)]
            if np.isfinite(logs).all(axis=1).sum() >= FEWEST_ROWS / 2
            else np.where(np.isinf(logs), np.nan, logs)
        )
        logs -= _row_means(logs)[:, None]
        spreads = np.sqrt(_row_means(logs**2))
        # Depth moves the steady rows too, and rows with a pattern of their own are not steady.
        steady = (spreads > 0) & (spreads <= np.median(spreads[spreads > 0]))
        if steady.sum() < FEWEST_ROWS / 4:
            return None
        levels = np.array([_middle_mean(column) for column in logs[steady].T])
        noise = np.median(np.sqrt(_row_means((logs[steady] - levels) ** 2)))
        counts = np.isfinite(logs[steady]).sum(axis=0)
        known = counts >= FEWEST_ROWS / 4
        levels -= levels[known].mean()  # Skewed rows put every level to one side.
        # A level from k values varies by up to 1.6 / k of their variance, by chance alone.
        shift = np.sum((levels[known] / noise) ** 2 - 2 * 1.6 / counts[known])
    if not shift > _LEAST_SHIFT:
        return None
    levels[~known] = np.nan
    low, high = int(np.nanargmin(levels)), int(np.nanargmax(levels))
    gap = float(levels[high] - levels[low])
    if gap < np.log(_LEAST_RATIO) and shift < _SURE_SHIFT:
        return None
    how = f"{gap:.2g} above" if is_log else f"{np.exp(min(gap, 99)):.3g} times"
    advice = (
        "subtract each sample's median, or give the amounts before logarithms with --normalize "
        "median-ratio"
        if is_log
        else "give --normalize median-ratio or total (in Python: normalize=)"
    )
    return (
        f"the samples differ in level: in a typical row, {names[high]} is {how} {names[low]}. That "
        f"looks like a pattern in every row. If it comes from sequencing depth or loading, {advice}"
    )


def _middle_mean(values: Floats) -> float:
    """The mean of the middle half. A median of small counts would jump between whole numbers."""
    rising = np.sort(values[np.isfinite(values)])
    quarter = len(rising) // 4
    return float(rising[quarter : len(rising) - quarter].mean())


def _some_rows(values: NDArray[Any]) -> Floats:
    """Rows from all over the table, few enough to be quick."""
    most = max(min(_ROWS_CHECKED, _VALUES_CHECKED // max(values.shape[1], 1)), FEWEST_ROWS)
    return values[:: max(len(values) // most, 1)].astype(float)
