"""`treelet pattern`: exact counts of a chordal pattern, and predicted beside measured times."""

import json
from collections.abc import Iterator
from pathlib import Path

from harness import Bench, duration, log, ratio, run, table, treelet

CHORDAL = "1-0,2-0,2-1,3-0,3-2,4-0,4-2,4-3,5-0,5-2,5-4"
GRAPHS = [
    "email-Enron.txt.gz",
    "hard/github.txt.xz",
    "hard/ego-facebook.txt.xz",
    "hard/ego-twitter.txt.xz",
]
FURTHER_GRAPHS = [
    "hard/wiki-crocodile.txt.xz",
    "as-caida20070917.txt",
    "astro-ph.graph",
    "twitch-ENGB.csv",
    "ca-CondMat.txt.zst",
]
PATTERNS = {
    "chordal": CHORDAL,
    "cycle5, per vertex": "cycle5 --per 0",
    "cycle6": "cycle6",
    "cycle7": "cycle7",
    "cycle8": "cycle8",
    "domino": "0-1,1-2,2-3,3-4,4-5,5-0,0-3",
    "prism": "0-1,1-2,2-0,3-4,4-5,5-3,0-3,1-4,2-5",
    "wheel on 6": "0-1,0-2,0-3,0-4,0-5,1-2,2-3,3-4,4-5,5-1",
    "octahedron": "0-2,0-3,0-4,0-5,1-2,1-3,1-4,1-5,2-4,2-5,3-4,3-5",
    "strip of triangles": "0-1,0-2,1-2,1-3,2-3,2-4,3-4,3-5,4-5,4-6,5-6",
    "path7": "path7",
    "cycle6, per vertex": "cycle6 --per 0",
    "theta on 7": "0-1,1-2,2-3,3-4,4-5,5-0,0-6,6-3",
    "two squares at a vertex": "0-1,1-2,2-3,3-0,0-4,4-5,5-6,6-0",
    "fan on 7": "0-1,0-2,0-3,0-4,0-5,0-6,1-2,2-3,3-4,4-5,5-6",
    "clique6 without an edge": "0-2,0-3,0-4,0-5,1-2,1-3,1-4,1-5,2-3,2-4,2-5,3-4,3-5,4-5",
    "wheel on 5, induced": "G27 --induced",
    "clique6": "clique6",
    "clique9": "clique9",
}

SHORTEST, LONGEST = 0.5, 7.5
"""A pair is run if its predicted time in seconds lies in this range."""


def converted(bench: Bench, names: list[str]) -> Iterator[tuple[str, Path]]:
    """The name and the graph file of each real graph that is present."""
    for name in names:
        source, short = bench.graphs / name, Path(name).name.partition(".")[0]
        graph = bench.work / f"{short}.tlg"
        if not source.exists():
            log(f"skipping {name}: it is not in {bench.graphs} (see --graphs)")
            continue
        if not graph.exists():
            run([treelet(), "convert", "-q", source, "-o", graph])
        yield short, graph


def exact(job: str, graph: Path, flags: str) -> list[str | Path]:
    """An exact count on one thread."""
    return [treelet(), job, graph, *f"{flags} --method exact --threads 1 -q --format json".split()]


def chordal(bench: Bench) -> Iterator[str]:
    """Times a chordal pattern of six vertices beside the census on five."""
    rows = []
    for name, graph in converted(bench, GRAPHS):
        own = run(exact("pattern", graph, CHORDAL)).cpu_seconds
        census = run(exact("count", graph, "-k 5")).cpu_seconds
        rows.append([name, duration(own), duration(census), ratio(own / census)])
    yield f"The chordal pattern is `{CHORDAL}`. The times are CPU times on one thread."
    yield table(["graph", "pattern", "exact census, k = 5", "ratio"], rows)


def predictions(bench: Bench) -> Iterator[str]:
    """Compares the time that `--explain` predicts with the CPU time of the count."""
    factors = []
    for name, graph in converted(bench, GRAPHS + FURTHER_GRAPHS):
        for title, flags in PATTERNS.items():
            plan = json.loads(run(exact("pattern", graph, f"{flags} --explain")).output)
            predicted = plan["patterns"][0]["seconds"]
            if SHORTEST <= predicted <= LONGEST:
                measured = run(exact("pattern", graph, flags)).cpu_seconds
                log(f"{name}, {title}: predicted {predicted:.2f} s, measured {measured:.2f} s")
                if measured >= 1:
                    factors.append(measured / predicted)
    if factors:
        close = sum(0.5 <= factor <= 2 for factor in factors)
        yield (
            f"Of {len(factors)} exact counts that took a second or more, {close} were within a "
            f"factor of 2 of the predicted time. The measured time was {ratio(min(factors))} to "
            f"{ratio(max(factors))} the prediction."
        )


def report(bench: Bench) -> Iterator[str]:
    """Measures, and yields the section."""
    yield "## Chordal patterns and predicted times"
    yield from chordal(bench)
    yield from predictions(bench)
