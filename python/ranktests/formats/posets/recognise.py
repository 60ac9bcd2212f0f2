"""Tells a file's format from its contents, and names the formats that are not read.

What a file says of itself counts for more than its suffix.
"""

import itertools
import re
from collections.abc import Callable

from .graphs import psplib
from .parts import content_lines
from .tabular import adjacency, matrix
from .tabular.cells import BRACKETS

_HEAD = 8192

# Each pattern is searched for in the head of the file, from its first line that is no comment.
_MARKS = {
    "digraph6": r"\A(>>digraph6<<|&[?-~]+[ \t]*$)",
    "graphml": r"\A<(?s:.*)<(\w+:)?graphml\b|\A<(\w+:)?graphml\b|\A<(?s:.*)DOCTYPE graphml",
    "dot": r'(?i)\A/\*|\A(strict\s+)?(di)?graph\b\s*("[^"]*"|[\w.]+)?\s*\{',
    "gml": r'(?i)\A(\w+[ \t]+("[^"]*"|[\d.]+)\s+)*graph\s*\[\s',
}
_FOREIGN = {
    "Pajek": r"(?i)^\*(vertices|network|arcs|edges)\b",
    "LEDA": r"\ALEDA\.GRAPH",
    "DIMACS": r"^p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+",
    "GEXF": r"\A<(?s:.*)<gexf\b|\A<gexf\b",
    "a web page or an SVG picture": r"(?i)\A<(?s:.*)\b(html|svg)\b",
    "XML that is not GraphML": r"\A<([?!]|\w+[^<>]*>(?s:.*)(</|/>))",
    "sparse6, which holds undirected graphs": r"\A(>>sparse6<<|:[?-~]+$)",
    "UCINET's DL": r"(?i)\Adl[\s,]+n\w*\s*=",
    "GUESS's GDF": r"\Anodedef>",
    "Tulip's TLP": r"\A\(tlp\b",
    "Mermaid": r"^\s*((graph|flowchart)[ \t]+(TD|TB|BT|LR|RL);?\s|(state|class)Diagram\b)",
    "PlantUML": r"^@start(uml|wbs|gantt)",
    "dagitty": r"\A(dag|pdag|mag|pag)\s*\{",
    "a Bayesian network in BIF or NET": r"\A(network\b[^\n{]*|net)\s*\{",
    "a model string of bnlearn": r'\A"?(\[[\w.]+(\|[\w.:]+)?\]){2}',
    "LaTeX": r"^\s*\\(begin\{|documentclass|draw\b|node\b|tikz)",
    "RDF": r"^(@prefix|@base)\s|\A<\w+://",
    "Macaulay2": r'\A(needsPackage "|(\w+\s*=\s*)?poset\s*[({]+\{)',
    "GAP or Magma": r"\brec\(\s*isGraph|\A(\w+\s*:=\s*)?Digraph[(<]",
    "MATLAB or Julia": r"\A(\w+\s*=\s*)?\[[\d\s,]+(;|=>)|\AEdge \d+ => ",
    "the format of Graphs.jl": r"\A\d+,\d+,[du],\w+",
    "LEMON's LGF": r"\A@nodes\b",
    "Netdraw's VNA": r"(?i)\A\*(node|tie) data\b",
    "gSpan's graphs": r"\At # \d+\s+v ",
    "TETRAD's graph": r"\AGraph Nodes:",
    "Cytoscape's SIF": r"\A(\S+\s(pp|pd|interacts_with)(\s\S+)+?\s*$\s*){2}",
    "a formal context in Burmeister's format": r"\AB\n.*\n\d+\n\d+\n",
    "an instance of assembly line balancing": r"\A<number of tasks>",
    "TSPLIB": r"^(EDGE_WEIGHT|NODE_COORD)_SECTION",
    "a polytope for cdd or lrs": r"^[HV]-representation$",
    "the plain layout of Graphviz": r"\Agraph [\d. ]+\nnode ",
    "SQL or Cypher": r"\A(INSERT INTO|CREATE (TABLE|\()|MATCH \(|MERGE \()",
    "a pointer of Git LFS; fetch the file itself": r"\Aversion https://git-lfs",
    "OBO": r"\Aformat-version:|^\[Term\]$",
    "RTF": r"\A\{\\rtf",
    "Markdown": r"^```|^\|?\s*:?-{3,}:?\s*\|",
    "a listing by nauty's showg or listg; give the digraph6 itself": r"^Graph \d+, order \d+",
    "dreadnaut's input": r"\A((!.*\s+)?(\$=\d+\s+)?n=\d+\s.*\b[dg]{1,2}\b|;n\d+d?g)",
    "a graph as igraph prints it": r"\AIGRAPH\s",
    "a description with no relations; print cover_relations() or edges": (
        r"\A(Finite (poset|lattice|\w+-semilattice) containing|Di[gG]raph (on|with) \d|<Poset with)"
    ),
    "a tree or a table drawn in characters": r"^[ \u2502]*[\u2514\u251c\u2559\u255f]\u2500",
    "Mathematica": r"\A(Graph\[|\{[^{}\n]*(->|DirectedEdge|\\\[))",
    "an object as R's dput writes it": r"\A(structure|list|c)\(.*[(=,]",
    "Prolog's facts": r"\A\w+\(.*\)\.[ \t]*$",
    "a Newick tree": r"\A\([^\n]*\)[\w:.]*;\s*\Z",
    "a pickle": r"\A(\([ld]p0|ccopy_reg)$",
    "FASTA": r"\A>\w.*\n[A-Za-z]{10}",
    "YAML": r"\A(---\s*$|- +\S.*\n\s*- |[\w\"'. -]+:[ \t]*\n(\s+\S|- )|[\w\"'. -]+: +[\[{])",
    "lines such as 'a: b c'; give format='adjlist' if a is below b and c": r"\A[\w.]+ ?:(\s|$)",
}
# These starts outweigh a suffix, and most of them would be skipped as comments.
_FOREIGN_STARTS = {
    "Matrix Market": "%%MatrixMarket",
    "PDF": "%PDF",
    "PostScript": "%!PS",
    "YAML": "%YAML",
    "Markdown": "```",
}
_BINARY = {
    "a workbook or a zip archive; save the sheet as CSV": (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"),
    "compressed, and not by gzip; unpack it": (b"BZh91AY", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd"),
    "a pickle": (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"),
    "a NumPy array; see Poset.from_matrix": (b"\x93NUMPY",),
    "Parquet or Arrow": (b"PAR1\x15", b"ARROW1"),
    "R's binary data": (b"X\n\0\0", b"RDX2", b"RDX3"),
    "MATLAB's or HDF5 data": (b"MATLAB 5", b"MATLAB 7", b"\x89HDF"),
    "a picture": (b"\x89PNG", b"\xff\xd8\xff"),
    "PDF": (b"%PDF",),
}
_BITS = re.compile(r"[01 \t\n]+")
_NESTED = re.compile(
    r"(\w+\s*=\s*)?([\[({]|(Poset|[\w.]*View|defaultdict)\(|[\w.]+\(\s*[\[{(])|sage:|>>>|In \["
    r"|(Weighted)?EdgeList\["
)
_TWO_LABELS = re.compile(
    rf"(?!\{{){BRACKETS}, ?{BRACKETS}(,\{{|[ \t]*\n\s*\S)|"
    rf"{BRACKETS}([ \t]+|\s*(->|<)\s*)({BRACKETS}|\w)|\([^()\n]*\)[^\s,;]"
)
_MAPLE = re.compile(r"\{(?!\s*[\"'(])|restart\s*[;:]|with(posets)?\(\w*\)\s*[;:]|\w+\s*:=")
_DICT = re.compile(rf"\{{\s*({BRACKETS}|frozenset{BRACKETS}|[^\s,:()\[\]{{}}]+)\s*:(?!=)")


def refuse_binary(data: bytes) -> None:
    for name, marks in _BINARY.items():
        if data.startswith(marks):
            raise _foreign(name)


def format_of(text: str, by_suffix: str | None) -> str:
    """The format of ``text``, whose name suggests ``by_suffix``. Foreign ones are refused."""
    # Bits alone bear no mark, and the search takes longer than counting most matrices.
    if by_suffix in (None, "matrix") and _BITS.fullmatch(text) and matrix.resembles(text):
        return "matrix"
    start = re.search(r"^[^\S\n]*(?!#|//|%\s)\S", text, re.MULTILINE)
    head = text[start.start() :][:_HEAD].lstrip() if start else ""
    for format, mark in _MARKS.items():
        if re.search(mark, head, re.MULTILINE):
            return format
    if psplib.TABLE.search(head):
        return "psplib"
    if adjacency.MULTILINE.search(head):
        return "adjlist"
    lines = [line.strip() for _, line in itertools.islice(content_lines(head), 50)]
    is_code = by_suffix == "digraph6" or not all(line.isalpha() or line == "A_" for line in lines)
    if _are_six_bits(lines, lambda n: n * n) and (is_code or all(map(str.isupper, lines))):
        return "digraph6"  # as SageMath writes it, without the &
    if by_suffix in ("json", "maple", "dot", "matrix") and not _is_foreign_start(text):
        return by_suffix
    is_nested = _NESTED.match(head) and not _TWO_LABELS.match(head)
    # Within brackets, a line may begin with anything.
    if name := _foreign_name(text, head.partition("\n")[0] if is_nested else head):
        raise _foreign(name)
    if (
        is_nested
        and not re.match(r"\[,1\]", head)
        and (_DICT.match(head) or not _MAPLE.match(head))
    ):
        return "json"
    if _MAPLE.match(head) and not _TWO_LABELS.match(head):
        return "maple"
    if by_suffix == "adjlist" or adjacency.BY_NETWORKX.match(text):
        return "adjlist"
    return "matrix" if by_suffix != "edges" and matrix.resembles(text) else "edges"


def _foreign(name: str) -> ValueError:
    what, _, advice = name.partition("; ")
    advice = advice or "save the poset as an edge list, GraphML, GML, DOT or JSON"
    return ValueError(f"the file looks like {what}, which is not read; {advice}")


def _is_foreign_start(text: str) -> bool:
    return text.startswith(tuple(_FOREIGN_STARTS.values()))


def _foreign_name(text: str, head: str) -> str | None:
    for name, start in _FOREIGN_STARTS.items():
        if text.startswith(start):
            return name
    lines = [line.strip() for _, line in itertools.islice(content_lines(head), 50)]
    if head.startswith(">>graph6<<") or _are_six_bits(lines, lambda n: n * (n - 1) // 2):
        return "graph6 (undirected graphs); nauty's directg turns it into digraph6"
    if _is_lgl(text[:_HEAD]):
        return "LGL"
    if _is_tgf(text):
        return "the Trivial Graph Format"
    if head.startswith("sage:"):
        return None
    return next((name for name, mark in _FOREIGN.items() if re.search(mark, head, re.M)), None)


def _are_six_bits(lines: list[str], bits_for: Callable[[int], int]) -> bool:
    """Whether each line is a number of vertices and just the bits for it, as nauty packs them."""

    def fits(line: str) -> bool:
        digits = [ord(letter) - 63 for letter in line]
        start, n = 1, digits[0]
        if n == 63 and len(digits) > 4:
            start, n = 4, digits[1] << 12 | digits[2] << 6 | digits[3]
        bits, length = bits_for(n), len(line) - start
        is_padded = not digits[-1] % 2 ** (-bits % 6)
        if len(line) >= _HEAD:  # It is cut short.
            return length <= -(-bits // 6)
        return bits > 0 and length == -(-bits // 6) and is_padded

    whole = lines[:-1] if len(lines) > 2 else lines  # The last may be cut short.
    return bool(whole) and all(re.fullmatch("[?-~]+", line) and fits(line) for line in whole)


def _is_lgl(head: str) -> bool:
    """Each node is a line ``# name``, and its neighbours follow one to a line."""
    lines = head.strip().split("\n")[:200]
    if not re.fullmatch(r"# \S+", lines[0]) or len(lines) < 2 or lines[1].startswith("#"):
        return False
    neighbours = [line for line in lines if not line.startswith("#")]
    if 2 * sum(bool(re.fullmatch(r"[^\s#,;]+( [\d.]+)?", x)) for x in neighbours) <= len(
        neighbours
    ):
        return False
    # With weights it may be an edge list under a title, unless a name comes back as a node.
    names = {line[2:] for line in lines if line.startswith("#")}
    words = [line.split() or [""] for line in neighbours]
    if all(len(row) == 2 for row in words):
        are_weights = all(row[1][0].isdigit() and not row[0][0].isdigit() for row in words)
        return bool(names & {row[0] for row in words}) or (are_weights and len(names) > 1)
    # Where elements are declared under one title and related under another, they come twice.
    alone = {row[0] for row in words if len(row) == 1}
    pairs = [row for row in words if len(row) > 1]
    return not any(set(row) & alone for row in pairs) and (len(names) > 1 or not pairs)


def _is_tgf(text: str) -> bool:
    """Numbered nodes with their names, then a line ``#``, then edges between the numbers."""
    nodes, *rest = re.split(r"(?m)^#[ \t]*$", text[: 2**22], maxsplit=1)
    rows = [line.split() for line in nodes.split("\n") if line.strip()]
    if not rest or not rows or max(map(len, rows)) < 2 or nodes.lstrip().startswith("#"):
        return False
    ids = {row[0] for row in rows}
    ends = {end for line in rest[0].split("\n")[:100] for end in line.split()[:2]}
    return len(ids) == len(rows) and ends <= ids
