"""Classifies the graphs of a TU data set by their graphlets, and cross-validates the classifier.

    python examples/classify.py [FOLDER]

Without a folder, it generates a small data set, in which the class is the size of a graph's ring.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import treelet

FOLDS = 10


def generate(folder: Path) -> None:
    """Writes 100 graphs of 12 vertices, each a ring of five or six with trees attached."""
    random = np.random.default_rng(0)
    classes, edges = np.arange(100) % 2, []
    for graph, ring in enumerate(5 + classes):
        ends = [(v, (v + 1) % ring if v < ring else random.integers(v)) for v in range(12)]
        edges.append(np.array(ends) + 12 * graph + 1)
    np.savetxt(folder / "RINGS_A.txt", np.concatenate(edges), "%d", ", ")
    np.savetxt(folder / "RINGS_graph_indicator.txt", np.arange(1, 101).repeat(12), "%d")
    np.savetxt(folder / "RINGS_graph_labels.txt", classes, "%d")


def predict(
    train: NDArray[np.float64], classes: NDArray[np.int64], test: NDArray[np.float64]
) -> NDArray[np.int64]:
    """Fits a ridge classifier to the rows of `train`, and returns its classes for `test`."""
    names, mean = np.unique(classes), train.mean(axis=0)
    targets, train = (classes[:, None] == names).astype(float), train - mean
    weights = np.linalg.solve(train.T @ train + np.eye(len(mean)), train.T @ targets)
    scores = (test - mean) @ weights + targets.mean(axis=0)
    return np.asarray(names[scores.argmax(axis=1)])


def classify(folder: Path) -> None:
    labelled = any(folder.glob("*_node_labels.txt"))
    graphs = treelet.read_collection(folder, labelled=labelled)
    classes = np.loadtxt(next(folder.glob("*_graph_labels.txt")), np.int64)
    features = np.log1p(np.hstack([treelet.count_many(graphs, k).to_numpy() for k in (3, 4, 5)]))
    print(f"{len(graphs)} graphs, {features.shape[1]} features")

    folds, right = np.random.default_rng(0).permutation(len(graphs)) % FOLDS, 0
    for fold in range(FOLDS):
        held = folds == fold
        right += (predict(features[~held], classes[~held], features[held]) == classes[held]).sum()
    largest = np.unique(classes, return_counts=True)[1].max()
    print(f"accuracy over {FOLDS} folds: {right / len(graphs):.0%}")
    print(f"share of the largest class: {largest / len(graphs):.0%}")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        classify(Path(sys.argv[1]))
    else:
        with tempfile.TemporaryDirectory() as scratch:
            generate(Path(scratch))
            classify(Path(scratch))
