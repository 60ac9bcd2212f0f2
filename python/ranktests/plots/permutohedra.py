"""The permutohedron: its vertices are the rank vectors, and each edge crosses a wall."""

import itertools

import numpy as np
from numpy.typing import NDArray

from ..families import RankTest
from . import canvas
from .canvas import Axes

# The directions to the right, upward and toward the viewer. Those for n = 4 were chosen to keep
# the vertices clear of each other and of the edges.
_VIEWS = {
    3: np.array([[0, -1, 1], [2, -1, -1], [0, 0, 0]]) / np.sqrt([[2], [6], [1]]),
    4: np.array([[-0.59, 0.79, -0.04, -0.15], [-0.6, -0.3, 0.18, 0.72], [0.2, 0.19, -0.85, 0.46]]),
}


def permutohedron(test: RankTest, *, ax: Axes | None = None) -> Axes:
    """The permutohedron of a test on 3 or 4 positions, with the walls that it removes in bold.

    Bold edges join permutations of one class. As in the paper, a vertex shows its descent vector:
    the positions, counted from 1, from the largest value to the smallest. It is drawn on ``ax``
    or a new figure.

    >>> import ranktests as rt
    >>> permutohedron(rt.UpDownTest(3)).get_title()
    '4 classes, 2 of 6 walls removed'
    """
    canvas.expect(test, RankTest, "test")
    n = test.n
    if n not in _VIEWS:
        raise ValueError(f"the permutohedron is drawn for 3 or 4 positions, not {n}")
    descents = list(itertools.permutations(range(n)))
    ranks = {descent: n - 1 - np.argsort(descent) for descent in descents}
    signatures = {descent: test.signature(ranks[descent]) for descent in descents}
    points = {descent: _VIEWS[n][:2] @ (ranks[descent] - (n - 1) / 2) for descent in descents}
    ax = canvas.axes(ax, (4, 3.8) if n == 3 else (6, 6))
    removed = walls = 0
    for descent, k in itertools.product(descents, range(1, n)):
        if descent[k - 1] < descent[k]:
            other = (*descent[: k - 1], descent[k], descent[k - 1], *descent[k + 1 :])
            is_removed = signatures[descent] == signatures[other]
            removed, walls = removed + is_removed, walls + 1
            hidden = _is_hidden(descent, other)
            _edge(ax, np.array([points[descent], points[other]]), is_removed, hidden)
    for descent, (x, y) in points.items():
        hidden = _is_hidden(descent, descent)
        ax.text(
            x,
            y,
            "".join(str(position + 1) for position in descent),
            size=8 if hidden else 9.5,
            color="#616e7c" if hidden else canvas.INK,
            ha="center",
            va="center",
            bbox={"boxstyle": "round,pad=0.15", "fc": "white", "ec": "none"},
            zorder=5,
        )
    classes = len(set(signatures.values()))
    ax.set_title(f"{classes} class{'es' * (classes > 1)}, {removed} of {walls} walls removed")
    ax.set_aspect("equal")
    ax.set_axis_off()
    return ax


def _is_hidden(descent: tuple[int, ...], other: tuple[int, ...]) -> bool:
    """Whether all facets through two vertices face away. A facet is a set of top positions."""
    toward_viewer = _VIEWS[len(descent)][2]
    tops = [descent[:k] for k in range(1, len(descent)) if set(descent[:k]) == set(other[:k])]
    return all(toward_viewer[list(top)].sum() < 0 for top in tops)


def _edge(ax: Axes, ends: NDArray[np.float64], removed: bool, hidden: bool) -> None:
    ax.plot(
        *ends.T,
        color=canvas.ORANGE if removed else canvas.GREY if hidden else canvas.INK,
        linewidth=(3 if hidden else 4) if removed else 1,
        linestyle=(0, (3, 3)) if hidden and not removed else "-",
        alpha=0.4 if hidden and removed else 1,
        zorder=1 if hidden else 2,
    )
