"""Patterns with arcs and labels, against NetworkX's matcher."""

import igraph
import networkx as nx
import pytest

import treelet


@pytest.fixture(scope="module")
def network():
    graph = nx.gnp_random_graph(14, 0.3, seed=1, directed=True)
    nx.set_node_attributes(graph, {v: v % 3 for v in graph}, "kind")
    return graph


def copies(graph, pattern, per=None):
    """The different sets of arcs that matches take, each with its image of `per`."""
    matcher = nx.isomorphism.DiGraphMatcher(
        graph, pattern, lambda own, asked: asked.get("kind", own["kind"]) == own["kind"]
    )
    images = ({v: u for u, v in found.items()} for found in matcher.subgraph_monomorphisms_iter())
    return len(
        {(at.get(per), frozenset((at[a], at[b]) for a, b in pattern.edges)) for at in images}
    )


def cycle(**kinds):
    pattern = nx.cycle_graph("abcd", nx.DiGraph)
    nx.set_node_attributes(pattern, kinds, "kind")
    return pattern


def test_every_spelling_of_a_pattern_gives_its_copies(network):
    graph = treelet.Graph(network, directed=True, label_attribute="kind")
    expected = copies(network, cycle(a=1))
    assert 0 < expected < copies(network, cycle())
    ring = igraph.Graph.Ring(4, directed=True)
    ring.vs["kind"] = [1, None, None, None]
    for pattern, where in [
        (cycle(a=1), None),
        (ring, None),
        (cycle(), {"c": 1.0}),
        ([(0, 1), (1, 2), (2, 3), (3, 0)], {2: 1}),
        ("a>b,b>c,c>d,d>a", {"a": "1"}),
    ]:
        assert treelet.pattern(graph, pattern, where=where)[0]["count"] == expected


def test_each_pattern_has_its_own_labels(network):
    patterns = [cycle(), cycle(a=0), cycle(a=1, b=2)]
    counts = treelet.pattern(network, patterns, per="a", directed=True, label_attribute="kind")
    assert [own["count"] for own in counts.patterns] == [copies(network, own) for own in patterns]
    assert [own["where"] for own in counts.patterns] == [{}, {"a": "0"}, {"a": "1", "b": "2"}]
    assert counts.columns[3] == "a>b,b>c,c>d,d>a where a=1, b=2"
    assert sum(row[counts.columns[3]] for row in counts) == copies(network, patterns[2], "a")


def test_a_pattern_keeps_only_what_the_graph_is_opened_with(network):
    with pytest.warns(UserWarning, match="ignored"):
        assert treelet.pattern(network, cycle(a=1))[0]["pattern"] == "a-b,b-c,c-d,d-a"
    edges = treelet.pattern(network, nx.path_graph(2), directed=True)[0]["count"]
    assert edges == network.to_undirected().number_of_edges()


def test_a_wrong_call_names_its_keyword(network):
    with pytest.raises(ValueError, match="directed=True"):
        treelet.pattern(network, "a>b")
    with pytest.raises(ValueError, match="label_attribute"):
        treelet.pattern(network, "a-b", where={"a": 1})
    with pytest.raises(TypeError, match="dict"):
        treelet.pattern(network, "a-b", where="a=1", label_attribute="kind")
    with pytest.raises(ValueError, match="one label"):
        treelet.pattern(network, cycle(a=1), where={"a": 2}, directed=True, label_attribute="kind")


def test_copies_are_those_that_are_counted(network):
    pattern, flags = cycle(a=0), {"directed": True, "label_attribute": "kind"}
    rows = list(treelet.copies(network, pattern, **flags))
    arcs = {frozenset((row[a], row[b]) for a, b in pattern.edges) for row in rows}
    assert len(rows) == len(arcs) == copies(network, pattern)
    assert all(network.has_edge(*arc) for own in arcs for arc in own)
    assert all(network.nodes[row["a"]]["kind"] == 0 for row in rows)
    assert list(treelet.copies(network, pattern, limit=3, **flags)) == rows[:3]
    assert len(next(treelet.copies(nx.star_graph(400), "star9", quiet=True))) == 9
