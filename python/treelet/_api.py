"""The public API of the package, apart from `treelet.spark`."""

from ._analyses import Distances, Motifs, compare, motifs
from ._collections import CollectionCensus, count_many, pattern_many, read_collection
from ._graph import Graph
from ._graphlets import to_networkx
from ._jobs import copies, count, merge, pattern, resume, sample, temporal
from ._orbits import orbit_names, orbits, orbits_many
from ._results import Census, Occurrences, PatternCounts, TemporalCounts

__all__ = [
    "Census",
    "CollectionCensus",
    "Distances",
    "Graph",
    "Motifs",
    "Occurrences",
    "PatternCounts",
    "TemporalCounts",
    "compare",
    "copies",
    "count",
    "count_many",
    "merge",
    "motifs",
    "orbit_names",
    "orbits",
    "orbits_many",
    "pattern",
    "pattern_many",
    "read_collection",
    "resume",
    "sample",
    "temporal",
    "to_networkx",
]
