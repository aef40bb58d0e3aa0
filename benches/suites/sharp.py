"""How many graphlets are within ±10%, and how soon: the first tables of docs/performance.md."""

import json
import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from harness import Bench, Run, duration, figure, median, ratio, run, table, treelet
from truth import class_of, exact_counts

SHARP = 0.1
METHODS = ("combined", "adaptive")
EVERY = [*(("email-Enron.txt.gz", k) for k in (6, 7, 8)), ("as-caida20070917.txt", 7)]
KNOWN = [
    ("ca-GrQc.txt", 6),
    ("out.opsahl-powergrid", 8),
    ("lesmis.graph", 8),
    ("chesapeake.mtx", 8),
]
REAL = ["email-Enron.txt.gz", "as-caida20070917.txt"]
GENERATED = [("10⁷", 10**7, 10), ("10⁸", 10**8, 60)]


@dataclass(frozen=True)
class Census:
    """One finished count."""

    run: Run
    rows: list[dict[str, Any]]

    def errors(self) -> list[float]:
        """The distance to the farther end of each interval, as a share of the count."""
        return [
            max(row["high"] - row["count"], row["count"] - row["low"]) / row["count"]
            for row in self.rows
        ]

    def sharp(self) -> int:
        """The graphlets within ±10%."""
        return sum(error <= SHARP for error in self.errors())

    def weighted_width(self) -> float:
        """The mean half-width, with each graphlet weighted by its frequency."""
        return sum(
            row["frequency"] * (row["high"] - row["low"]) / 2 / row["count"] for row in self.rows
        )

    def cells(self) -> list[str]:
        """The number of graphlets found, and the number within ±10%."""
        return [f"{len(self.rows):,}", f"{self.sharp():,}"]


def census(graph: Path, k: int, flags: str) -> Census:
    """Counts on two threads."""
    words = f"-k {k} {flags} --threads 2 -q --format json".split()
    done = run([treelet(), "count", graph, *words])
    return Census(done, json.loads(done.output)["graphlets"])


def every_row(name: str, graph: Path, k: int) -> list[str]:
    """The time until all graphlets are within ±10%, and color coding's result in that time."""
    combined = census(graph, k, f"--method combined --error {SHARP} --min-frequency 0")
    seconds = combined.run.seconds
    adaptive = census(graph, k, f"--method adaptive --time {math.ceil(10 * seconds) / 10}s")
    return [name, str(k), f"{len(combined.rows):,}", duration(seconds), *adaptive.cells()]


def known_row(name: str, graph: Path, k: int) -> list[str]:
    """The share of the true graphlets that each method has within 10% of the truth."""
    exact = exact_counts(graph, k)
    results = [census(graph, k, f"--method {method} --time 2s") for method in METHODS]
    shares = [
        sum(abs(row["count"] / exact[class_of(row["graph6"])] - 1) <= SHARP for row in one.rows)
        / len(exact)
        for one in results
    ]
    widths = ratio(results[0].weighted_width() / results[1].weighted_width())
    return [name, str(k), f"{len(exact):,}", *(f"{share:.1%}" for share in shares), widths]


def timed_row(name: str, graph: Path, k: int, seconds: int) -> list[str]:
    """Compares the results of the methods under the same time limit."""
    combined, adaptive = (census(graph, k, f"--method {one} --time {seconds}s") for one in METHODS)
    widths = [f"±{figure(100 * one.weighted_width())}%" for one in (combined, adaptive)]
    times = ratio(combined.weighted_width() / adaptive.weighted_width())
    return [name, str(k), f"{seconds} s", *combined.cells(), *adaptive.cells(), *widths, times]


def converted(bench: Bench, edges: int) -> Path:
    """A generated graph with a tenth as many vertices as edges."""
    text = bench.powerlaw_graph(edges // 10, edges)
    run([treelet(), "convert", "-q", text, "-o", text.with_suffix(".tlg")])
    text.unlink()
    return text.with_suffix(".tlg")


def report(bench: Bench) -> Iterator[str]:
    """Measures, and yields the sections."""
    names = {name for name, _ in EVERY + KNOWN} | set(REAL)
    graphs = {name: path for name in names if (path := bench.real_graph(name))}
    yield "## Every graphlet"
    yield "    treelet count GRAPH -k K --error 0.1 --min-frequency 0"
    yield (
        "The table shows the wall time of one run that continues until the 95% interval of every "
        "graphlet is within ±10%. The last two columns show what `--method adaptive`, which is "
        "color coding alone, achieves in the same time."
    )
    header = ["graph", "k", "graphlets", "time", "adaptive: found", "adaptive: within ±10%"]
    yield table(header, [every_row(name, graphs[name], k) for name, k in EVERY if name in graphs])

    yield "### In a given time"
    yield (
        "Each method runs once with `--time`. *Width* is the mean relative half-width of the "
        "intervals. The mean is weighted by frequency, so it mostly reflects the most common "
        "graphlets. *Ratio of widths* is the width of `combined` divided by that of `adaptive`."
    )
    rows = [timed_row(name, graphs[name], 8, 10) for name in REAL if name in graphs]
    for name, edges, seconds in GENERATED:
        rows.append(timed_row(f"`powerlaw`, {name} edges", converted(bench, edges), 7, seconds))
    header = ["graph", "k", "time", "combined: found", "combined: within ±10%", "adaptive: found"]
    header += ["adaptive: within ±10%", "combined: width", "adaptive: width", "ratio of widths"]
    yield table(header, rows)

    yield (
        "The next table compares runs of 2 s with exact counts. Of the graphlets that occur in the "
        "graph, it shows the percentage whose estimate is within 10% of the true count."
    )
    rows = [known_row(name, graphs[name], k) for name, k in KNOWN if name in graphs]
    yield table(["graph", "k", "graphlets", *METHODS, "ratio of widths"], rows)

    if enron := graphs.get(REAL[0]):
        runs = [census(enron, 8, "") for _ in range(bench.runs)]
        found, sharp = runs[0].cells()
        yield (
            f"With no limit given, `count -k 8` on email-Enron takes "
            f"{duration(median(one.run for one in runs).seconds)} (the median of {bench.runs} "
            f"runs). It finds {found} graphlets, {sharp} of them within ±10%."
        )
