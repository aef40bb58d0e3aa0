"""The jobs that count many graphs: motif significance, and distances between graphs."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from functools import cached_property
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._collections import collection_at
from ._columns import is_frame
from ._edge_values import EDGE_VALUES
from ._graph import Graph, graph_of
from ._jobs import Duration, _prepared
from ._keywords import ANY_SOURCE, PLAIN_READING, Path, PlainReading, Reading, checked, is_path
from ._results import Row, _Result

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Motifs(_Result):
    """Each graphlet's count beside its counts in random graphs, highest z first."""

    graph: dict[str, int]
    k: int
    induced: bool
    directed: bool
    labelled: bool
    edge_labelled: bool
    method: str
    seed: int
    samples: int
    null: str
    random: int
    swaps: int
    accepted: float | None
    stopped_by: str | None
    graphlets: list[Row]

    def __init__(self, attributes: dict[str, Any]) -> None:
        super().__init__(attributes)
        self.rows = self.graphlets
        figures = ["count", "mean", "sd", "z", "p_more", "p_fewer", "q", "profile"]
        self.columns = list(self[0]) if self.rows else ["graph6", "name", "edges", *figures]


class Distances(_Result):
    """The distances between graphs, with a row for each pair. `graphs` holds their names."""

    measure: str
    k: int | None
    noise: float
    """Roughly the largest distance that sampling noise alone can cause."""
    graphs: list[Any]
    _condensed: bytes

    def __init__(self, attributes: dict[str, Any], names: list[Any]) -> None:
        super().__init__(attributes)
        self.graphs = names
        self.columns = ["first", "second", "distance"]

    def __len__(self) -> int:
        return len(self._condensed) // 8

    @cached_property
    def rows(self) -> list[Row]:  # type: ignore[override]
        pairs = zip(combinations(self.graphs, 2), self.condensed().tolist(), strict=True)
        return [{"first": a, "second": b, "distance": distance} for (a, b), distance in pairs]

    def condensed(self) -> NDArray[np.float64]:
        """The distances in the order of the rows, as SciPy's `linkage` takes them."""
        return np.frombuffer(self._condensed).copy()

    def to_numpy(self) -> NDArray[np.float64]:
        """The symmetric distance matrix, with rows and columns in the order of `graphs`."""
        square = np.zeros((len(self.graphs),) * 2)
        square[np.triu_indices_from(square, 1)] = self.condensed()
        return square + square.T


def motifs(
    graph: Any,
    k: int,
    *,
    random: int | str | None = None,
    null: str | None = None,
    against: Iterable[Any] | Path | None = None,
    swaps: int | None = None,
    method: str | None = None,
    samples: int | str | None = None,
    induced: bool = True,
    time: Duration | None = None,
    seed: int = 0,
    output: Path | None = None,
    top: int | None = None,
    **options: Unpack[Reading],
) -> Motifs:
    """Finds the graphlets on `k` vertices that are more or less common than in random graphs.

    `random` is the number of random graphs. Each is made by attempting `swaps` edge swaps per edge
    (30 by default), which keeps every vertex's degree. `null="types"` also keeps its number of
    neighbors with each label. With `null="labels"` or `"edge-labels"`, the edges are kept and those
    labels are shuffled instead. `against` gives your own random graphs, as a folder or an iterable
    of graphs, which are read with the same keywords as `graph`.

    `method` and `samples` say how each graph is counted, as in `count`. A `UserWarning` points out
    when the result is unreliable. An `output` whose name ends in `.svg` is a figure of the `top`
    (20) most significant graphlets.
    """
    keywords = _prepared(locals())[0]
    if against is None:
        return Motifs(_native.motifs(None, keywords))
    for name in ["null", "random", "swaps"]:
        if keywords[name] is not None:
            raise ValueError(f"`against` gives the random graphs, so leave `{name}` out")
    if _is_one_graph(against):
        raise TypeError("`against` is a single graph; give a list of two or more")
    limits: Any = {name: value for name, value in options.items() if name in ANY_SOURCE}
    others: list[Any] = []
    for source in [against] if isinstance(against, str | os.PathLike) else against:
        for one in _native.graph_files(source, limits) if is_path(source) else [source]:
            # The extension has the keywords for reading only if it reads `graph` itself.
            is_read_later = is_path(one) and is_path(keywords["graph"])
            others.append(one if is_read_later else graph_of(one, options)[0]._native)
    return Motifs(_native.motifs(others, keywords))


def _is_one_graph(value: Any) -> bool:
    return isinstance(value, Graph) or hasattr(value, "adjacency") or hasattr(value, "get_edgelist")


def _is_given(value: Any) -> bool:
    return value is not None and value is not False


def compare(
    graphs: Iterable[Any] | Mapping[Any, Any] | Path,
    *,
    measure: str | None = None,
    k: int | None = None,
    samples: int | str | None = None,
    seed: int = 0,
    output: Path | None = None,
    **options: Unpack[PlainReading],
) -> Distances:
    """Measures the distance between every pair of graphs. `to_numpy()` gives the matrix.

    `graphs` is a folder or a collection, a list of those and of sources (see `Graph`), or a dict
    from names to sources. In a list, a file is named by its path and any other graph by its index.
    `measure` is `gcd11`, `gcd73`, or `frequency`, which also needs `k`.
    """
    keywords = locals() | checked(options, PLAIN_READING)
    limits: Any = {name: value for name, value in options.items() if name in ANY_SOURCE}
    _native.check_output(keywords)
    if _is_one_graph(graphs):
        raise TypeError("`graphs` is a single graph; give a list of two or more")
    named: list[tuple[Any, Any]] = []
    if isinstance(graphs, Mapping):
        named += graphs.items()
    else:
        listed = [graphs] if isinstance(graphs, str | os.PathLike) else graphs
        for place, source in enumerate(listed):
            if is_path(source) and (members := collection_at(source, options)):
                prefix = "" if source is graphs else f"{os.fspath(source)}:"
                named += [(f"{prefix}{at}" if prefix else at, g) for at, g in enumerate(members)]
            elif is_path(source):
                named += [(os.fspath(path), path) for path in _native.graph_files(source, limits)]
            else:
                named.append((place, source))

    has_files = any(is_path(source) for _, source in named)
    if not has_files:
        # These keywords change the graph that is read, but apply to none of these sources. Refuse
        # them instead of ignoring them.
        has_frames = any(is_frame(source) for _, source in named)
        unmet = ["ids"] if has_frames else ["ids", "columns"]
        checked({name: True for name in unmet if _is_given(keywords.get(name))}, ())

    def columns_for(source: Any) -> Any:
        """The `columns` for a DataFrame. If there are files too, it must have those columns."""
        columns = options.get("columns")
        if columns is None or not is_frame(source):
            return None
        wanted = columns.split(",") if isinstance(columns, str) else columns
        return None if has_files and not set(wanted) <= set(source.columns) else columns

    weights: Any = {name: value for name, value in options.items() if name in EDGE_VALUES}

    def opened(name: Any, source: Any) -> Any:
        if is_path(source):
            return source
        try:
            if isinstance(source, Graph):
                return graph_of(source, weights)[0]._native
            own = {"columns": columns_for(source), "bipartite": options.get("bipartite", False)}
            return Graph(source, **own, **weights, **limits)._native
        except (TypeError, ValueError) as error:
            kind = TypeError if isinstance(error, TypeError) else ValueError
            raise kind(f"graph {name!r}: {error}") from error

    names = [name for name, _ in named]
    texts = [str(name).encode(errors="replace").decode() for name in names]
    return Distances(_native.compare([opened(*one) for one in named], texts, keywords), names)
