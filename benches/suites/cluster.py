"""A partitioned census on Spark against one machine, and the long Spark tests: docs/cluster.md.

It needs Linux, Java and 30 GB of disk.
"""

import json
from collections.abc import Iterator
from typing import Any

from capped import MIB
from harness import (
    ROOT,
    Bench,
    BenchError,
    Command,
    busy_seconds,
    duration,
    figure,
    package_python,
    ratio,
    run,
    size,
    table,
    treelet,
)
from suites.large import Case, plan

Json = dict[str, Any]

PARTS = 16
BUDGET = 16384 * MIB
BLANK_BYTES = 4 * 10**9
SETTINGS = {
    "shuffle.compress": False,
    "executor.extraJavaOptions": "-XX:+UseParallelGC",
    "sql.shuffle.partitions": PARTS,
}


def on_spark(bench: Bench, jobs: list[Json]) -> list[Json]:
    """What each job took on one cluster, after a small census has warmed it up."""
    small = Case(10**5, 10**6, 1, BUDGET).graph(bench)
    warming = {"path": str(small), "k": 8, "method": "uniform", "colorings": 1, "samples": "100k"}
    jobs = [{"partitions": PARTS} | job for job in (warming, *jobs)]
    arguments: Command = [bench.work, json.dumps(SETTINGS), json.dumps(jobs)]
    output = run([package_python(), ROOT / "benches" / "spark_job.py", *arguments]).output
    measured: list[Json] = json.loads(output.splitlines()[-1])
    return measured[1:]


def alone(job: Json, measured: Json) -> float:
    """The processor time of the same census on one machine, the median of three runs."""
    graph, names = job["path"], ("method", "colorings", "samples")
    flags = [word for name in names for word in (f"--{name}", job[name])]
    count: Command = [treelet(), "count", graph, "-k", job["k"], *flags, "--memory", BUDGET]
    times = []
    for _ in range(3):
        busy = busy_seconds()
        output = run([*count, "-q", "--format", "json"]).output
        times.append(busy_seconds() - busy)
        if json.loads(output)["graphlets"] != measured["graphlets"]:
            raise BenchError(f"the census of {graph} in parts differs from one machine's")
    return sorted(times)[1]


def report(bench: Bench) -> Iterator[str]:
    """Measures, and yields the section."""
    case = Case(2 * 10**6, 10**8, 1, BUDGET).shrunk(bench)
    graph, edges = case.graph(bench), 10**7 // bench.shrink
    planned = plan(bench, "parts", [graph, "-k", 8, "--format", "json"], BUDGET)
    whole = graph.stat().st_size + planned["table_bytes"]
    large = {"path": str(graph), "k": 8, "colorings": 1, "samples": "1M"}
    jobs = [large | {"method": method} for method in ("uniform", "adaptive")]
    text = bench.powerlaw_graph(edges // 10, edges)
    frame = {"path": str(text), "k": 5, "method": "uniform", "colorings": 1, "samples": "100k"}
    blank = BLANK_BYTES // bench.shrink
    *counted, moved, framed = on_spark(bench, [*jobs, {"blank": blank}, frame])

    yield "### Color coding"
    yield (
        f"`powerlaw {case.vertices} {case.edges} {case.seed}` at k = 8 in {PARTS} parts, with one "
        f"coloring and a million samples. The graph file and the tables have {size(whole)}. Every "
        "count and interval equals one machine's."
    )
    rows = []
    for job, used in zip(jobs, counted, strict=True):
        own = alone(job, used)
        times = map(duration, (used["seconds"], used["cpu_seconds"], own))
        memory = size(used["task_bytes"]), f"{used['task_bytes'] / whole:.0%}"
        others = size(used["executor_bytes"]), figure(used["shuffled_bytes"] / (2 * case.edges))
        rows.append(
            [str(job["method"]), *times, ratio(used["cpu_seconds"] / own), *memory, *others]
        )
    header = ["method", "time", "CPU time", "CPU time on one machine", "ratio"]
    header += ["largest task's memory", "its share of graph and tables", "executor's JVM"]
    yield table([*header, "bytes shuffled per arc"], rows)
    if moved["shuffled_bytes"] < 0.9 * blank:
        raise BenchError("a shuffle of random bytes moved fewer bytes than it was given")
    yield (
        f"Shuffling {size(blank)} of random bytes in the same way, with nothing to compute, takes "
        f"{duration(moved['cpu_seconds'] / blank * 1e9)} of CPU time for each GB."
    )
    alone(frame, framed)
    yield (
        f"From a DataFrame of {edges:,} edges in a CSV file, a small count at k = 5 takes "
        f"{duration(framed['seconds'])} and {duration(framed['cpu_seconds'])} of CPU time, and "
        f"shuffles {figure(framed['shuffled_bytes'] / (2 * edges))} bytes an arc. It too equals "
        "one machine's."
    )


def tests(_: Bench) -> Iterator[str]:
    """Runs those tests on Spark that are too long for `tests/run`."""
    folder = ROOT / "python" / "tests" / "cluster"
    pytest: Command = [package_python(), "-B", "-m", "pytest", "-q", folder]
    outcome = run(pytest, env={"TREELET_REQUIRE_TOOLS": "1"}).output.splitlines()[-1]
    yield f"The tests of `python/tests/cluster`: {outcome}."
