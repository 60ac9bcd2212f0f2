"""Files of other programs give the right poset, a warning or a refusal, and never a wrong count."""

import gzip
import io
import json
import shutil
import subprocess
import warnings
from xml.etree import ElementTree

import networkx
import numpy as np
import pandas
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from random_posets import posets

import ranktests as rt
from ranktests import generators as g
from ranktests.formats.posets import READABLE

pytestmark = pytest.mark.filterwarnings("error")

FENCE = rt.Poset(4, [(0, 2), (0, 3), (1, 3)])
FROM_ONE, NAMED = FENCE.relabel([1, 2, 3, 4]), FENCE.relabel("abcd")
CELLS = FENCE.relabel([(0, 0), (0, 1), (1, 0), (1, 1)])
SETS = FENCE.relabel(map(frozenset, [[], [1], [1, 2], [3]]))
PSPLIB = """****
jobs (incl. supersource/sink ):  4
****
PRECEDENCE RELATIONS:
jobnr.    #modes  #successors   successors
   1   1   2   3   4
   2   3   1   4
   3   1   0
   4   1   0
****
REQUESTS/DURATIONS:
   1   1   0   0
"""
YED = """<?xml version="1.0"?><graphml xmlns="http://graphml.graphdrawing.org/xmlns" xmlns:y="y">
<key for="node" id="d0"/><graph edgedefault="directed"><edge source="n0" target="n1"/>
<node id="n0"><data key="d0"><y:ShapeNode><y:NodeLabel>a&amp;b</y:NodeLabel></y:ShapeNode></data>
</node><node id="n1"><data key="d0"><y:NodeLabel>c</y:NodeLabel></data></node></graph></graphml>"""
READ = {
    "R's edges": ('"","V1","V2"\n"1",1,3\n"2",1,4\n"3",2,4', FROM_ONE),
    "R's table": ('"from" "to"\n"1" 1 3\n"2" 1 4\n"3" 2 4', FROM_ONE),
    "R's printed frame": ("  from to\n1    a  c\n2    a  d\n3    b  d", NAMED),
    "R's edges from a sheet": ("V1,V2,\n1,3,\n1,4,\n2,4,", FROM_ONE),
    "a comment in JSON": ('// a fence\n{"0": [2, 3], "1": [3]}', FENCE),
    "R's own names": ('"","x","y"\n"1","a","c"\n"2","a","d"\n"3","b","d"', NAMED),
    "R's printed edges": ("     [,1] [,2]\n[1,] 1 3\n[2,] 1 4\n[3,] 2 4", FROM_ONE),
    "pandas' printed frame": ("   source  target\n0  0  2\n1  0  3\n2  1  3", FENCE),
    "lags of 0": ("id,from,to,lag\n0,a,c,0\n1,a,d,2\n2,b,d,0", NAMED),
    "Sage's upper covers": ("[[1], [2], []]", g.chain(3)),
    "GAP's upper covers": ("[ [ 3, 4 ], [ 4 ], [  ], [  ] ]", FROM_ONE),
    "Sage's call": ("Poset(([0, 1], [[0, 1]]), cover_relations=True)", g.chain(2)),
    "rustworkx's edges": ("EdgeList[(0, 2), (0, 3), (1, 3)]", FENCE),
    "R's matrix": ('"","V1","V2"\n"1",0,1\n"2",0,0', rt.Poset([1, 2], [(1, 2)])),
    "R's printed matrix": ("     [,1] [,2]\n[1,] 0 1\n[2,] 0 0", rt.Poset([1, 2], [(1, 2)])),
    "R's column names": (',X1,b.c\n1,0,1\n"b c",0,0', rt.Poset([1, "b c"], [(1, "b c")])),
    "SNAP's header": ("FromNodeId\tToNodeId\n0\t2\n0\t3\n1\t3", FENCE),
    "KONECT's comments": ("% asym\n% 3 4 4\n1 3\n1 4\n2 4", FROM_ONE),
    "weights": ("a c 2\na d 0.5\nb d 1", NAMED),
    "numbered tasks": ("task1\ntask2", rt.Poset(["task1", "task2"])),
    "loops": ("0 0\n0 1\n1 1", g.chain(2)),
    "nauty's matrix": ("4\n0011\n0001\n0000\n0000", FENCE),
    "digraph6": (">>digraph6<<&DI?AO?", rt.Poset(5, [(0, 2), (0, 4), (3, 1), (3, 4)])),
    "Sage's digraph6": ("CKO?", FENCE),
    "Sage's sets": ("[[{}, {1, 2}], [{}, {3}], [{1}, {3}]]", SETS),
    "Sage's fractions": ("[[0, 1/2]]", rt.Poset([0, "1/2"], [(0, "1/2")])),
    "Sage's edges": ("sage: G.edges()\n[(0, 2, None), (0, 3, None), (1, 3, None)]", FENCE),
    "Sage's relations": ("[[0, 0], [1, 1]]", g.antichain(2)),
    "Sage's matrix": ("[1 0 1 1]\n[0 1 0 1]\n[0 0 1 0]\n[0 0 0 1]", FENCE),
    "Sage's argument": ("([0, 1, 2], [[0, 1]])", rt.Poset(3, [(0, 1)])),
    "a dict": ("P = {(0, 0): [(1, 0), (1, 1)], (0, 1): {(1, 1)}}", CELLS),
    "a dict in JSON": ('{"0": [2, 3], "1": [3]}', FENCE),
    "a set of pairs": ("{(0, 2), (np.int64(0), 3), (1, 3)}", FENCE),
    "a pair on each line": ("((0, 0), (1, 0))\n((0, 0), (1, 1))\n((0, 1), (1, 1))", CELLS),
    "an array": (repr(FENCE.to_matrix()), FENCE),
    "a repr": (repr(SETS), SETS),
    "vertices": ('{"vertices": [0, 1, 2], "arcs": [[0, 1]]}', rt.Poset(3, [(0, 1)])),
    "PSPLIB": (PSPLIB, FROM_ONE),
    "yEd": (YED, rt.Poset(["a&b", "c"], [("a&b", "c")])),
    "igraph's GML": (
        'Creator "igraph"\nVersion 1\ngraph\n[\n directed 1\n node [ id 0 name "a" ]\n'
        ' node [ id 1 name "b" ]\n edge [ source 0 target 1 ]\n]',
        rt.Poset("ab", ["ab"]),
    ),
    "DOT's scopes": (
        "digraph { subgraph s {a} subgraph t { subgraph s {b} -> c } subgraph s {} -> d }",
        rt.Poset("abcd", ["bc", "ad"]),
    ),
}
DOUBTED = {
    "3\n0 1\n0 2": "element '3', but may be a header",
    "5\n2\n1 2\n1 3": "element '5', but may be a header",
    "3 2\n1 2\n1 3": "relation '3' < '2', but may be a header",
    "1\n4 3\n1 3\n1 4\n2 4": "may hold 1 poset under",
    "2 1\n0 1\n3 1\n0 1": "may hold 2 posets under",
    "n 4\n0 2\n0 3": "may be a header",
    "1,3\n1,4\n-1,-1": "may mark the end",
    "0 1\n0 2\n\n0 1\n1 2": "2 blocks",
    "# Nodes: 5 Edges: 2\n0 1\n0 2": "speaks of 5 elements",
    "from,to,less\na,b,TRUE\nc,a,FALSE": "line 3 .* 'FALSE' in the column 'less'",
    "Source,Target,Type\na,b,Undirected": "'Undirected' in the column 'Type'",
    "winner,loser\nann,bob\nann,cy": "may be a header",
    "Step,Then\nwash,dry\ndry,fold": "may be a header",
    "0 a\n1 b\n2 c\n0 1": "a number and a name",
    "root\n  stem\n    leaf": "outline",
    "0:2,3\n1:3": "colon",
    "3<-1\n4<-1": "may be an arrow",
    "a -> c d\nb -> d": "may list 'c', 'd'",
    "<1,3>\n<1,4>": "some other format",
    "[[2, 3], [3], [], []]": "may count from 1",
    '{"size": 5, "edges": [[0, 1]]}': "'size' may say",
    "Survey\nV1,V2\n1,2\n1,3": "element 'Survey', but may be a header",
    "from,to\nunit\n1,2\n1,3\n4": "element 'unit', but may be a header",
    "1E+00,2\n1,3": "'1E.00' and 1",
    "\uff11,2\n1,3": "may be one",
    "shirt.,tie\nshirt,belt": "may be one",
    '"V1","V2"\n"-","-"\n1,2\n1,3': "'-' .* may mean none",
    '"V1","V2"\n"NaN",2\n1,3': "'NaN' .* may mean none",
    "1,#DIV/0!\n1,3": "may mean none",
    "lead,zinc\n10,21\n12,25": "'lead' < 'zinc', .*format='scores'",
    "site,lead\nAsh,10\nElm,12": "format='scores'",
    "1.5,2.5\n3.5,4.5": "format='scores'",
    "gene1\tgene2\nTP53\tMDM2\nATM\tTP53": "header",
    "first task,second task\nwash,dry\ndry,fold": "header",
    "0,1\nwash,dry\ndry,fold": "header",
    "nodes\na\nb\nedges\na b": "element 'nodes'",
    "parent child\nchild grandchild": "read as a header",
    "from to\n1 1 3\n2 1 4": "more cells than the header",
    "from,to\na,b\nc,NA": "'NA' is read as an element",
    "from,to\n1,2.0\n2,3.0": "'2.0' and 2",
    "Wash dry\nwash fold": "'Wash' and 'wash'",
    'from,to\na,b\nb,c\n"a,b",d': "may list 'a', 'b'",
    "a|b\na|c": "no relations",
    "a\nb\na\nc": "tsort",
    "# Undirected graph\n1 2\n1 3": "undirected",
    "(0,1) (0,2)": "two relations",
    "[]": "empty",
    '{"x": [1, 1], "y": [2, 3]}': "columns",
    "digraph { a -> b; subgraph clusterLegend { x -> y } }": "legend",
    "digraph { a -> b; b -> c [style=invis] }": "'b' -> 'c' is invisible",
    "digraph { a -> b; edge [dir=back] c -> b }": "'c' -> 'b' has dir=back",
}
REFUSED = {
    ",a,b,c\na,0,,1\nb,0,0,0\nc,0,0,0": "line 2: .*empty cell",
    ",0,1,2\n0,0,,1\n1,0,0,0\n2,0,0,0": "line 3: .*empty cell",
    ",0,1,2\n0,0,0,0\n1,,0,0\n2,0,0,0": "line 3: .*empty cell",
    "*Vertices 3\n*Arcs\n1 2": "Pajek",
    "%%MatrixMarket matrix coordinate pattern general\n2 2 1\n1 2": "Matrix Market",
    "c a graph\np edge 3 2\ne 1 2": "DIMACS",
    "LEDA.GRAPH\nvoid\nvoid\n-1": "LEDA",
    "# a\nb\nc\n# b\nd": "LGL",
    "1 First\n2 Second\n#\n1 2": "Trivial Graph",
    "CF\nCU\nC~": "graph6",
    ":Fa@x^": "sparse6",
    "graph TD\nA-->B": "Mermaid",
    "a:\n- b\n- c": "YAML",
    "all: main\nmain: util": "adjlist",
    "edge(a,b).\nedge(a,c).": "Prolog",
    "{1 -> 2, 1 -> 3}": "Mathematica",
    "Finite poset containing 4 elements": "cover_relations",
    "begin [\nx 1\n]": "no format that is known",
    "a b c\nb\nc": "adjlist",
    "site,lead,zinc\nA,10,21": "format='scores'",
    "a b 1\na c 0": "not 3",
    "[[1, 2], [3], [3]]": "in a dict",
    '{"a": {"b": {"c": {}}}}': "nest as a tree",
    "# a\nc 1\nd 2\n# b\nd 3": "LGL",
    "a pp c\na pp d": "SIF",
    'needsPackage "Posets";poset({0,1},{{0,1}})': "Macaulay2",
    "A = [0 1; 0 0];": "MATLAB",
    "<number of tasks>\n4": "assembly line",
    "c > a\nd > a": "'>' is not read",
    "[[0, 1], ..., [8, 9]]": "all the items",
    "[__import__('os')]": "plain lists",
    "&BW": "2 characters",
    "&BW?\n&BW?": "several posets",
    "graph [ node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 ] ]": "undirected",
    "graph [ directed 1 node [ id 0 ] edge [ source 0 target 1 ] ]": "'1', which is no node",
    YED.replace('"directed"', '"undirected"'): "undirected",
    YED[:-20]: "XML is malformed",
    '<!DOCTYPE graphml [<!ENTITY a "b">]><graphml><graph/></graphml>': "entities",
    PSPLIB.replace("   4   1   0\n", ""): "names 4",
    PSPLIB.replace("2   3   4", "2   3"): "line 6",
}


def read(text, **options):
    return rt.read_poset(io.StringIO(text), **options)


@pytest.mark.parametrize("name", READ)
def test_these_are_read(name):
    text, expected = READ[name]
    assert read(text) == read(text.replace("\n", "\r\n") + "\r\n") == expected


@pytest.mark.parametrize("text", DOUBTED, ids=lambda text: text[:20])
def test_these_give_both_readings(text):
    with pytest.warns(UserWarning) as caught:  # noqa: PT030
        poset = read(text)
    with pytest.raises(UserWarning, match=DOUBTED[text]):
        raise caught[0].message
    assert caught[0].filename == __file__
    if "format='edges'" in str(caught[0].message):
        assert read(text, format="edges") == poset


@pytest.mark.parametrize("text", REFUSED, ids=lambda text: text[:20])
def test_these_are_refused_by_name(text):
    with pytest.raises(ValueError, match=REFUSED[text]):
        read(text)


WORDS = "socks shoes shirt tie jacket belt trousers watch start end".split()  # noqa: SIM905
LABELS = [
    range(12),
    range(1, 13),
    "abcdefghijuvxyAB",
    WORDS,
    [f"task{i}" for i in range(12)],
    [f"V{i}" for i in range(12)],
    [f"GO:000{i}" for i in range(12)],
    ["src/main.c", "libfoo-1.2", "C++", "a_b", "x'", "f(x)", "é", "A&B", "CD4+", "@home"],
    ["s", "t", *range(1, 9)],
    ["(0,0)", "(0,1)", "(1,0)", "(1,1)", "(2,0)", "(2,1)"],
]


@pytest.mark.parametrize("labels", LABELS, ids=lambda labels: str(labels[0]))
@pytest.mark.parametrize("separator", [" ", "\t", ",", " -> "])
def test_ordinary_edge_lists_are_read_in_silence(labels, separator):
    rng = np.random.default_rng(0)
    for _ in range(20):
        poset = g.random_poset(len(labels), 0.4, rng).relabel(labels)
        covers = [poset.covers[i] for i in rng.permutation(len(poset.covers))]
        text = "".join(f"{a}{separator}{b}\n" for a, b in covers)
        assert set(read(text).covers) == set(covers)


@pytest.mark.parametrize("poset", [FENCE, NAMED, CELLS], ids=["numbers", "names", "tuples"])
@pytest.mark.parametrize(
    "writer", ["adjlist", "multiline_adjlist", "edgelist", "weighted_edgelist", "gml", "graphml"]
)
def test_files_of_networkx(tmp_path, poset, writer):
    graph = poset.to_networkx()
    networkx.set_edge_attributes(graph, 1.5, "weight")
    options = {"stringizer": str} if writer == "gml" else {}
    getattr(networkx, f"write_{writer}")(graph, tmp_path / "graph", **options)
    if poset is CELLS:
        poset = poset.relabel(lambda v: str(v).replace(" ", "") if writer == "gml" else str(v))
    assert rt.read_poset(tmp_path / "graph") == poset


def test_documents_of_networkx_and_pandas():
    graph = FENCE.to_networkx()
    frame = networkx.to_pandas_edgelist(graph)
    for convert in (networkx.adjacency_data, networkx.cytoscape_data, networkx.to_dict_of_lists):
        assert read(json.dumps(convert(graph))) == read(str(convert(graph))) == FENCE
    for text in (repr(graph.edges), frame.to_json(), frame.to_json(orient="records", lines=True)):
        assert read(text) == FENCE
    assert read(pandas.DataFrame(FENCE.covers).to_csv()) == FENCE


def test_formats_that_must_be_named():
    assert read("a c d\nb d", format="adjlist") == read("a: c d\nb: d", format="adjlist") == NAMED
    assert read("a c a d b\nd c c", format="tsort") == NAMED
    with pytest.raises(ValueError, match="'c' is left over"):
        read("a b c", format="tsort")


@pytest.mark.parametrize(
    "text",
    [
        "site,fish,lead\nA,1,9.5\nB,2,7\nC,2,7\nD,3,10",
        "Survey of 2020;;\nsite;fish;lead\nA;1;9,5\nB;2;7\nC;2;7,0\nD;3;10\n;;",
        '"fish" "lead"\n"A" 1 9.5\n"B" 2 7\n"C" 2 7\n"D" 3 1e1',
        ",site,fish,lead\n0,A,1,95%\n1,B,2,70%\n2,C,2,70%\n3,D,3,100%",
    ],
)
def test_tables_of_scores(text):
    assert read(text, format="scores") == rt.Poset("ABCD", ["AD", "BD", "CD"])
    assert read(text, format="scores", directions={"lead": "min"}) == rt.Poset("ABCD", ["AB", "AC"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("site,x\nA,1\nB,NA", "line 3, column 'x': .* 'NA'"),
        ("site,x,y\nA,1,2\nB,2", "line 3 has 2 cells"),
        ("site;x\nA;1,250\nB;980", "thousands"),
        ("site,x\nA,1\nB,2\nC,3\nA,2", "'A' is given twice"),
        ("site,x\nA,1\nB,2\nTotal,3", "'Total' is read as an element"),
        ("land,2019,2020\nA,1,2\nB,2,3", "may be the header"),
        ("plot,x\n1,5\n2,3\n3,4\n4,9", "may number the rows"),
    ],
)
def test_doubtful_tables_of_scores(text, message):
    with pytest.raises((ValueError, UserWarning), match=message):
        read(text, format="scores")


@pytest.mark.parametrize("suffix", [".gml", ".graphml", ".csv"])
@given(posets(st.text("ab=+-@'&;<\" é\x96", min_size=1, max_size=3)))
@settings(max_examples=25)
def test_written_labels_come_back(tmp_path_factory, suffix, poset):
    path = tmp_path_factory.getbasetemp() / f"labels{suffix}"
    rt.write_poset(poset, path)
    assert rt.read_poset(path) == poset
    if suffix == ".csv" and len(poset):
        cells = pandas.read_csv(path, comment="#", names=[0, 1], dtype=str).fillna("").to_numpy()
        assert not any(cell.lstrip().startswith(tuple("=+-@")) for cell in cells.ravel())
    elif len(poset):
        assert rt.Poset(getattr(networkx, f"read_{suffix[1:]}")(path)) == poset


@pytest.mark.skipif(not shutil.which("dot"), reason="needs Graphviz")
def test_graphviz_draws_the_labels_that_were_written(tmp_path):
    poset = g.chain(5).relabel(["A&amp;B", "%1", "a\\n", '"q"', "x&y"])
    rt.write_poset(poset, tmp_path / "labels.dot")
    picture = ElementTree.fromstring(
        subprocess.check_output(["dot", "-Tsvg", tmp_path / "labels.dot"])
    )
    assert sorted(text.text for text in picture.findall(".//{*}text")) == sorted(poset)
    assert rt.read_poset(tmp_path / "labels.dot") == poset


@pytest.mark.parametrize("format", ["digraph6", "json", "dot", "gml"])
def test_files_of_many_posets(tmp_path, format):
    family = [g.zigzag(n) for n in (0, 1, 5, 62, 63, 700)]
    texts = []
    for poset in family:
        rt.write_poset(poset, tmp_path / "one", format=format)
        texts.append((tmp_path / "one").read_bytes())
    for data in (b"".join(texts), gzip.compress(b"".join(texts))):
        assert list(rt.read_posets(io.BytesIO(data))) == family


def test_digraph6_is_read_as_it_is_needed():
    class Endless:
        def read(self, size):
            return b"&BW?\n" * 1000

    assert next(rt.read_posets(Endless())) == rt.Poset(3, [(0, 1), (0, 2)])
    posets = rt.read_posets(io.StringIO("&BW?\n&BW?\n&AW\n"))
    assert next(posets) == next(posets)
    with pytest.raises(ValueError, match=r"line 3: .* cycle"):
        next(posets)


@pytest.mark.skipif(not shutil.which("nauty-genposetg"), reason="needs nauty")
def test_all_posets_of_six_elements():
    listing = subprocess.run(["nauty-genposetg", "6", "o"], capture_output=True, check=True).stdout
    family = list(rt.read_posets(io.BytesIO(listing)))
    assert len(family) == 318  # OEIS A000112
    labelled = 0
    for poset in family:
        graph = poset.to_networkx()
        symmetries = sum(1 for _ in networkx.vf2pp_all_isomorphisms(graph, graph))
        labelled += poset.count_linear_extensions() // symmetries
    assert labelled == 4824  # A006455, the naturally labelled posets


@given(st.data())
@settings(max_examples=250)
def test_damaged_files_give_a_poset_or_one_clear_line(data):
    text = data.draw(st.sampled_from([text for text, _ in READ.values()] + [*DOUBTED, *REFUSED]))
    for _ in range(data.draw(st.integers(0, 3))):
        at, gone = data.draw(st.integers(0, len(text))), data.draw(st.integers(0, 3))
        text = (
            text[:at]
            + data.draw(st.text("01a \t\n,;:'\"#&<>{}[]()", max_size=2))
            + text[at + gone :]
        )
    for format in (None, *READABLE):
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", UserWarning)
                outcome = read(text, format=format)
        except (ValueError, rt.LimitError) as error:
            outcome = str(error)
        assert isinstance(outcome, rt.Poset) or 0 < len(outcome) < 400


@pytest.mark.parametrize(
    ("code", "extensions", "ideals", "width", "height"),
    [
        ("DWCOO?", 3, 8, 2, 4),  # the pentagon
        ("E]@@@@?", 24, 18, 4, 3),  # the diamond of 6
        ("MX??g?OGA?_?CB??C?A_?S??O?O?A??O??", 20243, 83, 4, 7),  # Tamari's lattice of 4
        (r"N\Q?SCAGOOg??GDG??G@c??G?@?@o?@??G?@???", 10368000, 347, 7, 4),  # the partitions of 4
    ],
)
def test_lattices_as_sage_writes_and_counts_them(code, extensions, ideals, width, height):
    poset = read(code)
    found = poset.count_linear_extensions(), poset.count_ideals(), poset.width, poset.height
    assert found == (extensions, ideals, width, height)


def test_a_bad_line_far_into_a_file_is_named_after_all_before_it():
    lines = ["&BW?"] * 30_000 + ["# a comment", "&BP?", "&BP"]
    found = []
    with pytest.raises(ValueError, match="line 30003"):
        found.extend(rt.read_posets(io.StringIO("\n".join(lines))))
    assert (len(found), found[-1]) == (30_001, g.chain(3))
