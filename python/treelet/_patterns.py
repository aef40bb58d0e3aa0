"""Patterns in memory, as the text that the program takes."""

import re
from collections.abc import Hashable, Iterable
from itertools import chain
from typing import Any

from ._warnings import warn, warn_of_lookalikes


def _is_edge(item: Any) -> bool:
    is_pair = not isinstance(item, str) and not hasattr(item, "adjacency") and len(item) == 2
    return is_pair and all(isinstance(end, str) or not isinstance(end, Iterable) for end in item)


class Patterns:
    """One pattern or several. A vertex may be any object, and gets a name of letters and digits."""

    def __init__(self, patterns: Any) -> None:
        self._names: dict[Any, str] = {}
        self.texts = self._spelled(patterns)

    def vertices(self, per: Any) -> Any:
        """`per` with the names of the vertices that it holds."""
        if isinstance(per, Hashable) and per in self._names:
            return [self._names[per]]
        if isinstance(per, str) or not isinstance(per, Iterable):
            return per
        return [self._names.get(vertex, vertex) for vertex in per]

    def _spelled(self, patterns: Any) -> list[str]:
        if isinstance(patterns, str):
            return [patterns]
        if hasattr(patterns, "adjacency"):
            return [self._of_networkx(patterns)]
        items = list(patterns)
        if items and all(map(_is_edge, items)):
            return [self._of_edges(items)]
        return [text for item in items for text in self._spelled(item)]

    def _of_networkx(self, graph: Any) -> str:
        for alone in (v for v, degree in graph.degree if degree == 0):
            raise ValueError(f"the pattern's vertex {alone!r} has no edge; join it or remove it")
        if graph.is_directed():
            warn("the pattern is directed, but its directions are ignored; pass `to_undirected()`")
        attributes = {name for _, own in graph.nodes(data=True) for name in own}
        attributes |= {name for *_, own in graph.edges(data=True) for name in own}
        if labels := sorted(map(str, attributes - {"pos", "weight"})):
            warn(f"the pattern's labels {labels} are ignored; pass its edges alone")
        return self._of_edges(list(graph.edges()))

    def _of_edges(self, edges: list[Any]) -> str:
        vertices = dict.fromkeys(chain.from_iterable(edges))
        warn_of_lookalikes(vertices, "pattern")
        # Those whose text is a name already have the first right to it.
        for vertex in sorted(vertices, key=lambda one: not re.fullmatch(r"\w+", str(one))):
            name = "_".join(re.findall(r"\w+", str(vertex))) or "v"
            while vertex not in self._names and name in map(self._names.get, vertices):
                name += "_"
            self._names.setdefault(vertex, name)
        return ",".join(f"{self._names[a]}-{self._names[b]}" for a, b in edges)
