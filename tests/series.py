"""Graph and up-down tests from their definitions, one permutation at a time."""

import itertools
import math

import networkx as nx
import numpy as np

from ranktests.model.rows import score_rows
from ranktests.support.jobs import Job


def tubes(n, edges, values):
    graph = nx.empty_graph(n)
    graph.add_edges_from(edges)
    upper = (graph.subgraph(w for w in range(n) if values[w] >= values[v]) for v in range(n))
    return tuple(frozenset(nx.node_connected_component(part, v)) for v, part in enumerate(upper))


def signs(values):
    return tuple(1 if b > a else -1 for a, b in itertools.pairwise(values))


def pattern_count(pattern):
    """MacMahon's inclusion and exclusion over the descents."""
    cuts = [0, *(i + 1 for i, sign in enumerate(pattern) if sign < 0), len(pattern) + 1]
    counts = [1]
    for k, end in enumerate(cuts[1:]):
        terms = zip(cuts, counts, strict=False)
        counts.append(
            sum((-1) ** (k - i) * math.comb(end, s) * c for i, (s, c) in enumerate(terms))
        )
    return counts[-1]


def tie_breakings(values):
    groups = [[i for i, x in enumerate(values) if x == level] for level in sorted(set(values))]
    for orders in itertools.product(*map(itertools.permutations, groups)):
        yield np.argsort(list(itertools.chain(*orders)))


def score(test, table, **options):
    return score_rows(test, table, job=Job("scoring"), **{"nan_policy": "omit", **options})


def largest_count(test, values):
    """The largest count of any tie-breaking, each counted as data without ties."""
    return max(score(test, np.array(list(tie_breakings(values)))).counts())
