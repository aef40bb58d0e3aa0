"""Out of core, up to a billion edges: the tables of docs/large-graphs.md.

It takes about half an hour and 55 GB of disk, and needs Linux with `prlimit`.
"""

import json
import math
import mmap
import shutil
import subprocess
import threading
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

from harness import (
    ACCURACY,
    Bench,
    BenchError,
    Command,
    Run,
    accuracy,
    duration,
    powerlaw,
    ratio,
    run,
    size,
    table,
    treelet,
)

MIB = 1 << 20
DISK_NEEDED = 55e9
ONE = "--method adaptive --colorings 1 --samples 1M"


@dataclass(frozen=True)
class Capped:
    """A run under a cap on its heap, with the most anonymous memory and disk that it had."""

    run: Run
    memory: int
    disk: int


def capped(bench: Bench, words: Command, budget: int, *, stdin: int | None = None) -> Capped:
    """Runs treelet with `--memory budget`, and with 1.25 times that plus 64 MiB as a hard limit."""
    free, peaks, done = shutil.disk_usage(bench.work).free, [0, 0], threading.Event()

    def watch(pid: int) -> None:
        while not done.wait(0.02):
            try:
                status = Path(f"/proc/{pid}/status").read_text()
                peaks[0] = max(peaks[0], 1024 * int(status.split("RssAnon:")[1].split()[0]))
            except (OSError, IndexError):
                return
            peaks[1] = max(peaks[1], free - shutil.disk_usage(bench.work).free)

    command: Command = ["prlimit", f"--data={budget * 5 // 4 + 64 * MIB}", treelet(), *words]
    flags: Command = ["--memory", budget, "--temp-dir", bench.work, "-v"]
    try:
        result = run(
            [*command, *flags],
            stdin=stdin,
            started=lambda pid: threading.Thread(target=watch, args=[pid]).start(),
        )
    finally:
        done.set()
    return Capped(result, *peaks)


def generate(bench: Bench, vertices: int, edges: int, budget: int) -> tuple[Path, Capped]:
    """Pipes the generator into `convert`."""
    path = bench.work / f"{edges}.tlg"
    words = [str(word) for word in (powerlaw(), vertices, edges, 1)]
    with subprocess.Popen(words, stdout=subprocess.PIPE) as generator:
        pipe = generator.stdout.fileno() if generator.stdout else None
        return path, capped(bench, ["convert", "-", "-o", path], budget, stdin=pipe)


@dataclass(frozen=True)
class Count:
    """A count beside its plan."""

    name: str
    used: Capped
    plan: dict[str, Any]
    census: dict[str, Any]

    def row(self) -> list[str]:
        """Each measure, then its prediction."""
        used, plan = self.used, self.plan
        return [
            self.name,
            *map(duration, (used.run.seconds, plan["seconds"])),
            *map(size, (used.memory, plan["memory_bytes"], used.disk, plan["disk_bytes"])),
            *accuracy(used.run.output),
        ]

    def cpu_per_edge(self) -> float:
        """In nanoseconds."""
        return 1e9 * self.used.run.cpu_seconds / int(self.census["graph"]["edges"])


def count(bench: Bench, name: str, graph: Path, flags: str, budget: int, more: str = "") -> Count:
    """Plans and counts. `more` are flags that the plan does not take."""
    words: Command = [graph, *f"{flags} {ONE} --format json".split()]
    plan = json.loads(run([treelet(), "info", *words, "--memory", budget, "-q"]).output)["plan"]
    used = capped(bench, ["count", *words, *more.split()], budget)
    return Count(name, used, plan, json.loads(used.run.output))


def degrees(graph: Path) -> Counter[int]:
    """How many vertices have each degree, read as docs/formats.md says."""
    with graph.open("rb") as file, mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ) as data:
        vertices = int.from_bytes(data[16:20], "little")
        offsets = memoryview(data[128 : 128 + 8 * (vertices + 1)]).cast("Q")
    return Counter(end - start for start, end in pairwise(offsets))


def star_check(counted: Count, name: str, known: Counter[int]) -> list[str]:
    """A non-induced count of stars beside the degrees' binomials."""
    k = counted.census["k"]
    exact = sum(vertices * math.comb(degree, k - 1) for degree, vertices in known.items())
    row = next(row for row in counted.census["graphlets"] if row["name"] == name)
    numbers = [f"{number:.5e}" for number in (exact, row["count"], row["low"], row["high"])]
    return [f"stars on {k} vertices", *numbers]


def report(bench: Bench) -> Iterator[str]:
    """Measures, and yields the sections."""
    if shutil.disk_usage(bench.work).free < DISK_NEEDED:
        raise BenchError(f"{bench.work} needs {size(DISK_NEEDED)} free; see --work")
    graph, _ = generate(bench, 10**6, 10**7, 256 * MIB)
    roomy, tight = (
        min(
            (count(bench, f"10⁷ edges, k = 8, {name}", graph, "-k 8", budget) for _ in range(3)),
            key=lambda counted: counted.used.run.seconds,
        )
        for name, budget in [("8G", 8192 * MIB), ("256M", 256 * MIB)]
    )
    graph, _ = generate(bench, 2 * 10**6, 10**8, 4096 * MIB)
    resident = [
        count(bench, f"10⁸ edges, k = {k}, 8G", graph, f"-k {k}", 8192 * MIB) for k in (7, 8)
    ]
    graph.unlink()
    graph, converted = generate(bench, 2 * 10**7, 10**9, 4096 * MIB)
    wedges, biased, seven, eight = (
        count(bench, f"10⁹ edges, {name}, 4G", graph, flags, 4096 * MIB, more)
        for name, flags, more in [
            ("k = 3", "-k 3", "--non-induced"),
            ("k = 7, bias 0.001", "-k 7 --bias 0.001", "--non-induced"),
            ("k = 7", "-k 7", "--non-induced"),
            ("k = 8", "-k 8", ""),
        ]
    )
    yield "### Time, memory, disk and accuracy"
    yield (
        f"Converting 10⁹ edges with 4G took {duration(converted.run.seconds)} with the generator "
        f"running beside it, and {duration(converted.run.cpu_seconds)} of CPU time of its own. It "
        f"used {size(converted.memory)} of memory and {size(converted.disk)} of disk, for a file "
        f"of {size(graph.stat().st_size)}."
    )
    counts = [roomy, tight, *resident, wedges, seven, biased, eight]
    header = ["count", "time", "planned", "memory", "planned", "disk", "planned", *ACCURACY]
    yield table(header, [counted.row() for counted in counts])
    same = "the same" if roomy.census == tight.census else "DIFFERENT"
    dearer = [
        ratio(big.cpu_per_edge() / small.cpu_per_edge())
        for big, small in zip((seven, eight), resident, strict=True)
    ]
    yield (
        f"With 256M, 10⁷ edges take {ratio(tight.used.run.seconds / roomy.used.run.seconds)} the "
        "time with 8G (the best of three each), and the output is "
        f"{same}. An edge of the 10⁹ takes {dearer[0]} the CPU time of an edge of the 10⁸ at k = "
        f"7, and {dearer[1]} at k = 8."
    )
    yield "### Checks against the degrees"
    known = degrees(graph)
    checks = [star_check(wedges, "G1", known), star_check(seven, "star", known)]
    yield table(["10⁹ edges, non-induced", "exact", "estimate", "low", "high"], checks)
