"""Orbit counts as NumPy arrays."""

from __future__ import annotations

import operator
import os
import sys
import threading
import warnings
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor, wait
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _native
from ._graph import Graph, graph_of
from ._keywords import ATTRIBUTES, LIMITS, READING, Limits, Reading, checked, is_path
from ._orbit_matrix import edge_rows, orbit_matrix
from ._progress import Bar
from ._sources import Numbered, numbered

if TYPE_CHECKING:
    from typing_extensions import Unpack

_BATCH = 1 << 16
"""Small graphs are counted together, as one graph with about this many vertices plus edges."""
_POLL_SECONDS = 0.05
"""The time between two checks for Ctrl-C."""


def number_kind(dtype: DTypeLike) -> str:
    """NumPy's kind character for `dtype`, which must be a type that counts can be returned in."""
    if np.dtype(dtype) not in (np.int64, np.float64, object):
        raise ValueError(f"`dtype` must be int, float or object, not {dtype}")
    return str(np.dtype(dtype).kind)


def _counts(
    graph: _native.Graph,
    k: int,
    edges: bool,
    induced: bool,
    dtype: DTypeLike,
    limits: Mapping[str, Any],
) -> tuple[list[str], NDArray[Any]]:
    """The names of the columns, and the rows in the order of the ids."""
    if operator.index(k) < 0:
        raise ValueError(f"`k` is {k}, but must be at least 3")
    kind = number_kind(dtype)
    keywords = dict(limits, edges=bool(edges), induced=bool(induced))
    names, data = _native.orbits(graph, k, kind, keywords)
    if kind != "O":
        return names, np.asarray(data).view(dtype).reshape(-1, len(names))
    low, high = np.asarray(data).view("<u8").reshape(-1, 2).astype(object).T
    return names, (high << 64 | low).reshape(-1, len(names))


def _in_order(rows: NDArray[Any], pairs: NDArray[np.int64]) -> NDArray[Any]:
    """Reorders `rows` from sorted edge order to the order of `pairs`. A loop gets zeros."""
    places = edge_rows(pairs)
    ordered = np.zeros((len(pairs), rows.shape[1]), rows.dtype)
    ordered[places >= 0] = rows[places[places >= 0]]
    return ordered


def _warn_of_gaps(source: Any, labels: Any) -> None:
    """Warns if integer ids start at 0 but have gaps, since row i is then not always vertex i."""
    is_array = hasattr(source, "__array__") and not hasattr(source, "columns")
    if (
        is_array
        and labels
        and labels[0] == 0
        and type(labels[-1]) is int
        and labels[-1] >= len(labels)
    ):
        warnings.warn(
            f"only {len(labels)} of the numbers 0 to {labels[-1]} have an edge, and only those get "
            "a row; pass treelet.Graph(edges, vertices=n) for a row for each",
            stacklevel=3,
        )


def orbits(
    graph: Any,
    k: int = 4,
    *,
    edges: bool = False,
    induced: bool = True,
    dtype: DTypeLike = np.int64,
    method: str = "exact",
    samples: int | str | None = None,
    seed: int = 0,
    confidence: float = 0.95,
    vertices: Any = None,
    sparse: bool = False,
    attributes: bool = False,
    **options: Unpack[Reading],
) -> Any:
    """Counts each vertex's or edge's orbits in the graphlets on up to `k` vertices.

    Rows are in the order of `Graph.labels`, or with `edges` of `Graph.edge_labels`. Columns are in
    ORCA's numbering: 4, 15 or 73 for vertices, and 2, 12 or 68 for edges. A count that does not
    fit `int64` raises `OverflowError`, unless `dtype` is `float` or `object`.

    Directions and labels that a `Graph` has are ignored, unless `attributes` is true or the call
    has a keyword such as `directed=True`. The columns are then the orbits on exactly `k` vertices
    that occur. `method="lifting"` estimates the orbits on exactly `k` vertices, as floats.
    `vertices` gives rows only for these ids, in their order. `sparse` returns a SciPy sparse array,
    which for estimates has the intervals in `low` and `high`. With any of these options, the
    result's `columns` has the names of the orbits.
    """
    if method not in ("exact", "lifting"):
        raise ValueError(f"invalid value {method!r} for `method`: expected one of exact, lifting")
    given = checked(options, READING)
    if isinstance(graph, Graph):
        given.pop("bipartite", None)
    opened, limits = graph_of(graph, given)
    asks = any(given.get(name) is not None and given[name] is not False for name in ATTRIBUTES)
    switches = {
        "attributes": bool(attributes) or asks,
        "bipartite": bool(options.get("bipartite")),
        "lifting": method == "lifting",
        "sparse": bool(sparse),
    }
    if any(switches.values()) or vertices is not None or samples is not None:
        if operator.index(k) < 0:
            raise ValueError(f"`k` is {k}, but must be at least 3")
        if not edges and vertices is None:
            _warn_of_gaps(graph, opened._own_labels)
        keywords = dict(limits, edges=bool(edges), induced=bool(induced), **switches)
        keywords.update(samples=samples, seed=seed, confidence=confidence)
        return orbit_matrix(opened, k, number_kind(dtype), vertices, keywords)
    if not edges:
        _warn_of_gaps(graph, opened._own_labels)
    rows = _counts(opened._native, k, edges, induced, dtype, limits)[1]
    return _in_order(rows, opened._pairs) if edges and opened._own_labels is not None else rows


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def _size(graph: Numbered) -> int:
    return len(graph.labels) + len(graph.pairs)


def _batches(graphs: Iterable[Any], options: Mapping[str, Any]) -> Iterator[list[Numbered]]:
    batch, size = [], 0
    for source in graphs:
        if is_path(source) or isinstance(source, Graph):
            graph = source if isinstance(source, Graph) else Graph(source, **options)
            batch.append(Numbered(range(graph.vertices), graph._pairs))
        else:
            batch.append(numbered(source, options))
        size += _size(batch[-1])
        if size >= _BATCH:
            yield batch
            batch, size = [], 0
    yield batch


def orbits_many(
    graphs: Iterable[Any],
    k: int = 4,
    *,
    edges: bool = False,
    induced: bool = True,
    dtype: DTypeLike = np.int64,
    strict: bool = False,
    **options: Unpack[Limits],
) -> list[NDArray[Any]]:
    """Returns `orbits` for each of many small graphs, much faster than separate calls."""

    def count(batch: list[Numbered], limits: Mapping[str, Any]) -> list[NDArray[Any]]:
        firsts = list(accumulate((len(graph.labels) for graph in batch), initial=0))
        sizes = [len(graph.pairs) for graph in batch]
        pairs = np.concatenate([np.empty((0, 2), np.int64), *(graph.pairs for graph in batch)])
        pairs += np.array(firsts[:-1], np.int64).repeat(sizes)[:, None]
        union = _native.Graph.from_pairs(firsts[-1], pairs.tobytes(), limits)
        rows = _counts(union, k, edges, induced, dtype, limits)[1]
        if edges:
            rows, firsts = _in_order(rows, pairs), list(accumulate(sizes, initial=0))
        return [rows[first:end] for first, end in pairwise(firsts)]

    checked(options, LIMITS)
    bar, read = Bar(bool(options.get("quiet"))), 0
    parts: list[list[NDArray[Any]] | Future[list[NDArray[Any]]]] = []
    pool = ThreadPoolExecutor(int(options.get("threads") or _cores()))
    stop = threading.Event()
    try:
        for batch in _batches(graphs, {**options, "strict": strict}):
            # A batch that is quick to count runs on one pool thread, while this thread keeps
            # reading. Any other batch runs here, with all threads and the whole memory budget.
            is_brief = k <= 5 and _BATCH <= sum(map(_size, batch)) < 2 * _BATCH
            if is_brief and options.get("memory") is None:
                parts.append(pool.submit(count, batch, {**options, "threads": 1, "stop": stop}))
            else:
                bar.clear()
                parts.append(count(batch, options))
            read += len(batch)
            bar.show("reading", None, f"{read:,} graphs so far")
        arrays: list[NDArray[Any]] = []
        for part in parts:
            # Wait with a timeout, because a signal that is delivered to another thread would not
            # interrupt an unbounded wait.
            while isinstance(part, Future) and not part.done():
                wait([part], _POLL_SECONDS)
            arrays += part.result() if isinstance(part, Future) else part
            bar.show("counting", len(arrays) / max(read, 1), f"{len(arrays):,} of {read:,} graphs")
        return arrays
    finally:
        bar.clear()
        stop.set()
        pool.shutdown(cancel_futures=True)


def orbit_names(k: int = 4, *, edges: bool = False) -> list[str]:
    """The names of the columns of `orbits`, as the program prints them."""
    return _counts(Graph([(0, 1)])._native, k, edges, True, np.int64, {})[0]
