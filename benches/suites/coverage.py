"""How often the intervals hold on hard graphs. Every change to a sampler is judged by this suite.

The true counts of a blow-up come from its formula. For a real graph, a run with 80 million samples
serves as the truth.
"""

import json
import statistics
import subprocess
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from harness import Bench, BenchError, figure, log, program, run, table, treelet

JOBS = ("blowups", "patterns", "hard")

FIRST_SEED = 1000
"""Smaller seeds are for development, so that these blow-ups are not the ones that were tuned on."""

HARD = ["cnr-2000", "wiki-crocodile", "github", "ego-twitter", "ego-facebook"]
HARD_SEEDS = 5
HARD_SAMPLES = ["1M", "4M"]
"""The first is the default. With the second, lifting goes depth first."""
REFERENCE = "--samples 80M --seed 999"


@dataclass(frozen=True)
class Case:
    """A census of some random blow-ups."""

    name: str
    k: int
    graphs: int
    recipe: str = ""
    """The flags of the generator."""
    flags: str = "--samples 1M"
    """The default number of samples is passed explicitly, so that no graph is counted exactly."""


CASES = [
    Case("plain", 6, 30),
    Case("plain", 7, 5),
    Case("plain", 8, 3),
    Case("10 random edges added", 5, 20, "--noise 10"),
    Case("3 labels", 5, 10, "--labels 3"),
    Case("directed", 5, 10, "--directed"),
    Case("`--error 0.05`", 6, 15, flags="--method combined --error 0.05"),
]


@dataclass(frozen=True)
class Verdict:
    """One interval beside the truth. A graphlet that was not found has only zeros."""

    truth: float
    count: float
    low: float
    high: float


def summary(verdicts: Iterable[Verdict]) -> list[str]:
    """The cells under `SUMMARY`."""
    rows = list(verdicts)
    held = sum(row.low <= row.truth <= row.high for row in rows)
    far_below = sum(row.high < 0.8 * row.truth for row in rows)
    width = statistics.median((row.high - row.low) / 2 / row.count for row in rows if row.count)
    return [f"{len(rows):,}", f"{held / len(rows):.1%}", f"{far_below}", f"±{figure(100 * width)}%"]


SUMMARY = ["intervals", "contain the truth", "end over 20% below it", "median width"]


def blowup(seed: int, words: str) -> list[str | int | Path]:
    """A call of the generator."""
    return [program("blowup", "treelet-tools"), seed, *words.split()]


def blowup_graph(bench: Bench, seed: int, recipe: str) -> list[str | int | Path]:
    """Writes a blow-up, and returns the arguments that read it."""
    edges, labels = bench.work / "blowup.txt", bench.work / "labels.txt"
    run(blowup(seed, f"{recipe} edges"), to=edges)
    arguments: list[str | int | Path] = [edges, "-q", "--seed", seed]
    if "--labels" in recipe:
        run(blowup(seed, f"{recipe} labels"), to=labels)
        arguments += ["--labels", labels]
    if "--directed" in recipe:
        arguments.append("--directed")
    return arguments


def census_verdicts(bench: Bench, case: Case) -> Iterator[Verdict]:
    """Judges every graphlet of every blow-up of a case."""
    for seed in range(FIRST_SEED, FIRST_SEED + case.graphs):
        graph = blowup_graph(bench, seed, case.recipe)
        flags = f"-k {case.k} {case.flags} --format tsv".split()
        census = run([treelet(), "count", *graph, *flags]).output
        judge = [str(word) for word in blowup(seed, f"{case.recipe} judge {case.k}")]
        judged = subprocess.run(judge, input=census, capture_output=True, text=True, check=False)
        if judged.returncode != 0:
            raise BenchError(f"blow-up {seed}: {judged.stderr}")
        yield from (Verdict(*map(float, line.split())) for line in judged.stdout.splitlines())


def pattern_verdicts(bench: Bench, graphs: int) -> Iterator[Verdict]:
    """Estimates each graphlet on six vertices of some blow-ups as a pattern of its own."""
    flags = ["--induced", "--method", "lifting", "--error", "0.05", "--format", "tsv"]
    for seed in range(FIRST_SEED, FIRST_SEED + graphs):
        graph = blowup_graph(bench, seed, "")
        truth = dict(line.split() for line in run(blowup(seed, "counts 6")).output.splitlines())
        header, *lines = run([treelet(), "pattern", *graph, *truth, *flags]).output.splitlines()
        for exact, line in zip(truth.values(), lines, strict=True):
            row = dict(zip(header.split("\t"), line.split("\t"), strict=True))
            yield Verdict(float(exact), *(float(row[key]) for key in ("count", "low", "high")))


def hard_rows(name: str, graph: Path) -> Iterator[list[str]]:
    """Compares short runs at k = 7 with a much longer run."""

    def census(flags: str) -> dict[str, Sequence[float]]:
        output = run([treelet(), "count", graph, *f"-k 7 {flags} -q --format json".split()]).output
        rows = json.loads(output)["graphlets"]
        return {row["graph6"]: (row["count"], row["low"], row["high"]) for row in rows}

    reference = census(REFERENCE)
    for samples in HARD_SAMPLES:
        seeds = range(FIRST_SEED, FIRST_SEED + HARD_SEEDS)
        verdicts = [
            Verdict(truth, *found.get(graphlet, (0, 0, 0)))
            for found in (census(f"--samples {samples} --seed {seed}") for seed in seeds)
            for graphlet, (truth, _, _) in reference.items()
        ]
        yield [name, samples, *summary(verdicts)]


def hard_graph(bench: Bench, name: str) -> Path | None:
    """One of the hard real graphs as a graph file, or None if it is missing."""
    text, graph = bench.graphs / "hard" / f"{name}.txt.xz", bench.work / f"{name}.tlg"
    if not text.exists():
        log(f"skipping {name}: {text} is missing (see --graphs)")
        return None
    if not graph.exists():
        run([treelet(), "convert", "-q", text, "-o", graph])
    return graph


def report(bench: Bench) -> Iterator[str]:
    """Measures, and yields the sections."""
    jobs = bench.jobs or JOBS
    if "blowups" in jobs:
        yield "### Blow-ups"
        rows = [
            [case.name, str(case.k), str(case.graphs), *summary(census_verdicts(bench, case))]
            for case in CASES
        ]
        yield table(["blow-ups", "k", "graphs", *SUMMARY], rows)
    if "patterns" in jobs:
        yield "### Patterns in blow-ups"
        yield table(["k", "graphs", *SUMMARY], [["6", "10", *summary(pattern_verdicts(bench, 10))]])
    if "hard" in jobs:
        yield "### Hard real graphs"
        graphs = {name: graph for name in HARD if (graph := hard_graph(bench, name))}
        rows = [row for name, graph in graphs.items() for row in hard_rows(name, graph)]
        yield table(["graph", "samples", *SUMMARY], rows)
