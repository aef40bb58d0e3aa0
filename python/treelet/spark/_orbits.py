"""Exact orbit counts on Spark, for a graph in parts."""

from __future__ import annotations

import operator
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import DTypeLike
from pyspark.sql import DataFrame, SparkSession

from .. import _native
from .._keywords import Path, Reading
from .._orbits import number_kind
from ._files import with_local_paths
from ._partitioned import check_source, partitioned

if TYPE_CHECKING:
    from typing_extensions import Unpack


def orbits(
    spark: SparkSession,
    graph: Path | DataFrame,
    k: int = 4,
    *,
    partitions: int | None = None,
    edges: bool = False,
    induced: bool = True,
    sparse: bool = False,
    dtype: DTypeLike = np.int64,
    shared: bool | None = None,
    **options: Unpack[Reading],
) -> DataFrame:
    """Runs `treelet.orbits` exactly, with the vertices hashed into `partitions` parts.

    `graph` is a graph file that all executors can open, or a DataFrame of edges. The default of
    `2 * k` parts gives each task a quarter of the edges.

    The result has a row for each `vertex`, or with `edges` for each `source` and `target`, and a
    column for each orbit. With `sparse`, it has a row with an `orbit` and its `count` for each
    count that is not zero. The rows are in no order, and never pass through the driver.
    """
    check_source(graph)
    reading, kind = with_local_paths(options), number_kind(dtype)
    if not 3 <= operator.index(k) <= 7:
        raise ValueError(f"`k` is {k}, but orbits are counted for 3 to 7 vertices")
    if reading.get("bipartite"):
        raise ValueError(
            "Spark does not count orbits by side; give the sides as `labels`, or use treelet.orbits"
        )
    arguments = dict(edges=bool(edges), induced=bool(induced), sparse=bool(sparse))
    parts = 2 * k if partitions is None else partitions
    with partitioned(spark, graph, parts, shared, reading) as job:
        quiet = {"quiet": reading.get("quiet")}
        counts = _native.orbits_in_parts(job.datasets, job.source, k, arguments | quiet)
        ids = ["source", "target"] if edges else ["vertex"]
        return job.frame(counts, ids, counts["columns"], kind, bool(sparse))
