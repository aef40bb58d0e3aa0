"""Exact counts in parts, within a budget and on Spark: docs/large-graphs.md and docs/cluster.md."""

import json
import re
from collections.abc import Iterator
from pathlib import Path

from capped import MIB, capped
from harness import Bench, BenchError, Command, duration, ratio, run, size, table, treelet
from suites.cluster import on_spark

VERTICES, EDGES = 10**6, 10**7
BUDGET, CAP = 110 * MIB, 200 * 10**6
PARTS = 8
JOBS = {
    "census, k = 4": "count -k 4 --method exact",
    "orbits, k = 4": "orbits -k 4",
}


def graphs(bench: Bench) -> tuple[Path, Path]:
    """The generated edge list, and its graph file."""
    text = bench.powerlaw_graph(VERTICES // bench.shrink, EDGES // bench.shrink)
    graph = bench.work / "graph.tlg"
    run([treelet(), "convert", text, "-q", "-o", graph])
    return text, graph


def command(job: str, graph: Path) -> Command:
    name, *flags = job.split()
    return [name, graph, *flags, "--format", "tsv"]


def report(bench: Bench) -> Iterator[str]:
    """Runs each job on one machine, with and without a budget."""
    _, graph = graphs(bench)
    rows = []
    for name, job in JOBS.items():
        whole = capped(bench, "whole", [*command(job, graph), "--threads", 1], 8192 * MIB)
        words: Command = [*command(job, graph), "--threads", 1]
        parts = capped(bench, "parts", words, BUDGET // bench.shrink, cap=CAP)
        if parts.output != whole.output:
            raise BenchError(f"the {name} in parts differs from that of the whole graph")
        plan = re.search(
            r"counting in (\d+) parts.*? predicted time: ([^.]+(\.\d+ \w+)?)", parts.messages
        )
        if not plan:
            raise BenchError(f"the {name} was not counted in parts")
        times = duration(parts.seconds), plan[2], ratio(parts.cpu_seconds / whole.cpu_seconds)
        rows.append(
            [name, duration(whole.seconds), size(whole.memory), plan[1], *times, size(parts.memory)]
        )
    yield "## Exact counts in parts"
    header = ["job", "time, whole", "memory, whole", "parts", "time in parts", "predicted"]
    yield table([*header, "ratio of CPU times", "memory in parts"], rows)


def cluster(bench: Bench) -> Iterator[str]:
    """Runs the jobs on Spark, and on one thread of one machine."""
    text, graph = graphs(bench)
    census, orbits = (
        run([treelet(), *command(job, graph), "--threads", 1]) for job in JOBS.values()
    )
    counts = sorted(int(line.split("\t")[3]) for line in census.output.splitlines()[1:])
    cells = (line.split("\t")[1:] for line in orbits.output.splitlines()[1:])
    sums = [sum(map(int, column)) for column in zip(*cells, strict=True)]
    exact = {"k": 4, "partitions": PARTS, "method": "exact"}
    jobs = {
        "census, graph file": (exact | {"path": str(graph)}, census),
        "census, DataFrame": (exact | {"path": str(text)}, census),
        "orbits, graph file": ({"path": str(graph), "partitions": PARTS, "orbits": 4}, orbits),
    }
    measured, rows = on_spark(bench, [job for job, _ in jobs.values()]), []
    for (name, (job, alone)), used in zip(jobs.items(), measured, strict=True):
        found = used["graphlets"]
        if found != sums if "orbits" in job else sorted(row["count"] for row in found) != counts:
            raise BenchError(f"the {name} differs from one machine's: {json.dumps(found)}")
        tasks = re.search(r"largest held (\S+) of the edges; they were sent (\S+)", used["log"])
        assert tasks
        times = map(duration, (used["seconds"], used["cpu_seconds"], alone.cpu_seconds))
        shuffled = f"{used['shuffled_bytes'] * bench.shrink / EDGES:.0f}"
        rows.append(
            [
                name,
                *times,
                ratio(used["cpu_seconds"] / alone.cpu_seconds),
                *tasks.groups(),
                shuffled,
            ]
        )
    yield "### Exact counts"
    header = ["job", "time", "CPU time", "CPU time on one machine", "ratio"]
    header += ["largest task's share of the edges", "bytes per edge, to the tasks"]
    yield table([*header, "bytes per edge, in all shuffles"], rows)
