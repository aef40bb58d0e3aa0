"""The user's own random graphs, and shuffled times."""

import json
import statistics
from pathlib import Path

import networkx as nx
import pytest

import treelet

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def test_against_takes_graphs_or_a_folder(tmp_path: Path) -> None:
    real, *others = (nx.gnm_random_graph(20, 60, seed=seed) for seed in range(6))
    folder = tmp_path / "random"
    folder.mkdir()
    for number, graph in enumerate(others):
        nx.write_edgelist(graph, folder / f"{number}.txt", data=False)
    nx.write_edgelist(real, tmp_path / "real.txt", data=False)
    triangles = [sum(nx.triangles(graph).values()) / 3 for graph in others]
    for graph, against in [(real, iter(others)), (real, folder), (tmp_path / "real.txt", folder)]:
        found = treelet.motifs(graph, 3, against=against, output=tmp_path / "out.json")
        row = next(row for row in found.graphlets if row["edges"] == 3)
        assert (found.null, found.random) == ("against", 5)
        assert row["mean"] == pytest.approx(statistics.mean(triangles))
        assert row["sd"] == pytest.approx(statistics.stdev(triangles))
        assert json.loads((tmp_path / "out.json").read_text())["null"] == "against"
    with pytest.raises(ValueError, match="at least 2 graphs"):
        treelet.motifs(real, 3, against=[])
    with pytest.raises(ValueError, match="leave `null` out"):
        treelet.motifs(real, 3, against=others, null="degrees")


def test_a_burst_of_cycles_is_significant() -> None:
    events = [(3 * i + j, 3 * i + (j + 1) % 3, 100 * i + j) for i in range(20) for j in range(3)]
    found = treelet.temporal(events, 300, random=50, seed=1)
    window, cycle = found.windows[0], "a>b,b>c,c>a"
    assert window["counts"][cycle] == 20
    assert window["mean"][cycle] < 3
    assert window["p_more"][cycle] == pytest.approx(1 / 51)
    assert found.rows[0][f"z:{cycle}"] == window["z"][cycle] > 5
