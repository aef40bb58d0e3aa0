"""Pattern counts on Spark, in parts or with the whole graph in every task."""

from __future__ import annotations

import math
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import DTypeLike
from pyspark import StorageLevel
from pyspark.sql import DataFrame, SparkSession, types

from .. import _keywords, _native
from .._graph import Graph
from .._keywords import Reading
from .._orbits import number_kind
from .._patterns import Host, Patterns
from .._results import PatternCounts
from . import _tasks
from ._files import local, place, with_local_paths
from ._partitioned import COUNT_TYPES, as_count, check_source, partitioned

if TYPE_CHECKING:
    from typing_extensions import Unpack


def _is_exact(part: Any) -> bool:
    """A task's result for a pattern is (total, divisor) if exact, or else a list of its trials."""
    return isinstance(part, tuple)


def _total(values: Iterable[Any], part: Any, kind: str) -> int | float | Decimal:
    """Adds up the tasks' contributions to one count. The result does not depend on their order."""
    if not _is_exact(part):
        return math.fsum(values)
    return as_count(sum(values) % 2**128 // part[1], kind)


def _rows(share: tuple[Any, list[Any]]) -> Iterator[tuple[tuple[Any, ...], Any]]:
    return ((tuple(ids), counts) for ids, counts in share[1])


def _local_counts(
    spark: SparkSession, shares: Any, names: list[str], anchors: int, kind: str, has_text_ids: bool
) -> DataFrame:
    # Cache the shares so that they are counted only once. After `isEmpty` has forced the shuffle,
    # its files hold the rows and the cache can be dropped.
    shares.persist(StorageLevel.MEMORY_AND_DISK)
    try:
        by_ids = shares.flatMap(_rows).groupByKey()
        by_ids.isEmpty()
        parts = shares.map(lambda share: share[0]).first()
    finally:
        shares.unpersist(blocking=True)

    def row(item: tuple[tuple[Any, ...], Iterable[list[Any]]]) -> tuple[Any, ...]:
        columns = zip(zip(*item[1], strict=True), parts, strict=True)
        ids = map(str, item[0]) if has_text_ids else item[0]
        return (*ids, *(_total(values, part, kind) for values, part in columns))

    kinds: list[types.DataType] = [
        types.StringType() if has_text_ids else types.LongType()
    ] * anchors
    kinds += [COUNT_TYPES[kind] if _is_exact(part) else types.DoubleType() for part in parts]
    schema = types.StructType(list(map(types.StructField, names, kinds)))
    rows = by_ids.map(row).filter(lambda own: any(own[anchors:]))
    return spark.createDataFrame(rows, schema)


def _dry_run(patterns: Any, arguments: dict[str, Any], reading: dict[str, Any]) -> PatternCounts:
    """Counts in a single edge, to reject bad arguments on the driver and to read pattern files."""
    host, where = Host.of(None, reading), arguments["where"]
    has_edge_labels = reading.get("edge_labels") is not None
    signed = has_edge_labels or bool(reading.get("signed") or reading.get("edge_labelled"))
    with tempfile.NamedTemporaryFile("w", suffix=".csv") as file:
        print("source,target,weight\n0,1,1", file=file, flush=True)
        labels = {0: "0", 1: "1"} if host.labelled else None
        edge = Graph(file.name, directed=host.directed, labels=labels, signed=signed, quiet=True)
    given = Patterns(patterns, where, host)
    own = {name: value for name, value in arguments.items() if name != "where"}
    own |= {"per": given.vertices(own["per"]), "colorings": own["colorings"] and 1, "quiet": True}
    return PatternCounts(_native.pattern(given.spelled, own | {"graph": edge._native}), None)


def pattern(
    spark: SparkSession,
    path: _keywords.Path | DataFrame,
    patterns: Any,
    *,
    partitions: int | None = None,
    per: Any = None,
    per_vertex: bool = False,
    per_pair: bool = False,
    homomorphisms: bool = False,
    where: Mapping[Any, Any] | None = None,
    induced: bool = False,
    method: str | None = None,
    colorings: int | None = None,
    confidence: float | None = None,
    seed: int = 0,
    dtype: DTypeLike = np.int64,
    tasks: int | None = None,
    shared: bool | None = None,
    **options: Unpack[Reading],
) -> PatternCounts | DataFrame:
    """Runs `treelet.pattern` on a cluster.

    Returns the totals, or with `per`, `per_vertex` or `per_pair` a DataFrame of local counts. They
    equal those of one machine.

    With `partitions`, the count is exact. The vertices are hashed into that many parts, and each
    task has the edges among as many parts as the largest pattern has vertices. `path` is a graph
    file that all executors can open, or a DataFrame of edges. A DataFrame is always partitioned, by
    default so that each task has a quarter of the edges.

    Otherwise every task has the whole graph, and the root vertices or the colorings are divided
    among `tasks`. An estimate uses 64 `colorings` by default. `tasks` defaults to the cluster's
    number of cores.
    """
    context, kind = _tasks.context_of(spark), number_kind(dtype)
    check_source(path)
    reading, is_in_parts = with_local_paths(options), partitions is not None
    is_in_parts |= isinstance(path, DataFrame)
    if (per_vertex or per_pair or homomorphisms) and not is_in_parts:
        raise ValueError(
            "Spark counts with `per_vertex`, `per_pair` or `homomorphisms` only in parts; pass "
            "`partitions`"
        )
    if is_in_parts and tasks is not None:
        raise ValueError("the parts of a graph decide its tasks; give `partitions`, not `tasks`")
    arguments: dict[str, Any] = dict(
        per=per, induced=induced, method=method, colorings=colorings, confidence=confidence
    )
    arguments |= dict(per_vertex=per_vertex, per_pair=per_pair, homomorphisms=homomorphisms)
    arguments["seed"] = seed
    trial = _dry_run(patterns, arguments | {"where": where}, reading)
    spelled = [(own["pattern"], list(own.get("where", {}).items())) for own in trial.patterns]
    arguments["per"] = trial.per or None
    if is_in_parts:
        order = _native.pattern_order(spelled, arguments)
        parts = 2 * order if partitions is None else partitions
        with partitioned(spark, path, parts, shared, reading) as job:
            arguments["quiet"] = reading.get("quiet")
            found = _native.pattern_in_parts(job.datasets, job.source, spelled, arguments)
            if not trial._ids:
                return PatternCounts(found, None)
            return job.frame(found, trial._ids, trial._count_columns(), kind)
    graph = place(context, local(path), bool(shared), reading)
    number = context.defaultParallelism if tasks is None else tasks

    def task(index: int) -> tuple[list[Any], list[Any]]:
        return _native.pattern_share(spelled, index, number, arguments | graph.for_task())

    shares = _tasks.side_by_side(context, number, task)
    opened = Graph(graph.path, **graph.attributes)._native
    if not trial.per:
        results = [share[0] for share in shares.collect()]
        totals = _native.pattern_totals(spelled, results, {**arguments, "graph": opened})
        return PatternCounts(totals, None)
    has_text_ids = not opened.has_long_ids()
    names = trial.per + trial._count_columns()
    return _local_counts(spark, shares, names, len(trial.per), kind, has_text_ids)
