"""The Benjamini-Hochberg correction: q(i) = min over j >= i of m p(j) / j, for sorted p."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from ..statistics.sizes import Floats

#: A row whose q-value is at most this false discovery rate is called a find.
RATE = 0.05


def benjamini_hochberg(pvalues: Floats) -> Floats:
    """The q-values. A NaN stays NaN and does not count among the m tests.

    >>> benjamini_hochberg(np.array([0.01, np.nan, 0.04, 0.03])).round(3).tolist()
    [0.03, nan, 0.04, 0.04]
    """
    m = len(pvalues) - np.count_nonzero(np.isnan(pvalues))
    order = _nearly_sorting(pvalues)
    nearly_sorted = pvalues[order]
    # A merge sort finishes in about linear time. NaN goes last.
    finish = np.argsort(nearly_sorted, kind="stable")[:m][::-1]
    qvalues = np.full(len(pvalues), np.nan)
    bounds = nearly_sorted[finish] * (m / np.arange(m, 0, -1))
    qvalues[order[finish]] = np.minimum.accumulate(bounds)
    return qvalues


def has_find(pvalues: Floats) -> bool:
    """Whether any of these p-values has a q-value of at most ``RATE``."""
    return bool((benjamini_hochberg(pvalues) <= RATE).any())


def _nearly_sorting(pvalues: Floats) -> NDArray[np.int64]:
    """The order of the leading bits. Each index rides in the others, as sort outruns argsort."""
    index_bits = np.uint64(2 ** len(pvalues).bit_length() - 1)
    keys = pvalues.view(np.uint64) & ~index_bits
    keys |= np.arange(len(pvalues), dtype=np.uint64)
    keys.sort()
    keys &= index_bits
    return keys.view(np.int64)
