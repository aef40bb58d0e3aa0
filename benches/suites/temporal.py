"""`treelet temporal` beside Raphtory, with longer windows, and out of core."""

import json
from collections.abc import Iterator
from pathlib import Path

from capped import MIB, capped
from harness import (
    Bench,
    BenchError,
    Command,
    duration,
    median,
    peer_python,
    program,
    ratio,
    run,
    size,
    table,
    treelet,
)
from suites.orbits import plain

WINDOW = 86_400

RAPHTORY = """
import json, sys, time, raphtory
graph = raphtory.Graph()
for line in open(sys.argv[1]):
    source, target, moment = map(int, line.split())
    graph.add_edge(moment, source, target)
start = time.perf_counter()
counts = raphtory.algorithms.global_temporal_three_node_motif(graph, int(sys.argv[2]))
print(json.dumps([time.perf_counter() - start, list(counts)[-8:]]))
"""


def events(bench: Bench, graph: Path, count: int) -> Path:
    """Random events on the edges of a graph in ORCA's format."""
    path = bench.work / "events.txt"
    with graph.open("rb", buffering=0) as edges:
        edges.readline()
        run([program("events", "treelet-tools"), count], stdin=edges.fileno(), to=path)
    return path


def report(bench: Bench) -> Iterator[str]:
    """Measures, and yields the section."""
    enron = bench.real_graph("email-Enron.txt.gz")
    if enron is None:
        return
    graph = plain(bench, enron)
    path = events(bench, graph, 2_000_000)
    command: Command = [treelet(), "temporal", path, "--ties", "order", "-q", "--window"]
    short, long = map(median, bench.repeat([*command, WINDOW], [*command, 1000 * WINDOW]))
    seconds, counts = json.loads(run([peer_python(), "-c", RAPHTORY, path, WINDOW]).output)
    if short.output.split()[-8:] != [str(count) for count in counts]:
        raise BenchError(f"the temporal triangles differ from Raphtory's {counts}: {short.output}")
    yield "## Temporal triangles"
    yield (
        "2·10⁶ events from `tools`' `events`, spread unevenly over email-Enron's edges and three "
        f"years. treelet's time is from file to result, the median of {bench.runs} runs. "
        "Raphtory's is its counting call alone, which counts stars and two-vertex motifs too. "
        "Both have two threads, and their counts agree."
    )
    row = [duration(short.seconds), duration(seconds), ratio(seconds / short.seconds)]
    row += [duration(long.seconds), ratio(long.seconds / short.seconds)]
    header = ["window of a day", "Raphtory", "speed-up", "of 1,000 days", "ratio"]
    yield table(header, [row], labels=0)
    words: Command = ["temporal", events(bench, graph, 200_000_000), "--window", WINDOW]
    many = capped(bench, "temporal", [*words, "--format", "json"], 2048 * MIB)
    yield (
        f"2·10⁸ such events take {duration(many.seconds)} with `--memory 2G`, in "
        f"{size(many.memory)} of memory and {size(many.disk)} of disk."
    )
