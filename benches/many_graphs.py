"""Times `orbits_many` and `count_many` on one thread, and prints the seconds as JSON.

    python benches/many_graphs.py [RUNS]

It needs treelet, NetworkX, igraph and SciPy.
"""

import json
import math
import random
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import igraph
import networkx

import treelet


def timed(work: Callable[[], Any], runs: int) -> tuple[float, Any]:
    """The median time of `work`, and its result."""
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return statistics.median(times), result


def molecule(seed: int) -> igraph.Graph:
    """A tree of 15 to 35 vertices with degrees up to four, and with up to three small rings."""
    draw = random.Random(seed)
    order = draw.randint(15, 35)
    parents, degrees, edges = [0], [0] * order, set()

    def join(a: int, b: int) -> None:
        edges.add((a, b))
        degrees[a] += 1
        degrees[b] += 1

    for v in range(1, order):
        parents.append(draw.choice([u for u in range(max(0, v - 3), v) if degrees[u] < 4]))
        join(parents[v], v)
    for v in draw.sample(range(10, order), 3):
        above = v
        for _ in range(draw.randint(4, 5)):
            above = parents[above]
        if max(degrees[above], degrees[v]) < 4:
            join(above, v)
    return igraph.Graph(order, sorted(edges))


def main(runs: int) -> None:
    regular = [networkx.random_regular_graph(3, 24, seed) for seed in range(200)]
    seconds = {"orbits_many": timed(lambda: treelet.orbits_many(regular, k=7, threads=1), runs)[0]}

    molecules = [molecule(seed) for seed in range(40_000)]
    with tempfile.NamedTemporaryFile("w") as file:
        for number, graph in enumerate(molecules):
            file.write(f"t # {number}\n")
            file.writelines(f"v {v} 0\n" for v in range(graph.vcount()))
            file.writelines(f"e {a} {b}\n" for a, b in graph.get_edgelist())
        file.flush()
        graphs = treelet.read_collection(Path(file.name), quiet=True)

    def count(size: int) -> Any:
        return treelet.count_many(graphs[:size], k=6, threads=1, quiet=True).matrix

    for size in 10_000, 20_000, 40_000:
        seconds[f"count_many {size}"], matrix = timed(partial(count, size), runs)
    seconds["igraph"], peer = timed(lambda: [one.motifs_randesu(6) for one in molecules], 1)
    for row, expected in zip(matrix.toarray(), peer, strict=True):
        if sorted(row[row > 0]) != sorted(n for n in expected if n and not math.isnan(n)):
            sys.exit("the counts differ from igraph's")
    print(json.dumps(seconds))


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1)
