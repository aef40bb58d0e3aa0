"""The suites by name. Each takes its settings and yields blocks of Markdown."""

from collections.abc import Callable, Iterator

from harness import Bench
from suites import (
    accuracy,
    cluster,
    cold,
    convert,
    count,
    coverage,
    directed,
    estimates,
    hard,
    labelled,
    large,
    motifs,
    orbits,
    patterns,
    predictions,
    python,
    scaling,
    sessions,
    sharp,
    small_patterns,
    temporal,
)

SUITES: dict[str, Callable[[Bench], Iterator[str]]] = {
    "sharp": sharp.report,
    "hard": hard.report,
    "count": count.report,
    "scaling": scaling.report,
    "convert": convert.report,
    "accuracy": accuracy.report,
    "coverage": coverage.report,
    "large": large.report,
    "cold": cold.report,
    "sessions": sessions.report,
    "orbits": orbits.report,
    "directed": directed.report,
    "motifs": motifs.report,
    "patterns": patterns.report,
    "predictions": predictions.report,
    "small-patterns": small_patterns.report,
    "labelled": labelled.report,
    "estimates": estimates.report,
    "temporal": temporal.report,
    "python": python.report,
    "cluster": cluster.report,
    "cluster-tests": cluster.tests,
}
