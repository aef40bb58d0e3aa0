"""Converts in-memory graphs to vertex ids and numbered edges, keeping the caller's order."""

import sys
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._columns import columns_of, is_frame, is_missing
from ._warnings import warn_of_lookalikes

_MAX_EDGE_COLUMNS = 8
_EDGE_VIEWS = ("OutEdgeView", "OutEdgeDataView")
_UNDIRECTED_VIEWS = ("EdgeView", "EdgeDataView", "MultiEdgeView", "MultiEdgeDataView")


class Numbered(NamedTuple):
    """A graph whose vertex i has the id `labels[i]`. It may still have loops and repeated edges."""

    labels: Sequence[Any]
    pairs: NDArray[np.int64]


def is_instance(source: object, module: str, name: str) -> bool:
    """Whether `source` is an instance of `module.name`, without importing the module."""
    return isinstance(source, getattr(sys.modules.get(module), name, ()))


def _pairs(ends: Iterable[int]) -> NDArray[np.int64]:
    return np.fromiter(ends, np.int64).reshape(-1, 2)


def _networkx(graph: Any) -> Numbered:
    labels = list(graph)
    warn_of_lookalikes(labels, "graph")
    if graph.is_multigraph():
        place = {label: at for at, label in enumerate(labels)}.__getitem__
        return Numbered(labels, _pairs(map(place, chain.from_iterable(graph.edges()))))
    pairs = _native.adjacent_pairs(labels, graph.adjacency(), graph.is_directed())
    return Numbered(labels, np.frombuffer(pairs, np.int64).reshape(-1, 2))


def _igraph(graph: Any) -> Numbered:
    labels = graph.vs["name"] if "name" in graph.vs.attributes() else range(graph.vcount())
    if isinstance(labels, list):
        warn_of_lookalikes(labels, "graph")
    return Numbered(labels, _pairs(chain.from_iterable(graph.get_edgelist())))


def is_sparse(source: object) -> bool:
    return "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(source)


def edge_index_of(data: Any) -> NDArray[np.int64]:
    """The pairs of an object such as PyTorch Geometric's `Data`, whose tensor may be on a GPU."""
    index = data.edge_index
    ends = np.asarray(
        index.cpu() if hasattr(index, "cpu") else [[], []] if index is None else index
    )
    if ends.ndim != 2 or len(ends) != 2 or (ends.size and ends.dtype.kind not in "iu"):
        raise ValueError(
            f"`edge_index` must be two rows of integers, not {ends.dtype} {ends.shape}"
        )
    return np.ascontiguousarray(ends.T, np.int64)


def _data(data: Any) -> Numbered:
    pairs, vertices = edge_index_of(data), int(data.num_nodes or 0)
    if pairs.size and not 0 <= pairs.min() <= pairs.max() < vertices:
        raise ValueError(f"`edge_index` must be from 0 to below `num_nodes`, which is {vertices}")
    return Numbered(range(vertices), pairs)


def _matrix(matrix: Any, labels: Sequence[Any]) -> Numbered:
    if matrix.shape != (len(labels), len(labels)):
        raise ValueError(
            f"an adjacency matrix must be square, not {matrix.shape}; for a bipartite graph, "
            "pass `bipartite=True`"
        )
    return Numbered(labels, np.column_stack(matrix.nonzero()).astype(np.int64))


def is_matrix(frame: Any) -> bool:
    """Whether `frame` is an adjacency matrix, that is, its index equals its column names.

    With the default names 0, 1, 2, ... a small edge list can match by chance, so the values are
    checked too.
    """
    names = list(frame.columns)
    if len(frame) <= 2 or list(getattr(frame, "index", ())[: len(names) + 1]) != names:
        return False
    if names != list(range(len(names))) or len(names) > _MAX_EDGE_COLUMNS:
        return True
    cells = frame.fillna(0).to_numpy()
    has_ends = all(not isinstance(end, float) or end.is_integer() for end in cells[:, :2].flat)
    if has_ends and any(cells.diagonal()) and any(cell not in (0, 1) for cell in cells.flat):
        raise ValueError(
            f"this frame may hold {len(names)} edges or an adjacency matrix; pass columns=[0, 1] "
            "for edges, or scipy.sparse.csr_array(frame) for a matrix"
        )
    return True


def _plain(labels: list[Any]) -> list[Any]:
    """Refuses missing labels, and turns NumPy's numbers and whole floats into integers."""
    for label in labels:
        if is_missing(label):
            raise ValueError(f"a vertex is {label!r}; drop the rows that lack one")
        if isinstance(label, float) and abs(label) >= 2**53:
            raise ValueError(f"the vertex {label!r} has lost digits as a float; pass integers")
    labels = [label.item() if isinstance(label, np.number | np.str_) else label for label in labels]
    return [int(x) if isinstance(x, float) and x.is_integer() else x for x in labels]


def of_ends(ends: Sequence[NDArray[Any]], vertices: int | Iterable[Any] | None = None) -> Numbered:
    """Builds a graph from two columns of ids.

    Vertices are sorted if all ids are integers, and otherwise in order of first appearance.
    """
    if (
        np.result_type(*(end.dtype if end.dtype.kind in "iu" else object for end in ends)).kind
        in "iu"
    ):
        distinct, places = np.unique(np.column_stack(ends).ravel(), return_inverse=True)
        labels: list[Any] = distinct.tolist()
    else:
        flat = list(chain.from_iterable(zip(*(end.tolist() for end in ends), strict=True)))
        labels = _plain(list(dict.fromkeys(flat)))
        warn_of_lookalikes(labels, "graph")
        if all(type(label) is int for label in labels):
            labels.sort()
        place = {label: at for at, label in enumerate(labels)}
        places = np.fromiter(map(place.__getitem__, flat), np.int64, len(flat))
    if vertices is not None:
        given = list(vertices if isinstance(vertices, Iterable) else range(vertices))
        place = {label: at for at, label in enumerate(given)}
        if len(place) < len(given):
            raise ValueError("`vertices` names a vertex twice; name each once")
        for label in labels:
            if label not in place:
                raise ValueError(f"the edges name {label!r}, which is not among `vertices`; add it")
        labels, places = given, np.array([place[label] for label in labels], np.int64)[places]
    return Numbered(labels, places.astype(np.int64, copy=False).reshape(-1, 2))


def numbered(
    source: Any, options: Mapping[str, Any], vertices: int | Iterable[Any] | None = None
) -> Numbered:
    """Numbers the vertices and edges of any source that is not a file."""
    columns = options.get("columns")
    if any(is_instance(source, "networkx.classes.reportviews", view) for view in _EDGE_VIEWS):
        source = [edge[:2] for edge in source]
    if is_instance(source, "networkx", "Graph"):
        graph = _networkx(source)
    elif is_instance(source, "igraph", "Graph"):
        graph = _igraph(source)
    elif hasattr(source, "edge_index") and hasattr(source, "num_nodes"):
        graph = _data(source)
    elif is_sparse(source):
        graph = _matrix(source, range(source.shape[0]))
    elif is_frame(source) and columns is None and is_matrix(source):
        graph = _matrix(source.fillna(0).to_numpy(), list(source.columns))
    else:
        return of_ends(columns_of(source, 2, options), vertices)
    if vertices is not None or columns is not None:
        raise TypeError("`vertices` and `columns` are only for lists of edges; leave them out")
    return graph


def arcs_of(source: Any, pairs: NDArray[np.int64]) -> NDArray[np.int64]:
    """The arcs of `source`: its `pairs`, plus their reverses if it is explicitly undirected."""
    if is_instance(source, "networkx", "Graph") or is_instance(source, "igraph", "Graph"):
        is_undirected = not source.is_directed()
    else:
        views = "networkx.classes.reportviews"
        is_undirected = any(is_instance(source, views, view) for view in _UNDIRECTED_VIEWS)
    return np.concatenate([pairs, pairs[:, ::-1]]) if is_undirected else pairs


def attribute_of(source: Any, name: str) -> list[Any]:
    """Each vertex's value of an attribute, or None."""
    if is_instance(source, "networkx", "Graph"):
        tables = [table for _, table in source.nodes(data=True)]
    elif is_instance(source, "igraph", "Graph"):
        tables = [vertex.attributes() for vertex in source.vs]
    else:
        raise TypeError("`label_attribute` is only for files, NetworkX and igraph; pass `labels`")
    values = [table.get(name) for table in tables]
    if values and all(value is None for value in values):
        known = sorted({str(key) for table in tables for key in table})
        raise ValueError(f"no vertex has the attribute {name!r}; the vertices have {known}")
    return values
