"""The functions give what the program gives."""

import doctest
import json
import os
import signal
import threading
from datetime import datetime, timedelta
from math import comb

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import treelet


def test_the_front_page():
    assert doctest.testmod(treelet) == (0, 3)


def test_a_census_equals_the_programs(example, program, tmp_path):
    expected = json.loads(program("count", example, "-k6", "--samples=20k", "--format=json"))
    opened = treelet.Graph(example)
    for source in example, opened, treelet.Graph(opened.edge_labels, vertices=opened.labels):
        census = treelet.count(source, k=6, samples=2e4, threads=1, output=tmp_path / "a.html")
        assert {key: getattr(census, key) for key in expected} == expected
    assert census.to_pandas().to_dict("records") == expected["graphlets"]
    assert census._repr_html_().count("<svg") == 25
    assert (tmp_path / "a.html").read_text().count("<svg") == len(census)
    assert not treelet.count(example, 4, induced=False).induced


def test_lifting_counts_some_graphlets_exactly(example):
    truth = treelet.count(example, 5, method="exact")
    assert (truth.particles, truth.replicates) == (0, 0)
    assert truth.to_pandas()["count"].dtype == np.int64
    mixed = treelet.count(example, 5, method="lifting", samples=100_000)
    assert (mixed.colorings, mixed.particles, mixed.replicates) == (0, 100_000, 16)
    exact = {row["graph6"]: row["count"] for row in mixed if isinstance(row["count"], int)}
    assert 0 < len(exact) < len(mixed)
    assert exact.items() <= {row["graph6"]: row["count"] for row in truth}.items()
    assert f"of which {len(exact)} are exact" in mixed._repr_html_()
    whole = treelet.count(example, 3, samples=100_000)
    assert whole.method == "combined" and [type(row["count"]) for row in whole] == [int, int]
    for census in mixed, whole:
        assert set(census.to_pandas().dtypes[["count", "low", "high"]]) == {np.dtype(float)}
    every = treelet.count(example, 6, method="combined", error=0.2, min_frequency=0)
    assert every.stopped_by == "error" and all(row["high"] <= 1.2 * row["count"] for row in every)


def test_sessions(tmp_path):
    graph = nx.karate_club_graph()
    for seed in 1, 2:
        treelet.count(graph, 5, samples=10_000, seed=seed, session=tmp_path / str(seed))
    assert treelet.resume(tmp_path / "1", samples="30k", graph=graph).samples == 30_000
    assert treelet.merge(tmp_path.iterdir()).samples == 40_000


def test_results_carry_the_callers_labels():
    graph = nx.relabel_nodes(nx.karate_club_graph(), lambda v: ("<b>", -v))
    drawn = treelet.sample(graph, 4, 20, graphlet=nx.cycle_graph(4))
    for row in drawn:
        assert nx.is_isomorphic(graph.subgraph(row[f"v{v}"] for v in range(4)), nx.cycle_graph(4))
    assert len(drawn) == 20 and "<b>" not in drawn._repr_html_()
    local = treelet.pattern(graph, [(0, 1), (1, 2), (2, 0)], per=0)
    assert {row["0"]: row["0-1,1-2,2-0"] for row in local} == {
        v: n for v, n in nx.triangles(graph).items() if n
    }
    totals = treelet.pattern(graph, ["triangle", nx.path_graph(2), [("a", "b"), ("b", "c")]])
    assert totals.to_pandas()["count"].tolist() == [45, 78, 528]
    assert treelet.pattern(graph, "triangle", colorings=1)[0]["high"] == float("inf")


def test_large_counts_never_wrap():
    leaves = 400_000
    star = treelet.Graph(np.column_stack([np.zeros(leaves, int), np.arange(leaves) + 1]))
    assert treelet.count(star, 5).to_pandas()["count"].tolist() == [comb(leaves, 4)]
    small = nx.star_graph(130_000)
    with pytest.raises(OverflowError, match="dtype=float.*dtype=object"):
        treelet.orbits(small, 5)
    assert treelet.orbits(small, 5, dtype=object)[0, 23] == comb(130_000, 4)
    assert treelet.orbits(small, 5, dtype=float)[0, 23] == float(comb(130_000, 4))


@pytest.mark.parametrize("edges", [False, True])
def test_many_graphs_equal_each_alone(edges, example, monkeypatch):
    monkeypatch.setattr("treelet._orbits._BATCH", 300)
    graphs = [nx.gnp_random_graph(seed, 0.3, seed) for seed in range(25)] + [example]
    for graph, rows in zip(graphs, treelet.orbits_many(iter(graphs), 5, edges=edges), strict=True):
        assert np.array_equal(rows, treelet.orbits(graph, 5, edges=edges))
        assert rows.dtype == np.int64 and rows.shape[1] == len(treelet.orbit_names(5, edges=edges))
    assert treelet.orbits_many([]) == []
    with pytest.raises(ValueError, match="`k`"):
        treelet.orbits_many(graphs, 2)


def test_events_with_any_kind_of_time():
    ends, start = [("x", "y"), ("y", "z"), ("z", "x")], datetime(2024, 2, 5)
    dates = [start + timedelta(seconds=second) for second in (0, 0.1, 0.3)]
    for times in [0.1, 0.2, 0.4], dates, [str(date) for date in dates]:
        events = [(*pair, time) for pair, time in zip(ends, times, strict=True)]
        frame = pd.DataFrame(events, columns=["a", "b", "time"])[["time", "a", "b"]]
        for source in events, frame:
            counts = treelet.temporal(source, [0.3, timedelta(milliseconds=299)])
            assert [row["a>b,b>c,c>a"] for row in counts] == [1, 0]
    frame["time"] = pd.to_datetime(dates).tz_localize("Asia/Tokyo")
    local = treelet.temporal(frame, "1s", per_vertex=True, undirected=True)
    assert [(row["vertex"], row["triangles"]) for row in local] == [("x", 1), ("y", 1), ("z", 1)]


def test_errors_are_ordinary_and_name_keywords(example):
    with pytest.raises(FileNotFoundError):
        treelet.count("no such file", 3)
    with pytest.raises(ValueError, match="`k` is 2"):
        treelet.count(example, 2)
    with pytest.raises(ValueError, match="for `min_frequency`"):
        treelet.count(example, 5, error=0.1, min_frequency="x")
    with pytest.raises(TypeError, match="sampels"):
        treelet.count(example, 5, sampels=3)
    with pytest.raises(TypeError, match="only for reading a file"):
        treelet.count(treelet.Graph(example), 5, header=True)
    with pytest.raises(RuntimeError, match="`memory"):
        treelet.orbits(nx.star_graph(100_000), 5, memory="1M")


def test_notes_are_logged(example, caplog):
    treelet.Graph(example, quiet=True)
    assert not caplog.records
    treelet.Graph(example)
    assert example.name in caplog.text


def test_ctrl_c_comes_through_from_another_thread(example):
    """That thread only runs if the GIL is free."""
    timer = threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT])
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        treelet.count(example, 7, samples=10**13)
    signal.signal(signal.SIGINT, previous)


def test_occurrences_have_their_class_and_can_be_sought_by_it():
    arcs = [("a", "b"), ("b", "c"), ("a", "c"), ("d", "b"), ("d", "c"), ("c", "e"), ("e", "a")]
    labels = {"a": "x", "b": "y", "c": "y", "d": "z", "e": "x"}
    loop = [("top", "middle"), ("middle", "end"), ("top", "end")]
    drawn = treelet.sample(
        arcs, 3, 5, graphlet=loop, where={"top": "z"}, samples=2000, directed=True, labels=labels
    )
    assert drawn.directed and drawn.labelled and drawn.columns[-2:] == ["mfinder_id", "labels"]
    for row in drawn:
        vertices = [row[f"v{v}"] for v in range(3)]
        assert sorted(vertices) == ["b", "c", "d"] and row["mfinder_id"] == 38
        assert row["labels"] == [labels[vertex] for vertex in vertices]
