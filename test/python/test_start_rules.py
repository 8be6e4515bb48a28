"""What %%configure refuses, Spark refuses too, and Spark takes the values just within the rules."""

import json
import os

import pytest
from real_kernel import RealKernel, spark_variables

from sparkwatch.configuration.cell import check_cell
from sparkwatch.configuration.target import SessionTarget

CLUSTER = {"master": "local-cluster[1,2,1024]"}
DYNAMIC = {**CLUSTER, "dynamicAllocation.enabled": "true"}
BROKEN = [
    {"executor.heartbeatInterval": "120s"},
    {"executor.heartbeatInterval": "70000", "network.timeout": "70"},
    {"network.timeout": "59s"},
    {"memory.fraction": "1.1"},
    {"memory.storageFraction": "1"},
    {"memory.offHeap.enabled": "true"},
    {"kryoserializer.buffer.max": "2g"},
    {"kryoserializer.buffer": "2g"},
    {"rpc.message.maxSize": "2048"},
    {"network.crypto.enabled": "true"},
    {"executor.extraJavaOptions": "-Dspark.a=1"},
    {"driver.port": "65536"},
    {"scheduler.mode": "FAST"},
    {"sql.catalogImplementation": "Hive"},
    {"log.level": "LOUD"},
    {**CLUSTER, "task.cpus": "2", "executor.cores": "1"},
    {**DYNAMIC, "dynamicAllocation.minExecutors": "2", "dynamicAllocation.maxExecutors": "1"},
    {**DYNAMIC, "dynamicAllocation.executorAllocationRatio": "1.5"},
]
JUST_WITHIN = {
    "executor.heartbeatInterval": "59s",
    "network.timeout": "60",
    "memory.fraction": "1",
    "memory.storageFraction": "0.99",
    "memory.offHeap.enabled": "true",
    "memory.offHeap.size": "1m",
    "kryoserializer.buffer.max": "2047m",
    "rpc.message.maxSize": "2047",
    "ui.port": "0",
    "scheduler.mode": "fair",
    "log.level": "warn",
    # Local mode ignores these.
    "dynamicAllocation.enabled": "true",
    "dynamicAllocation.minExecutors": "2",
    "dynamicAllocation.maxExecutors": "1",
}
STARTS = """
from pyspark import SparkConf, SparkContext
from pyspark.errors import IllegalArgumentException
from pyspark.sql import SparkSession
from py4j.protocol import Py4JJavaError
SparkContext._ensure_initialized()
def starts(conf):
    try:
        SparkSession(SparkContext(conf=SparkConf().setAll(conf.items()))).range(1).schema
        return True
    except (Py4JJavaError, IllegalArgumentException):
        return False
    finally:
        if SparkContext._active_spark_context:
            SparkContext._active_spark_context.stop()
"""


def conf_of(settings):
    return {"spark.master": "local[2]"} | {f"spark.{key}": text for key, text in settings.items()}


def severities(settings, **target):
    source = f"%%configure\n{json.dumps({'conf': conf_of(settings)})}"
    notes = check_cell(source, SessionTarget(**target)).notes
    return [note.severity for note in notes if "Spark needs" in note.message]


@pytest.fixture(scope="module")
def spark_starts_with(java, tmp_path_factory):
    folder = tmp_path_factory.mktemp("rules")
    kernel = RealKernel(folder, {**os.environ, **spark_variables(folder)})
    kernel.ok(STARTS)
    yield (
        lambda settings: (
            "Starts: True" in kernel.ok(f"print('Starts:', starts({conf_of(settings)}))")
        )
    )
    kernel.stop()


def test_values_just_within_the_rules_are_taken(spark_starts_with):
    assert severities(JUST_WITHIN, client="pyspark", base_settings={}) == []
    assert spark_starts_with(JUST_WITHIN)


@pytest.mark.parametrize("settings", BROKEN, ids=str)
def test_what_is_refused_does_not_start(spark_starts_with, settings):
    assert severities(settings, client="pyspark", base_settings={}) == ["error"]
    assert not spark_starts_with(settings)


def test_spark_still_starts_after_those_refusals(spark_starts_with):
    assert spark_starts_with(DYNAMIC)


def test_the_other_side_of_a_rule_may_be_the_installations_or_the_clusters():
    slow = {"executor.heartbeatInterval": "120s"}
    patient = {"spark.network.timeout": "800s"}
    assert severities(slow, client="pyspark", base_settings=patient) == []
    assert severities(slow, client="livy") == ["warning"]
    unknown_master = {"master": "", "task.cpus": "2", "executor.cores": "1"}
    assert severities(unknown_master, client="pyspark", base_settings={}) == ["warning"]
    assert severities({**slow, "network.timeout": "2min"}, client="livy") == ["error"]
