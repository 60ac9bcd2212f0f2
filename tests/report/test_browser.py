"""The report in a real browser."""

import io
import shutil

import numpy as np
import pandas as pd
import pytest

import ranktests as rt
from ranktests.report import payload, write_report

HOSTILE = [
    "</script><script>window.ran = 1</script>",
    "<img src=x onerror='window.ran = 1'>",
    "<!--<script>",
    'a & b "c" $title ${x} \\u003c',
    "基因\u2028",
    "__proto__",
]
HOURS = np.repeat(np.arange(0, 24, 4), 2)


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    program = next(filter(None, map(shutil.which, ["chromium", "chromium-browser"])), None)
    if program is None:
        pytest.skip("chromium is not installed")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program)


@pytest.fixture(scope="module")
def tab(browser):
    return browser.new_context(offline=True, viewport={"width": 1280, "height": 900}).new_page()


@pytest.fixture
def opened(tab, tmp_path):
    """Opens a result's report. It must raise no error, and ask for nothing but its own file."""
    faults, requests = [], []
    listeners = {
        "pageerror": lambda error: faults.append(error),
        "console": lambda message: message.type == "error" and faults.append(message.text),
        "request": lambda request: requests.append(request.url),
    }

    def opened(result, **options):
        path = tmp_path / "report.html"
        write_report(result, path, **options)
        tab.goto(path.as_uri())
        assert requests.pop() == path.as_uri()
        return tab

    for event, listener in listeners.items():
        tab.on(event, listener)
    yield opened
    assert tab.evaluate("window.ran") is None
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert (faults, requests) == ([], [])


def two_groups(rows=300):
    """The first tenth of the rows has a rhythm in the group "<b>WT", which peaks at 8."""
    values = np.random.default_rng(0).normal(10, 0.1, (rows, 24))
    values[: rows // 10, :12] += 2 * np.cos((HOURS - 8) * np.pi / 12)
    names = [f"s{k}" for k in range(24)]
    ids = [*HOSTILE, *(f"gene{k}" for k in range(len(HOSTILE), rows))]
    sheet = {"sample": names, "time": [*HOURS, *HOURS], "line": ["<b>WT"] * 12 + ["KO"] * 12}
    return rt.Table(values, ids=ids, columns=names), pd.DataFrame(sheet)


@pytest.fixture(scope="module")
def rhythms():
    table, sheet = two_groups()
    return rt.find_rhythms(table, 24, samples=sheet, by="line")


def column(page, heading):
    place = page.locator("#results th").all_text_contents().index(heading) + 1
    return page.locator(f"#results td:nth-child({place})").all_text_contents()


def test_the_pictures_count_what_the_result_holds(opened, rhythms):
    page = opened(rhythms, title="</title><i>")
    assert page.title() == page.text_content("h1") == "</title><i>"
    wild = page.locator(".trio").nth(
        page.locator("#pictures h3")
        .all_text_contents()
        .index(f"<b>WT: {(rhythms.qvalue[rhythms.group == '<b>WT'] <= 0.05).sum()} finds")
    )
    pvalues, phases = (
        [int(text.split(": ")[1].split()[0]) for text in figure.locator(".bar").all_text_contents()]
        for figure in wild.locator("figure").all()[:2]
    )
    own = rhythms.group == "<b>WT"
    assert pvalues == np.histogram(rhythms.pvalue[own], 20, (0, 1))[0].tolist()
    assert sum(phases[3:5]) >= 30
    # The heat map's middle line is red at the peak and blue at the trough.
    read = "(c, x) => [...c.getContext('2d').getImageData(x, c.height >> 1, 1, 1).data]"
    peak, trough = (wild.locator("canvas").evaluate(read, x) for x in (4, 10))
    assert peak[0] > 1.5 * peak[2]
    assert trough[2] > 1.5 * trough[0]


def test_phases_of_different_periods_are_pictured_as_shares_of_a_cycle(opened):
    hours, periods = np.arange(0, 72, 3), np.linspace(20, 28, 9)[:, None]
    rows = np.cos(2 * np.pi * (hours / periods - 0.875))
    page = opened(rt.find_rhythms(rows, (20, 28), times=hours))
    assert "20 to 22: 9 rows" in page.locator("figure").nth(1).locator(".bar").all_text_contents()


def test_any_row_is_found_and_drawn_with_its_points_and_curve(opened, rhythms):
    page = opened(rhythms, top=10)
    assert column(page, "id") == rhythms.ids[rhythms.order()[:10]].tolist()
    for name in [*HOSTILE, "GENE299"]:
        page.fill("#search", name)
        assert column(page, "id") == [name.replace("GENE", "gene")] * 2
        assert page.text_content("#series h3").lower() == name.lower()
    page.fill("#search", "gene21, gene20 absent")
    assert sorted(column(page, "id")) == ["gene20", "gene20", "gene21", "gene21"]
    page.locator("#results td", has_text="gene21").last.click()
    assert page.text_content("#series h3") == "gene21"
    groups = page.locator("#series .group").all()
    assert [group.locator("circle").count() for group in groups] == [12, 12]

    # The circles give the picture's scales, by which the curve must be the fitted cosine.
    (row,) = np.flatnonzero((rhythms.ids == "gene21") & (rhythms.group == "<b>WT"))
    drawn = groups[row // 300]
    read = "circles => circles.map(c => [c.cx.baseVal.value, c.cy.baseVal.value])"
    x, y = np.transpose(drawn.locator("circle").evaluate_all(read))
    to_time, to_value = np.polyfit(x, HOURS, 1), np.polyfit(y, rhythms.data[row], 1)
    assert np.polyval(to_value, y) == pytest.approx(rhythms.data[row], abs=0.005)
    points = drawn.locator(".curve").get_attribute("points").replace(" ", "\n")
    x, y = np.loadtxt(io.StringIO(points), delimiter=",").T
    truth = 10 + 2 * np.cos((np.polyval(to_time, x) - 8) * np.pi / 12)
    assert np.polyval(to_value, y) == pytest.approx(truth, abs=0.4)


def test_the_table_sorts_filters_and_grows(opened, rhythms):
    page = opened(rhythms, top=20)
    page.click("#results th >> text=amplitude")
    largest = np.argsort(-rhythms.amplitude)[:20]
    shown = list(map(float, column(page, "amplitude")))
    assert shown == pytest.approx(rhythms.amplitude[largest], rel=0.006)
    page.click("#results th >> text=amplitude")
    assert float(column(page, "amplitude")[0]) == pytest.approx(rhythms.amplitude.min(), rel=0.006)
    page.locator("#more").dispatch_event("click")
    assert len(column(page, "id")) == 40
    page.select_option("#group", label="KO")
    assert set(column(page, "group")) == {"KO"}
    page.select_option("#group", label="all groups")
    page.check("#only-finds")
    assert page.text_content("#matches") == f"{(rhythms.qvalue <= 0.05).sum()} rows"


def test_a_screen_shows_its_own_columns(opened):
    table, sheet = two_groups(60)
    result = rt.screen(table, samples=sheet, where={"line": "KO"})
    page, order = opened(result, top=5), result.order()[:5]
    assert column(page, "class size") == [f"{count:,}" for count in result.count[order]]
    assert list(map(float, column(page, "p"))) == pytest.approx(result.pvalue[order], rel=0.05)
    assert page.locator("#series .curve").get_attribute("points").count(",") == 6


NAN, INF = np.nan, np.inf
AWKWARD = {
    "no rows": np.empty((0, 12)),
    "nothing to test": np.full((2, 12), NAN),
    "flat": np.ones((3, 12)),
    "gaps and infinities": [[1, INF, 3, NAN, 5, -INF, 7, 6, 4, 3, 2, NAN]],
    "huge and tiny": np.outer([1e300, 1e-300, 1], np.cos(np.arange(12) / 2)),
    "far from zero": [1e12 + np.arange(12)],
}


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_tables_are_drawn_without_an_error(opened, name):
    for result in rt.screen(AWKWARD[name]), rt.find_rhythms(AWKWARD[name], 24, times=HOURS):
        page = opened(result)
        assert len(column(page, "id")) == len(result)
        if len(result):
            values = result.data[int(page.text_content("#series h3"))]
            heights = page.locator("#series circle").evaluate_all(
                "c => c.map(e => e.cy.baseVal.value)"
            )
            assert len(set(heights)) == len(set(values[np.isfinite(values)]))


def test_a_page_that_cannot_hold_every_row_keeps_the_best_and_says_so(opened, rhythms, monkeypatch):
    monkeypatch.setattr(payload, "MAX_NUMBERS", 2000)
    page = opened(rhythms)
    assert "top 35 of 300 rows" in page.text_content("#rows")
    assert set(HOSTILE) <= set(column(page, "id"))
