"""`treelet pattern` and `list`: cliques, the rows of a list, and estimates with their intervals."""

import math
import random
from collections.abc import Iterator
from itertools import combinations
from pathlib import Path

from harness import Bench, Command, duration, figure, log, median, run, table, treelet
from suites.coverage import hard_graph
from suites.patterns import command, rows_of, total

ENRON = "email-Enron.txt.gz"
SEEDS = 8
ROWS = 20_000_000
HOUSE = "a-b,b-c,c-d,d-a,a-e,b-e"
EARLY_SEEDS = 200


def cliques(bench: Bench) -> Iterator[str]:
    """Times the counting of cliques of all sizes in one call."""
    names = " ".join(f"clique{size}" for size in range(3, 17))
    rows = []
    for name in (ENRON, "astro-ph.graph", "polblogs.graph"):
        calls: list[Command] = [
            [treelet(), "pattern", bench.graphs / name, *words.split(), "-q", "-o", "/dev/null"]
            for words in (names, f"{names} --per 0", f"{names} --per 0,1")
        ]
        rows.append([name, *(duration(median(own).seconds) for own in bench.repeat(*calls))])
    yield (
        "One call counts `clique3` to `clique16` from the text file. Each time is the median of "
        f"{bench.runs} runs."
    )
    yield table(["graph", "in total", "for each vertex", "for each edge"], rows)


def listing(bench: Bench) -> Iterator[str]:
    """Measures how many rows `list` writes per second."""
    rows, output = [], bench.work / "copies.tsv"
    for pattern in ("path4", "cycle4", "clique5"):
        words: Command = [treelet(), "list", bench.graphs / ENRON, pattern, "--limit", ROWS, "-q"]
        seconds = median(run(words, to=output) for _ in range(bench.runs)).seconds
        count = output.read_bytes().count(b"\n") - 1
        rows.append([pattern, f"{count:,}", duration(seconds), f"{figure(count / seconds / 1e6)}M"])
    yield (
        "`treelet list` writes copies in email-Enron to a file. The times include reading the "
        "graph."
    )
    yield table(["pattern", "rows", "time", "rows per second"], rows)


def clustered(bench: Bench) -> list[tuple[Path, str, int]]:
    """Graphs whose copies sit mostly in one small dense part, each with a pattern and its count."""

    def written(name: str, edges: list[tuple[int, int]]) -> Path:
        path = bench.work / f"{name}.txt"
        path.write_text("".join(f"{a} {b}\n" for a, b in edges))
        return path

    def cycles(length: int, count: int) -> list[tuple[int, int]]:
        vertices = range(1000 * length, (1000 + count) * length)
        return [(v, v // length * length + (v + 1) % length) for v in vertices]

    clique = written("clique", [*combinations(range(8), 2), *cycles(8, 5000)])
    biclique = [(a, b) for a in range(2) for b in range(2, 502)]
    # In this graph, the clique's vertices have about the same degree as all others.
    dice = random.Random(1)
    sparse = [(dice.randrange(20_000), dice.randrange(20_000)) for _ in range(100_000)]
    hidden = written("hidden", [*combinations(range(20_000, 20_011), 2), *sparse])
    return [
        (clique, "cycle8", 5000 + math.factorial(7) // 2),
        (written("biclique", biclique + cycles(4, 20_000)), "cycle4", 20_000 + math.comb(500, 2)),
        *(
            (hidden, pattern, total(run(command(hidden, f"{pattern} --method exact")))["count"])
            for pattern in ("cycle5", "a-b,b-c,c-d,d-a,a-c")
        ),
    ]


def held(cases: list[tuple[Path, str, int]], flags: str, seeds: int) -> str:
    """The fraction of the intervals that contain the true count."""
    found = [
        (total(run(command(graph, f"{pattern} {flags} --seed {seed}"))), count)
        for graph, pattern, count in cases
        for seed in range(seeds)
    ]
    share = sum(row["low"] <= count <= row["high"] for row, count in found) / len(found)
    return f"{share:.1%} of {len(found)}"


def coverage(bench: Bench, known: list[dict[str, str]]) -> Iterator[str]:
    """Measures the interval coverage of lifting and of color coding."""
    real = [(bench.graphs / row["file"], row["pattern"], int(row["copies"])) for row in known]
    dense = clustered(bench)
    rows = [
        [f"`{flags}`", held(real, flags, SEEDS), held(dense, flags, 3 * SEEDS)]
        for flags in ("--method lifting --error 0.05", "--method color --colorings 16")
    ]
    yield (
        "The last table shows how many 95% intervals contain the true count, over several seeds. "
        f"It uses {len(real)} known counts on three real graphs, and {len(dense)} on graphs in "
        "which most copies lie in one small dense part."
    )
    yield table(["estimate", "real graphs", "one dense part"], rows)


def sharp(bench: Bench, known: list[dict[str, str]]) -> Iterator[str]:
    """Measures the time needed to reach a 5% error."""
    rows = []
    for name, pattern in {row["name"]: row["pattern"] for row in known}.items():
        used = run(command(bench.graphs / ENRON, f"{pattern} --error 0.05"))
        found = total(used)
        error = f"±{figure(100 * (found['high'] / found['count'] - 1))}%"
        rows.append([name, found["method"], duration(used.seconds), error])
    yield (
        "`treelet pattern --error 0.05` runs once for each pattern on email-Enron, and chooses the "
        "method itself."
    )
    yield table(["pattern", "method", "time", "error"], rows, labels=2)


def early(bench: Bench) -> Iterator[str]:
    """Compares estimates to ±5% with an exact census, and measures their coverage."""
    graphs: dict[str, Path] = {}
    texts = {
        "email-Enron": bench.graphs / ENRON,
        "power law, 10⁷ edges": bench.powerlaw_graph(1_000_000, 10_000_000),
    }
    for number, (name, text) in enumerate(texts.items()):
        graphs[name] = bench.work / f"early-{number}.tlg"
        if not graphs[name].exists():
            run([treelet(), "convert", "-q", text, "-o", graphs[name]])
    for name in ("github", "ego-facebook", "ego-twitter"):
        if graph := hard_graph(bench, name):
            graphs[name] = graph
    jobs = [f"{HOUSE} --error 0.05", f"{HOUSE} --error 0.01", "clique8 --error 0.05"]
    census = ["-k", "4", "--method", "exact", "--threads", "1", "-q"]
    rows = []
    for name, graph in graphs.items():
        calls: list[Command] = [[treelet(), "count", graph, *census]]
        calls += [command(graph, f"{job} --threads 1") for job in jobs]
        times = [duration(median(own).cpu_seconds) for own in bench.repeat(*calls)]
        truth = total(run(command(graph, f"{HOUSE} --method exact")))["count"]
        share = held([(graph, HOUSE, truth)], "--method lifting --error 0.05", EARLY_SEEDS)
        rows.append([name, *times, share])
    yield (
        "The next table has CPU times on one thread, from graph files, with `--method auto`. The "
        f"house is `{HOUSE}`. The last column shows how many of its intervals from lifting to ±5% "
        "contain the true count."
    )
    columns = ["exact census, k = 4", "house, ±5%", "house, ±1%", "`clique8`, ±5%", "coverage"]
    yield table(["graph", *columns], rows)


def report(bench: Bench) -> Iterator[str]:
    """Measures, and yields the section."""
    truth = bench.graphs.parent / "truth"
    if not truth.is_dir():
        log(f"skipping estimates: {truth} is missing (see --graphs)")
        return
    known = rows_of(truth / "patterns.tsv")
    yield "## Cliques, lists and estimates of patterns"
    yield from cliques(bench)
    yield from listing(bench)
    yield from early(bench)
    yield from sharp(bench, known)
    yield from coverage(bench, known)
