"""The report's text, its size, and its checks of the samples."""

import pickle
import subprocess
import sys
from html.parser import HTMLParser

import numpy as np
import pytest
from scipy.stats import rankdata

import ranktests as rt
from ranktests.cli import main
from ranktests.report import write_report
from ranktests.report.samples import check_samples, likeness


class Page(HTMLParser):
    """The tags, and the text that shows without a script."""

    def __init__(self, path):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        if self.cdata_elem not in ("script", "style"):
            self.text += data


def expression(rows=500, samples=12):
    rng = np.random.default_rng(0)
    return rng.normal(8, 2, (rows, 1)) + rng.normal(0, 0.2, (rows, samples))


@pytest.mark.parametrize("command", ["screen", "rhythms"])
def test_the_page_has_the_command_the_design_and_the_warnings(tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a b.csv").write_text("id,ZT0,ZT3,ZT6,ZT9\n<b>x,1,2,4,3\ny,NA,2,NA,NA\n")
    assert main([command, "a b.csv", "--report", "r.html", "-q"]) == 0
    page = Page(tmp_path / "r.html")
    for words in f"ranktests {command} 'a b.csv' --report r.html", "0, 3, 6, 9", "<b>x":
        assert words in page.text
    assert "cannot reach q <= 0.05" in page.text
    links = [
        value for _, tag in page.tags for name, value in tag.items() if name in ("src", "href")
    ]
    assert all(link.startswith(("#", "data:")) for link in links)


def test_a_page_without_finds_opens_with_what_one_would_need(tmp_path):
    write_report(rt.screen(expression(samples=10)), tmp_path / "r.html")
    assert "needs at least 8 of the 500 rows" in Page(tmp_path / "r.html").text.split("Overview")[0]


def test_a_stored_result_gives_the_same_page_with_its_call(tmp_path):
    result = rt.find_rhythms(expression(), (20, 28), times=range(0, 48, 4), scale="log")
    write_report(result, tmp_path / "a.html")
    write_report(pickle.loads(pickle.dumps(result)), tmp_path / "b.html")
    assert (tmp_path / "a.html").read_bytes() == (tmp_path / "b.html").read_bytes()
    call = "rt.find_rhythms(<ndarray>, period=(20, 28), times=range(0, 48, 4), scale='log')"
    assert call in Page(tmp_path / "a.html").text


def test_a_genome_takes_under_five_megabytes(tmp_path):
    ids = [f"ENSMUSG{row:011}" for row in range(20_000)]
    table = rt.Table(expression(20_000, 24), ids=ids)
    write_report(rt.find_rhythms(table, 24, times=range(0, 48, 2)), tmp_path / "r.html")
    assert (tmp_path / "r.html").stat().st_size < 5e6
    assert (tmp_path / "r.html").read_text(encoding="utf-8").count("ENSMUSG") >= 20_000


def test_the_report_needs_no_matplotlib():
    code = "import sys, ranktests.report; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_each_fault_of_a_sample_is_named_and_no_sound_sample_is():
    values, rng = expression(), np.random.default_rng(1)
    assert not any(check_samples(values).remarks)
    values[:, 1] += 0.5
    values[:, 2] -= 0.5
    values[::2, 3] = np.nan
    values[:, 4] += rng.normal(0, 1.5, len(values))
    remarks = ["", "high in most rows", "low in most rows", "many gaps", "unlike the others"]
    assert check_samples(values).remarks == remarks + [""] * 7


def test_centred_rows_get_no_correlations():
    values = expression()
    checks = check_samples(values - values.mean(axis=1, keepdims=True))
    assert np.isnan(checks.correlation).all()
    assert not any(checks.remarks)


def test_correlations_and_components_agree_with_their_definitions():
    values = expression().round()
    ranks = rankdata(values, axis=0)
    expected = [np.corrcoef(own, ranks.sum(axis=1) - own)[0, 1] for own in ranks.T]
    assert check_samples(values).correlation == pytest.approx(expected)
    values = expression()
    scores = (values - values.mean(axis=1, keepdims=True)) / values.std(axis=1, keepdims=True)
    components = np.linalg.svd(scores, full_matrices=False)[2][:2].T
    assert np.abs(likeness(values)["places"]) == pytest.approx(abs(components), abs=1e-4)
