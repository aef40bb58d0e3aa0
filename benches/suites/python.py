"""The Python package on many small graphs, beside ORCA's batched call and igraph."""

import json
from collections.abc import Iterator

from harness import ROOT, Bench, duration, package_python, ratio, run, table

SCRIPT = """
import json, statistics, sys, time
import numpy, orbit_count, treelet
from networkx import barabasi_albert_graph, powerlaw_cluster_graph

def timed(count):
    start = time.perf_counter()
    counts = count()
    return time.perf_counter() - start, counts

rows = []
for name, make in [
    ("Barabási–Albert, 2 edges a vertex", lambda n, seed: barabasi_albert_graph(n, 2, seed)),
    ("clustered, 4 edges a vertex", lambda n, seed: powerlaw_cluster_graph(n, 4, 0.5, seed)),
]:
    graphs = [make(50 + seed % 21, seed) for seed in range(10_000)]
    peer, expected = timed(lambda: orbit_count.batched_node_orbit_counts(graphs, 5))
    times = []
    for _ in range(int(sys.argv[1])):
        seconds, found = timed(lambda: treelet.orbits_many(graphs, k=5, threads=1))
        if len(found) != len(expected) or not all(map(numpy.array_equal, found, expected)):
            sys.exit("the orbits differ from ORCA's")
        times.append(seconds)
    rows.append([name, statistics.median(times), peer])
print(json.dumps(rows))
"""


def report(bench: Bench) -> Iterator[str]:
    """Installs the package beside the peers, measures, and yields the section."""
    python = package_python()
    measured = json.loads(run([python, "-c", SCRIPT, bench.runs]).output)
    yield "## Many small graphs in Python"
    yield (
        "`treelet.orbits_many` counts the orbits at k = 5 of 10,000 NetworkX graphs with 50 to 70 "
        f"vertices each. Its time is the median of {bench.runs} calls on one thread, and is "
        "compared with one call of `orbit_count.batched_node_orbit_counts`. All counts are equal."
    )
    rows = (
        [name, duration(own), duration(peer), ratio(peer / own)] for name, own, peer in measured
    )
    yield table(["graphs", "treelet", "orbit-count", "speed-up"], rows)

    seconds = json.loads(run([python, ROOT / "benches/many_graphs.py", bench.runs]).output)
    yield (
        "At k = 7, `orbits_many` takes "
        f"{duration(seconds['orbits_many'])} on 200 random 3-regular graphs of 24 vertices."
    )
    yield (
        "`treelet.count_many` counts the graphlets at k = 6 of molecule-sized graphs that are "
        "already read, on one thread. A loop over igraph's `motifs_randesu` gives the same counts "
        f"for 40,000 of them in {duration(seconds['igraph'])}, which is "
        f"{ratio(seconds['igraph'] / seconds['count_many 40000'])} as long."
    )
    sizes = 10_000, 20_000, 40_000
    rows = ([f"{size:,}", duration(seconds[f"count_many {size}"])] for size in sizes)
    yield table(["graphs", "treelet"], rows)
