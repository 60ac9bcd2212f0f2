"""``ranktests ranks``, and what ``count`` makes of other programs' files."""

import io
import sys

import numpy as np
import pandas
import pytest

import ranktests as rt
from ranktests import generators as g
from ranktests.cli import main


@pytest.fixture
def command(capsys, monkeypatch):
    def run(name, text, *flags):
        monkeypatch.setattr(sys, "stdin", io.StringIO(text))
        return main([name, "-", *flags]), *capsys.readouterr()

    return run


def listed(poset):
    return "".join(f"{a}\n" for a in poset) + "".join(f"{a} {b}\n" for a, b in poset.covers)


def table(output):
    return pandas.read_csv(io.StringIO(output), sep="\t", index_col="element")


def test_exact_ranks_are_those_of_all_extensions(command):
    poset = g.random_poset(7, 0.3, rng=1)
    ranks = np.argsort(list(poset.linear_extensions()), axis=1)
    status, output, message = command("ranks", listed(poset))
    found = table(output)
    assert (status, set(found.method), found.index.tolist()) == (0, {"exact"}, list(poset))
    expected = [ranks.mean(0), ranks.std(0), ranks.min(0), ranks.max(0), np.zeros(7), np.zeros(7)]
    assert found.iloc[:, :6].to_numpy() == pytest.approx(np.transpose(expected), abs=1e-8)
    assert "7 elements" in message
    assert "exact" in message


def test_estimates_are_within_their_errors_and_repeat(command):
    # Thirty figures are compared, and each may miss with the chance that the confidence leaves.
    flags = "--method", "sampled", "--seed", "1", "--confidence", "0.999"
    text = listed(g.zigzag(15))
    exact, (_, output, message) = table(command("ranks", text)[1]), command("ranks", text, *flags)
    found = table(output)
    for name in ("expected_rank", "sd"):
        assert (abs(found[name] - exact[name]) <= found[f"{name}_error"]).all()
        assert 0 < found[f"{name}_error"].min() <= found[f"{name}_error"].max() < 0.6
    assert (set(found.method), "10,000 uniform samples" in message) == ({"sampled"}, True)
    assert command("ranks", text, *flags)[1] == output


def test_a_poset_out_of_reach_is_sampled_unless_that_is_forbidden(command):
    text, flags = listed(g.random_poset(200, 0.02, rng=0)), ("--max-memory", "20M")
    status, output, message = command("ranks", text, "--n-resamples", "50", *flags)
    assert (status, set(table(output).method), "out of reach" in message) == (0, {"sampled"}, True)
    status, output, message = command("ranks", text, "--method", "exact", "--timeout", "0.2")
    assert (status, output, "--method sampled" in message) == (1, "", True)


def test_scores_are_ranked_with_directions(command, tmp_path):
    text = "site,fish,lead\n=A,1,9\nB,2,7\nC,3,8\n"
    flags = "--format", "scores", "--lower-is-better", "lead", "--sort"
    ranks = table(command("ranks", text, *flags)[1]).expected_rank
    assert list(ranks.items()) == [("B", 1.5), ("C", 1.5), ("'=A", 0)]
    assert command("ranks", text, *flags, "-q", "-o", str(tmp_path / "out.csv")) == (0, "", "")
    assert pandas.read_csv(tmp_path / "out.csv").sd.tolist() == [0.5, 0.5, 0]


def test_many_posets_get_a_line_each(command):
    said = "read digraph6: 3 posets of 3 elements and 0 to 2 covers\n"
    assert command("count", "&BW?\n&BP?\n&B??\n") == (0, "2\n1\n6\n", said)
    assert command("count", "", "--format", "digraph6") == (0, "", "read no posets\n")
    status, output, message = command("count", "&BW?\n&BP\n")
    assert (status, output, "line 2" in message) == (1, "2\n", True)
    assert "several posets" in command("ranks", "&BW?\n&BP?\n")[2]


# The counts, or what the one message names.
OUTCOMES = {
    "digraph6-many.d6": "2\n1\n6\n",
    "tsort-loop.txt": "3\n",
    "indicators-named.csv": "--format scores",
    "indicators-two.csv": "--format scores",
    "n-header.txt": "may be a header",
    "n-m-header.txt": "may be a header",
    "adjlist.txt": "--format adjlist",
    "tsort-one-line.txt": "--format tsort",
    "cmake-legend.dot": "legend",
}


def test_the_files_in_real_layouts(shared, capsys):
    paths = [path for path in (shared / "poset-files").iterdir() if path.name != "README.md"]
    assert paths
    for path in paths:
        expected = OUTCOMES.get(path.name, "2\n")
        main(["count", str(path), "-q"])
        output, message = capsys.readouterr()
        assert (output, message) == (expected, "") or expected in message, path.name
        if expected.startswith("--format"):
            assert rt.read_poset(path, format=expected.split()[1]).count_linear_extensions() == 2
