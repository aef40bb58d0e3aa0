"""How many graphlets are within ±10% after a given time, on real graphs with hubs and twins."""

import lzma
from collections.abc import Iterator
from pathlib import Path

from harness import Bench, figure, run, table, treelet
from suites.coverage import hard_graph
from suites.sharp import census

ROWS = [
    ("ego-twitter", 8, 10),
    ("github", 8, 10),
    ("wiki-crocodile", 8, 10),
    ("cnr-2000", 8, 10),
    ("cnr-2000", 7, 60),
]
COPIES = 37
"""This many copies of cnr-2000 have 10⁸ edges."""


def disjoint_copies(bench: Bench, name: str) -> Path:
    """A graph file with `COPIES` copies of a hard graph that has fewer than a million vertices."""
    with lzma.open(bench.graphs / "hard" / f"{name}.txt.xz", "rt") as lines:
        edges = [line.split() for line in lines if not line.startswith("#")]
    # An id consists of the copy's number and six digits for the vertex.
    template = "".join(f"@{int(a):06} @{int(b):06}\n" for a, b in edges)
    text, graph = bench.work / "copies.txt", bench.work / "copies.tlg"
    with text.open("w") as out:
        for copy in range(1, COPIES + 1):
            out.write(template.replace("@", str(copy)))
    run([treelet(), "convert", "-q", text, "-o", graph])
    text.unlink()
    return graph


def row(name: str, graph: Path, k: int, seconds: int) -> list[str]:
    """One run with a time limit."""
    done = census(graph, k, f"--time {seconds}s")
    errors = sorted(done.errors())
    return [
        name,
        str(k),
        f"{seconds} s",
        *done.cells(),
        f"±{figure(100 * errors[len(errors) // 2])}%",
    ]


def report(bench: Bench) -> Iterator[str]:
    """Measures, and yields the sections."""
    rows = [
        row(name, graph, k, seconds)
        for name, k, seconds in ROWS
        if (graph := hard_graph(bench, name))
    ]
    if hard_graph(bench, "cnr-2000"):
        rows.append(row(f"{COPIES} copies of cnr-2000", disjoint_copies(bench, "cnr-2000"), 7, 60))
    yield "## Hard graphs"
    yield "    treelet count GRAPH -k K --time T"
    yield (
        "These real graphs have hubs, dense cores and many vertices with nearly the same "
        "neighbors. Each row is one run on two threads. The last column is the distance to the "
        "farther end of the 95% interval, for the median graphlet."
    )
    yield table(["graph", "k", "time", "found", "within ±10%", "median"], rows)
