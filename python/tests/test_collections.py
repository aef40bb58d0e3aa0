"""Jobs on many small graphs, compared with a call on each graph alone."""

import pickle
from types import SimpleNamespace

import igraph
import networkx as nx
import numpy as np
import pytest
import scipy.sparse

import treelet


def random_graphs(directed):
    """Graphs for each width of bit rows, and two that are left to the ordinary census."""
    sizes = [(9, 14), (3, 0), (1, 0), (12, 30), (70, 80), (300, 250), (1100, 500)]
    graphs = [nx.gnm_random_graph(n, m, n, directed) for n, m in sizes]
    graphs.append(nx.DiGraph(nx.star_graph(112)) if directed else nx.star_graph(112))
    for place, graph in enumerate(graphs):
        nx.set_node_attributes(graph, {v: "abc"[place % 2 + v % 2] for v in graph}, "kind")
    return graphs


def by_name(census):
    """The counts of a census, under the names that its graphlets have in a collection."""
    if not census.labelled:
        return {row["graph6"]: row["count"] for row in census}
    graphlets = map(treelet.to_networkx, census)
    alone = treelet.count_many(
        graphlets, census.k, directed=census.directed, label_attribute="label"
    )
    names = [alone.columns[column] for column in alone.matrix.indices]
    assert len(set(names)) == len(census)
    return {name: row["count"] for name, row in zip(names, census, strict=True)}


def rows_of(found):
    rows = found.matrix.toarray().tolist()
    assert rows == found.to_numpy().tolist()
    return [{name: n for name, n in zip(found.columns, row, strict=True) if n} for row in rows]


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("attribute", [None, "kind"])
@pytest.mark.parametrize(("k", "induced"), [(3, True), (4, True), (4, False), (7, True)])
def test_each_row_is_the_census_of_its_graph(directed, attribute, k, induced):
    sources = random_graphs(directed)[: 3 if k == 7 else None]
    options = {"directed": directed, "label_attribute": attribute}
    graphs = [treelet.Graph(source, **options) for source in sources]
    expected = [by_name(treelet.count(g, k=k, induced=induced, method="exact")) for g in graphs]
    assert rows_of(treelet.count_many(sources, k, induced=induced, **options)) == expected
    assert rows_of(treelet.count_many(graphs, k, induced=induced, threads=1)) == expected


def test_the_graphs_of_a_collection_work_alone_and_together(tmp_path):
    sources = random_graphs(False)[:4]
    path = tmp_path / "all.g6"
    path.write_bytes(b"".join(nx.to_graph6_bytes(g, header=False) for g in sources))
    graphs = treelet.read_collection(path)
    assert rows_of(treelet.count_many(path)) == rows_of(treelet.count_many(sources))
    features = treelet.pattern_many(graphs, ["triangle", "clique4"])
    orbits = treelet.orbits_many(graphs)
    for graph, source, counts, own in zip(graphs, sources, features, orbits, strict=True):
        assert np.array_equal(own, treelet.orbits(source))
        assert np.array_equal(counts, own[:, [3, 14]])
        assert graph.edges == len(source.edges)
    for graph in treelet.read_collection(path)[0], graphs[0]:
        assert np.array_equal(treelet.orbits(pickle.loads(pickle.dumps(graph))), orbits[0])
    assert treelet.Graph(treelet.read_collection(path)[3]).edges == 30
    assert np.array_equal(treelet.compare(path).to_numpy(), treelet.compare(sources).to_numpy())
    assert treelet.count_many([]).matrix.shape == (0, 0)


def test_bad_collections_are_refused(example):
    with pytest.raises(ValueError, match="not a collection"):
        treelet.read_collection(example)
    with pytest.raises(ValueError, match="only some of the graphs"):
        treelet.count_many([treelet.Graph([(0, 1)], directed=True), [(0, 1)]])
    with pytest.raises(TypeError, match="single graph"):
        treelet.count_many(nx.path_graph(3))


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_a_graphlet_converts_back_to_its_graph(kind):
    graph = kind([(0, 1), (1, 2), (2, 0), (3, 2)])
    nx.set_node_attributes(graph, dict(enumerate(["a,b", "%2C", "c", "c"])), "label")
    options = {"k": 4, "directed": graph.is_directed(), "label_attribute": "label"}
    census, many = treelet.count(graph, **options), treelet.count_many([graph], **options)
    for row in census[0], census.to_pandas().iloc[0], many.columns[0]:
        assert nx.is_isomorphic(treelet.to_networkx(row), graph, node_match=dict.__eq__)


def test_an_object_with_an_edge_index_is_a_source():
    data = SimpleNamespace(edge_index=np.array([[0, 1, 3], [1, 0, 1]]), num_nodes=5)
    assert treelet.orbits(data)[:, 0].tolist() == [1, 2, 0, 1, 0]
    assert treelet.Graph(data, directed=True).arcs == 3
    with pytest.raises(ValueError, match="num_nodes"):
        treelet.Graph(SimpleNamespace(edge_index=data.edge_index, num_nodes=3))


@pytest.mark.filterwarnings("ignore:.*are two vertices")
def test_every_bipartite_source_equals_the_file(tmp_path):
    pairs = [(a, b) for a in range(7) for b in range(5) if (a * a + 2 * b) % 3]
    path = tmp_path / "pairs.txt"
    np.savetxt(path, pairs, "%d")
    graph = nx.Graph((str(b), a) for a, b in pairs)
    nx.set_node_attributes(graph, {v: int(isinstance(v, str)) for v in graph}, "bipartite")
    other = igraph.Graph.Bipartite([0] * 7 + [1] * 5, [(a, 7 + b) for a, b in pairs])
    other.vs["name"] = [*"0123456", *"01234"]
    ends = np.array(pairs).T
    matrix = scipy.sparse.coo_array((np.ones(len(pairs)), tuple(ends)))
    expected = treelet.Graph(path, bipartite=True)
    motifs = treelet.motifs(expected, k=4, random=100).rows
    for source in pairs, graph, other, matrix, SimpleNamespace(edge_index=ends, num_nodes=7):
        found = treelet.Graph(source, bipartite=True)
        assert found.edge_labels == expected.edge_labels
        assert treelet.motifs(source, k=4, random=100, bipartite=True).rows == motifs
    graph.add_edge(0, 1)
    with pytest.raises(ValueError, match="within one side"):
        treelet.Graph(graph, bipartite=True)
