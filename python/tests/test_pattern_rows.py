"""`per_vertex`, `per_pair` and `homomorphisms`, against a search over all maps."""

import json
import random
import re
from collections import Counter
from itertools import combinations, permutations, product

import networkx as nx
import numpy as np
import pytest

import treelet

PLAIN = ["a-b", "a-b,b-c", "a-b,b-c,c-a", "a-b,b-c,c-d,d-a", "a-b,b-c,c-a,c-d", "a-b,b-c,b-d,d-e"]
ARCS = ["a>b", "a>b,b-c", "a>b,b>c,c>a", "a>b,b>a,b-c", "a>b,b-c,c-d,d-a"]
CALLS = [
    (False, PLAIN, {}),
    (False, PLAIN, {"a": "X"}),
    (False, PLAIN[1:4], {"a": "Y", "b": "X", "c": "X"}),
    (False, PLAIN[:2], {"a": "absent"}),
    (True, ARCS, {}),
    (True, ARCS, {"b": "X"}),
    (True, ["a>b,b>c,a>c", "a>b,b>c"], {}),
]


def network(seed, directed, order=7, density=0.55):
    graph = nx.gnp_random_graph(order, 0.4 if directed else density, seed, directed)
    chance = random.Random(seed)
    nx.set_node_attributes(graph, {v: chance.choice("XXYZ") for v in graph}, "label")
    return graph


def opened(graph):
    return treelet.Graph(graph, directed=graph.is_directed(), label_attribute="label")


def matches(graph, text, where, induced, injective=True):
    """Yields each match, and the arcs that it includes."""
    edges = re.findall(r"(\w)([->])(\w)", text)
    names = sorted(set(re.findall(r"\w", text)))
    arcs = set(graph.to_directed().edges)
    maps = permutations(graph, len(names)) if injective else product(graph, repeat=len(names))
    for images in maps:
        at, taken = dict(zip(names, images, strict=True)), set()
        if any(graph.nodes[at[v]]["label"] != label for v, label in where.items()):
            continue
        allowed = set()
        for a, sign, b in edges:
            ways = [(a, b), (b, a)] if sign == "-" else [(a, b)]
            found = {(at[u], at[v]) for u, v in ways} & arcs
            if not found:
                break
            taken |= found
            allowed.update(ways)
        else:
            others = set(permutations(names, 2)) - allowed if induced else ()
            if not any((at[a], at[b]) in arcs for a, b in others):
                yield at, frozenset(taken)


def column(result, ids, text):
    return {tuple(row[name] for name in ids): row[text] for row in result if row[text]}


def check_holders(graph, patterns, where, induced):
    options = {"where": where, "induced": induced, "quiet": True}
    vertices = treelet.pattern(opened(graph), patterns, per_vertex=True, **options)
    pairs = treelet.pattern(opened(graph), patterns, per_pair=True, **options)
    for at, text in enumerate(patterns):
        copies = {taken: sorted(m.values()) for m, taken in matches(graph, text, where, induced)}
        for result, ids in (vertices, ["vertex"]), (pairs, ["first", "second"]):
            held = Counter(part for own in copies.values() for part in combinations(own, len(ids)))
            assert column(result, ids, text) == held, (text, ids)
            assert result.patterns[at]["count"] == len(copies)


@pytest.mark.parametrize("induced", [False, True])
@pytest.mark.parametrize(("directed", "patterns", "where"), CALLS)
def test_copies_that_hold_a_vertex_or_a_pair(directed, patterns, where, induced):
    for seed in range(3):
        check_holders(network(seed, directed), patterns, where, induced)


def test_a_pattern_with_too_many_terms_is_listed():
    graph = nx.cycle_graph(8)
    graph.add_edges_from([(8, 0), (8, 2)])
    nx.set_node_attributes(graph, {v: "XXY"[v % 3] for v in graph}, "label")
    check_holders(graph, ["a-b,b-c,c-d,d-e,e-f,f-g,g-h,h-a"], {"a": "X"}, True)


@pytest.mark.parametrize("induced", [False, True])
@pytest.mark.parametrize(("directed", "patterns", "where"), CALLS)
def test_homomorphisms(directed, patterns, where, induced):
    graph, patterns = network(5, directed, 6), [text for text in patterns if "c" in text]
    maps = [[m for m, _ in matches(graph, text, where, induced, False)] for text in patterns]
    options = {"where": where, "induced": induced, "homomorphisms": True, "quiet": True}
    for per in [], ["b"], ["a", "b"], ["c", "a"], ["a", "c", "b"]:
        result = treelet.pattern(opened(graph), patterns, per=per or None, **options)
        assert [total["count"] for total in result.patterns] == list(map(len, maps))
        for text, own in zip(patterns, maps, strict=True):
            expected = Counter(tuple(m[v] for v in per) for m in own)
            assert not per or column(result, per, text) == expected, (text, per)


@pytest.mark.parametrize(
    "options",
    [
        {"per_vertex": True, "per_pair": True},
        {"per_vertex": True, "per": 0},
        {"per_pair": True, "homomorphisms": True},
        {"per_vertex": True, "method": "lifting"},
        {"homomorphisms": True, "colorings": 3},
        {"per_pair": True, "time": 5},
    ],
)
def test_conflicts_are_refused(options):
    with pytest.raises(ValueError, match=r"leave|use"):
        treelet.pattern([(0, 1)], "triangle", **options)


def test_to_numpy_has_a_row_for_every_vertex(example):
    shuffled = nx.Graph([("z", "m"), ("m", "b"), ("b", "a"), ("a", "m")])
    shuffled.add_node("alone")
    for graph in treelet.Graph(example), treelet.Graph(shuffled):
        for options, name in ({"per_vertex": True}, "vertex"), ({"per": 0}, "0"):
            result = treelet.pattern(graph, ["triangle", "clique4"], **options)
            rows = {row[name]: [row["triangle"], row["clique4"]] for row in result}
            assert result.to_numpy().dtype == np.int64
            assert result.to_numpy().tolist() == [rows.get(v, [0, 0]) for v in graph.labels]
    with pytest.raises(ValueError, match="per_vertex"):
        treelet.pattern(example, "triangle").to_numpy()


def test_the_program_gives_the_same(example, program):
    words = ["pattern", example, "cycle4", "--format", "json"]
    for flag in "per_vertex", "per_pair":
        written = json.loads(program(*words, "--" + flag.replace("_", "-")))
        assert written["rows"] == treelet.pattern(example, "cycle4", **{flag: True}).rows
    lifted = json.loads(program(*words, "--method", "lifting"))["patterns"]
    assert lifted[0]["replicates"] > 0
    assert lifted == treelet.pattern(example, "cycle4", method="lifting").patterns
