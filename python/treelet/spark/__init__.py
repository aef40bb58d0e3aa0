"""Counts on a Spark cluster.

A task's result depends only on the graph, the arguments and its number, so a retry changes nothing.
"""

try:
    import pyspark  # noqa: F401
except ImportError as error:
    raise ImportError("treelet.spark needs PySpark; run pip install 'treelet[spark]'") from error

from ._count import count
from ._orbits import orbits
from ._patterns import pattern

__all__ = ["count", "orbits", "pattern"]
