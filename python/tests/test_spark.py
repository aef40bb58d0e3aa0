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
