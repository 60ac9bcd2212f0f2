"""Hasse diagrams: each element stands above those that it covers."""

import numpy as np

from ..posets import IdealLattice, Poset
from ..support.errors import LimitError
from . import canvas
from .canvas import Axes
from .layout import Layout, layered

MAX_ELEMENTS = 2000
MAX_COVERS = 20_000

_LARGEST_INCHES = (14, 12)
_LETTER_WIDTH = 0.62  # as a share of the font's size


def hasse_diagram(poset: Poset, *, ax: Axes | None = None) -> Axes:
    """The Hasse diagram, on ``ax`` or a new figure.

    Labels give way to dots where they would be too small to read.

    >>> ax = hasse_diagram(Poset("abcd", ["ac", "ad", "bd"]))
    >>> [text.get_text() for text in ax.texts]
    ['a', 'b', 'c', 'd']
    """
    canvas.expect(poset, Poset, "poset")
    _check_size(len(poset), len(poset.covers))
    layout, labels = layered(poset), list(map(canvas.caption, poset))
    return _draw(layout, labels, canvas.axes(ax, _size(layout, labels)))


def ideal_lattice(lattice: IdealLattice | Poset, *, ax: Axes | None = None) -> Axes:
    """The lattice of ideals, given as such or by its poset, on ``ax`` or a new figure.

    >>> [text.get_text() for text in ideal_lattice(Poset("ab")).texts]
    ['{}', '{a}', '{b}', '{a,b}']
    """
    if isinstance(lattice, Poset):
        lattice = lattice.ideal_lattice()
    canvas.expect(lattice, IdealLattice, "lattice")
    _check_size(len(lattice), len(lattice.covers))
    return hasse_diagram(Poset(lattice, lattice.covers), ax=ax)


def inline_svg(poset: Poset) -> str:
    """The Hasse diagram for a notebook."""
    layout, labels = layered(poset), list(map(canvas.caption, poset))
    svg = canvas.rendered(lambda ax: _draw(layout, labels, ax), _size(layout, labels), "svg")
    return svg[svg.index(b"<svg") :].decode()


def _check_size(elements: int, covers: int) -> None:
    if elements > MAX_ELEMENTS or covers > MAX_COVERS:
        raise LimitError(
            f"a diagram may have {MAX_ELEMENTS:,} elements and {MAX_COVERS:,} covers at most; "
            "write the poset as DOT, and draw it with Graphviz"
        )


def _bounds(layout: Layout) -> tuple[float, float, float]:
    """The left end, the width and the height, with half a unit of margin all round."""
    x, y = layout.points.T if len(layout.points) else np.zeros((2, 1))
    return x.min() - 0.5, np.ptp(x) + 1, y.max() + 1


def _label_width(labels: list[str]) -> float:
    """The room that the longest label needs, in units of the font's size."""
    return max(map(len, labels), default=1) * _LETTER_WIDTH + 1.6


def _size(layout: Layout, labels: list[str]) -> canvas.Inches:
    _, width, height = _bounds(layout)
    across = min(width * max(0.55, _label_width(labels) * 10 / 72) + 0.1, _LARGEST_INCHES[0])
    return across, min(max(height * 0.6, across / 2.2 * (height > 1)) + 0.1, _LARGEST_INCHES[1])


def _draw(layout: Layout, labels: list[str], ax: Axes) -> Axes:
    from matplotlib.collections import LineCollection

    left, width, height = _bounds(layout)
    ax.set(xlim=(left, left + width), ylim=(-0.5, height - 0.5))
    ax.set_axis_off()
    _, _, across, up = ax.get_window_extent().bounds * np.array(72 / ax.figure.dpi)
    font = min(10, 1.2 * across / width / _label_width(labels), up / height / 2.8)
    lines = [layout.points[path] for path in layout.paths]
    thickness = np.interp(len(lines), [50, 1000], [1.2, 0.4])
    ax.add_collection(LineCollection(lines, color=canvas.GREY, linewidth=thickness))
    points = layout.points[: len(labels)]
    if font <= 5:
        diameter = min(5, 0.7 * across / width, 0.7 * up / height)
        ax.plot(*points.T, "o", color=canvas.BLUE, markersize=max(diameter, 1), markeredgewidth=0)
        return ax
    box = {"boxstyle": "round,pad=0.35", "fc": canvas.PALE_BLUE, "ec": canvas.BLUE, "lw": 0.8}
    for (x, y), label in zip(points, labels, strict=True):
        ax.text(
            x,
            y,
            label,
            size=font,
            color=canvas.INK,
            ha="center",
            va="center",
            bbox=box,
            parse_math=False,
        )
    return ax
