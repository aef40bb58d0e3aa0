"""The steps of a census in parts, as RDDs of blocks of bytes with one partition for each part.

The extension's driver calls `Piles`, and its `Task` reads and writes the blocks.
"""

from __future__ import annotations

import gc
import itertools
from collections.abc import Callable, Iterable, Iterator
from functools import cache, reduce
from typing import Any

from pyspark import RDD, StorageLevel

from .. import _native
from ._shuffle import Block, shuffled, unpickled

# Unless they are kept as objects, each reading copies them once more.
_KEPT = StorageLevel(useDisk=True, useMemory=True, useOffHeap=False, deserialized=True)


@cache
def _spare_the_collector() -> None:
    """Spark's worker collects garbage after each task, and would walk through all its modules."""
    gc.freeze()


def _contents(blocks: Iterable[Block]) -> Iterator[bytes]:
    return (content for _, content in blocks)


class Piles:
    """The `source` is pile 0. `keywords` gives a running task its limits and its graph file."""

    def __init__(
        self, source: RDD[Block], parts: int, keywords: Callable[[], dict[str, Any]]
    ) -> None:
        self._parts, self._keywords = parts, keywords
        self._piles = {0: shuffled(source, parts)}
        self._numbers = itertools.count(1)

    def _run(self, order: bytes, inputs: list[int]) -> RDD[Block]:
        keywords = self._keywords

        def task(part: int, contents: Iterable[bytes]) -> Iterator[Block]:
            _spare_the_collector()
            own = _native.Task(order, part, keywords())
            for content in contents:
                own.receive(content)
            return own

        # All piles have one partitioner, so a union joins their partitions and moves nothing.
        joined = reduce(RDD.union, [self._piles[number] for number in inputs])
        if joined.getNumPartitions() != self._parts:
            raise RuntimeError("this version of Spark does not keep the parts of a union together")
        return joined.mapPartitionsWithIndex(task, preservesPartitioning=True)

    def _add(self, pile: RDD[bytes]) -> int:
        number = next(self._numbers)
        self._piles[number] = pile
        return number

    def keep(self, order: bytes, inputs: list[int]) -> int:
        contents = self._run(order, inputs).mapPartitions(_contents, preservesPartitioning=True)
        return self._add(unpickled(contents).persist(_KEPT))

    def send(self, order: bytes, inputs: list[int]) -> int:
        return self._add(shuffled(self._run(order, inputs), self._parts))

    def collect(self, order: bytes, inputs: list[int]) -> list[bytes]:
        return self._run(order, inputs).mapPartitions(_contents).collect()

    def release(self, numbers: Iterable[int]) -> None:
        """Frees their memory and their shuffle files, which would wait for a garbage collection."""
        piles = [self._piles.pop(number) for number in numbers]
        # Cleaning goes back as far as the piles that are kept.
        for pile in piles:
            if not pile.is_cached:
                pile.cleanShuffleDependencies()
        for pile in piles:
            if pile.is_cached:
                pile.unpersist(blocking=True)

    def __enter__(self) -> Piles:
        return self

    def __exit__(self, *_: object) -> None:
        self.release(list(self._piles))
