"""Writes the rows of DataFrames as blocks of text, which the engine's tasks then clean and number.

`src/cluster/frame/rows.rs` describes the blocks.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from pyspark import RDD
from pyspark.sql import Column, DataFrame, types
from pyspark.sql import functions as sql

from .._columns import chosen_columns
from .._edge_values import EDGE_VALUES, value_column
from .._keywords import ANY_SOURCE
from ._datasets import Block

# A block has up to 2 ** _ROW_BITS rows.
_ROW_BITS = 16
# `monotonically_increasing_id` stores a row's index within its partition in this many low bits, and
# the partition's number above them.
_PLACE_BITS = 33
_OPTIONS = ANY_SOURCE | {"columns", "directed", "labels", *EDGE_VALUES}


class Table(NamedTuple):
    blocks: RDD[Block]
    keywords: dict[str, Any]
    """The attributes and the use of the weights, for the engine."""
    has_integer_ids: bool


def _renamed(frame: DataFrame) -> DataFrame:
    """Names the columns by their indices, because Spark would interpret dots and backticks."""
    return frame.toDF(*(f"c{at}" for at in range(len(frame.columns))))


def _ends(frame: DataFrame, options: Mapping[str, Any]) -> list[int]:
    """The indices of the two endpoint columns."""
    plain = _renamed(frame)

    def head(rows: int, columns: int) -> list[tuple[Any, ...]]:
        return list(zip(*plain.select(plain.columns[:columns]).take(rows), strict=True))

    # Pass on only these options. The resource limits are meant for the executors.
    own = {name: options.get(name) for name in ("columns", "directed", "strict", "quiet")}
    return chosen_columns(frame.columns, head, 2, own)


def _has_integers(frame: DataFrame, places: list[int]) -> bool:
    """Whether all these id columns hold integers. If not, the ids are read as text."""
    fields = [frame.schema[at] for at in places]
    for field in fields:
        kind = field.dataType
        is_whole = isinstance(kind, types.DecimalType) and kind.scale == 0
        if not is_whole and not isinstance(kind, types.IntegralType | types.StringType):
            raise ValueError(
                f"the column {field.name!r} holds {kind.simpleString()}, but ids are integers or "
                "text; cast it to long or to string, or choose others with `columns`"
            )
    return all(isinstance(field.dataType, types.IntegralType) for field in fields)


def _blocks(frame: DataFrame, kind: str, places: list[int | None], parts: int) -> RDD[Block]:
    """The blocks of the columns at `places`. A place that is None gives empty fields."""

    def field(at: int | None) -> Column:
        cell = sql.lit(None) if at is None else sql.col(f"c{at}")
        return sql.coalesce(cell.cast("string"), sql.lit(""))

    rows = _renamed(frame).select(
        sql.shiftright(sql.monotonically_increasing_id(), _ROW_BITS).alias("block"),
        sql.concat_ws("\0", *map(field, places)).alias("row"),
    )
    blocks = rows.groupBy("block").agg(sql.collect_list("row").alias("rows"))
    partition = sql.shiftright("block", _PLACE_BITS - _ROW_BITS)
    in_partition = sql.col("block") % (1 << _PLACE_BITS - _ROW_BITS)
    content = sql.concat_ws("\0", sql.lit(kind), sql.size("rows").cast("string"), "rows")
    chosen = blocks.select((partition + in_partition) % parts, content.cast("binary"))
    return chosen.rdd.map(lambda row: (row[0], bytes(row[1])))


def table(frame: DataFrame, parts: int, options: Mapping[str, Any]) -> Table:
    """The edges in `frame`, with the labels in `options`, as blocks for this many parts."""
    for name, value in options.items():
        if name not in _OPTIONS and value not in (None, False):
            raise TypeError(f"`{name}` is for reading a file, not a DataFrame; leave it out")
    ends, labels = _ends(frame, options), options.get("labels")
    has_integer_ids = _has_integers(frame, ends)
    signed, min_weight = bool(options.get("signed")), options.get("min_weight")
    has_edge_labels = options.get("edge_labels") is not None
    if signed and has_edge_labels:
        raise ValueError("`edge_labels` and `signed` are two sources of edge labels; give one")
    needed = {"weight_column": signed or min_weight is not None, "edge_labels": has_edge_labels}
    values = [
        value_column(frame.columns, ends, options.get(keyword), keyword) if is_needed else None
        for keyword, is_needed in needed.items()
    ]
    if any(needed.values()):
        blocks = _blocks(frame, "values", [*ends, *values], parts)
    else:
        blocks = _blocks(frame, "edges", [*ends], parts)
    if labels is not None:
        if not isinstance(labels, DataFrame) or len(labels.columns) != 2:
            raise ValueError(
                "with a DataFrame of edges, `labels` must be a Spark DataFrame of two columns: a "
                "vertex and its label"
            )
        if not _has_integers(labels, [0]) and has_integer_ids:
            raise ValueError("the edges' ids are integers, and the labels' are not; cast one")
        blocks = blocks.union(_blocks(labels, "labels", [0, 1], parts))
    keywords = dict(directed=options.get("directed"), labelled=labels is not None, signed=signed)
    keywords |= dict(edge_labelled=signed or has_edge_labels, min_weight=min_weight)
    return Table(blocks, keywords, has_integer_ids)
