"""Orbit counts as a matrix with named columns, built from the counts that are not zero."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._graph import Graph
from ._keywords import is_path


class OrbitArray(np.ndarray[Any, Any]):
    """An array of orbit counts. `columns` has the names of its columns."""

    columns: list[str]


def _ids(graph: Graph, vertices: Any) -> list[str]:
    """The engine's ids of `vertices`. For a graph in memory, they are their places."""
    if is_path(vertices):
        raise TypeError("a file of `vertices` is only for a graph from a file; pass a list of ids")
    if graph._own_labels is None:
        return [str(vertex) for vertex in vertices]
    places = {label: place for place, label in enumerate(graph._own_labels)}
    try:
        return [str(places[vertex]) for vertex in vertices]
    except KeyError as error:
        problem = f"the graph has no vertex {error.args[0]!r}; leave it out of `vertices`"
        raise ValueError(problem) from None


def edge_rows(pairs: NDArray[np.int64]) -> NDArray[np.int64]:
    """The row of each of `pairs` among the sorted edges, or -1 for a loop."""
    a, b = pairs.astype(np.uint64).T
    keys = (np.minimum(a, b) << np.uint64(32) | np.maximum(a, b))[a != b]
    rows = np.full(len(pairs), -1, np.int64)
    rows[a != b] = np.unique(keys, return_inverse=True)[1]
    return rows


def orbit_matrix(
    graph: Graph, k: int, kind: str, vertices: Any, keywords: Mapping[str, Any]
) -> Any:
    """Counts or estimates, and returns an `OrbitArray` or a SciPy sparse array."""
    if keywords["sparse"]:
        if kind == "O":
            raise ValueError("`sparse=True` cannot hold `dtype=object`; pass int or float")
        from scipy.sparse import csr_array

    ids = None
    if is_path(vertices) and graph._own_labels is None:
        keywords = {**keywords, "vertices": vertices}
    elif vertices is not None:
        ids = _ids(graph, vertices)
    names, found, (ends, places, data) = _native.orbit_entries(
        graph._native, k, kind, ids, keywords
    )
    starts = np.concatenate([np.zeros(1, np.int64), np.frombuffer(ends, np.int64)])
    columns = np.frombuffer(places, np.int64)
    values: NDArray[Any]
    if keywords["lifting"]:
        values = np.frombuffer(data, np.float64).reshape(-1, 3)
    elif kind == "O":
        low, high = np.frombuffer(data, "<u8").reshape(-1, 2).astype(object).T
        values = (high << 64 | low).reshape(-1, 1)
    else:
        values = np.frombuffer(data, f"{kind}8").reshape(-1, 1)

    order = None
    if ids is not None:
        rows = {vertex: row for row, vertex in enumerate(found)}
        order = np.array([rows[vertex] for vertex in ids], np.int64)
    elif keywords["edges"] and graph._own_labels is not None:
        order = edge_rows(graph._pairs)
    if order is not None:
        # Row -1 is the empty row that is appended here.
        lengths, firsts = np.append(np.diff(starts), 0)[order], starts[order]
        starts = np.concatenate([np.zeros(1, np.int64), lengths.cumsum()])
        taken = np.arange(starts[-1]) + (firsts - starts[:-1]).repeat(lengths)
        columns, values = columns[taken], values[taken]

    shape = (len(starts) - 1, len(names))
    if keywords["sparse"]:
        matrix, *bounds = (csr_array((own, columns, starts), shape, copy=True) for own in values.T)
        if bounds:
            matrix.low, matrix.high = bounds
    else:
        matrix = np.zeros(shape, values.dtype).view(OrbitArray)
        matrix[np.arange(shape[0]).repeat(np.diff(starts)), columns] = values[:, 0]
    matrix.columns = names
    return matrix
