"""A census whose tasks each have a part of the graph."""

import random

import pytest

import treelet.spark

ADAPTIVE = dict(k=6, method="adaptive", samples=30_000, colorings=3, seed=5)
SMALL = dict(k=4, method="uniform", samples=5000, colorings=2)


@pytest.fixture(scope="module")
def edges():
    """With hubs, loops, repeats and both directions."""
    draw = random.Random(1)
    return [(int(1500 * draw.random() ** 3), draw.randrange(1500)) for _ in range(8000)] + [
        (7, 7),
        (2000, 2000),
    ]


def written(path, rows):
    path.write_text("".join(f"{a}\t{b}\n" for a, b in rows))
    return path


@pytest.fixture(scope="module")
def graph(edges, program, tmp_path_factory):
    folder = tmp_path_factory.mktemp("graph")
    program("convert", written(folder / "edges.txt", edges), "-o", folder / "graph.tlg")
    return folder / "graph.tlg"


def assert_same(census, expected):
    assert len(census) >= 5 and vars(census) == vars(expected)


@pytest.mark.parametrize("partitions", [1, 3, 8])
@pytest.mark.parametrize("arguments", [ADAPTIVE, ADAPTIVE | dict(k=8, method="uniform")])
def test_any_number_of_parts_gives_one_machines_census(spark, graph, cached, partitions, arguments):
    shipped = spark.sparkContext.listFiles
    census = treelet.spark.count(spark, graph, partitions=partitions, **arguments)
    assert_same(census, treelet.count(graph, **arguments))
    assert not cached() and spark.sparkContext.listFiles == shipped


def test_the_limits_are_one_machines(spark, graph):
    arguments = dict(k=4, method="uniform", error=0.05, min_frequency=0.01, induced=False)
    census = treelet.spark.count(spark, graph, partitions=2, **arguments)
    assert census.stopped_by == "error"
    assert_same(census, treelet.count(graph, **arguments))
    hurried = treelet.spark.count(spark, graph, 4, partitions=2, time=0.001)
    assert (hurried.stopped_by, hurried.method) == ("time", "adaptive") and len(hurried) > 0


@pytest.mark.parametrize("spell", [lambda v: 3 * v - 900, str, lambda v: f"é{v}"[v % 2 :]])
def test_a_dataframe_is_numbered_as_a_file_is(spark, edges, cached, tmp_path, spell):
    rows = [(spell(a), spell(b)) for a, b in edges]
    frame = spark.createDataFrame([(0.5, *row) for row in rows], ["a.b", "src", "dst"])
    census = treelet.spark.count(spark, frame, partitions=3, **SMALL)
    assert_same(census, treelet.count(written(tmp_path / "edges.tsv", rows), header=False, **SMALL))
    assert not cached()


def test_directions_and_labels_come_from_a_file_or_from_dataframes(spark, edges, tmp_path):
    labels = [(v, "xyé"[v % 3]) for v in sorted({v for edge in edges for v in edge}) if v % 5]
    path = written(tmp_path / "arcs.tsv", edges)
    reading = dict(directed=True, labels=written(tmp_path / "labels.tsv", labels))
    expected = treelet.count(path, **reading, **SMALL)
    assert_same(treelet.spark.count(spark, path, partitions=3, **reading, **SMALL), expected)
    reading["labels"] = spark.createDataFrame([*labels, (9999, "unused")])
    frame = spark.createDataFrame([(b, a) for a, b in edges], ["x", "y"])
    assert_same(treelet.spark.count(spark, frame, columns="y,x", **reading, **SMALL), expected)


def test_a_wrong_call_fails_on_the_driver(spark, graph, cached, tmp_path):
    def refused(source, words, error=ValueError, **arguments):
        with pytest.raises(error, match=words):
            treelet.spark.count(spark, source, 4, **{"partitions": 2} | arguments)

    refused(graph, "`partitions`", partitions=0)
    refused(graph, "whole graph", method="lifting")
    refused(graph, "whole graph", bias=0.1)
    refused(graph, "not `tasks`", tasks=3)
    refused(graph, "no directions", directed=True)
    refused(graph, "raise `partitions` or `memory`", RuntimeError, memory="100k")
    refused([(1, 2)], "a path or a Spark DataFrame", TypeError)
    damaged = bytearray(graph.read_bytes())
    damaged[30_000] ^= 1
    (tmp_path / "damaged.tlg").write_bytes(damaged)
    refused(tmp_path / "damaged.tlg", "checksum")
    frame = spark.createDataFrame
    refused(frame([(1, 2), (2, None)], "u long, v long"), "dropna")
    refused(frame([(1.0, 2.0)]), "cast it")
    refused(frame([(1, 1)]), "no edges")
    refused(frame([], "u long, v long"), "no edges")
    refused(frame([(1,)]), "two columns")
    refused(frame([(1, 2)]), "two labels", labels=frame([(1, "a"), (1, "b")]))
    refused(frame([(1, 2)]), "for reading a file", TypeError, header=True)
    assert not cached()


def test_a_killed_executor_changes_nothing(spark, graph, killing):
    # The 100th task is drawing.
    with killing(100):
        census = treelet.spark.count(spark, graph, partitions=4, **ADAPTIVE)
    assert_same(census, treelet.count(graph, **ADAPTIVE))
