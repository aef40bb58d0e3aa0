"""A real cluster of two executor processes, on loopback."""

import os
import sys
from math import comb

import pytest
from pyspark.sql import SparkSession

import treelet

PATTERNS = ["cycle6", "a-b,b-c,c-a,c-d,d-e,e-c", "clique4", "path5"]


@pytest.fixture(scope="module")
def spark(tool, tmp_path_factory):
    tool("java")
    import pyspark

    folder = tmp_path_factory.mktemp("spark")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SPARK_HOME", os.path.dirname(pyspark.__file__))
        patch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
        patch.setenv("SPARK_LOCAL_HOSTNAME", "127.0.0.1")
        patch.setenv("SPARK_SCALA_VERSION", "2.13")
        patch.setenv("PYSPARK_PYTHON", sys.executable)
        patch.chdir(folder)
        builder = SparkSession.builder.master("local-cluster[2,1,1024]")
        settings = {"ui.enabled": False, "ui.showConsoleProgress": False, "local.dir": str(folder)}
        settings |= {"scheduler.minRegisteredResourcesRatio": 1.0, "task.maxFailures": 2}
        session = builder.config(
            map={f"spark.{key}": value for key, value in settings.items()}
        ).getOrCreate()
        yield session
        session.stop()


@pytest.fixture
def failing(monkeypatch, tmp_path):
    """Calling it makes each task fail once after its work. It gives the folder that shows them."""
    tasks = treelet.spark._tasks

    def with_faults(spark, number, task):
        def once(index):
            from pyspark import TaskContext

            result = task(index)
            if TaskContext.get().attemptNumber() == 0:
                (tmp_path / f"{index}-{os.getppid()}.failed").touch()
                raise RuntimeError("a planned failure")
            return result

        return tasks(spark, number, once)

    def start():
        monkeypatch.setattr(treelet.spark, "_tasks", with_faults)
        return tmp_path

    return start


def test_a_census_holds_the_truth_and_survives_failures(spark, example, failing):
    arguments = dict(k=5, colorings=200, samples=200_001, tasks=4, confidence=0.9999)
    census = treelet.spark.count(spark, example, **arguments)
    assert (census.colorings, census.samples) == (200, 200_001)
    assert (census.method, census.replicates) == ("combined", 16)
    truth = {row["graph6"]: row["count"] for row in treelet.count(example, 5, method="exact")}
    assert all(row["low"] <= truth[row["graph6"]] <= row["high"] for row in census)
    assert len(census) == len(truth) and census[0]["high"] < 1.5 * census[0]["low"]
    folder = failing()
    assert treelet.spark.count(spark, example, **arguments).rows == census.rows
    failures = [file.stem.split("-") for file in folder.glob("*.failed")]
    assert len(failures) == 4 and len({executor for _, executor in failures}) == 2


def test_directions_and_labels_reach_every_task(spark, tmp_path):
    arcs, labels = tmp_path / "arcs.txt", tmp_path / "labels.txt"
    arcs.write_text("".join(f"{v} {v * step % 61}\n" for v in range(61) for step in (2, 5, 31)))
    labels.write_text("".join(f"{v} {'ab'[v % 2]}\n" for v in range(61)))
    reading = dict(directed=True, labels=labels)
    census = treelet.spark.count(spark, arcs, 3, samples=50_000, tasks=2, **reading)
    assert census.directed and census.labelled

    def counts(rows):
        return {(row["graph6"], *row["labels"]): row["count"] for row in rows}

    assert counts(census) == pytest.approx(counts(treelet.count(arcs, 3, **reading)), rel=0.3)


@pytest.mark.parametrize(
    ("arguments", "trials"),
    [
        ({"method": "lifting"}, (0, 16)),
        ({"method": "lifting", "colorings": 3}, (0, 48)),
        ({"method": "adaptive", "tasks": 2}, (64, 0)),
        ({"tasks": 2}, (64, 16)),
    ],
)
def test_each_sampler_is_shared_out(spark, example, arguments, trials):
    census = treelet.spark.count(spark, example, 6, samples=150_000, **arguments)
    assert census.method == arguments.get("method", "combined")
    assert (census.samples, (census.colorings, census.replicates)) == (150_000, trials)
    if census.replicates:
        sharp = [row for row in census if row["high"] <= 1.2 * row["count"]]
        truth = {row["graph6"]: row["count"] for row in treelet.count(example, 6, method="exact")}
        # Many small replicates are less sharp than a few large ones.
        assert len(sharp) >= (0.8 if census.replicates == 16 else 0.7) * len(truth)
        held = [row for row in census if row["low"] <= truth[row["graph6"]] <= row["high"]]
        assert len(held) >= 0.85 * len(truth)


@pytest.mark.parametrize("arguments", [{}, {"induced": True}, {"colorings": 10, "seed": 3}])
def test_totals_equal_one_machines(spark, example, arguments):
    found = treelet.spark.pattern(spark, example, PATTERNS, tasks=3, **arguments)
    assert found.rows == treelet.pattern(example, PATTERNS, **arguments).rows


@pytest.mark.parametrize("arguments", [{"per": 0}, {"per": [0, 2]}, {"per": 0, "colorings": 5}])
def test_local_counts_equal_one_machines(spark, example, program, failing, arguments):
    path, patterns = failing() / "graph.tlg", ["cycle5", "path4"]
    program("convert", example, "-o", path)
    frame = treelet.spark.pattern(spark, path, patterns, shared=True, **arguments)
    expected = treelet.pattern(example, patterns, **arguments)
    assert frame.columns == expected.columns
    for found, row in zip(sorted(frame.collect()), expected, strict=True):
        assert found.asDict() == row | {name: pytest.approx(row[name], 1e-12) for name in patterns}


@pytest.mark.parametrize("colorings", [None, 5])
def test_arcs_and_labels_equal_one_machines(spark, example, tmp_path, colorings):
    labels = tmp_path / "labels.tsv"
    ids = treelet.Graph(example).labels
    labels.write_text("".join(f"{own}\t{'XY'[at % 2]}\n" for at, own in enumerate(ids)))
    patterns = ["a-b,b-c,c-d,d-a", "a>b,b-c"]
    arguments = {"directed": True, "labels": labels, "where": {"a": "X"}, "colorings": colorings}
    found = treelet.spark.pattern(spark, example, patterns, tasks=2, **arguments)
    assert found.rows == treelet.pattern(example, patterns, **arguments).rows
    assert all(row["count"] > 0 for row in found)


def test_large_local_counts_never_wrap(spark, tmp_path):
    path = tmp_path / "star.txt"
    path.write_text("".join(f"0 {leaf}\n" for leaf in range(1, 5001)))
    frame = treelet.spark.pattern(spark, path, "star8", per=0, dtype=object)
    assert [tuple(row) for row in frame.collect()] == [(0, comb(5000, 7))]
    with pytest.raises(Exception, match="dtype=float"):
        treelet.spark.pattern(spark, path, "star8", per=0).collect()


def test_a_wrong_call_fails_on_the_driver(spark, example):
    with pytest.raises(ValueError, match="`k` is 2"):
        treelet.spark.count(spark, example, 2)
    with pytest.raises(ValueError, match="treelet convert"):
        treelet.spark.pattern(spark, example, "cycle5", shared=True)
