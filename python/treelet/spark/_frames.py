"""Cleans, renumbers and partitions the edges of a DataFrame, entirely in Spark SQL.

Vertices are numbered as in a graph file: by decreasing degree, with ties broken by id. Only the
graph's sizes and its distinct labels are collected on the driver.
"""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Mapping
from itertools import accumulate
from typing import Any, NamedTuple

from pyspark import RDD
from pyspark.sql import Column, DataFrame, types
from pyspark.sql import functions as sql

from .._columns import chosen_columns
from .._keywords import ANY_SOURCE
from .._native import PART_BLOCK
from ._shuffle import Block

# The approximate number of arcs in one block of text.
_ARCS = 1 << 14
_MAX_LABELS = 1 << 16
# `monotonically_increasing_id` stores a row's index within its partition in this many low bits, and
# the partition's number above them.
_PLACE_BITS = 33
_OPTIONS = ANY_SOURCE | {"columns", "directed", "labels"}


class Dealt(NamedTuple):
    blocks: RDD[Block]
    """Triples of numbers, as text: (vertex, neighbor, direction) or (vertex, label, 0)."""
    sizes: list[int]
    """The number of vertices, the number of edges and the maximum degree."""
    labels: list[str] | None


def _ends(frame: DataFrame, options: Mapping[str, Any]) -> tuple[DataFrame, list[str]]:
    """Selects the two endpoint columns as `u` and `v`, and also returns their original names."""
    # Rename the columns, because Spark would interpret dots and backticks in a name.
    plain = frame.toDF(*(f"c{at}" for at in range(len(frame.columns))))

    def head(rows: int, columns: int) -> list[tuple[Any, ...]]:
        return list(zip(*plain.select(plain.columns[:columns]).take(rows), strict=True))

    # Pass on only these options. The resource limits are meant for the executors.
    own = {name: options.get(name) for name in ("columns", "directed", "strict", "quiet")}
    places = chosen_columns(frame.columns, head, 2, own)
    edges = plain.select(*(f"c{at}" for at in places)).toDF("u", "v")
    return edges, [frame.columns[at] for at in places]


def _has_integers(frame: DataFrame, names: list[str], given: list[str]) -> bool:
    """Whether all these id columns hold integers. If not, the ids are read as text."""
    kinds = [frame.schema[name].dataType for name in names]
    for kind, name in zip(kinds, given, strict=True):
        is_whole = isinstance(kind, types.DecimalType) and kind.scale == 0
        if not is_whole and not isinstance(kind, types.IntegralType | types.StringType):
            raise ValueError(
                f"the column {name!r} holds {kind.simpleString()}, but ids are integers or text; "
                "cast it to long or to string, or choose others with `columns`"
            )
    return all(isinstance(kind, types.IntegralType) for kind in kinds)


def _as_id(name: str, are_integers: bool) -> Column:
    if are_integers:
        return sql.col(name).cast("long")
    text = sql.trim(sql.col(name).cast("string"))
    return sql.when(text != "", text)


def _arcs(edges: DataFrame, directed: bool) -> DataFrame:
    """One row for each edge and endpoint. Self-loops are kept, since their vertices count."""
    out, back = (1, 2) if directed else (3, 3)
    both = [("u", "v", out), ("v", "u", back)]
    arcs = [
        sql.struct(sql.col(u).alias("u"), sql.col(v).alias("v"), sql.lit(way).alias("way"))
        for u, v, way in both
    ]
    each = edges.select(sql.inline(sql.array(*arcs)))
    return each.groupBy("u", "v").agg(sql.bit_or("way").alias("way"))


def _labelled(vertices: DataFrame, labels: Any, are_integers: bool) -> tuple[DataFrame, list[str]]:
    """Adds each vertex's label number as `code`, and also returns the sorted distinct labels."""
    if not isinstance(labels, DataFrame) or len(labels.columns) != 2:
        raise ValueError(
            "with a DataFrame of edges, `labels` must be a Spark DataFrame of two columns: a "
            "vertex and its label"
        )
    rows = labels.toDF("u", "label")
    if not _has_integers(rows, ["u"], labels.columns[:1]) and are_integers:
        raise ValueError("the edges' ids are integers, and the labels' are not; cast one of them")
    text = sql.trim(sql.col("label").cast("string"))
    rows = rows.select(_as_id("u", are_integers).alias("u"), text.alias("label"))
    rows = rows.where(sql.col("label") != "").distinct()
    rows = rows.join(vertices.select("u"), "u", "semi")
    for row in rows.groupBy("u").count().where(sql.col("count") > 1).take(1):
        raise ValueError(f"the vertex {row['u']!r} has two labels; keep one of them")
    vertices = vertices.join(rows, "u", "left").fillna({"label": ""})
    names = [row[0] for row in vertices.select("label").distinct().take(_MAX_LABELS + 1)]
    if len(names) > _MAX_LABELS:
        raise ValueError(f"a graph has at most {_MAX_LABELS:,} different labels; merge some")
    if names == [""]:
        raise ValueError("no vertex of the edges has a label; check the first column of `labels`")
    names.sort(key=str.encode)
    numbers = vertices.sparkSession.createDataFrame(
        list(enumerate(names)), "code long, label string"
    )
    return vertices.join(sql.broadcast(numbers), "label"), names


@contextlib.contextmanager
def dealt(frame: DataFrame, parts: int, options: Mapping[str, Any]) -> Iterator[Dealt]:
    """Partitions the graph in a DataFrame. The data that Spark caches for it is freed on exit."""
    for name, value in options.items():
        if name not in _OPTIONS and value not in (None, False):
            raise TypeError(f"`{name}` is for reading a file, not a DataFrame; leave it out")
    edges, names = _ends(frame, options)
    are_integers = _has_integers(edges, ["u", "v"], names)
    edges = edges.select(*(_as_id(end, are_integers).alias(end) for end in "uv"))

    with contextlib.ExitStack() as stack:

        def kept(rows: DataFrame) -> DataFrame:
            stack.callback(rows.unpersist, blocking=True)
            return rows.persist()

        u, v = sql.col("u"), sql.col("v")
        arcs = kept(_arcs(edges, bool(options.get("directed"))))
        vertices = kept(arcs.groupBy("u").agg(sql.count(sql.when(u != v, 1)).alias("degree")))
        is_integer = u.cast("string").rlike(r"^[+-]?[0-9]+\z")
        totals = vertices.agg(
            sql.count("*"),
            sql.count(u),
            sql.sum("degree"),
            sql.max("degree"),
            sql.every(is_integer),
        )
        count, present, ends, max_degree, spell_integers = totals.collect()[0]
        if present < count:
            raise ValueError(
                f"some rows lack an id in {names[0]!r} or {names[1]!r}; drop them, as with "
                "`dropna`, or fill them"
            )
        if not ends:
            raise ValueError("the DataFrame has no edges; check that it is the right one")

        by_value = spell_integers and not are_integers
        by_id = [sql.expr("try_cast(u AS decimal(38, 0))"), u] if by_value else [u]
        ordered = vertices.orderBy(sql.col("degree").desc(), *by_id)
        ordered = kept(ordered.select(u, sql.monotonically_increasing_id().alias("row")))
        piece = sql.shiftright("row", _PLACE_BITS)
        sizes = {row[0]: row[1] for row in ordered.groupBy(piece).count().collect()}
        firsts = [0, *accumulate(sizes.get(at, 0) for at in range(max(sizes)))]
        first = sql.array(*(sql.lit(own).cast("long") for own in firsts))[piece.cast("int")]
        numbers = ordered.select(u, (first + sql.col("row") % (1 << _PLACE_BITS)).alias("number"))

        rows = arcs.where(u != v).join(numbers, "u")
        rows = rows.join(numbers.toDF("v", "other"), "v").select("number", "other", "way")
        labels = None
        if options.get("labels") is not None:
            coded, labels = _labelled(numbers, options["labels"], are_integers)
            rows = rows.union(coded.select("number", "code", sql.lit(0)))
        part = (sql.floor(sql.col("number") / PART_BLOCK) % parts).alias("part")
        bundle = sql.pmod(sql.hash("number", "other"), sql.lit(ends // parts // _ARCS + 1))
        text = sql.array_join(sql.collect_list(sql.concat_ws(" ", "number", "other", "way")), " ")
        blocks = rows.groupBy(part, bundle).agg(text.alias("text")).select("part", "text").rdd
        yield Dealt(
            blocks.map(lambda row: (row[0], row[1].encode())),
            [count, ends // 2, max_degree],
            labels,
        )
