"""One small job of each kind on Spark. The others are in `cluster`, which the benchmarks run."""

import treelet.spark


def test_parts_and_replicas_give_one_machines_results(spark, example, cached):
    arguments = dict(k=4, method="uniform", samples="2k", colorings=2, seed=3)
    census = treelet.spark.count(spark, example.as_uri(), partitions=2, **arguments)
    assert census.rows == treelet.count(example, **arguments).rows
    assert not cached()
    assert treelet.spark.count(spark, example, **arguments).samples == 2000
    found = treelet.spark.pattern(spark, example, "cycle5", tasks=2)
    assert found.rows == treelet.pattern(example, "cycle5").rows
    assert len(spark.sparkContext.listFiles) == 1


def test_exact_counts_in_parts_survive_the_loss_of_an_executor(spark, example, killing, cached):
    # The 18th task counts a piece.
    with killing(18):
        found = treelet.spark.orbits(spark, example, partitions=5).collect()
    graph = treelet.Graph(example)
    expected = dict(zip(graph.labels, treelet.orbits(graph).tolist(), strict=True))
    assert {row[0]: list(row[1:]) for row in found} == expected
    edges = spark.read.csv(str(example), sep="\t", comment="#")
    census = treelet.spark.count(spark, edges, 3, method="exact", partitions=4)
    assert census.rows == treelet.count(example, 3).rows and not cached()
