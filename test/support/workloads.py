"""Spark work for the tests. It is executed in the kernel, so Spark ships it to the workers.

Tasks wait at gates, which a test opens by making a file: nothing depends on how fast a machine is.
"""

import os
import select
import time

GATES = os.environ["SPARKWATCH_TEST_GATES"]
#: A test that fails leaves its gates shut.
PATIENCE_S = 400


def wait_at(gate):
    deadline = time.time() + PATIENCE_S
    while not os.path.exists(os.path.join(GATES, gate)) and time.time() < deadline:
        select.select([], [], [], 0.02)  # `time.sleep` fails under libfaketime.


def start(master="local[2]", **settings):
    from pyspark.sql import SparkSession

    builder = SparkSession.builder.master(master)
    for key, value in settings.items():
        builder = builder.config(f"spark.{key.replace('_', '.')}", value)
    return builder.getOrCreate()


def context():
    from pyspark import SparkContext

    return SparkContext._active_spark_context


def quick(tasks=3):
    context().parallelize(range(tasks), tasks).count()


def held(gate, tasks=4, free=0):
    """One job whose first `free` tasks end at once, while the others wait at the gate."""
    numbers = context().parallelize(range(tasks), tasks)
    numbers.foreach(lambda index: index < free or wait_at(gate))


def held_frame(spark, gate, tasks=4, free=0):
    """The same through a DataFrame, for Spark Connect."""
    from pyspark.sql.functions import udf

    wait = udf(lambda index: index < free or bool(wait_at(gate)), "boolean", useArrow=False)
    spark.range(0, tasks, 1, tasks).select(wait("id")).collect()


def lopsided(gate=None):
    """Of eight shuffle partitions, the first has 24 MB and waits once read; the rest have 1 MB."""

    def rows(_):
        return [(key, os.urandom(500_000)) for key in [0] * 24 + list(range(1, 8))]

    def consume(index, partition):
        count = sum(1 for _ in partition)
        if gate and index == 0:
            wait_at(gate)
        return [count]

    pairs = context().parallelize(range(2), 2).flatMap(rows)
    pairs.partitionBy(8, lambda key: key).mapPartitionsWithIndex(consume).collect()
