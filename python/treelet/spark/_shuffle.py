"""Spark's shuffle, for plain bytes.

`RDD.partitionBy` gathers its items and pickles them, which for large blocks nearly doubles the cost
of writing. This makes the same calls into the JVM without that, and is all that the package takes
from PySpark's inside.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from pyspark import RDD
from pyspark.serializers import NoOpSerializer

Block = tuple[int, bytes]
"""The part that it is for, and its content."""


def unpickled(contents: RDD[bytes]) -> RDD[bytes]:
    """Has an RDD that was just mapped give its items to the JVM as they are."""
    contents._bypass_serializer = True  # type: ignore[attr-defined]
    return RDD(contents._jrdd, contents.context, NoOpSerializer())


def _keys_and_contents(blocks: Iterable[Block]) -> Iterator[bytes]:
    for part, content in blocks:
        yield part.to_bytes(8, "big")
        yield content


def shuffled(blocks: RDD[Block], parts: int) -> RDD[bytes]:
    """Each block's content, in its part. The results for so many `parts` have one partitioner."""
    jvm: Any = blocks.context._jvm
    pairs = jvm.PairwiseRDD(unpickled(blocks.mapPartitions(_keys_and_contents))._jrdd.rdd())
    dealt = pairs.asJavaPairRDD().partitionBy(jvm.PythonPartitioner(parts, 0))
    return RDD(jvm.PythonRDD.valueOfPair(dealt), blocks.context, NoOpSerializer())
