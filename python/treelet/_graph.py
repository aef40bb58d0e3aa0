"""A graph that is read once and used for many jobs."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._edge_values import EDGE_VALUES, judged
from ._keywords import (
    ANY_SOURCE,
    ATTRIBUTES,
    LIMITS,
    PLAIN_READING,
    READING,
    Reading,
    checked,
    is_path,
)
from ._labels import texts_of
from ._sides import two_sided
from ._sources import Numbered, arcs_of, attribute_of, numbered

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Graph:
    """A simple graph. Weights, loops and repeated edges are dropped.

    `source` is one of the following. It also determines the order of the attributes `labels` (the
    vertex ids) and `edge_labels` (the edges):

    - A path to text or to a `.tlg` file. Vertices and edges are sorted by id.
    - A NetworkX or igraph graph, or a square SciPy sparse matrix. Its own order is kept.
    - An object with `edge_index` and `num_nodes`, such as PyTorch Geometric's `Data`.
    - An `(m, 2)` array, pairs, or a DataFrame (see `columns`). Edges keep their order. Vertices
      are sorted if all ids are integers, and otherwise in order of first appearance. To set that
      order or to add isolated vertices, pass `vertices`: all ids, or n for 0 to n - 1.

    With `bipartite=True`, the ids become text that starts with `L:` or `R:`, and are sorted as a
    file's are. The sides are the two ends of each pair, the rows and columns of a matrix, or the
    vertex attribute `bipartite` in NetworkX and `type` in igraph.

    The graph is undirected and unlabelled, whatever the source, unless you pass one of these:

    - `directed=True` keeps the directions. An undirected edge is then a mutual pair.
    - `labels` gives the vertex labels: a file with an id and a label in each row, a dict or Series
      keyed by id, or a sequence in the order of the vertices.
    - `label_attribute` names an attribute of the vertices in a file, in NetworkX or in igraph.
    - `labelled=True` uses the labels that a `.tlg` file has stored.
    - `edge_labels` names a column or an edge attribute with the labels of the edges.
    - `signed=True` labels each edge `+` or `-` by its weight. A weight of zero is no edge.
    - `edge_labelled=True` uses the edge labels that a `.tlg` file has stored.

    `min_weight` keeps only the rows with at least that weight. `weight_column` names the column or
    edge attribute of the weights.
    """

    vertices: int
    """The number of vertices."""
    edges: int
    """The number of distinct edges. Two opposite arcs (a mutual pair) count as one edge."""
    max_degree: int

    def __init__(
        self,
        source: Any,
        *,
        vertices: int | Iterable[Any] | None = None,
        **options: Unpack[Reading],
    ) -> None:
        given = {name: value for name, value in options.items() if name in ATTRIBUTES}
        reading = {name: value for name, value in options.items() if name not in given}
        labels: Any = given.get("labels")
        attribute: Any = given.get("label_attribute")
        # If `labels` is a file, `label_attribute` names one of its columns.
        column, attribute = (attribute, None) if is_path(labels) else (None, attribute)
        asked = given | {"label_attribute": attribute}
        _check_switches_and_sources(asked | reading)
        self._own_labels: Sequence[Any] | None = None
        if isinstance(source, Graph):
            checked({**reading, **({} if vertices is None else {"vertices": vertices})}, ANY_SOURCE)
            source._check_made_with(asked)
            vars(self).update(vars(source))
        elif is_path(source):
            if vertices is not None:
                raise TypeError("`vertices` is only for edges in memory; leave it out")
            # The engine reads a file of labels itself, within the budget.
            given["labels"], labels = (labels, None) if is_path(labels) else (None, labels)
            self._native = _native.Graph.open(
                os.fsdecode(source), checked(reading, PLAIN_READING) | given
            )
        else:
            if given.get("labelled"):
                raise TypeError("`labelled` is only for a graph file; pass `labels`")
            if given.get("edge_labelled"):
                raise TypeError("`edge_labelled` is only for a graph file; pass `edge_labels`")
            columns = reading.pop("columns", None)
            values = {name: reading.pop(name, given.get(name)) for name in EDGE_VALUES}
            values = {name: v for name, v in values.items() if v is not None and v is not False}
            is_bipartite = reading.pop("bipartite", False)
            limits = checked(reading, ANY_SOURCE) | {"directed": given.get("directed")}
            labels = labels if attribute is None else attribute_of(source, attribute)
            if is_bipartite:
                if vertices is not None:
                    raise TypeError("`vertices` cannot name two sides; pass a sparse matrix")
                if values:
                    raise TypeError(f"with `bipartite`, `{min(values)}` needs a file; write one")
                ids, pairs = two_sided(source, limits | {"columns": columns})
                pairs = arcs_of(source, pairs) if given.get("directed") else pairs
                self._native = _native.Graph.from_sides(list(ids), pairs.tobytes(), limits)
                labels = labels if attribute is None else dict(zip(ids, labels, strict=True))
            else:
                ids, pairs = numbered(source, limits | {"columns": columns}, vertices)
                kinds = None
                if values:
                    choice = limits | values | {"columns": columns}
                    pairs, kinds = judged(source, Numbered(ids, pairs), choice)
                self._own_labels, self._pairs = ids, pairs
                pairs = arcs_of(source, pairs) if given.get("directed") else pairs
                if kinds is None:
                    self._native = _native.Graph.from_pairs(len(ids), pairs.tobytes(), limits)
                else:
                    # The reverse arcs of an undirected source follow its pairs.
                    kinds = kinds * 2 if len(pairs) > len(kinds) else kinds
                    self._native = _native.Graph.from_labelled_pairs(
                        len(ids), pairs.tobytes(), kinds, limits
                    )
        if labels is not None:
            of_file = self._own_labels is None
            columns_in_file = {
                "label_attribute": column,
                "label_columns": given.get("label_columns"),
            }
            texts = texts_of(labels, self.labels, of_file, reading | columns_in_file)
            self._native = self._native.with_labels(texts, reading)
            vars(self).pop("vertex_labels", None)
        self.vertices, self.edges, self.max_degree = self._native.sizes()

    def _check_made_with(self, given: Mapping[str, Any]) -> None:
        """Checks that `given` agrees with how this graph was made.

        The source is no longer available, so only `labels` can be replaced.
        """
        if given.get("label_attribute") is not None:
            raise TypeError("a `Graph` has no attributes; pass `label_attribute` where it is made")
        if given.get("edge_labels") is not None or given.get("signed"):
            raise TypeError(
                "a `Graph` has no weights; pass `edge_labels` or `signed` where it is made"
            )
        for name, has in self._native.attributes().items():
            is_replaced = name == "labelled" and given.get("labels") is not None
            if given.get(name) not in (None, has) and not is_replaced:
                raise ValueError(
                    f"this `Graph` was made {'with' if has else 'without'} `{name}=True`; make "
                    "another one from its source"
                )

    @property
    def directed(self) -> bool:
        """Whether the graph was made with `directed=True`."""
        return self._native.attributes()["directed"]

    @property
    def labelled(self) -> bool:
        """Whether its vertices have labels."""
        return self._native.attributes()["labelled"]

    @property
    def edge_labelled(self) -> bool:
        """Whether its edges have labels or signs."""
        return self._native.attributes()["edge_labelled"]

    @property
    def arcs(self) -> int:
        """The number of arcs. A mutual pair or an undirected edge counts as two."""
        return self._native.arcs()

    @cached_property
    def vertex_labels(self) -> list[str] | None:
        """The label of each vertex as text, in the order of `labels`, if the graph has any."""
        return self._native.vertex_labels()

    @cached_property
    def labels(self) -> list[Any]:
        """The id of each vertex, in the order of the rows of `orbits`."""
        return list(self._native.ids() if self._own_labels is None else self._own_labels)

    @cached_property
    def edge_labels(self) -> list[tuple[Any, Any]]:
        """The ends of each edge, in the order of the rows of `orbits(edges=True)`."""
        return [(self.labels[a], self.labels[b]) for a, b in self._pairs.tolist()]

    @cached_property
    def _pairs(self) -> NDArray[np.int64]:
        pairs = np.frombuffer(self._native.edges(), np.int64).reshape(-1, 2)
        return pairs[np.lexsort(pairs.T[::-1])]

    def __getstate__(self) -> dict[str, Any]:
        native = self._native
        return vars(self) | {"_native": native.to_bytes(), "_attributes": native.attributes()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        native = _native.Graph.from_bytes(state["_native"], state.pop("_attributes", {}))
        vars(self).update(state, _native=native)

    def __repr__(self) -> str:
        kind = "labelled " if self.labelled else ""
        edges = f"{self.arcs:,} arcs" if self.directed else f"{self.edges:,} edges"
        return f"<treelet.Graph of {self.vertices:,} {kind}vertices and {edges}>"


def _check_switches_and_sources(given: Mapping[str, Any]) -> None:
    for name in "directed", "labelled", "bipartite", "signed", "edge_labelled":
        if given.get(name) not in (None, False, True):
            raise ValueError(f"invalid value {given[name]!r} for `{name}`: expected True or False")
    if given.get("label_columns") is not None and not is_path(given.get("labels")):
        raise ValueError("`label_columns` is for a file of labels; give its path as `labels`")
    sources = [name for name in ("labels", "label_attribute") if given.get(name) is not None]
    sources += ["labelled"] if given.get("labelled") else []
    if len(sources) > 1:
        raise ValueError(f"`{sources[0]}` and `{sources[1]}` are two sources of labels; give one")


def graph_of(source: Any, options: Mapping[str, Any]) -> tuple[Graph, Any]:
    """Returns `source` as a `Graph`, and the options that still apply after it has been read."""
    checked(options, READING)
    graph = (
        source
        if isinstance(source, Graph) and options.keys() <= LIMITS
        else Graph(source, **options)
    )
    return graph, {name: value for name, value in options.items() if name in LIMITS}
