"""A graph of Friendster's size within 4G: the tables of docs/large-graphs.md.

It needs Linux with `prlimit`, and 70 GB of disk. `--jobs` picks some of JOBS, and `--shrink`
divides the graphs and the budgets. With `--keep`, later calls reuse the converted graph, and each
command's output and messages stay beside it.
"""

import contextlib
import json
import math
import mmap
import shutil
import statistics
import subprocess
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from capped import MIB, Capped, capped
from harness import (
    Bench,
    BenchError,
    Command,
    duration,
    figure,
    powerlaw,
    ratio,
    run,
    size,
    table,
    treelet,
)

DISK_NEEDED = 70e9
LEAST_BUDGET = 64 * MIB

Json = dict[str, Any]


@dataclass(frozen=True)
class Case:
    """A generated graph, and the budget for it."""

    vertices: int
    edges: int
    seed: int
    budget: int

    def shrunk(self, bench: Bench) -> "Case":
        """This case, scaled down by `--shrink`."""
        by = bench.shrink
        budget = max(self.budget // by, LEAST_BUDGET)
        return Case(self.vertices // by, self.edges // by, self.seed, budget)

    def path(self, bench: Bench) -> Path:
        """Where its graph file is kept."""
        return bench.work / f"powerlaw-{self.vertices}-{self.edges}-{self.seed}.tlg"

    def convert(self, bench: Bench, name: str, path: Path, *more: str) -> Capped:
        """Pipes the generator, with `more` arguments, into `convert`."""
        path.unlink(missing_ok=True)
        words = [str(word) for word in (powerlaw(), self.vertices, self.edges, self.seed, *more)]
        with subprocess.Popen(words, stdout=subprocess.PIPE) as generator:
            pipe = generator.stdout.fileno() if generator.stdout else None
            used = capped(bench, name, ["convert", "-", "-o", path], self.budget, stdin=pipe)
        if generator.returncode != 0:
            path.unlink()
            raise BenchError(f"the generator ended with status {generator.returncode}")
        return used

    def graph(self, bench: Bench) -> Path:
        """Its graph file, which is made unless it is there."""
        path = self.path(bench)
        if not path.exists():
            self.convert(bench, path.stem, path)
        return path


FRIENDSTER = Case(65_600_000, 1_806_000_000, 5, 4096 * MIB)


def degrees(graph: Path) -> Counter[int]:
    """The number of vertices of each degree, from a graph file (see docs/formats.md).

    The file's vertices are sorted by descending degree, which allows a binary search.
    """
    found: Counter[int] = Counter()
    with graph.open("rb") as file, mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ) as data:
        vertices = int.from_bytes(data[16:20], "little")
        start = 128 if data[8] == 1 else int.from_bytes(data[56:64], "little")
        with memoryview(data)[start : start + 8 * (vertices + 1)].cast("Q") as offsets:
            first = 0
            while first < vertices:
                degree = offsets[first + 1] - offsets[first]
                end = bisect_left(
                    range(vertices), 1 - degree, key=lambda v: offsets[v] - offsets[v + 1]
                )
                found[degree], first = end - first, end
    return found


def centers(graph6: str) -> int:
    """The number of a graphlet's spanning stars, that is, of vertices joined to all others."""
    order = ord(graph6[0]) - 63
    bits = "".join(f"{ord(letter) - 63:06b}" for letter in graph6[1:])
    pairs = [(a, b) for b in range(order) for a in range(b)]
    ends = Counter(v for at, pair in enumerate(pairs) if bits[at] == "1" for v in pair)
    return sum(degree == order - 1 for degree in ends.values())


def stars(census: Json, graph: Path) -> str:
    """Compares the number of stars implied by the census with the exact one from the degrees."""
    k = census["k"]
    exact = sum(vertices * math.comb(degree, k - 1) for degree, vertices in degrees(graph).items())
    count, low, high = (
        sum(centers(row["graph6"]) * row[key] for row in census["graphlets"])
        for key in ("count", "low", "high")
    )
    return (
        f"The degrees give {exact:.5e} stars on {k} vertices, induced or not. The graphlets hold "
        f"{count / exact:.5f} times that, and the ends of their intervals {low / exact:.5f} and "
        f"{high / exact:.5f} times."
    )


def plan(bench: Bench, name: str, words: Command, budget: int) -> Json:
    """What `info` predicts for a count."""
    path = bench.work / f"{name}.plan.json"
    run([treelet(), "info", *words, "--memory", budget, "--temp-dir", bench.work, "-q"], to=path)
    planned: Json = json.loads(path.read_text())["plan"]
    return planned


COUNT = ["count", "time", "planned", "build-up", "memory", "planned", "disk", "planned"]
COUNT += ["graphlets", "within ±10%", "median"]


def count_row(label: str, used: Capped, planned: Json) -> list[str]:
    """The cells under `COUNT`: each measurement with its prediction, then the precision."""
    rows = json.loads(used.output)["graphlets"]
    # As in the program's table, an error is the distance to the farther end of the interval.
    errors = [max(r["high"] - r["count"], r["count"] - r["low"]) / r["count"] for r in rows]
    build_up = used.phase_seconds("building")
    return [
        label,
        *map(duration, (used.seconds, planned["seconds"])),
        duration(build_up) if build_up else "none",
        *map(size, (used.memory, planned["memory_bytes"], used.disk, planned["disk_bytes"])),
        f"{len(rows):,}",
        f"{sum(error <= 0.1 for error in errors):,}",
        f"±{figure(100 * statistics.median(errors))}%",
    ]


def count(bench: Bench, name: str, case: Case, flags: str) -> tuple[Capped, Json]:
    """A count and its plan."""
    words: Command = [case.graph(bench), *flags.split(), "--format", "json"]
    planned = plan(bench, name, words, case.budget)
    return capped(bench, name, ["count", *words], case.budget), planned


def conversion(label: str, used: Capped, path: Path) -> str:
    """A table of one row. Wall time includes waiting for the generator; CPU time does not."""
    times = map(duration, (used.seconds, used.cpu_seconds))
    sizes = map(size, (used.memory, used.disk, path.stat().st_size))
    header = ["convert", "time", "CPU time", "memory", "disk", "file"]
    return table(header, [[label, *times, *sizes]])


def convert(bench: Bench, case: Case) -> Iterator[str]:
    """Converting from a pipe."""
    path = case.path(bench)
    yield conversion("dense ids", case.convert(bench, "convert", path), path)


def spread(bench: Bench, case: Case) -> Iterator[str]:
    """Converting with the ids spread over twice the range."""
    path = bench.work / "spread.tlg"
    try:
        used = case.convert(bench, "spread", path, "2")
        yield conversion("ids spread over a range of twice the number of vertices", used, path)
    finally:
        path.unlink(missing_ok=True)


def three(bench: Bench, case: Case) -> Iterator[str]:
    """Exact counts on three vertices."""
    used, planned = count(bench, "k3", case, "-k 3 --method exact")
    yield table(COUNT, [count_row("k = 3, exact", used, planned)])
    counts = (f"{row['count']:,} of {row['name']}" for row in json.loads(used.output)["graphlets"])
    yield f"There are {' and '.join(counts)}."


def seven(bench: Bench, case: Case) -> Iterator[str]:
    """Counting at k = 7 with the defaults."""
    used, planned = count(bench, "k7", case, "-k 7")
    yield table(COUNT, [count_row("k = 7", used, planned)])
    yield stars(json.loads(used.output), case.graph(bench))


def folder_bytes(folder: Path) -> int:
    """The disk space used by a folder's files, which may be deleted during the call."""
    total = 0
    for path in folder.glob("*"):
        with contextlib.suppress(FileNotFoundError):
            total += 512 * path.stat().st_blocks
    return total


def eight(bench: Bench, case: Case) -> Iterator[str]:
    """Counting at k = 8 in a session, which is killed once it holds half of its tables."""
    session = bench.work / "k8.session"
    shutil.rmtree(session, ignore_errors=True)
    words: Command = [case.graph(bench), "-k", 8, "--format", "json"]
    planned = plan(bench, "k8", words, case.budget)
    half = (planned["disk_bytes"] or planned["table_bytes"]) / 2
    first = capped(
        bench,
        "k8-killed",
        ["count", *words, "--session", session],
        case.budget,
        kill_when=lambda: folder_bytes(session) > half,
    )
    if first.output:
        raise BenchError(f"the run ended before {session} held {size(half)}, and was not killed")
    kept = folder_bytes(session)
    yield f"At k = 8, the run was killed after {duration(first.seconds)}, with {size(kept)} kept."
    second = capped(bench, "k8", ["resume", session, "--format", "json"], case.budget)
    shutil.rmtree(session)
    both = Capped(
        seconds=first.seconds + second.seconds,
        cpu_seconds=first.cpu_seconds + second.cpu_seconds,
        memory=max(first.memory, second.memory),
        disk=max(first.disk, kept + second.disk),
        output=second.output,
        messages=second.messages,
    )
    label = "k = 8, both runs (build-up: the second)"
    yield table(COUNT, [count_row(label, both, planned)])
    yield stars(json.loads(second.output), case.graph(bench))


def samplers(bench: Bench, case: Case) -> Iterator[str]:
    """Each sampler alone at k = 7, and how often their intervals overlap."""
    found = []
    for method in ("lifting", "adaptive"):
        used, planned = count(bench, f"k7-{method}", case, f"-k 7 --method {method} --samples 1M")
        yield table(COUNT, [count_row(f"k = 7, {method}, 1M samples", used, planned)])
        found.append({row["graph6"]: row for row in json.loads(used.output)["graphlets"]})
    pairs = [(row, found[1][graph6]) for graph6, row in found[0].items() if graph6 in found[1]]
    rows = []
    for hits in (1, 10, 100):
        seen = [(a, b) for a, b in pairs if min(a["hits"], b["hits"]) >= hits]
        overlap = sum(a["low"] <= b["high"] and b["low"] <= a["high"] for a, b in seen)
        rows.append([f"{hits} or more", f"{len(seen):,}", f"{overlap:,}"])
    yield table(["hits by each sampler", "graphlets", "intervals overlap"], rows)


def budgets(bench: Bench, _: Case) -> Iterator[str]:
    """What a tight budget costs on 10⁷ edges. This one is never shrunk."""
    runs, rows = [], []
    for megabytes in (8192, 256):
        case = Case(10**6, 10**7, 1, megabytes * MIB)
        flags = "-k 8 --method adaptive --colorings 1 --samples 1M"
        tries = [count(bench, f"budget-{megabytes}M", case, flags) for _ in range(3)]
        used, planned = min(tries, key=lambda one: one[0].seconds)
        runs.append(used)
        rows.append(count_row(f"10⁷ edges, k = 8, {megabytes}M", used, planned))
    yield table(COUNT, rows)
    roomy, tight = runs
    yield (
        f"The tight budget takes {ratio(tight.seconds / roomy.seconds)} the time (the best of "
        f"three each), and the output is {'the same' if roomy.output == tight.output else 'OTHER'}."
    )


JOBS: dict[str, Callable[[Bench, Case], Iterator[str]]] = {
    "spread": spread,
    "convert": convert,
    "k3": three,
    "k7": seven,
    "k8": eight,
    "samplers": samplers,
    "budgets": budgets,
}


def report(bench: Bench) -> Iterator[str]:
    """Measures, and yields each result as soon as it is known."""
    needed = DISK_NEEDED / bench.shrink
    if not bench.jobs and shutil.disk_usage(bench.work).free + folder_bytes(bench.work) < needed:
        raise BenchError(f"{bench.work} needs {size(needed)} free; see --work")
    case = FRIENDSTER.shrunk(bench)
    yield f"### `powerlaw {case.vertices} {case.edges} {case.seed}` in {case.budget // MIB}M"
    for name in bench.jobs or JOBS:
        yield from JOBS[name](bench, case)
