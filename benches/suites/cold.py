"""Lifting on a graph file that the page cache does not keep."""

import resource
from collections.abc import Iterator
from dataclasses import dataclass

from capped import MIB
from harness import (
    ACCURACY,
    Bench,
    BenchError,
    Command,
    Run,
    accuracy,
    duration,
    ratio,
    run,
    size,
    table,
    treelet,
)
from suites.large import Case

OPTIONS = ["-k", "7", "--method", "lifting", "--samples", "4M", "--memory", "4G"]

WAYS = {
    "": "at random, from the page cache",
    "warm": "in order, from the page cache",
    "cold": "in order, dropped before each level",
    "uncached": "in order, dropped after each sweep",
}
"""The values of `TREELET_SWEEPS`."""


@dataclass(frozen=True)
class Reading:
    """A count, and the bytes that it read from the disk."""

    run: Run
    disk: int


def measure(command: Command, sweeps: str) -> Reading:
    """Runs a count that reads the graph in one of the `WAYS`."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_inblock
    done = run(command, env={"TREELET_SWEEPS": sweeps})
    return Reading(done, 512 * (resource.getrusage(resource.RUSAGE_CHILDREN).ru_inblock - before))


def report(bench: Bench) -> Iterator[str]:
    """Measures, and yields the section."""
    yield "## Lifting from the disk"
    graph = Case(2 * 10**6, 10**8, 1, 4096 * MIB).graph(bench)
    count: Command = [treelet(), "count", graph, *OPTIONS, "-q", "--format", "json"]
    readings = {way: measure(count, sweeps) for sweeps, way in WAYS.items()}
    direct = readings[WAYS[""]].run
    if any(reading.run.output != direct.output for reading in readings.values()):
        raise BenchError("the way of reading the graph has changed the result")
    yield (
        f"`count {' '.join(OPTIONS)}` on 10⁸ edges and 2·10⁶ vertices, in a file of "
        f"{size(graph.stat().st_size)}. Each way is run once, and all give the same output."
    )
    rows = [
        [way, duration(one.run.seconds), ratio(one.run.seconds / direct.seconds), size(one.disk)]
        for way, one in readings.items()
    ]
    yield table(["the graph is read", "time", "ratio", "from the disk"], rows)
    yield table(ACCURACY, [accuracy(direct.output)], labels=0)
