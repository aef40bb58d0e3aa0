"""Orbits with attributes, for chosen vertices, as sparse arrays and as estimates."""

import numpy as np
import pytest

import treelet

EDGES = [("d", "a"), ("a", "b"), ("b", "c"), ("c", "a"), ("d", "e"), ("e", "e"), ("e", "f")]


def test_chosen_and_sparse_rows_equal_the_dense_ones():
    graph = treelet.Graph(EDGES)
    dense = treelet.orbits(graph, 4)
    chosen = treelet.orbits(graph, 4, vertices=["f", "a", "f"], dtype=object)
    assert chosen.tolist() == dense[[graph.labels.index(v) for v in "faf"]].tolist()
    assert chosen.columns == treelet.orbit_names(4)
    for edges in (False, True):
        sparse = treelet.orbits(graph, 4, edges=edges, sparse=True)
        assert np.array_equal(sparse.toarray(), treelet.orbits(graph, 4, edges=edges))
    with pytest.raises(ValueError, match="no vertex 'z'"):
        treelet.orbits(graph, vertices=["z"])


def test_attributes_are_used_only_on_request():
    graph = treelet.Graph([(0, 1), (1, 2)], directed=True)
    assert treelet.orbits(graph, 3).shape == (3, 4)
    directed = treelet.orbits(graph, 3, attributes=True)
    assert directed.shape == (3, 3) and directed.sum(axis=0).tolist() == [1, 1, 1]
    assert directed.columns == treelet.orbits([(0, 1), (1, 2)], 3, directed=True).columns
    assert all(name.startswith("&") for name in directed.columns)


def test_estimates_on_a_tiny_graph_are_the_counts():
    exact = treelet.orbits(EDGES, 4)[:, 4:]
    estimates = treelet.orbits(EDGES, 4, method="lifting", sparse=True, seed=3)
    assert estimates.columns == treelet.orbit_names(4)[4:]
    assert np.allclose(estimates.toarray(), exact)
    assert (estimates.low.toarray() <= exact).all() and (exact <= estimates.high.toarray()).all()
    with pytest.raises(ValueError, match="only vertex orbits"):
        treelet.orbits(EDGES, 4, method="lifting", edges=True)
