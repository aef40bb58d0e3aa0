"""The columns of edges or events in a DataFrame, an array or a list of tuples."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._keywords import LIMITS

# Columns are chosen from a sample of this size, as the engine does for a Parquet file.
_SAMPLED_ROWS = 4096
_SAMPLED_COLUMNS = 64
_SAMPLED_LETTERS = 256
_CHOICE_OPTIONS = LIMITS | {"strict", "directed", "date_order"}


def is_frame(source: Any) -> bool:
    """Whether `source` is a DataFrame of pandas, Polars or a similar library."""
    return hasattr(source, "columns") and hasattr(source, "to_numpy")


def is_missing(value: Any) -> bool:
    return value is None or type(value).__name__ == "NAType" or bool(value != value)


def _cell(value: Any) -> str:
    """The text that `value` would have in a CSV file."""
    if isinstance(value, np.ndarray):
        return "(array)"
    if is_missing(value):
        return ""
    if isinstance(value, np.datetime64):
        return str(np.datetime_as_string(value, unit="auto"))
    if isinstance(value, np.timedelta64):
        value = value / np.timedelta64(1, "s")
    if isinstance(value, float | np.floating) and float(value).is_integer():
        value = int(value)
    return str(value)[:_SAMPLED_LETTERS].encode(errors="replace").decode()


def chosen_columns(
    names: list[Any],
    head: Callable[[int, int], Sequence[Iterable[Any]]],
    width: int,
    options: Mapping[str, Any],
) -> list[int]:
    """The indices of the columns that the `columns` option names, or else that the engine picks.

    `head(rows, columns)` returns the first `rows` values of each of the first `columns` columns.
    For events, the engine may pick a fourth column, which holds the time of day.
    """
    given = options.get("columns")
    if given is None:
        cells = [list(map(_cell, column)) for column in head(_SAMPLED_ROWS, _SAMPLED_COLUMNS)]
        is_whole = all(len(column) < _SAMPLED_ROWS for column in cells)
        cells += [[]] * (len(names) - len(cells))
        keywords = {name: value for name, value in options.items() if name in _CHOICE_OPTIONS}
        return _native.pick_columns(list(map(_cell, names)), cells, is_whole, width == 3, keywords)
    wanted = given.split(",") if isinstance(given, str) else list(given)
    if len(wanted) == width and all(name in names for name in wanted):
        return [names.index(name) for name in wanted]
    # The engine's messages suggest column numbers that count from 1, as in "1,2". A list of numbers
    # is read that way only if no column has a number as its name.
    numbers = [str(at + 1) for at in range(len(names))]
    may_count = isinstance(given, str) or not any(str(name).isdigit() for name in names)
    if may_count and len(wanted) == width and all(str(name) in numbers for name in wanted):
        return [int(name) - 1 for name in wanted]
    raise ValueError(f"`columns` must be {width} of {names}, not {wanted}")


def column_of(frame: Any, place: int, rows: int | None = None) -> NDArray[Any]:
    series = frame.iloc[:, place] if hasattr(frame, "iloc") else frame[frame.columns[place]]
    series = series if rows is None else series.head(rows)
    # Times with a zone would otherwise become slow objects.
    series = series.dt.tz_convert(None) if getattr(series.dtype, "tz", None) else series
    array: NDArray[Any] = series.to_numpy()
    return array


def chosen_in_frame(frame: Any, width: int, options: Mapping[str, Any]) -> list[int]:
    names = list(frame.columns)

    def head(rows: int, columns: int) -> list[NDArray[Any]]:
        return [column_of(frame, place, rows) for place in range(min(len(names), columns))]

    return chosen_columns(names, head, width, options)


def _of_frame(frame: Any, width: int, options: Mapping[str, Any]) -> list[NDArray[Any]]:
    arrays = [column_of(frame, place) for place in chosen_in_frame(frame, width, options)]
    if len(arrays) > width:
        times = [" ".join(map(_cell, parts)) for parts in zip(*arrays[2:], strict=True)]
        arrays[2:] = [np.array(times, object)]
    return arrays


def columns_of(source: Any, width: int, options: Mapping[str, Any]) -> list[NDArray[Any]]:
    """The `width` columns of a source: two for edges, and three for events."""
    if is_frame(source):
        return _of_frame(source, width, options)
    if options.get("columns") is not None:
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
