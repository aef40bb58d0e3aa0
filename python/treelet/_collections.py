"""Features for each of many small graphs."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import chain, pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._edge_values import EDGE_VALUES
from ._graph import Graph
from ._jobs import pattern
from ._keywords import ANY_SOURCE, LIMITS, Reading, checked, is_path
from ._labels import texts_of
from ._sources import arcs_of, attribute_of, numbered

if TYPE_CHECKING:
    from typing_extensions import Unpack

_READING = ANY_SOURCE | {"directed", "labelled", "label_attribute", "input_format"}


class _Member(Graph):
    """A graph of a collection. It holds only arrays until a job needs it as a single graph."""

    def __init__(
        self, vertices: int, pairs: NDArray[np.int64], directed: bool, labels: list[str] | None
    ) -> None:
        self.vertices, self._own_labels, self._is_directed = vertices, range(vertices), directed
        self._pairs, self.vertex_labels = pairs, labels

    def __getattr__(self, name: str) -> Any:
        if name not in ("_native", "edges", "max_degree"):
            raise AttributeError(f"'Graph' object has no attribute {name!r}")
        reading = {"directed": self._is_directed}
        native = _native.Graph.from_pairs(self.vertices, self._pairs.tobytes(), reading)
        self._native = native.with_labels(self.vertex_labels, {}) if self.vertex_labels else native
        _, self.edges, self.max_degree = native.sizes()
        return vars(self)[name]

    @property
    def directed(self) -> bool:
        return self._is_directed

    @property
    def labelled(self) -> bool:
        return self.vertex_labels is not None


def _rows(data: bytes) -> NDArray[np.int64]:
    return np.frombuffer(data, np.int64).reshape(-1, 2)


def collection_at(path: Any, options: Mapping[str, Any], is_required: bool = False) -> list[Graph]:
    """The graphs of the collection at `path`. The list is empty if `path` holds something else."""
    found = _native.read_collection(os.fsdecode(path), is_required, dict(options))
    if found is None:
        return []
    pairs, labels, directed = _rows(found[1]), found[2], bool(options.get("directed"))
    starts = [[0, 0], *_rows(found[0]).cumsum(axis=0).tolist()]
    return [
        _Member(w - v, pairs[first:end], directed, None if labels is None else labels[v:w])
        for (v, first), (w, end) in pairwise(starts)
    ]


def read_collection(path: str | os.PathLike[str], **options: Unpack[Reading]) -> list[Graph]:
    """Reads a data set of small graphs, each of which numbers its vertices from 0.

    `path` is a TU data set, an OGB `raw` folder, an archive of either, or a graph6 or t/v/e file
    with several graphs. `labelled=True` uses its own vertex labels, and `directed=True` keeps the
    directions.
    """
    return collection_at(path, checked(options, _READING), is_required=True)


class _Part(NamedTuple):
    vertices: int
    pairs: NDArray[np.int64]
    directed: bool
    labels: list[str] | None


def _refuse_edge_values(options: Mapping[str, Any]) -> None:
    for keyword in *EDGE_VALUES, "edge_labelled":
        if options.get(keyword) is not None and options[keyword] is not False:
            raise TypeError(
                f"`{keyword}` does not apply to a collection; leave it out, or count the graphs "
                "one by one"
            )


def _part(source: Any, options: Mapping[str, Any]) -> _Part:
    if is_path(source):
        source = Graph(source, **options)
    elif not isinstance(source, Graph):
        if options.get("labelled"):
            raise TypeError("`labelled` is only for files; pass `label_attribute`")
        (ids, pairs), directed = numbered(source, options), bool(options.get("directed"))
        name = options.get("label_attribute")
        labels = None if name is None else texts_of(attribute_of(source, name), ids, False, options)
        return _Part(len(ids), arcs_of(source, pairs) if directed else pairs, directed, labels)
    elif not options.keys() <= ANY_SOURCE:
        source._check_made_with(options)
    if not isinstance(source, _Member) and source.edge_labelled:
        raise ValueError("a collection has no edge labels; make each `Graph` without them")
    directed = source.directed
    has_pairs = not directed or isinstance(source, _Member)
    pairs = source._pairs if has_pairs else _rows(source._native.arc_pairs())
    return _Part(source.vertices, pairs, directed, source.vertex_labels)


class _Flat:
    """Many graphs as flat arrays. Each graph numbers its vertices from 0."""

    def __init__(self, graphs: Any, options: Mapping[str, Any]) -> None:
        if isinstance(graphs, Graph) or hasattr(graphs, "is_directed"):
            raise TypeError("`graphs` is a single graph; give a list of graphs")
        if is_path(graphs):
            graphs, options = collection_at(graphs, options, is_required=True), {}
        pairs, kinds = [np.empty((0, 2), np.int64)], set()
        sizes: list[int] = []
        labels: list[Sequence[str]] = []
        for source in graphs:
            vertices, own_pairs, directed, own_labels = _part(source, options)
            sizes += vertices, len(own_pairs)
            pairs.append(own_pairs)
            labels.append(own_labels or ())
            kinds.add((directed, own_labels is not None))
        if len(kinds) > 1:
            raise ValueError(
                "only some of the graphs have directions or labels; make all of them in one way"
            )
        self.directed, is_labelled = kinds.pop() if kinds else (False, False)
        self.sizes, self.pairs = np.array(sizes, np.int64).reshape(-1, 2), np.concatenate(pairs)
        self.labels = list(chain.from_iterable(labels)) if is_labelled else None


class CollectionCensus:
    """The exact graphlet counts of many graphs."""

    columns: list[str]
    """The graph6 string of each graphlet that occurs, and after a colon its labels, if any."""

    def __init__(self, columns: list[str], arrays: Sequence[bytes]) -> None:
        self.columns = columns
        self._counts, self._indices, self._starts = (np.frombuffer(one, np.int64) for one in arrays)
        if (self._counts < 0).any():
            raise OverflowError("a count does not fit int64; pass the largest graph to `count`")

    def __len__(self) -> int:
        return len(self._starts) - 1

    @cached_property
    def matrix(self) -> Any:
        """A SciPy sparse array, with a row for each graph and a column for each graphlet."""
        try:
            from scipy.sparse import csr_array
        except ImportError as error:
            raise ImportError("`matrix` needs SciPy; install it, or use to_numpy()") from error
        arrays = self._counts, self._indices, self._starts
        matrix = csr_array(arrays, shape=(len(self), len(self.columns)), copy=True)
        # scikit-learn accepts only 32-bit indices in many models.
        if len(self._counts) < 2**31:
            matrix.indices = matrix.indices.astype(np.int32)
            matrix.indptr = matrix.indptr.astype(np.int32)
        return matrix

    def to_numpy(self) -> NDArray[np.int64]:
        """The counts as a dense array."""
        dense = np.zeros((len(self), len(self.columns)), np.int64)
        dense[np.arange(len(self)).repeat(np.diff(self._starts)), self._indices] = self._counts
        return dense

    def __repr__(self) -> str:
        return f"<treelet.CollectionCensus of {len(self):,} graphs, {len(self.columns):,} columns>"


def count_many(
    graphs: Iterable[Any] | str | os.PathLike[str],
    k: int = 4,
    *,
    induced: bool = True,
    **options: Unpack[Reading],
) -> CollectionCensus:
    """Counts the graphlets on `k` vertices exactly, in each of many small graphs.

    `graphs` is the path of a collection (see `read_collection`), or a list of sources (see
    `Graph`). A graph without any graphlet has a row of zeros.
    """
    _refuse_edge_values(options)
    flat = _Flat(graphs, checked(options, _READING))
    limits = {name: value for name, value in options.items() if name in LIMITS}
    keywords = limits | {"k": k, "induced": induced, "directed": flat.directed}
    sizes, pairs = flat.sizes.tobytes(), flat.pairs.tobytes()
    return CollectionCensus(*_native.count_many(sizes, pairs, flat.labels, keywords))


def pattern_many(
    graphs: Iterable[Any] | str | os.PathLike[str], patterns: Any, *, per: Any = 0, **options: Any
) -> list[NDArray[Any]]:
    """Returns an array for each graph, with a row for each vertex and a column for each pattern.

    An entry is the number of copies that map the pattern's vertex `per` to that vertex. `graphs` is
    as for `count_many`, and the other arguments are as for `pattern`. The counts are exact, unless
    `method` asks for estimates.
    """
    _refuse_edge_values(options)
    reading = {name: value for name, value in options.items() if name in _READING}
    flat = _Flat(graphs, reading)
    starts = np.concatenate([[0], flat.sizes[:, 0].cumsum()])
    pairs = flat.pairs + starts[:-1].repeat(flat.sizes[:, 1])[:, None]
    union = _Member(int(starts[-1]), pairs, flat.directed, flat.labels)
    options = {name: value for name, value in options.items() if name not in _READING - LIMITS}
    if all(options.get(name) is None for name in ("method", "colorings", "error")):
        options["method"] = "exact"
    found = pattern(union, patterns, per=per, **options)
    if len(found.per) != 1:
        raise ValueError("`per` must name one vertex of the patterns, such as 0")
    names, rows = found._count_columns(), found.rows
    is_exact = all(total["method"] == "exact" for total in found.patterns)
    counts = np.zeros((union.vertices, len(names)), np.int64 if is_exact else np.float64)
    vertices = [row[found.per[0]] for row in rows]
    for column, name in enumerate(names):
        counts[vertices, column] = [row[name] for row in rows]
    return [counts[first:end] for first, end in pairwise(starts.tolist())]
