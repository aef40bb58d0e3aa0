"""Each pattern of up to five vertices by itself, beside the exact census of its size."""

import json
import statistics
from collections.abc import Iterator
from pathlib import Path

from harness import Bench, BenchError, Command, Run, duration, ratio, run, table, treelet
from suites.coverage import hard_graph
from suites.patterns import command, total

HARD = ["github", "ego-facebook", "ego-twitter"]
GRAPHLETS = {3: range(1, 3), 4: range(3, 9), 5: range(9, 30)}
DIAMOND = 7
REPEAT_SECONDS = 1.0
"""A command is repeated only while its runs have taken less than this."""


def fastest(bench: Bench, words: Command) -> Run:
    """The run with the least CPU time."""
    runs = [run(words)]
    while len(runs) < bench.runs and sum(one.cpu_seconds for one in runs) < REPEAT_SECONDS:
        runs.append(run(words))
    return min(runs, key=lambda one: one.cpu_seconds)


def row(bench: Bench, name: str, graph: Path, k: int) -> list[str]:
    """Times the graphlets on `k` vertices, and checks the induced counts against the census."""
    flags = "--method exact --threads 1"
    census = fastest(
        bench, [treelet(), "count", graph, "-k", k, *flags.split(), "-q", "--format", "json"]
    )
    counts = {own["graph6"]: own["count"] for own in json.loads(census.output)["graphlets"]}
    ratios = {}
    for number in GRAPHLETS[k][:: bench.shrink]:
        for pattern in (f"G{number}", f"G{number} --induced"):
            done = fastest(bench, command(graph, f"{pattern} {flags}"))
            ratios[pattern] = done.cpu_seconds / census.cpu_seconds
            found = total(done)
            if found["induced"] and found["count"] != counts.get(found["graph6"], 0):
                raise BenchError(f"{pattern} on {name} differs from the census")
    slowest = max(ratios, key=ratios.__getitem__)
    diamond = ratios.get(f"G{DIAMOND}")
    return [
        name,
        str(k),
        duration(census.cpu_seconds),
        ratio(statistics.median(ratios.values())),
        f"{ratio(ratios[slowest])} (`{slowest}`)",
        "" if diamond is None else ratio(diamond),
    ]


def report(bench: Bench) -> Iterator[str]:
    """Measures, and yields the section. `--shrink N` takes every Nth graphlet."""
    graphs = {}
    if text := bench.real_graph("email-Enron.txt.gz"):
        graphs["email-Enron"] = bench.work / "email-Enron.tlg"
        run([treelet(), "convert", "-q", text, "-o", graphs["email-Enron"]])
    graphs |= {name: graph for name in HARD if (graph := hard_graph(bench, name))}
    yield "## Small patterns"
    yield "    treelet pattern GRAPH PATTERN --method exact --threads 1"
    yield (
        "Each graphlet is counted in a run of its own, both induced and non-induced. The table "
        "gives the CPU time of those runs as a multiple of the time of `count --method exact`, "
        "which counts all graphlets of that size."
    )
    rows = [row(bench, name, graph, k) for name, graph in graphs.items() for k in GRAPHLETS]
    yield table(["graph", "k", "census", "median", "slowest", "non-induced diamond"], rows)
