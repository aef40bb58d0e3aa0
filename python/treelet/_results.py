"""Results as rows with named columns. Their attributes are the keys of `--format json`."""

from __future__ import annotations

import html
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import Any

Row = dict[str, Any]

# The keys that a graphlet has only in a graph with directions or labels.
CLASS_KEYS = ("mfinder_id", "labels", "edge_labels")
_SHOWN_ROWS = 10


class _Result:
    columns: list[str]
    rows: list[Row]
    """Exact counts are Python's integers, with all their digits."""
    _card: str

    def __init__(self, attributes: dict[str, Any]) -> None:
        vars(self).update(attributes)

    def _name_cells(self, columns: list[str], ids: list[str], labels: Sequence[Any] | None) -> None:
        """Builds `rows` from the extension's cells.

        For an in-memory graph, the columns named in `ids` hold vertex numbers. They are replaced by
        the caller's ids, which are in `labels`.
        """
        self.columns = list(dict.fromkeys(columns))
        self.rows = [dict(zip(columns, cells, strict=True)) for cells in vars(self).pop("_cells")]
        if labels is not None:
            for row in self.rows:
                row.update({column: labels[row[column]] for column in ids})

    def __len__(self) -> int:
        return len(self.rows)

    def __iter__(self) -> Iterator[Row]:
        return iter(self.rows)

    def __getitem__(self, index: int) -> Row:
        return self.rows[index]

    def to_pandas(self) -> Any:
        """The rows as a DataFrame. A column has dtype object if int64 or float would lose digits.

        A graphlet's `labels` become the columns `label0`, `label1` and so on.
        """
        try:
            import pandas
        except ImportError as error:
            raise ImportError("to_pandas needs pandas; run pip install pandas") from error

        def column(name: str) -> Any:
            values = [row[name] for row in self.rows]
            limit = 2**53 if float in map(type, values) else 2**63
            is_large = any(type(value) is int and abs(value) >= limit for value in values)
            return pandas.Series(values, dtype=object if is_large else None)

        columns = {name: column(name) for name in self.columns}
        if self.rows and isinstance(self.rows[0].get("labels"), list):
            by_vertex = zip_longest(*columns.pop("labels"))
            columns |= {f"label{v}": pandas.Series(labels) for v, labels in enumerate(by_vertex)}
        return pandas.DataFrame(columns)

    def __repr__(self) -> str:
        def cell(value: Any) -> str:
            return f"{value:.4g}" if isinstance(value, float) else str(value)

        lines = [
            self.columns,
            *([cell(row[name]) for name in self.columns] for row in self.rows[:_SHOWN_ROWS]),
        ]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        table = ("  ".join(map(str.rjust, line, widths)) for line in lines)
        return "\n".join([*table, f"[{type(self).__name__} of {len(self):,} rows]"])

    def _repr_html_(self) -> str:
        return self._card

    def _card_with_rows(self) -> str:
        """The HTML card, then the first rows as text, since the card lacks the caller's ids."""
        return f"{self._card}<pre>{html.escape(repr(self))}</pre>"


class Census(_Result):
    """How often each graphlet occurs, largest count first. Those not found are left out."""

    graph: dict[str, int]
    k: int
    induced: bool
    method: str
    seed: int
    colorings: int
    samples: int
    particles: int
    """The number of samples that were particles of lifting."""
    replicates: int
    confidence: float
    stopped_by: str | None
    bias: float | None = None
    directed: bool = False
    labelled: bool = False
    edge_labelled: bool = False
    graphlets: list[Row]

    def __init__(self, attributes: dict[str, Any]) -> None:
        super().__init__(attributes)
        self.columns = ["graph6", "name", "edges", "count", "low", "high", "frequency", "hits"]
        self.rows = self.graphlets
        self.columns += [key for key in CLASS_KEYS if self.rows and key in self[0]]

    def to_pandas(self) -> Any:
        """The rows as a DataFrame. Unless the method is exact, all counts in it are floats."""
        frame = super().to_pandas()
        if self.method == "exact" or not self.rows:
            return frame
        return frame.astype(dict.fromkeys(["count", "low", "high"], float))


class Occurrences(_Result):
    """Random induced subgraphs. Each row has a graph6 string, and the vertex ids in its order."""

    graph: dict[str, int]
    k: int
    seed: int
    directed: bool = False
    labelled: bool = False
    edge_labelled: bool = False
    occurrences: list[Row]

    def __init__(self, attributes: dict[str, Any], labels: Sequence[Any] | None) -> None:
        super().__init__(attributes)
        ids = [f"v{v}" for v in range(self.k)]
        self._name_cells(["graph6", *ids], ids, labels)
        for key in CLASS_KEYS:
            if values := vars(self).pop(f"_{key}"):
                self.columns.append(key)
                for row, value in zip(self.rows, values, strict=True):
                    row[key] = value
        self.occurrences = self.rows

    def _repr_html_(self) -> str:
        return self._card_with_rows()


class PatternCounts(_Result):
    """Pattern counts. `patterns` has the totals.

    The rows are those totals, or with `per`, `per_vertex` or `per_pair` the counts for each vertex
    or tuple of vertices.
    """

    graph: dict[str, int]
    per: list[str]
    per_vertex: bool
    per_pair: bool
    homomorphisms: bool
    seed: int
    confidence: float
    patterns: list[Row]
    _positions: list[int] | None

    def __init__(self, attributes: dict[str, Any], labels: Sequence[Any] | None) -> None:
        super().__init__(attributes)
        self._ids = ["vertex"] if self.per_vertex else self.per
        if self.per_pair:
            self._ids = ["first", "second"]
        self._name_cells(self._ids + self._count_columns(), self._ids, labels)
        if not self._ids:
            self.columns, self.rows = list(self.patterns[0]), self.patterns

    def to_numpy(self) -> Any:
        """The counts as an array of vertices by patterns, in the order of `Graph.labels`.

        It needs `per_vertex` or one vertex in `per`, and has a row for every vertex. Its dtype is
        int64, or float64 if there are estimates, or object if those would lose digits of a count.
        """
        import numpy as np

        if self._positions is None:
            raise ValueError(
                "to_numpy needs rows of vertices; pass per_vertex or one vertex in per"
            )
        names = self._count_columns()
        counts = [[row[name] for name in names] for row in self.rows]
        is_exact = all(total["method"] == "exact" for total in self.patterns)
        limit, dtype = (2**63, "int64") if is_exact else (2**53, "float64")
        is_large = any(type(count) is int and count >= limit for row in counts for count in row)
        matrix = np.zeros((self.graph["vertices"], len(names)), "object" if is_large else dtype)
        if counts:
            matrix[self._positions] = np.array(counts, matrix.dtype)
        return matrix

    def _count_columns(self) -> list[str]:
        """The column name of each pattern: its text, plus its labels if those vary."""
        wanted = [total.get("where", {}) for total in self.patterns]
        differ = any(where != wanted[0] for where in wanted)
        spelled = (", ".join(map("=".join, where.items())) for where in wanted)
        return [
            total["pattern"] + (f" where {labels}" if differ and labels else "")
            for total, labels in zip(self.patterns, spelled, strict=True)
        ]

    def _repr_html_(self) -> str:
        return self._card_with_rows() if self._ids else self._card


class TemporalCounts(_Result):
    """Temporal motif counts. `windows` has the totals.

    The rows are those totals, or with `per_vertex` the counts for each vertex and window.
    """

    events: int
    windows: list[Row]

    def __init__(self, attributes: dict[str, Any], labels: Sequence[Any] | None) -> None:
        super().__init__(attributes)
        self._name_cells(["vertex", "window", *self.windows[0]["counts"]], ["vertex"], labels)
        if not self.rows:
            limits = ["window", "first_gap", "second_gap"]
            self.rows = [
                {name: total[name] for name in limits} | total["counts"] for total in self.windows
            ]
            self.columns = list(self.rows[0])

    def _repr_html_(self) -> str:
        return self._card_with_rows() if "vertex" in self.columns else self._card
