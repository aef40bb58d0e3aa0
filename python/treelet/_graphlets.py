"""Converts the graphlets of results to NetworkX graphs."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import unquote

_MAX_ORDER = 16


def to_networkx(row: Mapping[str, Any] | str) -> Any:
    """The graphlet of a result's row, or of a column name of `count_many`, as a NetworkX graph.

    Its vertices are numbered from 0, as in the graph6 string. A directed graphlet gives a
    `DiGraph`, and the labels of vertices and edges are in the attribute `label`.
    """
    try:
        import networkx
    except ImportError as error:
        raise ImportError("to_networkx needs NetworkX; run pip install networkx") from error

    labels: Any
    edge_labels = None if isinstance(row, str) else row.get("edge_labels")
    if isinstance(row, str):
        text, colon, rest = row.partition(":")
        labels = [unquote(label) for label in rest.split(",")] if colon else None
    elif "graph6" in row:
        text, labels = row["graph6"], row.get("labels")
    else:
        raise ValueError("the row has no `graph6`; pass a row of a census, or of patterns' totals")
    is_directed = text.startswith("&")
    order, *values = [ord(character) - 63 for character in text.removeprefix("&")] or [-1]
    vertices = range(min(order, _MAX_ORDER))
    cells = [(i, j) for i in vertices for j in (vertices if is_directed else range(i))]
    is_whole = len(values) == (len(cells) + 5) // 6 and all(0 <= value < 64 for value in values)
    if not is_whole or not 0 < order <= _MAX_ORDER:
        raise ValueError(f"{text!r} is not the graph6 or digraph6 string of a graphlet")
    if labels is None and not isinstance(row, str) and "label0" in row:
        labels = [row[f"label{v}"] for v in vertices]
    if labels is not None and len(labels) != order:
        raise ValueError(f"{row!r} has {order} vertices, but not as many labels")
    graph = networkx.empty_graph(order, networkx.DiGraph if is_directed else networkx.Graph)
    edges = [cell for at, cell in enumerate(cells) if values[at // 6] >> (5 - at % 6) & 1]
    graph.add_edges_from(edges)
    if edge_labels is not None:
        names = edge_labels.split(";") if isinstance(edge_labels, str) else edge_labels
        if len(names) != len(edges):
            raise ValueError(f"{row!r} has {len(edges)} edges, but not as many edge labels")
        networkx.set_edge_attributes(graph, dict(zip(edges, names, strict=True)), "label")
    for v, label in enumerate(() if labels is None else labels):
        if label is not None:
            graph.nodes[v]["label"] = label
    return graph
