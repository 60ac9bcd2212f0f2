import itertools
import math
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pandas
import pytest
from hypothesis import given
from matplotlib.colors import same_color
from matplotlib.figure import Figure
from random_posets import posets

import ranktests as rt
from ranktests import plots
from ranktests.plots import canvas, layout

SERIES = [2.1, 0.4, 3.3, 5.0, 1.2, 4.4]
HOSTILE = ["<script>alert(1)</script>", "$\\frac$ & co", '"><img src=x>', "基因\n007"]


@pytest.fixture
def ax():
    figure = Figure()
    yield figure.add_subplot()
    figure.draw_without_rendering()


@pytest.fixture(scope="module")
def waves():
    peaks = np.array([9, 3, 6, 0])[:, None]
    values = np.cos((np.arange(12) - peaks + 0.1) * np.pi / 6)
    values[0, 1] = np.nan
    rows = np.vstack([values, np.full(12, np.nan)])
    return pandas.DataFrame(rows, [*HOSTILE, "empty"], [f"ZT{2 * k}" for k in range(12)])


def test_matplotlib_is_loaded_only_for_pictures():
    code = (
        "import sys, ranktests as rt; rt.Poset(2); assert 'matplotlib' not in sys.modules;"
        "sys.modules['matplotlib'] = None; assert rt.Poset(2)._repr_svg_() is None;"
        "import ranktests.plots"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "pip install matplotlib" in done.stderr.splitlines()[-1]


@given(posets(max_size=12))
def test_covers_rise_one_layer_at_a_time_and_no_points_meet(poset):
    points, paths = layout.layered(poset)
    assert [(path[0], path[-1]) for path in paths] == list(poset.covers)
    assert all((np.diff(points[path, 1]) == 1).all() for path in paths)
    assert all(math.dist(a, b) > 0.39 for a, b in itertools.combinations(points, 2))


def test_a_shuffled_tree_is_drawn_without_crossings():
    elements = np.random.default_rng(0).permutation(31).tolist()
    points, paths = layout.layered(rt.Poset(elements, [((v - 1) // 2, v) for v in range(1, 31)]))
    for (a, b), (c, d) in itertools.permutations(points[paths].tolist(), 2):
        assert not (a[1] == c[1] and a[0] < c[0] and b[0] > d[0])


def test_diagrams_use_the_given_axes_and_take_labels_literally(ax):
    assert plots.hasse_diagram(rt.Poset(["$\\frac$", "b"]), ax=ax) is ax
    assert [text.get_text() for text in ax.texts] == ["$\\frac$", "b"]


@pytest.mark.parametrize(("n", "covers"), [(0, 0), (3, 12), (8, 1024)])
def test_the_lattice_has_a_line_for_each_cover(ax, n, covers):
    plots.ideal_lattice(rt.Poset(n).ideal_lattice(), ax=ax)
    assert len(ax.collections[0].get_segments()) == covers


def test_notebooks_show_small_posets_only():
    for poset in (rt.Poset(0), rt.Poset([*HOSTILE, "a--b"], [HOSTILE[:2]])):
        assert ElementTree.fromstring(poset._repr_svg_()).tag.endswith("svg")
    assert rt.Poset(500)._repr_svg_() is None
    with pytest.raises(rt.LimitError, match="Graphviz"):
        plots.hasse_diagram(rt.Poset(5000))


@pytest.mark.parametrize("test", [rt.AssociahedronTest(6), rt.CyclohedronTest(6)], ids=repr)
def test_a_point_lies_within_as_many_rings_as_tubes(ax, test):
    plots.tubing(test, SERIES, ax=ax)
    rings = [sum(ring.get_path().contains_point((v, 0.2)) for ring in ax.patches) for v in range(6)]
    below = [sum(upper == v for _, upper in test.poset(SERIES).relations) for v in range(6)]
    assert rings == [depth + 1 for depth in below]


def test_a_tubing_omits_gaps_and_bears_ties(ax):
    plots.tubing(rt.CyclohedronTest(5), [1, 1, None, 1, 1], ax=ax)
    assert ax.lines[-1].get_xdata().tolist() == [0, 1, 3, 4]


@pytest.mark.parametrize("kind", [rt.UpDownTest, rt.CyclohedronTest])
@pytest.mark.parametrize("n", [2, 6, 14])
def test_the_shaded_bars_add_up_to_the_pvalue(ax, kind, n):
    test, u = kind(n), np.random.default_rng(n).random(n)
    plots.null_distribution(test, u, ax=ax)
    tail = [bar for bar in ax.patches if same_color(bar.get_facecolor(), canvas.ORANGE)]
    assert sum(bar.get_height() for bar in tail) == pytest.approx(test(u).pvalue, abs=1e-3)
    assert sum(bar.get_height() for bar in ax.patches) == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize("test", [rt.UpDownTest(3), rt.UpDownTest(4), rt.SignTest(2)], ids=repr)
def test_bold_edges_are_the_walls_of_the_semigraphoid(ax, test):
    plots.permutohedron(test, ax=ax)
    labels = {text.get_position(): [int(v) - 1 for v in text.get_text()] for text in ax.texts}
    assert len(ax.lines) == math.factorial(test.n) * (test.n - 1) // 2
    for line in ax.lines:
        one, other = (labels[tuple(end)] for end in line.get_xydata())
        k = next(k for k in range(test.n) if one[k] != other[k])
        removed = (one[k], other[k], frozenset(one[:k])) in test.semigraphoid()
        assert same_color(line.get_color(), canvas.ORANGE) == removed


@pytest.mark.filterwarnings("ignore:Glyph")
def test_the_heat_map_is_ordered_by_peak_time(ax, waves):
    plots.heat_map(rt.screen(waves), ax=ax)
    cells = ax.images[0].get_array()
    assert cells.argmax(axis=1).tolist() == [0, 3, 6, 9]
    assert np.argwhere(cells.mask).tolist() == [[3, 1]]
    assert ax.get_yticklabels()[1].get_text() == HOSTILE[1]


def test_the_report_keeps_its_place_among_the_pictures():
    assert plots.write_report is rt.write_report
