"""The columns of edges or events in a DataFrame, an array or a list of tuples."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

_ENDS = [
    ("source", "target"),
    ("from", "to"),
    ("src", "dst"),
    ("source", "destination"),
    ("sender", "receiver"),
    ("sender", "recipient"),
    ("u", "v"),
    ("node1", "node2"),
    ("pre", "post"),
    ("regulator", "regulated"),
]
_TIME = re.compile(r"ts?|(time|date).*|.*time|(?!candidate|mandate|validate).*date")
_NO_TIME = re.compile(
    r"(w|weight|rating|score|sign|value|amount|count|cost|distance|length|capacity|duration|label"
    r"|type|kind|class|layer|relation|prob|probability|strength)s?"
)


def is_frame(source: Any) -> bool:
    """Whether it is a table of pandas, Polars or the like."""
    return hasattr(source, "columns") and hasattr(source, "to_numpy")


def _has_word(name: Any, wanted: re.Pattern[str]) -> bool:
    words = re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", str(name))
    return any(wanted.fullmatch(word.lower()) for word in words)


def _times(frame: Any, names: list[Any]) -> list[Any]:
    """Those of the columns that may hold the time, by the first sign that any shows."""
    dates = [name for name in names if str(frame[name].dtype).lower().startswith("date")]
    named = [name for name in names if _has_word(name, _TIME)]
    last = names[-1:] if len(frame.columns) == 3 else []
    return (
        [name for name in dates if name in named]
        or dates + named
        or [name for name in last if not _has_word(name, _NO_TIME)]
    )


def _guess(frame: Any, width: int) -> list[Any]:
    names = list(frame.columns)
    plain = {re.sub(r"[\W_]", "", str(name)).lower(): name for name in names}
    ends = next(([plain[a], plain[b]] for a, b in _ENDS if a in plain and b in plain), [])
    times = _times(frame, [name for name in names if name not in ends]) if width == 3 else []
    found = (ends or [name for name in names if name not in times]) + times
    if len(found) != width or len(times) != width - 2:
        wanted = ["source", "target", "time"][:width]
        raise ValueError(
            f"it is not plain which of {names} to read; pass columns={wanted}, with your names"
        )
    return found


def column_names(frame: Any, width: int, columns: Any) -> list[Any]:
    """The `columns` of a table that are read, or a guess at them."""
    names = _guess(frame, width) if columns is None else columns
    names = names.split(",") if isinstance(names, str) else list(names)
    if len(names) != width or not all(name in frame.columns for name in names):
        raise ValueError(f"`columns` must be {width} of {list(frame.columns)}, not {names}")
    return names


def _of_frame(frame: Any, width: int, columns: Any) -> list[NDArray[Any]]:
    # Times with a zone would otherwise become slow objects.
    series = [frame[name] for name in column_names(frame, width, columns)]
    return [
        (own.dt.tz_convert(None) if getattr(own.dtype, "tz", None) else own).to_numpy()
        for own in series
    ]


def columns_of(source: Any, width: int, columns: Any = None) -> list[NDArray[Any]]:
    """The `width` columns of a source: two for edges, and three for events."""
    if is_frame(source):
        return _of_frame(source, width, columns)
    if columns is not None:
        raise TypeError("`columns` is only for files and DataFrames; leave it out")
    if hasattr(source, "__array__") and np.ndim(source) != 1:
        array = np.asarray(source)
        if array.ndim != 2 or array.shape[1] != width:
            raise ValueError(
                f"expected an array of shape (m, {width}), found {array.shape}; transpose an edge "
                "index, and pass an adjacency matrix as scipy.sparse.csr_array(A)"
            )
        return list(array.T)
    if isinstance(source, Mapping | bytes) or not isinstance(source, Iterable):
        raise TypeError(
            f"cannot read a {type(source).__name__}; pass a path, an array, tuples, a DataFrame, "
            "a SciPy sparse matrix, or a NetworkX or igraph graph"
        )
    rows = list(source)
    for at, row in enumerate(rows):
        if isinstance(row, str | bytes) or not hasattr(row, "__len__") or len(row) != width:
            raise ValueError(f"item {at} is {row!r}, where a tuple of {width} values belongs")
    parts = zip(*rows, strict=True) if rows else [()] * width
    return [np.fromiter(part, object, len(rows)) for part in parts]
