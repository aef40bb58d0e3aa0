"""Exact counts whose tasks each have the edges among a few parts of the vertices."""

import os
import random
from pathlib import Path

import pytest

import treelet.spark

HOUSE = "a-b,b-c,c-d,d-a,a-e,b-e"
ENRON = Path(__file__).parents[4] / "shared" / "graphs" / "email-Enron.txt.gz"


@pytest.fixture(scope="module")
def rows():
    """Rated arcs with hubs, negative ids, repeats and a vertex that has only a loop."""
    draw = random.Random(2)
    ends = [(int(400 * draw.random() ** 2) - 9, draw.randrange(400)) for _ in range(1500)]
    return [(a, b, draw.choice([-2, 0, 1, 3])) for a, b in [*ends, (999, 999)]]


@pytest.fixture(scope="module")
def path(rows, tmp_path_factory):
    path = tmp_path_factory.mktemp("graph") / "edges.csv"
    path.write_text("source,target,weight\n" + "".join(f"{a},{b},{w}\n" for a, b, w in rows))
    return path


def cells(frame):
    return sorted(tuple(map(str, row)) for row in frame.collect())


def printed(program, *words):
    """The names of the columns and the sorted rows that the program prints."""
    names, *lines = (line.split("\t") for line in program(*words, "--format", "tsv").splitlines())
    return names, sorted(map(tuple, lines))


@pytest.mark.parametrize("partitions", [1, 4, 6])
def test_the_census_of_a_file_and_of_a_dataframe(spark, rows, path, cached, partitions):
    frame = spark.createDataFrame(rows, ["source", "target", "weight"])
    for source, reading in [(path, {}), (frame, dict(directed=True, signed=True, min_weight=-2))]:
        found = treelet.spark.count(
            spark, source, 4, method="exact", partitions=partitions, **reading
        )
        assert found.rows == treelet.count(path, 4, method="exact", **reading).rows
    assert len(found) > 100 and not cached()


@pytest.mark.parametrize("flags", ["", "--edges", "--directed --sparse"])
def test_orbits_come_back_as_a_dataframe(spark, rows, path, program, cached, flags):
    frame = spark.createDataFrame([row[:2] for row in rows], "u int, v long")
    found = treelet.spark.orbits(
        spark, frame, partitions=5, **{own[2:]: True for own in flags.split()}
    )
    assert not cached() and found.dtypes[0][1] == "bigint"
    assert (found.columns, cells(found)) == printed(
        program, "orbits", path, "-k", 4, *flags.split()
    )


def test_patterns_in_total_and_by_vertices(spark, path, program):
    arguments = dict(where={"a-b": "-"}, signed=True, induced=True)
    found = treelet.spark.pattern(spark, path, HOUSE, partitions=6, **arguments)
    assert (
        found.rows == treelet.pattern(path, HOUSE, **arguments).rows and found.rows[0]["count"] > 0
    )
    assert treelet.spark.pattern(spark, path, HOUSE, tasks=2, **arguments).rows == found.rows
    for keywords, flags in [
        (dict(per=["a", "c"]), ["--per", "a,c"]),
        (dict(per_pair=True), ["--per-pair"]),
    ]:
        found = treelet.spark.pattern(spark, path, HOUSE, partitions=6, dtype=object, **keywords)
        assert (found.columns, cells(found)) == printed(program, "pattern", path, HOUSE, *flags)


def test_a_real_graph(spark, program):
    if not ENRON.exists() and os.environ.get("TREELET_REQUIRE_SHARED") != "1":
        pytest.skip("it needs ../shared")
    census = treelet.spark.count(spark, ENRON, 4, method="exact")
    assert census.rows == treelet.count(ENRON, 4, method="exact").rows
    found = treelet.spark.orbits(spark, ENRON, partitions=7)
    assert (found.columns, cells(found)) == printed(program, "orbits", ENRON, "-k", 4)
    house = treelet.spark.pattern(spark, ENRON, HOUSE, partitions=7)
    assert house.rows == treelet.pattern(ENRON, HOUSE).rows


def test_a_wrong_call_fails_on_the_driver(spark, path, cached):
    with pytest.raises(ValueError, match="only counted exactly"):
        treelet.spark.pattern(spark, path, HOUSE, partitions=6, method="color")
    with pytest.raises(ValueError, match="lower `partitions`"):
        treelet.spark.orbits(spark, path, 7, partitions=100)
    with pytest.raises(RuntimeError, match="raise `partitions`"):
        treelet.spark.count(spark, path, 5, method="exact", partitions=2, memory="100k")
    with pytest.raises(ValueError, match="is for sampling"):
        treelet.spark.count(spark, path, 4, method="exact", samples=100)
    assert not cached()
