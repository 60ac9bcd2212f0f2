"""Pictures of one data vector: its tubing, and its place in the null distribution."""

import itertools
import math
from collections.abc import Collection, Iterator
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..families import CyclohedronTest, RankTest, TubingTest
from ..statistics import ranks
from ..statistics.options import Options
from ..statistics.sizes import Sizes, log_factorial
from ..support.errors import LimitError
from ..support.jobs import Job
from . import canvas
from .canvas import Axes

MAX_POINTS = 500

# The middle of the contour map and half its height, as shares of the axes' height.
_MAP_MIDDLE, _MAP_RADIUS = 0.2, 0.18
_BARS = 50
_NEGLIGIBLE = 1e-4


def tubing(test: TubingTest, u: ArrayLike, *, ax: Axes | None = None) -> Axes:
    """A series above its tubing, drawn as a contour map: each tube is a ring around higher ground.

    On a cycle, a tube that runs off one side comes back on the other. Missing values are omitted.
    It is drawn on ``ax`` or a new figure.

    >>> import ranktests as rt
    >>> tubing(rt.CyclohedronTest(6), [2.1, 0.4, 3.3, 5.0, 1.2, 4.4]).get_xlabel()
    'position'
    """
    from matplotlib import colormaps

    canvas.expect(test, TubingTest, "test")
    if not 0 < test.n <= MAX_POINTS:
        raise LimitError(f"a tubing is drawn for 1 to {MAX_POINTS} points, not {test.n}")
    values = ranks.vector(u, test.n)
    shorter, positions, _ = test._present(values, Options(nan_policy="omit"))
    heights = values[positions].astype(float)
    if not (len(heights) and np.isfinite(heights).all()):
        raise ValueError("the series needs finite values to be drawn")
    assert isinstance(shorter, TubingTest)
    tubes = {frozenset(tube) for tube in shorter.tubing(values[positions])}
    tubes.add(frozenset(range(shorter.n)))
    depths = np.bincount([v for tube in tubes for v in tube])
    colours = colormaps["YlGnBu"](0.08 + 0.72 * (depths - 1) / max(depths.max() - 1, 1))

    ax = canvas.axes(ax, (min(4 + test.n / 6, 12), 3.6))
    for tube in sorted(tubes, key=len, reverse=True):
        floor = min(tube, key=depths.__getitem__)
        # A ring is as wide as the rings within it need.
        size = (depths[list(tube)].max() - depths[floor] + 1) / depths.max()
        for left, right in _stretches(tube, positions, isinstance(test, CyclohedronTest)):
            ax.fill(
                *_ring(left, right, size),
                facecolor=colours[floor],
                edgecolor=canvas.INK,
                linewidth=0.4,
                transform=ax.get_xaxis_transform(),
            )
    middle = np.full(len(positions), _MAP_MIDDLE)
    ax.plot(positions, middle, ".", color=canvas.INK, ms=2, transform=ax.get_xaxis_transform())
    ax.plot(positions, heights, color=canvas.GREY, linewidth=1.2)
    ax.scatter(positions, heights, c=colours, edgecolors=canvas.INK, linewidths=0.6, zorder=3)
    _frame_series(ax, test.n, heights)
    return ax


def _stretches(
    tube: Collection[int], positions: NDArray[np.intp], is_cycle: bool
) -> Iterator[tuple[int, int]]:
    """The ends of a tube's runs of neighbours. Two that meet round the cycle run off the sides."""
    last = len(positions) - 1
    wraps = 0 in tube and last in tube and (is_cycle or len(tube) <= last)
    for inside, members in itertools.groupby(range(last + 1), tube.__contains__):
        if inside:
            run = list(members)
            left = -MAX_POINTS if wraps and run[0] == 0 else positions[run[0]]
            yield left, 2 * MAX_POINTS if wraps and run[-1] == last else positions[run[-1]]


def _ring(left: int, right: int, size: float) -> tuple[NDArray[Any], NDArray[Any]]:
    angles = np.linspace(-np.pi / 2, np.pi / 2, 25)
    x, y = (0.2 + 0.6 * size) * np.cos(angles), (0.1 + 0.9 * size) * _MAP_RADIUS * np.sin(angles)
    return np.concatenate([right + x, left - x]), _MAP_MIDDLE + np.concatenate([y, -y])


def _frame_series(ax: Axes, n: int, heights: NDArray[np.float64]) -> None:
    """Keeps the series, and its scale, above the map."""
    from matplotlib.ticker import MaxNLocator

    margin = 0.08 * (np.ptp(heights) or abs(heights[0]) or 1)
    low, high = heights.min() - margin, heights.max() + margin
    share = _MAP_MIDDLE + _MAP_RADIUS
    ax.set_yticks([y for y in MaxNLocator(5).tick_values(low, high) if low <= y <= high])
    ax.set(xlim=(-0.9, n - 0.1), ylim=(low - (high - low) * share / (1 - share), high))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set_xlabel("position")
    ax.set_ylabel("value", y=(1 + share) / 2)
    ax.spines["left"].set_bounds(low, high)
    canvas.open_frame(ax)


def null_distribution(
    test: RankTest, u: ArrayLike | None = None, *, ax: Axes | None = None
) -> Axes:
    """The class size of a random permutation. The class of ``u`` is marked, and its tail shaded.

    The distribution is the one that ``test(u)`` uses, and the title says if it is not exact.

    >>> import ranktests as rt
    >>> ax = null_distribution(rt.UpDownTest(6), [1, 3, 5, 6, 4, 2])
    >>> ax.get_legend().get_texts()[0].get_text()
    'observed class: size 10, p = 0.086'
    """
    canvas.expect(test, RankTest, "test")
    result = None if u is None else test(u, nan_policy="omit")
    test = test if result is None else test._on_points(result.points)
    observed = 0.0 if result is None else result.log_count / math.log(10)
    with Job("null distribution") as job:
        null = test._nulls.choose(Options(), job)

        def share_up_to(log10_sizes: NDArray[np.float64]) -> NDArray[np.float64]:
            # The nudge keeps a size on its own side of an edge that was rounded from it.
            sizes = [int(10 ** Decimal(x + 1e-9)) for x in np.maximum(log10_sizes, 0).tolist()]
            return np.where(log10_sizes > -1e-9, null.pvalues(Sizes.of(sizes), False, job)[0], 0)

        grid = np.linspace(0, log_factorial(test.n) / math.log(10), 1000)
        bulk = np.searchsorted(share_up_to(grid), [_NEGLIGIBLE, 1 - _NEGLIGIBLE])
        low, high = grid[bulk.clip(max=len(grid) - 1)]
        width = max(high - low, 1) / _BARS
        # The observed size is an edge, so that the shaded bars add up to the p-value.
        first, last = math.floor((low - observed) / width), math.ceil((high - observed) / width)
        edges = observed + width * np.arange(first - 1, last + 1)
        shares = np.diff(share_up_to(edges))

    ax = canvas.axes(ax, (6, 3.4))
    in_tail = (edges[1:] <= observed) & (result is not None)
    colours = np.where(in_tail, canvas.ORANGE, canvas.BLUE).tolist()
    ax.bar(edges[1:] - width / 2, shares, 0.9 * width, color=colours)
    if result is not None:
        size, pvalue = canvas.size(observed), canvas.probability(result.log10_pvalue)
        label = f"observed class: size {size}, p = {pvalue}"
        ax.axvline(observed, ymax=0.85, color=canvas.ORANGE, linewidth=1.5, label=label)
        ax.legend(frameon=False, loc="upper left")
    ax.set_ylim(0, 1.25 * (shares.max() or 1))
    ax.set(xlabel="class size", ylabel="share of permutations")
    ax.set_title(f"Null distribution for {test.n} points ({null.method})")
    _powers_of_ten(ax)
    canvas.open_frame(ax)
    return ax


def _powers_of_ten(ax: Axes) -> None:
    """Labels an axis of logarithms; the sizes themselves can be too large for floats."""
    from matplotlib.ticker import MaxNLocator

    left, right = ax.get_xlim()
    slack = max(1 - (right - left), 0) / 2
    left, right = ax.set_xlim(left - slack, right + slack)
    if right < 3:
        sizes = [size * 10**power for power in range(3) for size in (1, 2, 5)]
        sizes = [size for size in sizes if left <= math.log10(size) <= right]
        ax.set_xticks(np.log10(sizes), list(map(str, sizes)))
    else:
        ax.xaxis.set_major_locator(MaxNLocator(8, integer=True, min_n_ticks=1))
        ax.xaxis.set_major_formatter(lambda x, _: canvas.scientific(x).removeprefix("1.0×"))
