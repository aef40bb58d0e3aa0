"""Runs censuses in parts on a local cluster of two executors, and prints what each took as JSON.

Usage: spark_job.py FOLDER SETTINGS JOBS. SETTINGS is a JSON object of Spark settings, and JOBS is a
JSON list of arguments for `treelet.spark.count`. A `path` that ends in .txt is read as a DataFrame.
A job with `blank` counts nothing, and only shuffles that number of random bytes. A job
with `orbits` counts those on that many vertices, and sums each column.
"""

import contextlib
import importlib
import io
import json
import logging
import os
import sys
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from harness import busy_seconds

BLOCK_BYTES = 240 << 10


def descendants(pid: int) -> Iterator[int]:
    """The ids of all descendants of the process `pid`."""
    for thread in Path(f"/proc/{pid}/task").glob("*/children"):
        with contextlib.suppress(OSError):
            for child in map(int, thread.read_text().split()):
                yield child
                yield from descendants(child)


def note_peaks(peaks: dict[str, int]) -> None:
    """Updates each key of `peaks` with the peak memory of processes whose command contains it."""
    for pid in descendants(os.getpid()):
        with contextlib.suppress(OSError, IndexError):
            command = Path(f"/proc/{pid}/cmdline").read_text()
            peak = 1024 * int(Path(f"/proc/{pid}/status").read_text().split("VmHWM:")[1].split()[0])
            for word in filter(command.__contains__, peaks):
                peaks[word] = max(peaks[word], peak)


def shuffled_bytes(spark: Any) -> int:
    """The total number of bytes that the executors have written for shuffles."""
    context = spark.sparkContext._jsc.sc()
    context.listenerBus().waitUntilEmpty()
    executors = context.statusStore().executorList(False)
    return sum(executors.apply(at).totalShuffleWrite() for at in range(executors.size()))


def census(spark: Any, path: str, **arguments: Any) -> Any:
    """Runs a census on Spark and returns its rows, or the sum of each column of orbits."""
    source = spark.read.csv(path, "u long, v long", sep=" ") if path.endswith(".txt") else path
    functions = importlib.import_module("treelet.spark")
    if k := arguments.pop("orbits", None):
        return list(functions.orbits(spark, source, k, **arguments).groupBy().sum().first()[1:])
    return functions.count(spark, source, **arguments).rows


def shuffle(spark: Any, blank: int, partitions: int) -> None:
    """Moves blocks as a census does, and computes nothing."""

    def blocks(_: int) -> Iterator[tuple[int, bytes]]:
        content = os.urandom(BLOCK_BYTES)
        # Each block is an object of its own, because pickle writes a repeated object only once.
        for at in range(blank // BLOCK_BYTES // partitions):
            yield at % partitions, content + bytes([at % 256])

    sent = spark.sparkContext.parallelize(range(partitions), partitions).flatMap(blocks)
    sent.partitionBy(partitions, int).count()


def measure(spark: Any, job: dict[str, Any]) -> dict[str, Any]:
    """Runs and measures one job. The memory peaks also cover the cluster's earlier jobs."""
    peaks, done = {"pyspark.daemon": 0, "ExecutorBackend": 0}, threading.Event()

    def watch() -> None:
        while not done.wait(2):
            note_peaks(peaks)

    log, logger = io.StringIO(), logging.getLogger("treelet")
    logger.setLevel(logging.DEBUG)
    logger.handlers = [logging.StreamHandler(log)]
    threading.Thread(target=watch, daemon=True).start()
    before, busy, start = shuffled_bytes(spark), busy_seconds(), time.perf_counter()
    graphlets = (shuffle if "blank" in job else census)(spark, **job)
    seconds, busy = time.perf_counter() - start, busy_seconds() - busy
    done.set()
    note_peaks(peaks)
    return {
        "seconds": seconds,
        "cpu_seconds": busy,
        "task_bytes": peaks["pyspark.daemon"],
        "executor_bytes": peaks["ExecutorBackend"],
        "shuffled_bytes": shuffled_bytes(spark) - before,
        "graphlets": graphlets,
        "log": log.getvalue(),
    }


def main() -> None:
    """Starts the cluster in FOLDER."""
    folder, settings, jobs = sys.argv[1], json.loads(sys.argv[2]), json.loads(sys.argv[3])
    sql = importlib.import_module("pyspark.sql")
    os.environ["SPARK_HOME"] = str(Path(str(sql.__file__)).parent.parent)
    os.environ |= {"SPARK_LOCAL_IP": "127.0.0.1", "SPARK_LOCAL_HOSTNAME": "127.0.0.1"}
    os.environ |= {"SPARK_SCALA_VERSION": "2.13", "PYSPARK_PYTHON": sys.executable}
    os.chdir(folder)
    settings |= {"ui.enabled": False, "ui.showConsoleProgress": False, "local.dir": folder}
    settings |= {"scheduler.minRegisteredResourcesRatio": 1.0, "executor.memory": "3g"}
    builder = sql.SparkSession.builder.master("local-cluster[2,1,3072]")
    builder = builder.config(map={f"spark.{key}": value for key, value in settings.items()})
    with builder.getOrCreate() as spark:
        print(json.dumps([measure(spark, job) for job in jobs]))


if __name__ == "__main__":
    main()
