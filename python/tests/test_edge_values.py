"""Weights and edge labels give the same graph from every kind of source."""

import pickle
from pathlib import Path
from typing import Any

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import treelet


def _sources(directed: bool, folder: Path) -> list[Any]:
    graph = nx.gnm_random_graph(12, 40, seed=1, directed=directed)
    random = np.random.default_rng(1)
    for *_, values in graph.edges(data=True):
        values["weight"] = int(random.choice([-3, -1, 1, 2]))
    frame = nx.to_pandas_edgelist(graph)
    frame.to_csv(folder / "g.csv", index=False)
    frame.to_parquet(folder / "g.parquet")
    frame.to_feather(folder / "g.arrow")
    in_memory = [graph, igraph.Graph.from_networkx(graph), frame, nx.to_scipy_sparse_array(graph)]
    return [*folder.glob("g.*"), *in_memory, nx.to_pandas_adjacency(graph)]


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("options", [{}, {"signed": True}, {"edge_labels": "weight"}])
def test_all_sources_agree(directed: bool, options: Any, tmp_path: Path) -> None:
    sources = _sources(directed, tmp_path)
    graphs = [treelet.Graph(s, directed=directed, min_weight=-1, **options) for s in sources]
    kept = int((pd.read_csv(tmp_path / "g.csv").weight >= -1).sum())
    assert graphs[0].arcs == (kept if directed else 2 * kept)
    assert len({graph._native.to_bytes() for graph in graphs}) == 1
    assert pickle.loads(pickle.dumps(graphs[0])).edge_labelled == bool(options)


def test_bad_values_are_refused() -> None:
    frame = pd.DataFrame({"source": [0, 1], "target": [1, 2], "weight": [1, 2], "x": [1, "a"]})
    cases: list[tuple[Any, str]] = [
        ({"signed": True, "weight_column": "x"}, "edge 1 is 'a'"),
        ({"edge_labels": "kind"}, "no column 'kind'"),
        ({"min_weight": 3}, "no edge is left"),
    ]
    for options, message in cases:
        with pytest.raises(ValueError, match=message):
            treelet.Graph(frame, **options)
    with pytest.raises(TypeError, match="only read from"):
        treelet.Graph([(0, 1)], signed=True)
    with pytest.raises((TypeError, ValueError), match="signed"):
        treelet.count_many([nx.path_graph(3)], k=3, signed=True)


def test_compare_cuts_graphs_in_memory_and_rows_keep_their_edge_labels():
    graphs = [nx.karate_club_graph(), nx.les_miserables_graph()]
    cut = [treelet.Graph(graph, min_weight=3) for graph in graphs]
    distances = treelet.compare(graphs, min_weight=3).to_numpy()
    assert (distances == treelet.compare(cut).to_numpy()).all()
    assert distances[0, 1] != treelet.compare(graphs).to_numpy()[0, 1]

    path = nx.DiGraph([(0, 1, {"weight": 2}), (1, 2, {"weight": -1})])
    drawn = treelet.to_networkx(treelet.count(path, 3, directed=True, signed=True)[0])
    assert {(drawn.in_degree(a), sign) for a, _, sign in drawn.edges(data="label")} == {
        (0, "+"),
        (1, "-"),
    }
