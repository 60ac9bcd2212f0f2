import gzip
import io
import json

import networkx
import numpy as np
import pandas
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from random_posets import posets

import ranktests as rt
from ranktests.formats.posets import FORMATS, parts

FENCE = rt.Poset(4, [(0, 2), (0, 3), (1, 3)])
DRESSING = rt.Poset(["socks", "left shoe", "hat", 7, "007"], [("socks", "left shoe"), (7, "007")])
MATRIX = "0 0 1 1\n0 0 0 1\n0 0 0 0\n0 0 0 0\n"
SAMPLES = [
    (MATRIX, FENCE),
    (MATRIX.replace(" ", ","), FENCE),
    ("# title\n\n" + MATRIX.replace(" ", " \t ").replace("1", "1.0"), FENCE),
    (MATRIX.replace(" ", ";").replace("1", "TRUE").replace("\n", ";\n"), FENCE),
    ("0\n", rt.Poset(1)),
    ("1 1\n0 1", rt.Poset(2, [(0, 1)])),
    ('"a" "b"\n"a" 0 1\n"b" 0 0', rt.Poset("ab", ["ab"])),
    ("0 1", rt.Poset(2, [(0, 1)])),
    ("0 2\n0 3\n1 3", FENCE),
    ("source,target\n0,2\n0,3\n\n,\n1,3,\n", FENCE),
    ('socks,left shoe # a comment\n"hat",""\n7,007', DRESSING),
    ("sep=;\nnote;To;From\nx, y;b;a\n;c;", rt.Poset("abc", ["ab"])),
    ("é a\ne\u0301 b", rt.Poset("éab", ["éa", "éb"])),
    ('socks "left shoe"\nhat\n7 007', DRESSING),
    ("a < b < c\nd<c", rt.Poset("abcd", ["ab", "bc", "dc"])),
    ("a\tb c\nd e\t\n", rt.Poset(["a", "b c", "d e"], [("a", "b c")])),
    ("{[1,3],[1,4],[2,4]}", FENCE),
    ("{}", rt.Poset(0)),
    ("{[1,2]}, 3", rt.Poset(3, [(0, 1)])),
    ("with(posets): # Maple\nP := {[a,`b`]};\nX := {a,b,c}:", rt.Poset("abc", ["ab"])),
    ('strict digraph "x" { rankdir=BT; node [shape=box] 0 -> {2 3}; 1:n -> "3" [a="]"] }', FENCE),
    ('/* c */ digraph { subgraph s {a, b} -> "" + "c" // e\n}', rt.Poset("abc", ["ac", "bc"])),
    ("digraph { a [label=<<b>x</b>>]; a->b->c }", rt.Poset("abc", ["ab", "bc"])),
    ('{"elements": 4, "covers": [[0, 2], [0, 3], [1, 3]]}', FENCE),
    ("[[0, 2], [0, 3], [1, 3]]", FENCE),
    ("[[0, 1], [0, 0]]", rt.Poset(2, [(0, 1)])),
]


def read(text, **options):
    return rt.read_poset(io.StringIO(text), **options)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("posets")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("text", "expected"), SAMPLES)
def test_each_form_is_recognised(text, expected):
    assert read(text) == expected


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_line_ends_and_gzip(encoding, line_end):
    data = f"café,thé{line_end}eau{line_end}".encode(encoding)
    expected = rt.Poset(["café", "thé", "eau"], [("café", "thé")])
    assert rt.read_poset(io.BytesIO(data)) == expected
    assert rt.read_poset(io.BytesIO(gzip.compress(data))) == expected


@pytest.mark.parametrize("format", FORMATS[1:])
@given(data=st.data())
def test_labels_and_their_order_survive_writing(folder, format, data):
    words = st.text('ab1 ,;<->#"\\\t{}[]é', min_size=1, max_size=4) | st.sampled_from(
        ["from", "to", "node"]
    )
    poset = data.draw(posets(st.integers(2, 9) | words))
    rt.write_poset(poset, folder / "poset", format=format)
    copy = rt.read_poset(folder / "poset")
    assert (copy, copy.elements) == (poset, poset.elements)


@pytest.mark.parametrize("suffix", [".txt", ".csv", ".mpl", ".dot", ".json", ".json.gz", ".edges"])
@given(poset=posets())
@settings(max_examples=20)
def test_the_suffix_chooses_the_format(folder, suffix, poset):
    rt.write_poset(poset, folder / f"poset{suffix}")
    assert rt.read_poset(folder / f"poset{suffix}") == poset


@pytest.mark.parametrize("suffix", [".json", ".mpl"])
def test_tuples_survive_in_json_and_maple(folder, suffix):
    poset = rt.Poset([(0, "a"), (1, (2,)), 0.5], [((0, "a"), 0.5)])
    rt.write_poset(poset, folder / f"tuples{suffix}")
    assert rt.read_poset(folder / f"tuples{suffix}") == poset


def test_files_of_other_libraries(tmp_path):
    path, matrix = tmp_path / "poset", np.loadtxt(io.StringIO(MATRIX))
    np.savetxt(path, matrix)
    assert rt.read_poset(path) == FENCE
    networkx.write_edgelist(FENCE.to_networkx(), path)
    assert rt.read_poset(path) == FENCE
    assert read(json.dumps(networkx.node_link_data(DRESSING.to_networkx()))) == DRESSING
    assert read(pandas.DataFrame(matrix).to_csv()) == FENCE
    named = pandas.DataFrame(matrix, list("abcd"), list("abcd")).rename_axis("name")
    assert read(named.to_csv()) == rt.Poset("abcd", ["ac", "ad", "bd"])
    rt.write_poset(FENCE, tmp_path / "fence.txt")
    assert (np.loadtxt(tmp_path / "fence.txt") == matrix).all()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0 1 0\n0 0\n0 0 0", "line 2: .* 2 entries"),
        ("0 1\n0\n", "line 2: .* 1 entries"),
        ("0 1 0\n0 0 1", "must be square"),
        ("0 1 0\n0 0 2\n0 0 0", "line 2, column 3: .* '2'"),
        ("0 2 0\n0 0 1\n0 0 0", "line 1, column 2: .* '2'"),
        ("0 1\n1 0", "cycle: 0 < 1 < 0"),
        (",a,b\na,0,1\nb,1,0", "cycle: 'a' < 'b' < 'a'"),
        (",a,b\nb,0,1\na,0,0", "line 2: the row 'b'"),
        ("a b\nc d e", "line 2: .* not 3"),
        ("a > b", "line 1"),
        ("a,b\nc;d", "line 2: other lines are parted by ','"),
        ('a "b', "not closed"),
        ("a <", "lower < upper"),
        ("My tasks\nfrom,to\na,b", "line 1"),
        ("{[1,2],[2", "line 1: Maple needs"),
        ("{[1,2],[2,5]},3", "names 5"),
        ("P := {[1,2]}: Q := {[2,1]}:", "one set of pairs"),
        ("graph { a -- b }", "undirected"),
        ("digraph {\na -> }", "line 2: DOT needs a name"),
        ("digraph {" + "{" * 1000, "less nesting"),
        ('{"elements": [1], "relations": [[1, 2]]}', "names 2"),
        ('{"directed": false, "edges": []}', "undirected"),
        ('{"elements": [1,]}', "line 1, column 1."),
        ("[" * 100_000, "nested too deeply"),
        ("a\0b c d e", "not text"),
    ],
    ids=lambda value: ascii(value[:20]),
)
def test_bad_files_are_refused_with_the_cause(text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


def test_an_empty_file_is_the_empty_poset_with_a_warning():
    with pytest.warns(UserWarning, match="empty"):
        assert read("\n") == rt.Poset(0)


@pytest.mark.parametrize(
    "text",
    [
        "0 " * 20_000 + "\n0 0",
        "\n".join(map(str, range(100_001))),
        "{}, 1000000000000000000000000",
        '{"elements": 1000000000000, "relations": []}',
    ],
    ids=["matrix", "edges", "maple", "json"],
)
def test_too_many_elements_are_refused(text):
    with pytest.raises(rt.LimitError):
        read(text)


def test_too_many_relations_are_refused(monkeypatch):
    monkeypatch.setattr(parts, "MAX_RELATIONS", 8)
    with pytest.raises(rt.LimitError, match="relations"):
        read("digraph { {a b c} -> {d e f} }")


@pytest.mark.parametrize(("format", "labels"), [("dot", [1, "1"]), ("edges", ["a\nb"])])
def test_labels_that_would_be_lost_are_refused(tmp_path, format, labels):
    with pytest.raises(ValueError, match="label"):
        rt.write_poset(rt.Poset(labels), tmp_path / "poset", format=format)
    assert not list(tmp_path.iterdir())


PIECES = [*'01ab \t\n,;:="`\\#<>{}[]-.+', "->", ":=", "/*", "null", "1e999", "digraph", "subgraph"]


@st.composite
def damaged_samples(draw):
    text = draw(st.sampled_from(SAMPLES))[0]
    for _ in range(draw(st.integers(1, 4))):
        at = draw(st.integers(0, len(text)))
        insertion = "".join(draw(st.lists(st.sampled_from(PIECES), max_size=3)))
        text = text[:at] + insertion + text[at + draw(st.integers(0, 3)) :]
    return text.encode()


@pytest.mark.filterwarnings("ignore::UserWarning")
@given(damaged_samples() | st.binary())
@settings(max_examples=600)
def test_fuzzed_files_give_a_poset_or_one_clear_line(data):
    for format in (None, *FORMATS):
        try:
            outcome = rt.read_poset(io.BytesIO(data), format=format)
        except (ValueError, rt.LimitError) as error:
            outcome = str(error)
        assert isinstance(outcome, rt.Poset) or 0 < len(outcome) < 400


def test_the_peers_files_read_as_numpy_reads_them(shared):
    paths = sorted((shared / "posets").glob("*.txt"))
    assert paths
    for path in paths:
        assert rt.read_poset(path) == rt.Poset.from_matrix(np.loadtxt(path))
