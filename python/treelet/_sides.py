"""Converts in-memory bipartite graphs. As for a file, each id gets the prefix of its side."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ._columns import is_frame
from ._labels import label_text
from ._sources import (
    Numbered,
    attribute_of,
    edge_index_of,
    is_instance,
    is_matrix,
    is_sparse,
    numbered,
)

_SIDES = "L:", "R:"


def _by_attribute(source: Any, name: str, options: Mapping[str, Any]) -> Numbered:
    ids, pairs = numbered(source, options)
    values = attribute_of(source, name)
    if any(value not in (0, 1) for value in values):
        raise ValueError(f"with `bipartite=True`, each vertex needs 0 or 1 as its {name!r}; set it")
    sides = np.array(values, np.int64)
    for a, b in pairs[sides[pairs[:, 0]] == sides[pairs[:, 1]]][:1].tolist():
        raise ValueError(f"the edge {ids[a]!r}, {ids[b]!r} lies within one side; check {name!r}")
    return Numbered([_SIDES[s] + label_text(v) for s, v in zip(sides, ids, strict=True)], pairs)


def _joined(left: Any, right: Any, pairs: Any) -> Numbered:
    """The graph in which each of `pairs` holds an index into `left` and one into `right`."""
    ids = [
        side + label_text(v) for side, own in zip(_SIDES, (left, right), strict=True) for v in own
    ]
    return Numbered(ids, np.asarray(pairs, np.int64) + np.array([0, len(left)]))


def two_sided(source: Any, options: Mapping[str, Any]) -> Numbered:
    """Numbers the vertices and edges of any bipartite source that is not a file."""
    if is_instance(source, "networkx", "Graph"):
        graph = _by_attribute(source, "bipartite", options)
    elif is_instance(source, "igraph", "Graph"):
        graph = _by_attribute(source, "type", options)
    elif is_sparse(source):
        rows, columns = source.shape
        graph = _joined(range(rows), range(columns), np.column_stack(source.nonzero()))
    elif is_frame(source) and options.get("columns") is None and is_matrix(source):
        cells = np.column_stack(source.fillna(0).to_numpy().nonzero())
        graph = _joined(source.index, source.columns, cells)
    else:
        edges = edge_index_of(source) if hasattr(source, "edge_index") else source
        ids, pairs = numbered(edges, options)
        used, places = zip(*(np.unique(end, return_inverse=True) for end in pairs.T), strict=True)
        left, right = ([ids[v] for v in own.tolist()] for own in used)
        graph = _joined(left, right, np.column_stack(places))
    if len(set(graph.labels)) < len(graph.labels):
        raise ValueError("two vertices of one side have ids that are spelled alike; rename one")
    return graph
