"""A census on Spark, with either the whole graph in every task or a partitioned graph."""

from __future__ import annotations

from functools import partial
from time import monotonic
from typing import TYPE_CHECKING, Any

from pyspark.sql import DataFrame, SparkSession

from .. import _native
from .._jobs import Duration
from .._keywords import Path, Reading
from .._results import Census
from . import _replicated
from ._files import local, place, with_local_paths
from ._partitioned import check_source, partitioned
from ._tasks import context_of

if TYPE_CHECKING:
    from typing_extensions import Unpack


def count(
    spark: SparkSession,
    path: Path | DataFrame,
    k: int,
    *,
    partitions: int | None = None,
    colorings: int | None = None,
    samples: int | str | None = None,
    error: float | None = None,
    min_frequency: float | None = None,
    time: Duration | None = None,
    method: str | None = None,
    bias: float | None = None,
    induced: bool = True,
    confidence: float | None = None,
    seed: int = 0,
    tasks: int | None = None,
    shared: bool | None = None,
    output: Path | None = None,
    top: int | None = None,
    **options: Unpack[Reading],
) -> Census:
    """Runs `treelet.count` on a cluster.

    Tasks run in waves, and the driver checks `error` and `time` between waves.

    With `partitions`, the graph and the tables are split into that many parts, and each task holds
    only one. The result equals that of `treelet.count` with color coding, for any number of parts.
    `path` is a graph file that all executors can open, or a DataFrame of edges. A DataFrame is
    always partitioned.

    `method="exact"` hashes the vertices into `partitions` parts, and gives each task the edges
    among `k` of them. The default of `2 * k` parts gives each task a quarter of the edges.

    Otherwise every task has the whole graph file, and `colorings` (64 by default) and `samples` are
    divided among `tasks`. The result depends on `tasks` but not on the cluster. By default there is
    one task per coloring, up to 256, and lifting runs in only as many tasks as can get a million
    particles each. With `method="lifting"`, `colorings` only sets the number of tasks.

    With `shared=True`, `path` is a graph file that all executors can open. With `shared=False`, the
    graph is shipped to them, with its directions and labels. `threads`, `memory` and `temp_dir`
    apply to each task.
    """
    began, context, reading = monotonic(), context_of(spark), with_local_paths(options)
    check_source(path)
    is_frame, is_exact = isinstance(path, DataFrame), method == "exact"
    source: Any = None if is_frame else local(path)
    arguments: dict[str, Any] = dict(k=k, method=method, bias=bias, induced=induced, seed=seed)
    arguments |= dict(colorings=colorings, samples=samples, error=error, time=time, source=source)
    arguments |= dict(min_frequency=min_frequency, confidence=confidence, output=local(output))
    arguments |= dict(top=top, quiet=reading.get("quiet"))
    _native.check_output(arguments)

    def timed() -> dict[str, Any]:
        return {"elapsed": monotonic() - began}

    if partitions is None and not is_frame and not is_exact:
        shipped = partial(place, context, source, bool(shared), reading)
        return Census(_replicated.count(context, arguments, tasks, shipped, timed))
    if tasks is not None:
        raise ValueError("the parts of a graph decide its tasks; give `partitions`, not `tasks`")
    if partitions is None:
        partitions = 2 * k if is_exact else context.defaultParallelism
    _native.check_partitioned(arguments | {"partitions": partitions}, True)
    with partitioned(spark, path, partitions, shared, reading) as job:
        return Census(_native.count_in_parts(job.datasets, job.source, arguments | timed()))
