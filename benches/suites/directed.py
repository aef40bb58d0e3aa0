"""Counts with directions or edge labels, beside igraph and beside each other."""

import hashlib
import json
from collections.abc import Iterator
from pathlib import Path

from harness import Bench, BenchError, Command, duration, median, ratio, run, table, treelet
from suites.orbits import peer

EXACT = [
    ("wiki-Vote.txt.gz", 3, True),
    ("email-Eu-core.txt", 4, True),
    ("wiki-Vote.txt.gz", 4, False),
]
"""A graph, k, and whether igraph is run too."""

TRIADS = (10_000_000, 100_000_000)
SAMPLED = (1_000_000, 10_000_000)
"""The vertices and arcs of the generated graphs."""


def numbered(bench: Bench, source: Path) -> Path:
    """The arcs in ORCA's input format, without loops and repeats."""
    numbers: dict[str, int] = {}
    with source.open() as lines:
        pairs = (line.split() for line in lines if not line.startswith("#"))
        # A line with a single number gives the graph's size, and is skipped.
        ends = ([numbers.setdefault(end, len(numbers)) for end in own] for own in pairs if own[1:])
        arcs = sorted({(a, b) for a, b in ends if a != b})
    path = bench.work / f"{source.name}.in"
    path.write_text("".join(f"{a} {b}\n" for a, b in [(len(numbers), len(arcs)), *arcs]))
    return path


def exact_row(bench: Bench, graph: Path, k: int, *, with_peer: bool) -> list[str]:
    """All directed graphlets on k vertices, on one thread."""
    flags: Command = ["-k", k, "--directed", "--method", "exact", "--threads", 1, "-q"]
    counted = median(bench.repeat([treelet(), "count", graph, *flags, "--format", "json"])[0])
    total = sum(row["count"] for row in json.loads(counted.output)["graphlets"])
    row = [graph.stem, str(k), f"{total:,}"]
    if not with_peer:
        return [*row, "", duration(counted.seconds), ""]
    seconds, expected, _ = peer("igraph-directed", k, numbered(bench, graph))
    if total != expected:
        raise BenchError(f"the counts of {graph.name} differ from igraph's")
    return [*row, duration(seconds), duration(counted.seconds), ratio(seconds / counted.seconds)]


def beside_undirected(bench: Bench, job: str, size: tuple[int, int], flags: str) -> list[str]:
    """One count with and without `--directed`, on the same graph file."""
    vertices, arcs = (count // bench.shrink for count in size)
    graph = bench.work / f"directed-{vertices}-{arcs}.tlg"
    if not graph.exists():
        text = bench.powerlaw_graph(vertices, arcs)
        run([treelet(), "convert", text, "--directed", "-q", "-o", graph])
        text.unlink()
    command: Command = [treelet(), "count", graph, *flags.split(), "-q", "-o", "/dev/null"]
    both = bench.repeat(command, [*command, "--directed"])
    without, directed = (median(runs).seconds for runs in both)
    return [job, f"{arcs:,}", duration(without), duration(directed), ratio(directed / without)]


def beside_directed(bench: Bench, job: str, text: Path, flags: str) -> list[str]:
    """One count with `--directed`, and with a random sign in place of each direction."""
    signed = bench.work / "signed.txt"
    with text.open() as lines, signed.open("w") as rows:
        for a, b in (line.split() for line in lines if not line.startswith("#")):
            is_negative = hashlib.md5(f"{min(a, b)} {max(a, b)}".encode()).digest()[0] % 2
            print(a, b, -1 if is_negative else 1, file=rows)
    commands: list[Command] = []
    for reading, using in [("--directed", "--directed"), ("--signed", "--edge-labelled")]:
        graph = bench.work / f"{reading[2:]}.tlg"
        run([treelet(), "convert", signed, reading, "-q", "-o", graph])
        commands.append([treelet(), "count", graph, using, *flags.split(), "-q", "-o", "/dev/null"])
    directed, labelled = (median(runs).seconds for runs in bench.repeat(*commands))
    return [job, duration(directed), duration(labelled), ratio(labelled / directed)]


def report(bench: Bench) -> Iterator[str]:
    """Measures, and yields the section."""
    yield "## Directions"
    yield (
        "The time of `treelet count --directed --method exact` includes reading the text file, on "
        f"one thread, and is the median of {bench.runs} runs. igraph's time covers only the call "
        "of `motifs_randesu`. The two programs agree on the sum of all counts."
    )
    rows = [
        exact_row(bench, graph, k, with_peer=with_peer)
        for name, k, with_peer in EXACT
        if (graph := bench.real_graph(f"directed/{name}"))
    ]
    yield table(["graph", "k", "subgraphs", "igraph", "treelet", "speed-up"], rows)
    yield (
        "The next table shows the cost of `--directed`. Each job runs without and with the flag, "
        "on all cores, on the `.tlg` file of a generated graph."
    )
    rows = [
        beside_undirected(bench, "exact, k = 3", TRIADS, "-k 3 --method exact"),
        beside_undirected(bench, "1M samples, k = 6", SAMPLED, "-k 6 --samples 1M"),
    ]
    yield table(["job", "arcs", "undirected", "directed", "ratio"], rows)
    yield (
        "The last table compares directions with two edge labels at k = 5, on all cores. Each edge "
        "has a random sign."
    )
    generated = bench.powerlaw_graph(*(count // 10 // bench.shrink for count in SAMPLED))
    rows = [
        beside_directed(bench, "1M samples, 10⁶ generated edges", generated, "-k 5 --samples 1M")
    ]
    if graph := bench.real_graph("directed/email-Eu-core.txt"):
        rows.append(beside_directed(bench, "1M samples, email-Eu-core", graph, "-k 5 --samples 1M"))
        rows.append(beside_directed(bench, "exact, email-Eu-core", graph, "-k 5 --method exact"))
    yield table(["job", "directions", "two edge labels", "ratio"], rows)
