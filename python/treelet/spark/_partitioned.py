"""Makes a graph file or a DataFrame the source of a job that runs in parts."""

from __future__ import annotations

import contextlib
import json
from collections.abc import Iterator, Mapping
from decimal import Decimal
from functools import partial
from typing import Any, NamedTuple

from pyspark.sql import DataFrame, SparkSession, types

from .. import _native
from .._keywords import is_path
from ._datasets import Block, Datasets
from ._files import local, place
from ._frames import table
from ._tasks import context_of, limits_of, on_executor

COUNT_TYPES: dict[str, types.DataType] = {
    "i": types.LongType(),
    "f": types.DoubleType(),
    "O": types.DecimalType(38, 0),
}
"""The Spark type of an exact count, for each of NumPy's kind characters."""


def as_count(count: int, kind: str) -> int | float | Decimal:
    """An exact count as a value of `COUNT_TYPES[kind]`."""
    if kind != "f" and count >= (2**63 if kind == "i" else 10**38):
        raise OverflowError(
            f"a count of {count} does not fit; pass dtype=float, or dtype=object for 38 digits"
        )
    return count if kind == "i" else float(count) if kind == "f" else Decimal(count)


def check_source(source: Any) -> None:
    if not isinstance(source, DataFrame) and not is_path(source):
        raise TypeError(
            f"cannot read a {type(source).__name__} on Spark; pass a path or a Spark DataFrame"
        )


class Partitioned(NamedTuple):
    spark: SparkSession
    datasets: Datasets
    source: dict[str, Any]
    """What the engine's driver needs to know of the graph and its parts."""
    has_integer_ids: bool | None
    """Whether a DataFrame's ids are integers. For a file, the engine finds out."""

    def frame(
        self,
        counts: Mapping[str, Any],
        ids: list[str],
        columns: list[str],
        kind: str,
        sparse: bool = False,
    ) -> DataFrame:
        """The local `counts` that the engine has left on the cluster, with these column names."""
        are_longs = counts["has_long_ids"] if self.has_integer_ids is None else self.has_integer_ids
        anchors, first = len(ids), len(ids) + sparse

        def rows(block: bytes) -> Iterator[list[Any]]:
            for row in json.loads(block):
                if kind != "i" or max(row[first:], default=0) >= 2**63:
                    row[first:] = [as_count(count, kind) for count in row[first:]]
                if are_longs:
                    row[:anchors] = map(int, row[:anchors])
                if sparse:
                    row[anchors] = columns[row[anchors]]
                yield row

        id_type = types.LongType() if are_longs else types.StringType()
        fields = [types.StructField(name, id_type) for name in ids]
        fields += [types.StructField("orbit", types.StringType())] * sparse
        names = ["count"] if sparse else columns
        fields += [types.StructField(name, COUNT_TYPES[kind]) for name in names]
        blocks = self.datasets.result(counts["spec"], counts["dataset"])
        schema = types.StructType(fields)
        return self.spark.createDataFrame(blocks.flatMap(rows), schema, verifySchema=False)


@contextlib.contextmanager
def partitioned(
    spark: SparkSession,
    graph: Any,
    partitions: Any,
    shared: bool | None,
    reading: Mapping[str, Any],
) -> Iterator[Partitioned]:
    """Whatever Spark caches for the job is freed on exit."""
    context, limits = context_of(spark), limits_of(reading)
    parts = _native.check_partitioned(limits | {"partitions": partitions}, False)
    limits_and_parts = limits | {"partitions": parts}
    if isinstance(graph, DataFrame):
        blocks, keywords, has_integer_ids = table(graph, parts, reading)
        with Datasets(blocks, parts, partial(on_executor, limits)) as datasets:
            yield Partitioned(spark, datasets, limits_and_parts | keywords, has_integer_ids)
        return
    file = place(context, local(graph), shared, reading)
    nothing: list[Block] = []
    with Datasets(context.parallelize(nothing, 1), parts, file.for_task) as datasets:
        source = limits_and_parts | dict(file.attributes) | {"graph": file.path}
        yield Partitioned(spark, datasets, source, None)
