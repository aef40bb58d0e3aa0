"""Spark's shuffle, for raw bytes.

`RDD.partitionBy` batches and pickles its items, which nearly doubles the cost of writing large
blocks. This module makes the same JVM calls without pickling. It is the only place where the
package uses PySpark's internals.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

import pyspark
from py4j.protocol import Py4JError
from pyspark import RDD, SparkContext, serializers

Block = tuple[int, bytes]
"""The destination part and the content."""


def check(context: SparkContext) -> None:
    """Fails unless PySpark has the internals that this module uses. It runs no task."""
    try:
        nothing: list[Block] = []
        blocks = context.parallelize(nothing, 1)
        if not hasattr(blocks.map(tuple), "_bypass_serializer"):
            raise AttributeError("a mapped RDD has no _bypass_serializer")
        shuffled(blocks, 1)
    except (AttributeError, TypeError, Py4JError) as error:
        raise RuntimeError(
            f"PySpark {pyspark.__version__} lacks internal classes that treelet needs for a graph "
            "in parts; install PySpark 3.5 or 4, or pass a path without `partitions`"
        ) from error


def unpickled(contents: RDD[bytes]) -> RDD[bytes]:
    """Makes an RDD pass its items to the JVM unpickled. It must come straight from a map."""
    contents._bypass_serializer = True  # type: ignore[attr-defined]
    return RDD(contents._jrdd, contents.context, serializers.NoOpSerializer())


def _keys_and_contents(blocks: Iterable[Block]) -> Iterator[bytes]:
    for part, content in blocks:
        yield part.to_bytes(8, "big")
        yield content


def shuffled(blocks: RDD[Block], parts: int) -> RDD[bytes]:
    """Moves each block's content to its part. Results with equal `parts` share a partitioner."""
    jvm: Any = blocks.context._jvm
    pairs = jvm.PairwiseRDD(unpickled(blocks.mapPartitions(_keys_and_contents))._jrdd.rdd())
    dealt = pairs.asJavaPairRDD().partitionBy(jvm.PythonPartitioner(parts, 0))
    return RDD(jvm.PythonRDD.valueOfPair(dealt), blocks.context, serializers.NoOpSerializer())
