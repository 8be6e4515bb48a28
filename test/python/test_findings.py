"""Each kind of finding on real Spark, from the log that it is writing, and the advice followed."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from real_kernel import SUPPORT, WORKLOADS, RealKernel, spark_variables

COMMAND = Path(sys.executable).with_name("sparkwatch")
#: The workloads are a fraction of the size that matters to a person. Lower floors make the twins'
#: silence harder, not easier.
FLOORS = {
    "timeSkewFloorSeconds": 2,
    "fewPartitionsFloorSeconds": 1,
    "largeResultFloorMB": 20,
    "largeBroadcastFloorMB": 80,
    "pythonUdfFloorRows": 50_000,
    "causeFloorSeconds": 0,
    "waitFloorSeconds": 2,
    "idleFloorSeconds": 8,
    "slowExecutorFloorSeconds": 0.5,
    "unevenExecutorsFloorSeconds": 1,
}
PLACE = ("kind", "stageId", "sqlId", "executorId")


class Spark:
    def __init__(self, folder, arguments):
        self.kernel = RealKernel(folder, {**os.environ, **spark_variables(folder)})
        self._events = folder / "events"
        self._events.mkdir()
        log = f"eventLog_enabled=True, eventLog_dir='{self._events}', eventLog_compress=False"
        self.kernel.ok(f"{WORKLOADS}\nspark = start({arguments}, {log})\nsc = spark.sparkContext")
        self.kernel.ok(f"exec(open({str(SUPPORT / 'planted.py')!r}).read())\nquick(2)")
        self._known = set()

    def set(self, settings):
        self.kernel.ok("\n".join(f"spark.conf.set({k!r}, {v!r})" for k, v in settings.items()))

    def findings_of(self, code):
        """Those that are new."""
        self.kernel.ok(f"{code}\nquick(1); sc._jsc.sc().listenerBus().waitUntilEmpty()")
        [log] = self._events.glob("[!.]*")
        floors = [f"--threshold={name}={value}" for name, value in FLOORS.items()]
        report = subprocess.run([COMMAND, "report", log, "--json", *floors], capture_output=True)
        found = {
            tuple(map(each.get, PLACE)): each for each in json.loads(report.stdout)["findings"]
        }
        fresh = [finding for place, finding in found.items() if place not in self._known]
        self._known.update(found)
        return fresh

    def of_kind(self, kind, is_planted):
        found = self.findings_of(f"{kind.replace('-', '_')}({is_planted})")
        return [each for each in found if each["kind"] == kind]


@pytest.fixture(scope="class")
def spark(java, request, tmp_path_factory):
    started = Spark(tmp_path_factory.mktemp("findings"), request.cls.ARGUMENTS)
    yield started
    started.kernel.stop()


class TestLocal:
    ARGUMENTS = "'local[2,2]', memory_fraction=0.2, sql_maxPlanStringLength='20k'"

    @pytest.fixture(autouse=True)
    def reset(self, spark):
        spark.kernel.ok("spark.sql('RESET')")

    @pytest.mark.parametrize(
        ("kind", "words"),
        [
            ("time-skew", "partition 7"),
            ("too-few-partitions", "has 1 task for"),
            ("gc-pressure", "spark.driver.memory = 2g"),
            ("serialization", "unpacking its code"),
            ("large-result", "sent 32 MB to the driver"),
            ("small-files", "wrote 120 files"),
            ("cartesian-join", "500,000 pairs"),
            ("large-broadcast", "drop the broadcast() hint"),
            ("repeated-scan", "scanned 3 times, each time for the same 800,000 rows"),
            ("python-udf", "100,000 rows"),
            ("task-failures", "ZeroDivisionError"),
            ("waiting-for-resources", "other jobs held the cores"),
            ("streaming-backlog", "rows a second, and processes"),
        ],
    )
    def test_a_kind_is_found_where_planted_and_not_in_its_twin(self, spark, kind, words):
        assert spark.of_kind(kind, False) == []
        [finding] = spark.of_kind(kind, True)
        assert words in f"{finding['message']} {finding['advice']}"

    @pytest.mark.parametrize(
        ("kind", "settings"),
        [
            ("data-skew", {"adaptive.coalescePartitions.enabled": False, "shuffle.partitions": 8}),
            ("spill", {"shuffle.partitions": 2}),
            ("too-many-partitions", {"shuffle.partitions": 1000}),
            ("broadcast-candidate", {"autoBroadcastJoinThreshold": -1}),
        ],
    )
    def test_a_finding_goes_once_its_advice_is_followed(self, spark, kind, settings):
        spark.set({f"spark.sql.{key}": value for key, value in settings.items()})
        assert spark.of_kind(kind, False) == []
        [finding] = spark.of_kind(kind, True)
        for change in finding["changes"]:
            present = spark.kernel.ok(f"print(spark.conf.get({change['key']!r}))")
            assert present.strip() != change["to"]
        spark.set({change["key"]: change["to"] for change in finding["changes"]})
        assert spark.of_kind(kind, True) == []


class TestCluster:
    ARGUMENTS = (
        "'local-cluster[2,1,1024]', task_maxFailures=2, locality_wait='60s', "
        "driver_maxResultSize='20m'"
    )

    @pytest.mark.parametrize(
        ("kind", "words"),
        [
            ("idle-executors", "spark.dynamicAllocation.enabled = true"),
            ("slow-executor", "on executor 0 and"),
            ("uneven-executors", "ran 10 of the 10 tasks"),
            ("large-result", "larger than the 21 MB that the driver accepts"),
            ("executor-lost", "code 137"),
            ("memory-pressure", "ran out of its 1.1 GB of heap"),
        ],
    )
    def test_a_kind_is_found_where_planted_and_is_the_one_cause(self, spark, kind, words):
        assert spark.of_kind(kind, False) == []
        found = spark.findings_of(f"_ = attempt(lambda: {kind.replace('-', '_')}(True))")
        # A new executor takes a while to come, and the test's own pauses leave executors idle.
        incidental = {"waiting-for-resources", "idle-executors"} - {kind}
        [finding] = [each for each in found if each["kind"] not in incidental]
        assert finding["kind"] == kind
        assert words in f"{finding['message']} {finding['advice']}"
