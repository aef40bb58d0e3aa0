"""The sides of a graph that is read from a file, and a graph file that changes."""

import os
import pickle
import random
import shutil
from pathlib import Path

import pytest

import treelet

FIXTURES = Path(__file__).parents[2] / "tests" / "fixtures" / "two-sided"


def test_motifs_keep_the_sides_of_a_file(tmp_path: Path) -> None:
    draw = random.Random(1).randrange
    path = tmp_path / "visits.txt"
    path.write_text("".join(f"{draw(24)} {draw(24)}\n" for _ in range(110)))
    found = treelet.motifs(path, k=4, random=100, bipartite=True).graphlets
    # Only the star, the path and the cycle have no triangle.
    assert len(found) == 3
    assert all(abs(row["z"] or 0) < 4 for row in found)

    graph = treelet.Graph(path, bipartite=True)
    for same in graph, pickle.loads(pickle.dumps(graph)):
        assert treelet.motifs(same, k=4, random=100).graphlets == found


def test_edges_in_memory_have_sides_only_on_request() -> None:
    cycle = [(v, (v + 1) % 12) for v in range(12)]
    assert treelet.Graph(cycle, bipartite=True).vertices == 2 * treelet.Graph(cycle).vertices
    with pytest.warns(UserWarning, match="`bipartite=True`"):
        treelet.motifs(cycle, k=3, random=50)


def test_a_graph_whose_file_was_truncated_raises(tmp_path: Path) -> None:
    path = shutil.copy(FIXTURES / "recorded.tlg", tmp_path)
    graph = treelet.Graph(path)
    treelet.count(graph, k=3)
    os.truncate(path, 0)
    for use in (
        lambda: treelet.count(graph, k=3),
        lambda: treelet.orbits(graph, k=4),
        lambda: graph.labels,
        lambda: pickle.dumps(graph),
    ):
        with pytest.raises(ValueError, match="truncated or overwritten"):
            use()
