"""Jobs in which every task has the whole graph."""

import os
import time
from math import comb

import pytest

import treelet.spark

PATTERNS = ["cycle6", "a-b,b-c,c-a,c-d,d-e,e-c", "clique4", "path5"]


@pytest.fixture
def failing(monkeypatch, tmp_path):
    """Calling it makes each task fail once after its work. It gives the folder that shows them."""
    tasks = treelet.spark._tasks.side_by_side

    def with_faults(context, number, task):
        def once(index):
            from pyspark import TaskContext

            result = task(index)
            if TaskContext.get().attemptNumber() == 0:
                (tmp_path / f"{index}-{os.getppid()}.failed").touch()
                raise RuntimeError("a planned failure")
            return result

        return tasks(context, number, once)

    def start():
        monkeypatch.setattr(treelet.spark._tasks, "side_by_side", with_faults)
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
def test_local_counts_equal_one_machines(spark, example, program, failing, cached, arguments):
    path, patterns = failing() / "graph.tlg", ["cycle5", "path4"]
    program("convert", example, "-o", path)
    frame = treelet.spark.pattern(spark, path, patterns, shared=True, **arguments)
    expected = treelet.pattern(example, patterns, **arguments)
    assert frame.columns == expected.columns and not cached()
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
    with pytest.raises(ValueError, match="`samples`"):
        treelet.spark.count(spark, example, 4, samples="few")
    with pytest.raises(ValueError, match="spark.read"):
        treelet.spark.count(spark, "hdfs://cluster/graph.tlg", 4)
    connected = type("SparkSession", (), {"__module__": "pyspark.sql.connect.session"})()
    with pytest.raises(TypeError, match="Spark Connect"):
        treelet.spark.count(connected, example, 4)


@pytest.mark.parametrize("method", ["combined", "uniform", "lifting"])
def test_waves_go_on_until_the_error_is_reached(spark, example, method, tmp_path):
    arguments = dict(method=method, error=0.03, min_frequency=0.02, tasks=2)
    census = treelet.spark.count(spark, example, 5, output=tmp_path / "out.json", **arguments)
    assert census.stopped_by == "error" and census.samples > 1_000_000
    assert all(row["high"] <= 1.03 * row["count"] for row in census if row["frequency"] >= 0.02)
    assert '"error"' in (tmp_path / "out.json").read_text()
    truth = {row["graph6"]: row["count"] for row in treelet.count(example, 5, method="exact")}
    assert census[0]["count"] == pytest.approx(truth[census[0]["graph6"]], rel=0.06)


def test_the_first_limit_ends_the_waves(spark, example, tmp_path):
    hurried = treelet.spark.count(spark, example, 5, time=0.001, tasks=2)
    assert (hurried.stopped_by, hurried.samples) == ("time", 1_000_000)
    short = treelet.spark.count(spark, example, 5, time="1h", samples="1.5M", tasks=2)
    assert (short.stopped_by, short.samples) == ("samples", 1_500_000)
    (tmp_path / "pairs.txt").write_text("1 2\n3 4\n")
    nothing = treelet.spark.count(spark, tmp_path / "pairs.txt", 3, error=0.1, tasks=1)
    assert (nothing.stopped_by, nothing.rows) == ("error", [])


def test_a_graph_is_shipped_once_until_it_changes(spark, tmp_path):
    path = tmp_path / "two words.txt"
    path.write_text("1 2\n2 3\n")
    before = len(spark.sparkContext.listFiles)
    census = treelet.spark.count(spark, path.as_uri(), 3, samples="2k", tasks=2)
    assert census.samples == 2000
    assert treelet.spark.pattern(spark, f"file://{path}", "path3")[0]["count"] == 1
    assert len(spark.sparkContext.listFiles) == before + 1
    written = path.stat().st_ctime_ns
    while path.stat().st_ctime_ns == written:
        time.sleep(0.01)
        path.write_text("1 2\n1 2\n")
    assert treelet.spark.pattern(spark, path, "path3")[0]["count"] == 0


def test_only_the_executors_need_the_temp_dir(spark, example):
    """Each has a working folder of its own, which the driver does not see."""
    spark.sparkContext.parallelize(range(16), 16).foreach(lambda _: os.makedirs("own", 0o700, True))
    assert not os.path.exists("own")
    arguments = dict(samples=1000, colorings=2, temp_dir="own", ids="text")
    assert treelet.spark.count(spark, example, 4, **arguments).samples == 1000
    assert treelet.spark.count(spark, example, 4, partitions=2, **arguments).samples == 1000
