"""Every source gives the same directions and labels."""

import pickle

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import treelet

ARCS = [(3, 1), (1, 3), (1, 2), (2, 3), (2, 0), (0, 4)]
KINDS = {0: "b", 1: "a", 2: "é", 3: "a"}
TEXTS = ["b", "a", "é", "a", ""]


@pytest.fixture
def digraph():
    graph = nx.empty_graph(5, nx.DiGraph)
    graph.add_edges_from(ARCS)
    nx.set_node_attributes(graph, KINDS, "kind")
    return graph


@pytest.fixture
def files(tmp_path):
    (tmp_path / "arcs.txt").write_text("".join(f"{a} {b}\n" for a, b in ARCS))
    (tmp_path / "kinds.txt").write_text("".join(f"{v} {x}\n" for v, x in KINDS.items()), "utf-8")
    return tmp_path / "arcs.txt", tmp_path / "kinds.txt"


def file_of(graph):
    return graph._native.to_bytes()


def test_all_sources_and_kinds_of_labels_give_one_graph(digraph, files):
    expected = file_of(treelet.Graph(files[0], directed=True, labels=files[1]))
    sources = [
        files[0],
        ARCS,
        np.array(ARCS),
        pd.DataFrame([(b, a) for a, b in ARCS], columns=["to", "from"]),
        digraph,
        digraph.edges,
        nx.MultiDiGraph(digraph),
        igraph.Graph(ARCS, directed=True),
        nx.to_scipy_sparse_array(digraph),
        nx.to_pandas_adjacency(digraph),
        treelet.Graph(ARCS, directed=True, labels=list("vwxyz")),
    ]
    for source in sources:
        for labels in files[1], KINDS, pd.Series(KINDS)[::-1], TEXTS, [*TEXTS[:4], None]:
            graph = treelet.Graph(source, directed=True, labels=labels, quiet=True)
            assert (graph.directed, graph.edges, graph.arcs) == (True, 5, 6)
            assert graph.vertex_labels == TEXTS and file_of(graph) == expected
    for source in digraph, igraph.Graph.from_networkx(digraph):
        assert file_of(treelet.Graph(source, directed=True, label_attribute="kind")) == expected


def test_attributes_are_only_kept_on_request(digraph):
    plain = treelet.Graph(digraph)
    assert (plain.directed, plain.vertex_labels, plain.labels) == (False, None, list(digraph))
    both = treelet.Graph(digraph, directed=True, label_attribute="kind")
    assert np.array_equal(treelet.orbits(both, 4), treelet.orbits(plain, 4))
    assert np.array_equal(treelet.orbits(both, edges=True), treelet.orbits(plain, edges=True))
    undirected = nx.Graph(digraph)
    for source in undirected, undirected.edges, nx.MultiGraph(undirected), igraph.Graph(ARCS):
        assert treelet.Graph(source, directed=True).arcs == 10


def test_labels_follow_the_callers_order_and_ids(files):
    graph = treelet.Graph([("z", ("a", 1)), ("z", 7)], labels=pd.Series({7: 2, "z": None}))
    assert (graph.labels, graph.vertex_labels) == (["z", ("a", 1), 7], ["", "", "2"])
    assert treelet.Graph([(9, 2), (2, 1)], labels=files[1]).vertex_labels == ["a", "é", ""]
    assert treelet.Graph(files[0], labels={"4": "x", 0: "y"}).vertex_labels == [
        "y",
        "",
        "",
        "",
        "x",
    ]


def test_pickles_and_graph_files_keep_them(files, program, tmp_path):
    stored = tmp_path / "graph.tlg"
    program("convert", files[0], "--directed", "--labels", files[1], "-o", stored)
    for graph in (
        treelet.Graph(ARCS, directed=True, labels=KINDS),
        treelet.Graph(stored, directed=True, labelled=True),
        treelet.Graph(stored, labels=TEXTS[::-1]),
        treelet.Graph(stored),
    ):
        copy = pickle.loads(pickle.dumps(graph))
        assert (copy._native.arcs(), copy.vertex_labels) == (graph.arcs, graph.vertex_labels)
    assert graph.vertex_labels is None


@pytest.mark.parametrize(
    ("source", "options", "words"),
    [
        (ARCS, {"labels": {"0": "a"}}, "such as '0', and the graph has ids such as 0, 1, 2"),
        (ARCS, {"labels": pd.Series(["a", "b"], [1, 1])}, "two labels"),
        (ARCS, {"labels": ["a"]}, "1 entries for 5 vertices"),
        (ARCS, {"labels": {}}, "no vertex has a label"),
        (ARCS, {"labels": True}, "cannot be this bool"),
        (ARCS, {"labels": TEXTS, "labelled": True}, "two sources"),
        (ARCS, {"labelled": True}, "graph file"),
        (ARCS, {"label_attribute": "kind"}, "NetworkX"),
        (ARCS, {"directed": "yes"}, "True or False"),
        (nx.path_graph(3), {"label_attribute": "kind"}, "no vertex has the attribute"),
        (treelet.Graph(ARCS), {"directed": True}, "was made without"),
        (treelet.Graph(ARCS, directed=True), {"directed": False}, "was made with"),
    ],
)
def test_a_wrong_call_is_refused(source, options, words):
    with pytest.raises((ValueError, TypeError), match=words):
        treelet.count(source, 3, **options)


def test_jobs_without_attributes_refuse_the_keywords(files):
    with pytest.raises(TypeError, match="directed"):
        treelet.orbits_many([ARCS], directed=True)
    with pytest.raises(TypeError, match="labels"):
        treelet.temporal(files[0], 10, labels=files[1])
