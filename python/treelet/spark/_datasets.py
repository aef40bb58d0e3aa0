"""Runs the steps of a job in parts as RDDs of byte blocks, with one partition per part.

The driver in the extension calls `Datasets`. The extension's `Task` reads and writes the blocks.
"""

from __future__ import annotations

import gc
import itertools
from collections.abc import Callable, Iterable, Iterator
from functools import cache, reduce
from typing import Any

from pyspark import RDD, StorageLevel

from .. import _native

Block = tuple[int, bytes]
"""The destination part and the content."""

# Cache the blocks deserialized. Otherwise every read would copy them once more.
_CACHED = StorageLevel(useDisk=True, useMemory=True, useOffHeap=False, deserialized=True)


@cache
def _freeze_gc() -> None:
    """Exempts the loaded modules from the garbage collection that Spark runs after each task."""
    gc.freeze()


def _contents(blocks: Iterable[Block]) -> Iterator[bytes]:
    return (content for _, content in blocks)


def _shuffled(blocks: RDD[Block], parts: int) -> RDD[bytes]:
    """Moves each block's content to its part. Results with equal `parts` share a partitioner."""
    # The first map drops the partitioner. Spark would otherwise assume that no block has to move.
    moved = blocks.mapPartitions(iter).partitionBy(parts, int)
    return moved.mapPartitions(_contents, preservesPartitioning=True)


class Datasets:
    """The RDDs of a run, by number.

    `source` is dataset 0. A running task calls `keywords` to get its limits and its graph file.
    """

    def __init__(
        self, source: RDD[Block], parts: int, keywords: Callable[[], dict[str, Any]]
    ) -> None:
        self._parts, self._keywords = parts, keywords
        self._datasets = {0: _shuffled(source, parts)}
        self._numbers = itertools.count(1)
        self._has_result = False

    def _run(self, spec: bytes, inputs: list[int]) -> RDD[Block]:
        keywords = self._keywords

        def task(part: int, contents: Iterable[bytes]) -> Iterator[Block]:
            _freeze_gc()
            native_task = _native.Task(spec, part, keywords())
            for content in contents:
                native_task.receive(content)
            return native_task

        # All datasets share a partitioner, so a union merges matching partitions without a shuffle.
        joined = reduce(RDD.union, [self._datasets[number] for number in inputs])
        if joined.getNumPartitions() != self._datasets[inputs[0]].getNumPartitions():
            raise RuntimeError("this version of Spark does not keep the parts of a union together")
        return joined.mapPartitionsWithIndex(task, preservesPartitioning=True)

    def _add(self, dataset: RDD[bytes]) -> int:
        number = next(self._numbers)
        self._datasets[number] = dataset
        return number

    def keep(self, spec: bytes, inputs: list[int]) -> int:
        contents = self._run(spec, inputs).mapPartitions(_contents, preservesPartitioning=True)
        return self._add(contents.persist(_CACHED))

    def send(self, spec: bytes, inputs: list[int], parts: int | None = None) -> int:
        return self._add(_shuffled(self._run(spec, inputs), parts or self._parts))

    def collect(self, spec: bytes, inputs: list[int]) -> list[bytes]:
        return self._run(spec, inputs).mapPartitions(_contents).collect()

    def result(self, spec: bytes, number: int) -> RDD[bytes]:
        """The blocks of a last step, which runs whenever the caller reads them.

        The shuffle files then stay until Spark collects the result as garbage. It needs them all,
        to compute a lost partition again.
        """
        self._has_result = True
        return self._run(spec, [number]).mapPartitions(_contents)

    def release(self, numbers: Iterable[int]) -> None:
        """Frees cached blocks and shuffle files now, instead of at a later garbage collection."""
        datasets = [self._datasets.pop(number) for number in numbers]
        # Unpersist last, because cleaning follows the lineage only back to cached datasets.
        for dataset in datasets:
            if not dataset.is_cached and not self._has_result:
                dataset.cleanShuffleDependencies()
        for dataset in datasets:
            if dataset.is_cached:
                dataset.unpersist(blocking=True)

    def __enter__(self) -> Datasets:
        return self

    def __exit__(self, *_: object) -> None:
        self.release(list(self._datasets))
