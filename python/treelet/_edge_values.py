"""The weights and edge labels of a graph in memory."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._columns import chosen_in_frame, column_of, is_frame
from ._labels import label_text
from ._sources import Numbered, is_instance, is_matrix, is_sparse

EDGE_VALUES = ("weight_column", "min_weight", "edge_labels", "signed")
"""The keywords that read weights or edge labels."""

_WEIGHTS = ("weight", "weights", "w", "value", "count", "strength")


def value_column(names: list[Any], ends: list[int], name: Any, keyword: str) -> int:
    """The index of the DataFrame's column that `keyword` calls `name`, or else of its weights."""
    others = [at for at in range(len(names)) if at not in ends]
    if name is None:
        found = [at for at in others if str(names[at]).lower() in _WEIGHTS]
        found += [2] if others == [2] else []
    else:
        found = [at for at in others if names[at] == name]
        found += [at for at in others if name not in names and str(at + 1) == str(name)]
    if not found:
        what = "of weights" if name is None else repr(name)
        raise ValueError(
            f"the DataFrame has no column {what} besides the ends; give `{keyword}` one of "
            f"{[names[at] for at in others]}"
        )
    return found[0]


def _values(source: Any, keyword: str, options: Mapping[str, Any]) -> list[Any]:
    """The value of each pair of `numbered(source)`, in the column that `keyword` names."""
    name = options.get(keyword)
    key = "weight" if name is None else name
    if is_instance(source, "networkx", "Graph"):
        values = [value for *_, value in source.edges(data=key)]
    elif is_instance(source, "igraph", "Graph"):
        values = source.es[key] if key in source.es.attributes() else [None] * source.ecount()
    elif is_frame(source) and (options.get("columns") is not None or not is_matrix(source)):
        at = value_column(list(source.columns), chosen_in_frame(source, 2, options), name, keyword)
        return list(column_of(source, at).tolist())
    elif is_sparse(source) or is_frame(source):
        if key != "weight":
            raise ValueError(f"a matrix has only its entries; give `{keyword}` the name 'weight'")
        entries = source.tocoo().data if is_sparse(source) else source.fillna(0).to_numpy()
        return list(entries[entries != 0].tolist())
    else:
        raise TypeError(
            "weights and edge labels are only read from files, NetworkX, igraph, DataFrames and "
            "sparse matrices; pass one of those"
        )
    if values and all(value is None for value in values):
        raise ValueError(f"no edge has the attribute {key!r}; name another with `{keyword}`")
    return list(values)


def _number(value: Any, keyword: str, whose: str) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError):
        number = np.nan
    if np.isnan(number):
        raise ValueError(f"{whose} is {value!r}, which is not a number; check `{keyword}`")
    return number


def judged(
    source: Any, graph: Numbered, options: Mapping[str, Any]
) -> tuple[NDArray[np.int64], list[str] | None]:
    """The pairs of `graph` that the options keep, and their edge labels if any are asked for."""
    least, signed = options.get("min_weight"), options.get("signed")
    kept, labels = np.ones(len(graph.pairs), bool), None
    if options.get("edge_labels") is not None:
        if signed:
            raise ValueError("`edge_labels` and `signed` are two sources of edge labels; give one")
        labels = list(map(label_text, _values(source, "edge_labels", options)))
    if signed or least is not None or options.get("weight_column") is not None:
        values = enumerate(_values(source, "weight_column", options))
        weights = np.array(
            [_number(value, "weight_column", f"the weight of edge {at}") for at, value in values]
        )
        if least is not None:
            kept &= weights >= _number(least, "min_weight", "the threshold")
        if signed:
            kept &= weights != 0
            labels = np.where(weights < 0, "-", "+").tolist()
        if len(kept) and not kept.any():
            raise ValueError("no edge is left; lower `min_weight`, or check `weight_column`")
    return graph.pairs[kept], labels and [labels[at] for at in np.flatnonzero(kept)]
