"""Times one peer on one graph. It runs in the peers' own environment, and prints JSON.

Usage: peers.py PEER K GRAPH, where GRAPH is in ORCA's input format. PEER is evoke, orca, igraph,
igraph-directed, or igraph-rewire-N for N random directed graphs.
"""

import importlib
import json
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any


def prepare(peer: str, k: int, path: Path) -> Callable[[], Any]:
    """Loads the graph, and gives the call that counts."""
    numpy = importlib.import_module("numpy")
    rows = numpy.loadtxt(path, dtype=numpy.int32)
    vertices, edges = int(rows[0, 0]), rows[1:]
    if peer == "evoke":
        arcs = numpy.concatenate([edges, edges[:, ::-1]])
        arcs = arcs[numpy.lexsort((arcs[:, 1], arcs[:, 0]))]
        starts = numpy.searchsorted(arcs[:, 0], numpy.arange(vertices + 1))
        counter = importlib.import_module("orbitsi.orbit").EVOKEOrbitCounter
        return lambda: counter.count_csr(starts, arcs[:, 1].copy(), size=k)
    if peer == "orca":
        graph = importlib.import_module("networkx").Graph(edges.tolist())
        return lambda: importlib.import_module("orbit_count").edge_orbit_counts(graph, k)
    graph = importlib.import_module("igraph").Graph(vertices, edges.tolist(), peer != "igraph")

    def motifs(own: Any) -> list[int]:
        return [count for count in own.motifs_randesu(size=k) if count == count]

    def rewired() -> Any:
        own = graph.copy()
        own.rewire(30 * len(graph.as_undirected().es))
        return own

    if peer.startswith("igraph-rewire-"):
        return lambda: [sum(motifs(rewired())) for _ in range(int(peer.rpartition("-")[2]))]
    return lambda: motifs(graph)


def main() -> None:
    """Prints the seconds of the call, and the sum of its counts."""
    count = prepare(sys.argv[1], int(sys.argv[2]), Path(sys.argv[3]))
    start = time.perf_counter()
    counts = count()
    seconds = time.perf_counter() - start
    total = sum(counts) if isinstance(counts, list) else sum(int(row.sum()) for row in counts)
    print(json.dumps({"seconds": seconds, "sum": int(total)}))


if __name__ == "__main__":
    main()
