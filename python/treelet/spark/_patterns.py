"""Pattern counts on Spark. Each task has the whole graph and a share of the roots or trials."""

from __future__ import annotations

import math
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

if TYPE_CHECKING:
    from typing_extensions import Unpack


def _is_exact(part: Any) -> bool:
    """A task's result for a pattern is (total, divisor) if exact, or else a list of its trials."""
    return isinstance(part, tuple)


def _total(values: Iterable[Any], part: Any, kind: str) -> int | float | Decimal:
    """Adds up the tasks' contributions to one count. The result does not depend on their order."""
    if not _is_exact(part):
        return math.fsum(values)
    total: int = sum(values) % 2**128 // part[1]
    if kind != "f" and total >= (2**63 if kind == "i" else 10**38):
        raise OverflowError(
            f"a count of {total} does not fit; pass dtype=float, or dtype=object for 38 digits"
        )
    return total if kind == "i" else float(total) if kind == "f" else Decimal(total)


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

    exact = {"i": types.LongType(), "f": types.DoubleType(), "O": types.DecimalType(38, 0)}[kind]
    kinds: list[types.DataType] = [
        types.StringType() if has_text_ids else types.LongType()
    ] * anchors
    kinds += [exact if _is_exact(part) else types.DoubleType() for part in parts]
    schema = types.StructType(list(map(types.StructField, names, kinds)))
    rows = by_ids.map(row).filter(lambda own: any(own[anchors:]))
    return spark.createDataFrame(rows, schema)


def pattern(
    spark: SparkSession,
    path: _keywords.Path,
    patterns: Any,
    *,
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
    shared: bool = False,
    **options: Unpack[Reading],
) -> PatternCounts | DataFrame:
    """Runs `treelet.pattern`, with the root vertices or the colorings divided among `tasks`.

    Returns the totals, or with `per` a DataFrame of local counts. They equal those of one machine.
    An estimate uses 64 `colorings` by default. `tasks` defaults to the cluster's number of cores.
    """
    if per_vertex or per_pair or homomorphisms:
        raise ValueError(
            "Spark does not count with `per_vertex`, `per_pair` or `homomorphisms`; "
            "use treelet.pattern, or count copies with `per`"
        )
    context, kind = _tasks.context_of(spark), number_kind(dtype)
    if not _keywords.is_path(path):
        raise TypeError(
            f"a pattern needs the whole graph in each task, so pass a path, not a "
            f"{type(path).__name__}; `treelet convert` reads a DataFrame's Parquet files"
        )
    path, reading = local(path), with_local_paths(options)
    arguments: dict[str, Any] = dict(
        per=per, induced=induced, method=method, colorings=colorings, confidence=confidence
    )
    arguments["seed"] = seed
    # A dry run on a single edge rejects bad arguments on the driver, and reads any pattern files.
    host = Host.of(path, reading)
    edge = Graph([(0, 1)], directed=host.directed, labels=["0", "1"] if host.labelled else None)
    given = Patterns(patterns, where, host)
    changes = {"per": given.vertices(per), "colorings": colorings and 1, "quiet": True}
    found = _native.pattern(given.spelled, arguments | changes | {"graph": edge._native})
    trial = PatternCounts(found, None)
    spelled = [(own["pattern"], list(own.get("where", {}).items())) for own in trial.patterns]
    arguments["per"] = trial.per or None
    graph = place(context, path, bool(shared), reading)
    number = context.defaultParallelism if tasks is None else tasks

    def task(index: int) -> tuple[list[Any], list[Any]]:
        return _native.pattern_share(spelled, index, number, arguments | graph.for_task())

    shares = _tasks.side_by_side(context, number, task)
    opened = Graph(graph.path, **graph.attributes)._native
    if not trial.per:
        parts = [share[0] for share in shares.collect()]
        totals = _native.pattern_totals(spelled, parts, {**arguments, "graph": opened})
        return PatternCounts(totals, None)
    has_text_ids = not opened.has_long_ids()
    names = trial.per + trial._count_columns()
    return _local_counts(spark, shares, names, len(trial.per), kind, has_text_ids)
