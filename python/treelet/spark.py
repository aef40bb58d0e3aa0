"""Counts on a Spark cluster. Every task has the whole graph file, and a share of the work.

A task's result depends only on the graph, the arguments and its number, so a retry changes nothing.
"""

from __future__ import annotations

import atexit
import hashlib
import math
import os
import shutil
import tempfile
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from . import _jobs, _keywords, _native
from ._graph import Graph
from ._keywords import LIMITS, READING, Limits, Reading, checked
from ._orbits import number_kind
from ._patterns import Host, Patterns
from ._results import Census, PatternCounts

try:
    from pyspark import SparkFiles, StorageLevel, TaskContext
    from pyspark.sql import DataFrame, SparkSession, types
except ImportError as error:
    raise ImportError("treelet.spark needs PySpark; run pip install 'treelet[spark]'") from error

if TYPE_CHECKING:
    from typing_extensions import Unpack

__all__ = ["count", "pattern"]

_MOST_TASKS = 256
_USUAL_COLORINGS = 64
# A session shares its particles among 16 replicates, and small replicates are poor.
_LEAST_PARTICLES = 1_000_000
# Of a combined count's samples. On one machine, pilots choose it.
_PARTICLE_SHARE = 2 / 3
_MAGIC = b"\x89TLG"


class _GraphFile(NamedTuple):
    """Where the driver finds the graph file, and the limits and attributes of a task."""

    path: str
    shipped: bool
    limits: Limits
    attributes: Reading

    def on_executor(self) -> tuple[str, Reading]:
        """The same for the running task, which gets the cores that Spark gave it."""
        task = TaskContext.get()
        path = SparkFiles.get(os.path.basename(self.path)) if self.shipped else self.path
        threads = math.ceil(task.cpus()) if task else 1
        return path, {"threads": threads, **self.limits, **self.attributes}


def _is_graph_file(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(len(_MAGIC)) == _MAGIC


def _place(
    spark: SparkSession, source: _keywords.Path, shared: bool, options: Mapping[str, Any]
) -> _GraphFile:
    """Converts text on the driver, and ships the file unless the executors can see it."""
    reading, path = checked(options, READING), Path(source).absolute()
    limits: Any = {name: value for name, value in options.items() if name in LIMITS}
    if shared and not _is_graph_file(path):
        raise ValueError(
            f"shared=True needs a graph file; run `treelet convert {path} -o graph.tlg`"
        )
    has_new_labels = any(reading.get(name) is not None for name in ("labels", "label_attribute"))
    if shared and has_new_labels:
        raise ValueError(
            "shared=True needs the labels in the graph file; store them with `treelet convert`, "
            "and pass labelled=True"
        )
    attributes: Reading = {
        "directed": bool(reading.get("directed")),
        "labelled": has_new_labels or bool(reading.get("labelled")),
    }
    if shared:
        return _GraphFile(str(path), False, limits, attributes)
    # Spark serves the file to every executor that joins, and refuses two files with one name.
    folder = tempfile.mkdtemp(prefix="treelet-", dir=options.get("temp_dir"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    shipped = Path(folder, f"{uuid.uuid4().hex}.tlg")
    if _is_graph_file(path) and not has_new_labels:
        shutil.copyfile(path, shipped)
    else:
        _native.convert(str(path), str(shipped), reading)
    spark.sparkContext.addFile(str(shipped))
    return _GraphFile(str(shipped), True, limits, attributes)


def _tasks(spark: SparkSession, number: int, task: Callable[[int], Any]) -> Any:
    if number < 1:
        raise ValueError(f"there must be at least one task and one coloring, not {number}")
    return spark.sparkContext.parallelize(range(number), number).map(task)


def _part(total: int, index: int, parts: int) -> int:
    return total * (index + 1) // parts - total * index // parts


def _session_files(graph: _GraphFile, arguments: dict[str, Any]) -> dict[str, bytes]:
    """Runs a count, and gives those files of its session that `merge` reads."""
    path, limits = graph.on_executor()
    with tempfile.TemporaryDirectory(
        prefix="treelet-", dir=limits.get("temp_dir") or "."
    ) as folder:
        _jobs.count(path, session=folder, **arguments, **limits)
        files = [*Path(folder).glob("treelet-manifest"), *Path(folder).glob("treelet-tally-*")]
        return {file.name: file.read_bytes() for file in files}


def _seed(text: str) -> int:
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:8], "little")


def _colored(colorings: int, samples: int, tasks: int, seed: int) -> list[dict[str, Any]]:
    """The arguments of each task's session of color coding."""

    def session(index: int) -> dict[str, Any]:
        own = _part(colorings, index, tasks)
        own_samples = own + _part(samples - colorings, index, tasks)
        return {"colorings": own, "samples": own_samples, "seed": _seed(f"{seed} {index}")}

    return [session(index) for index in range(tasks)]


def _lifted(particles: int, tasks: int, seed: int) -> list[dict[str, Any]]:
    """The same for lifting."""

    def session(index: int) -> dict[str, Any]:
        own = _part(particles, index, tasks)
        return {"method": "lifting", "samples": own, "seed": _seed(f"{seed} {index} lifting")}

    return [session(index) for index in range(tasks) if _part(particles, index, tasks)]


def _sessions(
    method: str, colorings: int | None, samples: int, tasks: int | None, seed: int
) -> list[list[dict[str, Any]]]:
    """For each task, the arguments in which its sessions differ from the call's.

    A combined count keeps the samplers apart, so that many tasks can share the colorings while few
    share the particles.
    """
    is_free = colorings is None and tasks is None
    colorings = _USUAL_COLORINGS if colorings is None else colorings
    number = min(colorings, _MOST_TASKS if tasks is None else tasks)
    if number < 1:
        raise ValueError(f"there must be at least one task and one coloring, not {number}")

    def lifting_tasks(particles: int) -> int:
        return min(max(particles // _LEAST_PARTICLES, 1), number)

    if method == "lifting":
        return [
            [own] for own in _lifted(samples, lifting_tasks(samples) if is_free else number, seed)
        ]
    if method != "combined":
        return [[own] for own in _colored(colorings, samples, number, seed)]
    particles = int((samples - colorings) * _PARTICLE_SHARE)
    # Lifting sees to the rare graphlets, which leaves color coding the common ones.
    colored = _colored(colorings, samples - particles, number, seed)
    sessions = [[own | {"method": "uniform"}] for own in colored]
    for index, own in enumerate(_lifted(particles, lifting_tasks(particles), seed)):
        sessions[index].append(own)
    return sessions


def count(
    spark: SparkSession,
    path: _keywords.Path,
    k: int,
    *,
    colorings: int | None = None,
    samples: int = 1_000_000,
    method: str | None = None,
    bias: float | None = None,
    induced: bool = True,
    confidence: float | None = None,
    seed: int = 0,
    tasks: int | None = None,
    shared: bool = False,
    output: _keywords.Path | None = None,
    **options: Unpack[Reading],
) -> Census:
    """`treelet.count`, with the `colorings` (64 unless given) and `samples` divided among `tasks`.

    The result depends on `tasks`, by default one for each coloring up to 256, and not on the
    cluster. With `shared`, `path` is a graph file that all executors can open; else it is shipped.
    `threads`, `memory` and `temp_dir` are for each task. Directions and labels go into the file
    that is shipped.

    Unless told how many, only as many tasks lift as can have a million particles each. With
    `method="lifting"` there are no colorings, and `colorings` only gives the number of tasks.
    """
    common: dict[str, Any] = {
        "k": k,
        "method": method,
        "bias": bias,
        "induced": induced,
        "confidence": confidence,
    }
    least = _USUAL_COLORINGS if colorings is None else colorings
    if not isinstance(samples, int | float | np.integer) or samples < least:
        raise ValueError(
            f"`samples` must be a number, at least that of the colorings, not {samples!r}"
        )
    # A wrong call fails here, and not in every task.
    trial = _jobs.count([(0, 1)], samples=1, seed=seed, quiet=True, **common)
    shares = _sessions(trial.method, colorings, int(samples), tasks, seed)
    graph = _place(spark, path, shared, options)

    def task(index: int) -> list[dict[str, bytes]]:
        return [_session_files(graph, common | own) for own in shares[index]]

    results = [files for own in _tasks(spark, len(shares), task).collect() for files in own]
    with tempfile.TemporaryDirectory(prefix="treelet-") as folder:
        sessions = [Path(folder, str(index)) for index in range(len(results))]
        for session, files in zip(sessions, results, strict=True):
            session.mkdir()
            for name, content in files.items():
                (session / name).write_bytes(content)
        return _jobs.merge(sessions, output=output)


def _is_exact(part: Any) -> bool:
    """A share's part of a pattern is a total and its divisor, or a list for its colorings."""
    return isinstance(part, tuple)


def _total(values: Iterable[Any], part: Any, kind: str) -> int | float | Decimal:
    """One cell from what each share adds to it. The order of those makes no difference."""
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
    parts = shares.map(lambda share: share[0]).first()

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
    rows = shares.flatMap(_rows).groupByKey().map(row).filter(lambda own: any(own[anchors:]))
    return spark.createDataFrame(rows, schema)


def pattern(
    spark: SparkSession,
    path: _keywords.Path,
    patterns: Any,
    *,
    per: Any = None,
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
    """`treelet.pattern`, with root vertices or colorings divided among `tasks`.

    It gives the totals, or with `per` a DataFrame of the local counts, equal to one machine's.
    An estimate has 64 `colorings` unless given. `tasks` is the cluster's cores unless given.
    """
    kind = number_kind(dtype)
    arguments: dict[str, Any] = dict(
        per=per, induced=induced, method=method, colorings=colorings, confidence=confidence
    )
    arguments["seed"] = seed
    # A wrong call fails here, and files of patterns are read here.
    host = Host.of(path, options)
    edge = Graph([(0, 1)], directed=host.directed, labels=["0", "1"] if host.labelled else None)
    given = Patterns(patterns, where, host)
    changes = {"per": given.vertices(per), "colorings": colorings and 1, "quiet": True}
    found = _native.pattern(given.spelled, arguments | changes | {"graph": edge._native})
    trial = PatternCounts(found, None)
    spelled = [(own["pattern"], list(own.get("where", {}).items())) for own in trial.patterns]
    arguments["per"] = trial.per or None
    graph = _place(spark, path, shared, options)
    number = spark.sparkContext.defaultParallelism if tasks is None else tasks

    def task(index: int) -> tuple[list[Any], list[Any]]:
        own, limits = graph.on_executor()
        return _native.pattern_share(spelled, index, number, {**arguments, **limits, "graph": own})

    shares, opened = _tasks(spark, number, task), Graph(graph.path, **graph.attributes)._native
    if not trial.per:
        parts = [share[0] for share in shares.collect()]
        totals = _native.pattern_totals(spelled, parts, {**arguments, "graph": opened})
        return PatternCounts(totals, None)
    shares.persist(StorageLevel.MEMORY_AND_DISK).count()
    has_text_ids = not opened.has_long_ids()
    names = trial.per + trial._count_columns()
    return _local_counts(spark, shares, names, len(trial.per), kind, has_text_ids)
