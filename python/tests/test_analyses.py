"""Significance and distances."""

import itertools
import json
import os
import warnings
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from scipy.stats import spearmanr

import treelet

SHARED = Path(__file__).parents[3] / "shared"
COLUMNS = {"gcd11": [0, 1, 2, *range(4, 12)], "gcd73": list(range(73))}


def gcd(orbits, measure):
    """The square array of distances, from each graph's 73 orbits."""

    def triangle(counts):
        rows = np.vstack([counts, np.ones(73)])[:, COLUMNS[measure]]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            ranks = np.nan_to_num(spearmanr(rows).statistic)
        return ranks[np.triu_indices_from(ranks, 1)]

    triangles = [triangle(counts) for counts in orbits]
    return np.array([[np.linalg.norm(a - b) for b in triangles] for a in triangles])


@pytest.mark.parametrize("measure", COLUMNS)
def test_distances_are_those_of_the_known_orbits_and_scipy(measure):
    if not SHARED.is_dir() and os.environ.get("TREELET_REQUIRE_SHARED") != "1":
        pytest.skip("it needs ../shared")
    names = ["karate.graph", "lesmis.graph", "ca-GrQc.txt"]
    truth = [SHARED / "truth" / f"{Path(name).stem}.vertex-orbits.tsv.gz" for name in names]
    expected = gcd([np.loadtxt(path, skiprows=1)[:, 1:] for path in truth], measure)
    found = treelet.compare([SHARED / "graphs" / name for name in names], measure=measure)
    np.testing.assert_allclose(found.to_numpy(), expected, atol=1e-10)


@pytest.mark.parametrize("measure", COLUMNS)
def test_any_source_is_compared_and_a_constant_orbit_correlates_with_none(measure):
    # In the last graph, each vertex is in one triangle, as the dummy is.
    graphs = [nx.path_graph(9), nx.complete_graph(4), nx.gnm_random_graph(40, 60, seed=1)]
    graphs += [nx.disjoint_union(nx.complete_graph(3), nx.complete_graph(3))]
    found = treelet.compare(graphs, measure=measure)
    expected = gcd([treelet.orbits(graph, k=5) for graph in graphs], measure)
    np.testing.assert_allclose(found.to_numpy(), expected, atol=1e-10)
    pairs = [(row["first"], row["second"]) for row in found]
    assert pairs == list(itertools.combinations(range(4), 2)) and len(found) == 6


def test_graphs_keep_their_names(example, program, tmp_path):
    for name in ("b.txt", "a.txt"):
        (tmp_path / name).write_text("1 2\n2 3\n" + "3 1\n" * (name == "a.txt"))
    found = treelet.compare([example, tmp_path], measure="frequency", k=3)
    printed = program("compare", example, tmp_path, "--measure=frequency", "-k3", "--format=json")
    assert found.rows == json.loads(printed)["distances"]
    assert found[2] == {"first": found.graphs[1], "second": found.graphs[2], "distance": 2}
    named = treelet.compare({"novel": example, "path": [(1, 2), (2, 3)]})
    assert list(named.to_pandas().iloc[0])[:2] == ["novel", "path"]
    with pytest.raises((TypeError, ValueError), match="graph 1"):
        treelet.compare([example, 5])
    with pytest.raises(TypeError, match="single graph"):
        treelet.compare(nx.path_graph(3))


@pytest.mark.parametrize("flags", [{}, {"directed": True}, {"samples": 500, "method": "uniform"}])
def test_motifs_are_the_programs(example, program, flags):
    found = treelet.motifs(example, 3, random=20, swaps=10, seed=3, **flags)
    words = [f"--{name}" if own is True else f"--{name}={own}" for name, own in flags.items()]
    call = ["motifs", example, "-k3", "--random=20", "--swaps=10", "--seed=3", "--format=json"]
    printed = json.loads(program(*call, *words))
    assert {key: getattr(found, key) for key in printed} == printed
    assert list(found.to_pandas().columns) == list(printed["graphlets"][0])


def test_shuffled_labels_show_that_the_clubs_keep_to_themselves():
    found = treelet.motifs(nx.karate_club_graph(), 3, label_attribute="club", null="labels")
    commoner = [row for row in found if row["q"] < 0.05 and row["z"] > 0]
    assert commoner and all(len(set(row["labels"])) == 1 for row in commoner)
    assert "Commoner than by chance" in found._repr_html_()
