"""Labelled patterns of 8 and 16 vertices, against the counts that FaSTest's authors publish."""

import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from harness import Bench, BenchError, duration, log, run, table, treelet
from suites.patterns import command, rows_of

FLAGS = "--labelled --error 0.05 --threads 1"
SECONDS = 10
MIN_COVERAGE = 0.9


@dataclass(frozen=True)
class Outcome:
    """One pattern's result."""

    name: str
    is_exact: bool
    holds: bool
    """Whether the interval holds the published count. An exact count is its own interval."""
    is_sharp: bool
    seconds: float


def symmetries(pattern: str, labels: Sequence[str]) -> int:
    """The number of automorphisms that keep the labels, from a chain of stabilizers."""
    edges = {frozenset(map(int, edge.split("-"))) for edge in pattern.split(",")}
    vertices = range(len(labels))
    kinds = [(labels[v], sum(v in edge for edge in edges)) for v in vertices]

    def extends(images: list[int]) -> bool:
        """Whether an automorphism starts with `images`, of which only the last is unchecked."""
        *earlier, image = images
        last = len(earlier)
        if image in earlier or kinds[image] != kinds[last]:
            return False
        if any(({v, last} in edges) != ({earlier[v], image} in edges) for v in range(last)):
            return False
        return len(images) == len(labels) or any(extends([*images, v]) for v in vertices)

    return math.prod(sum(extends([*range(v), image]) for image in vertices) for v in vertices)


def graph_file(bench: Bench, source: Path) -> Path:
    """Converts a file of `v` and `e` lines, with the labels of its `v` lines."""
    lines = [line.split() for line in source.read_text().splitlines()]
    labels, graph = bench.work / "labels.txt", bench.work / "labelled.tlg"
    labels.write_text("".join(f"{line[1]} {line[2]}\n" for line in lines if line[:1] == ["v"]))
    run([treelet(), "convert", "-q", source, "--labels", labels, "-o", graph])
    return graph


def count(graph: Path, row: dict[str, str], seconds: float) -> Outcome:
    """Counts the pattern of one row of the published table."""
    labels = row["labels"].split(",")
    where = " ".join(f"--where {v}={label}" for v, label in enumerate(labels))
    done = run(command(graph, f"{row['pattern']} {where} {FLAGS} --time {seconds}s"))
    found = json.loads(done.output)["patterns"][0]
    copies, rest = divmod(int(row["embeddings"]), symmetries(row["pattern"], labels))
    if rest:
        raise BenchError(f"the symmetries of {row['name']} do not divide its published count")
    low, high = found["low"], math.inf if found["high"] is None else found["high"]
    # Lifting finds a small count exactly, but adds it up in floating point.
    slack = 0 if found["method"] == "exact" else 1e-9 * copies
    return Outcome(
        name=row["name"],
        is_exact=found["method"] == "exact",
        holds=low - slack <= copies <= high + slack,
        is_sharp=max(high - found["count"], found["count"] - low) <= 0.05 * found["count"],
        seconds=done.cpu_seconds,
    )


def summary(name: str, outcomes: Sequence[Outcome]) -> list[str]:
    """The row of one group of patterns."""
    estimates = [outcome for outcome in outcomes if not outcome.is_exact]
    return [
        name,
        str(len(outcomes)),
        str(len(outcomes) - len(estimates)),
        f"{sum(outcome.holds for outcome in estimates)} of {len(estimates)}",
        str(sum(outcome.is_sharp for outcome in estimates)),
        duration(sum(outcome.seconds for outcome in outcomes)),
        duration(max(outcome.seconds for outcome in outcomes)),
    ]


def report(bench: Bench) -> Iterator[str]:
    """Measures, and yields the section. `--shrink N` divides the patterns and their time by N."""
    source = bench.graphs / "typed" / "yeast-labelled.graph"
    truth = bench.graphs.parent / "truth" / "yeast-labelled.patterns.tsv"
    if not source.is_file() or not truth.is_file():
        log(f"skipping labelled: {source} or {truth} is missing (see --graphs)")
        return
    graph, seconds = graph_file(bench, source), round(SECONDS / bench.shrink, 3)
    outcomes = [count(graph, row, seconds) for row in rows_of(truth)[:: bench.shrink]]
    groups: dict[str, list[Outcome]] = {}
    for outcome in outcomes:
        groups.setdefault(outcome.name.rpartition("_")[0], []).append(outcome)
    yield "## Labelled patterns"
    yield f"    treelet pattern yeast-labelled.tlg PATTERN --where ... {FLAGS} --time {seconds:g}s"
    yield "Each pattern is one run. The times are CPU times."
    yield table(
        ["group", "patterns", "exact", "intervals that hold", "within ±5%", "total", "slowest"],
        [summary(name, group) for name, group in [*groups.items(), ("all", outcomes)]],
    )
    if wrong := [outcome.name for outcome in outcomes if outcome.is_exact and not outcome.holds]:
        raise BenchError(f"these exact counts differ from the published ones: {', '.join(wrong)}")
    held = [outcome.holds for outcome in outcomes if not outcome.is_exact]
    if sum(held) < MIN_COVERAGE * len(held):
        raise BenchError(f"only {sum(held)} of {len(held)} intervals hold the published count")
