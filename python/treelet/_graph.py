"""A graph that is read once and used for many jobs."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._keywords import LIMITS, READING, Reading, checked, is_path
from ._sources import numbered

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Graph:
    """A simple undirected graph. Directions, weights, loops and repeated edges are dropped.

    `source` is one of these, and gives the order of `labels` and of `edge_labels`:

    - A path to text or to a `.tlg` file. Both are sorted by id.
    - A NetworkX or igraph graph, or a square SciPy sparse matrix, in its own order.
    - An `(m, 2)` array, pairs, or a DataFrame (see `columns`). Edges keep their order. Labels
      rise if all are integers, and are else in the order of their first appearance. To set that
      order or to add isolated vertices, pass `vertices`: all labels, or n for 0 to n - 1.
    """

    vertices: int
    """The number of vertices."""
    edges: int
    """The number of distinct edges."""
    max_degree: int

    def __init__(
        self,
        source: Any,
        *,
        vertices: int | Iterable[Any] | None = None,
        **options: Unpack[Reading],
    ) -> None:
        self._own_labels: Sequence[Any] | None = None
        if isinstance(source, Graph):
            checked({**options, **({} if vertices is None else {"vertices": vertices})}, LIMITS)
            vars(self).update(vars(source))
            return
        if is_path(source):
            if vertices is not None:
                raise TypeError("`vertices` is only for edges in memory; leave it out")
            self._native = _native.Graph.open(os.fsdecode(source), checked(options, READING))
        else:
            columns = options.pop("columns", None)
            limits = checked(options, LIMITS)
            self._own_labels, self._pairs = numbered(source, vertices, columns)
            self._native = _native.Graph.from_pairs(
                len(self._own_labels), self._pairs.tobytes(), limits
            )
        self.vertices, self.edges, self.max_degree = self._native.sizes()

    @cached_property
    def labels(self) -> list[Any]:
        """The label of each vertex, in the order of the rows of `orbits`."""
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
        return vars(self) | {"_native": self._native.to_bytes()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _native=_native.Graph.from_bytes(state["_native"]))

    def __repr__(self) -> str:
        return f"<treelet.Graph of {self.vertices:,} vertices and {self.edges:,} edges>"


def graph_of(source: Any, options: Mapping[str, Any]) -> tuple[Graph, Any]:
    """The source as a graph, and the options that are left once it is read."""
    checked(options, READING)
    graph = (
        source
        if isinstance(source, Graph) and options.keys() <= LIMITS
        else Graph(source, **options)
    )
    return graph, {name: value for name, value in options.items() if name in LIMITS}
