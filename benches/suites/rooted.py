"""`treelet orbits --method lifting`: the errors and the times of estimates for chosen vertices."""

import itertools
import random
import statistics
from collections.abc import Iterator
from pathlib import Path

from harness import Bench, duration, figure, run, table, treelet
from suites.predictions import converted

VERTICES = 200
REFERENCES = {
    "syeast0.el": "--method exact",
    "twitch-ENGB.csv": "--method exact",
    "hard/github.txt.xz": "--method lifting --samples 80k --seed 999",
}
"""The flags that give each graph's true counts, or a far better estimate of them."""

Counts = dict[tuple[str, str], list[float]]


def choose(bench: Bench, ids: list[str], count: int) -> Path:
    """Writes a random sample of `ids` to a file."""
    path = bench.work / "vertices.txt"
    path.write_text("\n".join(random.Random(1).sample(ids, count)))
    return path


def six_vertex_orbits(graph: Path, vertices: Path, flags: str) -> tuple[Counts, float]:
    """The counts that are not zero, with any intervals, and the CPU seconds."""
    words = f"-k 6 --sparse -q {flags}".split()
    done = run([treelet(), "orbits", graph, "--vertices", vertices, *words])
    rows = [line.split("\t") for line in done.output.splitlines()[1:]]
    counts = {(row[0], row[1]): [*map(float, row[2:])] for row in rows if ":" in row[1]}
    return counts, done.cpu_seconds


def accuracy(bench: Bench, name: str, graph: Path, reference: str) -> list[str]:
    """Compares the default estimates of random vertices with the reference."""
    lines = run([treelet(), "orbits", graph, "-k", 3, "-q"]).output.splitlines()
    vertices = choose(bench, [line.partition("\t")[0] for line in lines[1:]], VERTICES)
    truth = {key: row[0] for key, row in six_vertex_orbits(graph, vertices, reference)[0].items()}
    found, seconds = six_vertex_orbits(graph, vertices, "--method lifting --threads 1")
    pairs = [(count, found.get(key, [0.0, 0.0, 0.0])) for key, count in truth.items()]
    error = statistics.median(abs(row[0] / count - 1) for count, row in pairs)
    width = statistics.median((row[2] - row[1]) / 2 / row[0] for _, row in pairs if row[0])
    held = statistics.mean(row[1] <= count <= row[2] for count, row in pairs)
    milliseconds = f"{figure(1000 * seconds / VERTICES)} ms"
    return [name, milliseconds, f"{error:.1%}", f"±{width:.0%}", f"{held:.1%}"]


def large(bench: Bench) -> str:
    """Times 1,000 vertices of a generated graph with 10⁸ edges."""
    vertices, graph = 10_000_000 // bench.shrink, bench.work / "large.tlg"
    text = bench.powerlaw_graph(vertices, 10 * vertices)
    if not graph.exists():
        run([treelet(), "convert", "-q", text, "-o", graph])
    with text.open() as lines:
        ids = sorted({line.split()[1] for line in itertools.islice(lines, 100_000)})
    words = f"-k 7 --method lifting --sparse --memory 1G -q --vertices {choose(bench, ids, 1000)}"
    seconds = run([treelet(), "orbits", graph, *words.split()], to=bench.work / "rows.tsv").seconds
    return (
        f"At K = 7, 1,000 vertices of `powerlaw {vertices} {10 * vertices}` take "
        f"{duration(seconds)} on all threads, with `--memory 1G`."
    )


def report(bench: Bench) -> Iterator[str]:
    """Measures, and yields the section."""
    yield "## Estimated orbits"
    rows = [
        accuracy(bench, name, graph, reference)
        for source, reference in REFERENCES.items()
        for name, graph in converted(bench, [source])
    ]
    yield table(["graph", "CPU time a vertex", "median error", "median interval", "hold"], rows)
    yield large(bench)
