"""The emitter beside real sessions, with separate executors."""

import json
import os
import shutil
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import httpx
import psutil
import pytest
from destinations import KEY, PREFIX, Azurite, Folder, Hub, by_id, events_in, json_lines, keys
from livy_server import livy_server
from real_kernel import SPARK_CONF, until

from sparkwatch.endpoints.endpoint import read_endpoint
from sparkwatch.livy.creation import body_to_post
from sparkwatch.livy.dialects import dialect_of

START = """from pyspark.sql import SparkSession
spark = SparkSession.builder.getOrCreate()
sc = spark.sparkContext"""
JOB = "sc.range(4, numSlices=4).count();"
THROW = """log = sc._jvm.org.apache.logging.log4j.LogManager.getLogger("my.logger")
log.warn('a "quoted" é', sc._jvm.java.lang.IllegalStateException("planted"))"""


@pytest.fixture
def kernel(java, start_kernel, tmp_path):
    """With Spark's own logging, which the other tests switch off."""
    shutil.copytree(SPARK_CONF, tmp_path / "conf", ignore=shutil.ignore_patterns("log4j*", "*.jsa"))
    kernel = start_kernel(
        JUPYTER_DATA_DIR=str(tmp_path / "my data"), SPARK_CONF_DIR=str(tmp_path / "conf")
    )
    yield kernel
    kernel.stop()
    if pid := emitter_pid(tmp_path):  # It would wait an hour for a destination that is down.
        with suppress(ProcessLookupError):
            os.kill(pid, signal.SIGTERM)


def configure(kernel, settings):
    return kernel.ok(f"%%configure\n{json.dumps({'conf': settings})}")


def status(kernel):
    url = f"{kernel.description['control_url']}/emitter"
    return httpx.post(url, json={"session": kernel.session["id"]}).json()


def is_failing(kernel, name):
    return any(each["isFailing"] for each in status(kernel)["destinations"] if each["name"] == name)


def emitter_pid(tmp_path):
    text = "".join(lock.read_text() for lock in tmp_path.glob("my data/sparkwatch/emitter/*/lock"))
    return int(text or 0)


def priorities(pid):
    """Of its threads, and of its session where Linux has one for that."""
    if not psutil.LINUX:
        return [psutil.Process(pid).nice()]
    threads = [os.getpriority(os.PRIO_PROCESS, each.id) for each in psutil.Process(pid).threads()]
    groups = [file.read_text() for file in Path(f"/proc/{pid}").glob("autogroup")]
    return threads + [int(text.split()[-1]) for text in groups if text]


def test_all_four_categories_reach_three_destinations_across_an_outage_and_a_kill(kernel, tmp_path):
    (tmp_path / "events").mkdir()
    hub, out = Hub(tmp_path), Folder(tmp_path / "out")
    few = Folder(tmp_path / "few")
    filters = {
        "categories": "Log,Metrics",
        "filter.loggerName.match": "my.logger",
        "filter.metricName.match": "jvm.heap.used",
    }
    with Azurite(tmp_path) as storage:
        settings = {
            **keys(
                Hub=hub.keys,
                Blobs=storage.keys,
                Out=out.keys,
                Few={**few.keys, **filters},
                Bad={"type": "Kafka"},
            ),
            "spark.master": "local-cluster[2,1,1024]",
            "spark.eventLog.enabled": "true",
            "spark.eventLog.compress": "false",
            "spark.eventLog.dir": str(tmp_path / "events"),
        }
        assert f'Warning: {PREFIX}.Bad.type cannot be "Kafka"' in configure(kernel, settings)
        with hub:
            assert "INFO" not in kernel.ok(f"{START}\n{JOB}")
            until(lambda: "SparkListenerJobEnd" in json.dumps(hub.records()))
        kernel.ok(f"{JOB}\n{THROW}")
        until(lambda: is_failing(kernel, "Hub") and "planted" in json.dumps(few.records()))
        session, pid = kernel.session, emitter_pid(tmp_path)
        environment = httpx.get(
            f"{session['api_url']}/api/v1/applications/{session['app_id']}/environment"
        ).text
        family = psutil.Process(kernel.manager.provisioner.pid).children(recursive=True)
        commands = [each.info for each in psutil.process_iter(["cmdline"]) if each in family]
        files = [file.read_text() for file in tmp_path.glob("my data/sparkwatch/emitter/*/*.*")]
        seen = json.dumps(
            [environment, commands, files, kernel.description, kernel.ok("%sparkwatch status")]
        )
        assert ("Hub: " in seen, KEY in seen) == (True, False)
        assert min(priorities(pid)) >= 10

        os.kill(pid, signal.SIGKILL)
        kernel.ok(JOB)
        until(lambda: emitter_pid(tmp_path) not in (0, pid))
        with hub:
            until(lambda: {"0", "1"} <= {each["executorId"] for each in few.records()})
            kernel.ok("spark.stop()")
            until(lambda: status(kernel)["isDone"])
        assert [each["waitingBytes"] for each in status(kernel)["destinations"]] == [0] * 4
        [note] = status(kernel)["notes"]
        assert "Kafka" in note
        delivered = [by_id(each.records()) for each in (out, hub, storage)]

    [log] = [
        file
        for file in (tmp_path / "events").rglob("*app-*")
        if file.is_file() and file.stat().st_size and file.suffix != ".crc"
    ]
    for records in delivered:
        assert events_in(records) == json_lines(log.read_text())
        assert sorted(records, key=lambda each: each["id"]) == sorted(
            delivered[0], key=lambda each: each["id"]
        )
    records = delivered[0]
    assert {each["applicationId"] for each in records} == {session["app_id"]}
    assert {(each["category"], each["executorId"]) for each in records} == {
        ("EventLog", "driver"),
        *((category, id) for category in ("Log", "Metrics") for id in ("driver", "0", "1")),
    }
    messages = [
        each["properties"].get("message", "") for each in records if each["executorId"] != "driver"
    ]
    assert len([each for each in messages if each.startswith("Finished task")]) == 12
    [thrown] = [each["properties"] for each in by_id(few.records()) if each["category"] == "Log"]
    assert thrown["message"].startswith(
        'a "quoted" é\njava.lang.IllegalStateException: planted\n\tat '
    )
    assert (thrown["level"], thrown["logger_name"], thrown["thread_name"][:6]) == (
        "WARN",
        "my.logger",
        "Thread",
    )
    for metric in (each["properties"] for each in few.records() if each["category"] == "Metrics"):
        assert metric["name"].endswith(".jvm.heap.used") and 1e6 < metric["value"] < 2**30


def test_spark_defaults_start_it_for_each_application_and_it_outlives_the_kernel(kernel, tmp_path):
    out = Folder(tmp_path / "out")
    with (tmp_path / "conf/spark-defaults.conf").open("a") as defaults:
        defaults.writelines(f"{key} {value}\n" for key, value in keys(Out=out.keys).items())
    first = kernel.ok(f"{START}\nprint(sc.applicationId)\nspark.stop()").split()[-1]
    until(lambda: status(kernel)["isDone"])
    second = kernel.ok(f"{START}\n{JOB}\nprint(sc.applicationId)").split()[-1]
    pid = until(lambda: emitter_pid(tmp_path))
    kernel.stop()
    until(lambda: emitter_pid(tmp_path) != pid)
    records = by_id(out.records())
    starts = [each for each in events_in(records) if each["Event"].endswith("ApplicationStart")]
    assert [each["App ID"] for each in starts] == [first, second]
    finished = [
        each for each in records if "Finished task" in each["properties"].get("message", "")
    ]
    assert {each["applicationId"] for each in finished} == {second}
    assert list(tmp_path.glob("my data/sparkwatch/emitter/*/*/*")) == []


def test_a_livy_session_gives_what_can_be_reached_and_livy_gets_no_secret(kernel, tmp_path):
    out = Folder(tmp_path / "out")
    with livy_server(tmp_path, "local-cluster[1,1,1024]") as url, Hub(tmp_path) as hub:
        kernel.ok(f"%sparkwatch connect {url}")
        configure(
            kernel,
            keys(Hub=hub.keys, Out=out.keys),
        )
        kernel.ok(
            "%%spark\nimport os\nsc.range(1).foreach(lambda n: os.write(2, b'from a task\\n'))"
        )
        livy_id = kernel.session["livy"]["id"]
        assert KEY not in httpx.get(f"{url}/sessions/{livy_id}").text
        wanted = {("Log", "0"), ("Log", "driver"), ("Metrics", "0"), ("Metrics", "driver")}
        until(lambda: {(each["category"], each["executorId"]) for each in hub.records()} == wanted)
        until(lambda: "from a task" in json.dumps(out.records()))
        assert status(kernel)["notes"] == [
            "EventLog cannot be emitted: spark.eventLog.enabled is false."
        ]
        kernel.ok("%sparkwatch stop")
        until(lambda: status(kernel)["isDone"])
    assert {each["livyId"] for each in out.records()} == {livy_id}
    assert len(by_id(hub.records())) == len(out.records())


def test_only_a_platform_with_its_own_emitter_is_given_the_keys():
    body = {"conf": {"spark.a": "1", **keys(Hub={"secret": KEY})}}

    def posted(url):
        return body_to_post(body, dialect_of(read_endpoint("it", {"url": url}, "a test")))

    assert posted("https://a.dev.azuresynapse.net/livyApi/versions/1/sparkPools/p") == body
    assert posted("http://livy:8998") == {"conf": {"spark.a": "1"}}


def test_the_command_follows_a_driver_at_its_url_with_its_compressed_log(kernel, tmp_path):
    out = Folder(tmp_path / "out")
    (tmp_path / "keys.json").write_text(json.dumps(keys(Out=out.keys)))
    logging = {"enabled": "true", "dir": str(tmp_path), "compress": "true"}
    configure(kernel, {f"spark.eventLog.{key}": value for key, value in logging.items()})
    kernel.ok(f"{START}\n{JOB}")
    command = ["emit", kernel.session["api_url"], "--conf", "keys.json", "--follow", "--state", "s"]
    with subprocess.Popen(
        [Path(sys.executable).with_name("sparkwatch"), *command], cwd=tmp_path
    ) as following:
        try:
            until(lambda: {"Metrics", "EventLog"} <= {each["category"] for each in out.records()})
        finally:
            kernel.ok(f"{JOB}\nspark.stop()")
        assert following.wait(150) == 0
    names = [each["Event"].removeprefix("SparkListener") for each in events_in(out.records())]
    assert (names.count("TaskEnd"), names[-1]) == (8, "ApplicationEnd")
