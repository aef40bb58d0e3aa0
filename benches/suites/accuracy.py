"""Estimates and intervals against exact counts: the tables of docs/accuracy.md."""

import itertools
import json
import math
import statistics
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from harness import Bench, Command, duration, figure, log, median, ratio, run, table, treelet
from truth import Class, class_of, directed_class_of, exact_counts, exact_directed_counts

Rows = dict[Class, dict[str, Any]]

COLOR_CODING = ("adaptive", "uniform")
SAMPLERS = ("combined", "lifting", *COLOR_CODING)
BIAS = [("karate.graph", 5), ("karate.graph", 7), ("lesmis.graph", 6), ("ca-GrQc.txt", 5)]
COVERAGE = [
    ("web-spam.txt", 5, "--colorings 1"),
    ("as-caida20070917.txt", 5, "--colorings 1"),
    ("ca-GrQc.txt", 6, ""),
    ("out.opsahl-powergrid", 8, ""),
]
COVERAGE_SAMPLES = {"combined": "100k", "adaptive": "1M"}
HITS = [(30, math.inf), (10, 29), (3, 9), (1, 2)]
DIRECTED = ["prison.txt", "yeast.txt", "cora.txt", "florida-bay.txt"]
RARE = ["as-caida20070917.txt", "email-Enron.txt.gz"]
WITHIN_HALF = ["ca-GrQc.txt", "out.opsahl-powergrid", "lesmis.graph", "chesapeake.mtx"]


def command(graph: Path, k: int, method: str, flags: str) -> Command:
    """A count that prints JSON."""
    words = f"-k {k} --method {method} {flags} -q --format json".split()
    return [treelet(), "count", graph, *words]


def census(graph: Path, k: int, method: str, flags: str) -> Rows:
    """The rows of one count."""
    rows = json.loads(run(command(graph, k, method, flags)).output)["graphlets"]
    return {class_of(row["graph6"]): row for row in rows}


def bias_row(graph: Path, k: int, method: str) -> list[str]:
    """How far the means of 200 seeds are from the truth, in standard errors."""
    flags = "--samples 20k" + ("" if method == "lifting" else " --colorings 16")
    runs = [census(graph, k, method, f"{flags} --seed {seed}") for seed in range(200)]
    distances = []
    for graphlet, exact in exact_counts(graph, k).items():
        counts = [rows[graphlet]["count"] if graphlet in rows else 0 for rows in runs]
        is_exact = all(math.isclose(count, exact) for count in counts)
        if sum(count > 0 for count in counts) >= len(runs) / 2 and not is_exact:
            error = statistics.stdev(counts) / math.sqrt(len(runs))
            distances.append((statistics.fmean(counts) - exact) / error)
    if not distances:
        return [graph.name, method, str(k), "0", "", ""]
    mean, worst = statistics.fmean(distances), max(map(abs, distances))
    return [graph.name, method, str(k), str(len(distances)), f"{mean:+.2f}", f"{worst:.2f}"]


def coverage_row(graph: Path, k: int, method: str, flags: str) -> list[str]:
    """How often the intervals of 100 seeds contain the true count, grouped by number of hits."""
    exact = exact_counts(graph, k)
    held: list[list[bool]] = [[] for _ in HITS]
    for seed in range(100):
        rows = census(
            graph, k, method, f"--samples {COVERAGE_SAMPLES[method]} {flags} --seed {seed}"
        )
        for graphlet, row in rows.items():
            if row["low"] == row["high"] == exact[graphlet]:
                continue
            band = next(at for at, (least, _) in enumerate(HITS) if row["hits"] >= least)
            held[band].append(row["low"] <= exact[graphlet] <= row["high"])
    shares = [f"{statistics.fmean(band):.1%} of {len(band):,}" if band else "" for band in held]
    return [graph.name, method, "1" if flags else "default", str(k), *shares]


def directed_row(graph: Path, method: str) -> list[str]:
    """The bias over all directed classes at k = 5, and the intervals' coverage by hits."""
    exact = exact_directed_counts(graph, 5)
    held: list[list[bool]] = [[] for _ in HITS]
    ratios = []
    for seed in range(20):
        output = run(command(graph, 5, method, f"--directed --samples 200k --seed {seed}")).output
        found = json.loads(output)["graphlets"]
        rows = [(row, exact[directed_class_of(row["graph6"])]) for row in found]
        ratios.append(sum(row["count"] / truth for row, truth in rows) / len(exact))
        for row, truth in rows:
            if not row["low"] == row["high"] == truth:
                band = next(at for at, (least, _) in enumerate(HITS) if row["hits"] >= least)
                held[band].append(row["low"] <= truth <= row["high"])
    error = statistics.stdev(ratios) / math.sqrt(len(ratios))
    shares = [
        f"{statistics.fmean(band):.1%} of {len(band):,}" if band else ""
        for band in [list(itertools.chain(*held)), *held]
    ]
    return [graph.name, method, f"{statistics.fmean(ratios):.3f} ± {error:.3f}", *shares]


def rare_row(bench: Bench, graph: Path) -> list[str]:
    """For each sampler, the number of graphlets with at least ten hits, and the time."""
    found = []
    for method in COLOR_CODING:
        outputs = [run(command(graph, 8, method, f"--colorings 1 --seed {s}")) for s in range(5)]
        runs = [json.loads(output.output)["graphlets"] for output in outputs]
        found.append(statistics.median(sum(row["hits"] >= 10 for row in rows) for rows in runs))
    commands = [command(graph, 8, method, "--colorings 1") for method in COLOR_CODING]
    seconds = [median(runs).seconds for runs in bench.repeat(*commands)]
    counts = [f"{count:,.0f}" for count in found]
    return [graph.name, *counts, *map(duration, seconds), ratio(seconds[0] / seconds[1])]


def l1_error(graph: Path) -> float:
    """The sum of the frequencies' errors at k = 5."""
    exact, rows = exact_counts(graph, 5), census(graph, 5, "adaptive", "")
    total = sum(exact.values())
    found = {graphlet: row["frequency"] for graphlet, row in rows.items()}
    return sum(abs(found.get(graphlet, 0) - count / total) for graphlet, count in exact.items())


def within_half(graph: Path, k: int) -> list[str]:
    """The share of the graph's graphlets that each sampler gets within ±50%."""
    exact = exact_counts(graph, k)
    shares = []
    for method in COLOR_CODING:
        rows = census(graph, k, method, "")
        near = sum(abs(row["count"] / exact[graphlet] - 1) <= 0.5 for graphlet, row in rows.items())
        shares.append(f"{near / len(exact):.1%}")
    return [graph.name, str(k), f"{len(exact):,}", *shares]


def report(bench: Bench) -> Iterator[str]:
    """Measures, and yields the sections."""
    sizes, at = bench.graphs.parent / "truth" / "sizes.tsv", bench.graphs
    if not sizes.exists():
        log(f"skipping accuracy: {sizes} is missing (see --graphs)")
        return
    yield "### Bias"
    yield (
        "200 seeds of 20,000 samples, with 16 colorings. For each graphlet that half of the seeds "
        "found and that was not exact, the distance of the mean from the truth, in standard errors."
    )
    rows = [bias_row(at / name, k, method) for name, k in BIAS for method in SAMPLERS]
    yield table(["graph", "sampler", "k", "graphlets", "mean", "farthest"], rows, labels=2)
    yield "### Coverage"
    yield (
        "The 95% intervals that hold the truth, over 100 seeds of 100,000 combined or 1M adaptive "
        "samples. Exact counts are left out."
    )
    bands = ["30 hits or more", *(f"{least} to {most}" for least, most in HITS[1:])]
    rows = [
        coverage_row(at / name, k, method, flags)
        for method in COVERAGE_SAMPLES
        for name, k, flags in COVERAGE
    ]
    yield table(["graph", "sampler", "colorings", "k", *bands], rows, labels=3)
    yield "### Directed classes"
    yield (
        "Each row summarizes 20 runs with different seeds, each of 200,000 samples at k = 5. The "
        "column `mean` is the ratio of the estimate to the true count, averaged over all of the "
        "graph's classes, with its standard error. The later columns show how many of the 95% "
        "intervals contain the true count, in total and by the number of hits."
    )
    graphs = [at / "directed" / name for name in DIRECTED]
    rows = [directed_row(graph, method) for graph in graphs for method in SAMPLERS]
    yield table(["graph", "sampler", "mean", "all", *bands], rows, labels=2)
    yield "### Rare graphlets by color coding alone"
    yield (
        "Graphlets with ten hits or more at k = 8, from one coloring and 1M samples: the median of "
        "five seeds."
    )
    header = ["graph", *COLOR_CODING, "adaptive's time", "uniform's time", "ratio"]
    yield table(header, [rare_row(bench, at / name) for name in RARE])
    yield "### Errors of color coding alone"
    lines = [line.split("\t") for line in sizes.read_text().splitlines()[1:]]
    errors = sorted((l1_error(at / name), name) for name, n, *_ in lines if int(n) > 1000)
    yield (
        f"At k = 5, adaptive sampling gets the frequencies of {len(errors)} graphs of over 1,000 "
        f"vertices with an L1 error from {figure(errors[0][0])} ({errors[0][1]}) to "
        f"{figure(errors[-1][0])} ({errors[-1][1]}). At larger k, these "
        "shares of a graph's graphlets are within ±50% of the truth:"
    )
    cases = [(at / name, k) for name in WITHIN_HALF for k in (6, 7, 8)]
    rows = [within_half(graph, k) for graph, k in cases if exact_counts(graph, k)]
    yield table(["graph", "k", "graphlets", *COLOR_CODING], rows)
