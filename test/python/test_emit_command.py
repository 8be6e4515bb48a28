"""`sparkwatch emit` on logs. Azure's HTTP services are scripted from their published protocols."""

import base64
import gzip
import hashlib
import hmac
import json
import os
import socket
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest
from destinations import KEY, PREFIX, Azurite, Folder, Hub, events_in, keys
from real_kernel import until
from scripted_azure import scripted_azure
from scripted_server import scripted_server
from spark_logs import LOGS

COMMAND = Path(sys.executable).with_name("sparkwatch")
START = {
    "Event": "SparkListenerApplicationStart",
    "App Name": "é",
    "App ID": "app-1",
    "Timestamp": 1000,
}
EVENTS = [
    {"Event": "SparkListenerLogStart", "Spark Version": "4.3.0"},
    START,
    {"Event": "org.example.Mine", "count": 2**63 - 1},
    {"Event": "SparkListenerApplicationEnd", "Timestamp": 86_400_000},
]
LARGE = {"Event": "Large", "plan": 'é"😀' * 200_000}


def text_of(events):
    return "".join(json.dumps(each, ensure_ascii=False) + "\n" for each in events)


@pytest.fixture
def start(tmp_path):
    started = []

    def start(source, settings, *options, **variables):
        if isinstance(source, list):
            (tmp_path / "log").write_text(text_of(source))
            source = "log"
        if isinstance(settings, dict):
            settings = "".join(f"{key} {value}\n" for key, value in settings.items()).encode()
        (tmp_path / "conf").write_bytes(settings)
        command = [COMMAND, "emit", source, "--conf", "conf", "--patience", "20", *options]
        environment = {**os.environ, "XDG_STATE_HOME": str(tmp_path), **variables}
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        started.append(subprocess.Popen(command, cwd=tmp_path, env=environment, **pipes))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.communicate()


@pytest.fixture
def emit(start):
    def emit(*arguments, status=0, **variables):
        process = start(*arguments, **variables)
        said = "".join(process.communicate(timeout=150))
        assert (process.returncode, KEY in said, "hunter2" in said) == (status, False, False), said
        return said

    return emit


@pytest.fixture
def out(tmp_path):
    return Folder(tmp_path / "out")


def test_a_record_has_its_envelope_and_sparks_own_json_and_is_sent_once(emit, out):
    said = emit(EVENTS, keys(Out=out.keys))
    assert "Out has 4 records." in said
    assert "Metrics cannot be emitted: an event log does not hold it." in said
    emit(EVENTS, keys(Out=out.keys))
    assert [each["properties"] for each in out.records()] == EVENTS
    assert out.records()[-1] == {
        "id": "app-1/events/1-4",
        "timestamp": "1970-01-02T00:00:00.000Z",
        "category": "EventLog",
        "workspaceName": "sparkwatch",
        "sparkPool": "default",
        "livyId": None,
        "applicationId": "app-1",
        "applicationName": "é",
        "executorId": "driver",
        "properties": EVENTS[-1],
    }


def test_a_checkpoint_of_format_1_is_resumed(emit, out, tmp_path):
    emit(EVENTS, keys(Out=out.keys), "--state", "state")
    [checkpoint] = tmp_path.glob("state/checkpoint-*.json")
    checkpoint.write_text(
        '{"format":1,"sent":3,"streams":{"app-1/events":{"part":1,"line":3,"time":1000}}}'
    )
    assert "has 4 records.\n" in emit(EVENTS, keys(Out=out.keys), "--state", "state")
    assert "All were sent before" in emit(EVENTS, keys(Out=out.keys), "--state", "state")
    assert [each["properties"] for each in out.records()] == [*EVENTS, EVENTS[-1]]


def test_a_compressed_log_reaches_several_folders_whole(emit, tmp_path):
    [log] = LOGS.glob("data-skew/eventlog_v2_*")
    folders = {f"Out{number}": Folder(tmp_path / f"out{number}") for number in range(80)}
    emit(log, keys(**{name: each.keys for name, each in folders.items()}))
    tasks = [e for e in events_in(folders["Out0"].records()) if e["Event"].endswith("TaskEnd")]
    stages = json.loads((LOGS / "data-skew/answers/stages.json").read_text())
    assert len(tasks) == sum(stage["numCompleteTasks"] for stage in stages)
    assert len({next(each.path.iterdir()).read_bytes() for each in folders.values()}) == 1


def test_files_as_people_save_them_read_like_clean_ones(emit, out, tmp_path):
    saved = text_of(EVENTS).replace("\n", "\r\n\r\n").encode("utf-16")
    (tmp_path / "saved").write_bytes(gzip.compress(saved))
    settings = keys(
        Out={
            **out.keys,
            "type": "file",
            "filter.eventName.match": "Mine, SparkListenerApplicationStart",
        }
    )
    cell = f"%%configure -f\n{{'conf': {json.dumps(settings)},}} // mine".replace("\n", "\r\n")
    emit("saved", cell.encode("utf-16"))
    assert [(each["id"][-3:], each["properties"]) for each in out.records()] == [
        ("1-2", START),
        ("1-3", EVENTS[2]),
    ]


def test_damage_is_named_and_a_line_that_was_cut_off_is_sent_once_it_is_whole(emit, out, tmp_path):
    text = text_of(EVENTS[:2]) + '{"Event":"Broken",}\n' + text_of(EVENTS[2:])
    (tmp_path / "cut").write_text(text[:-9])
    said = emit("cut", keys(Out=out.keys))
    assert "has damaged lines" in said and "is cut off" in said
    (tmp_path / "cut").write_text(text)
    emit("cut", keys(Out=out.keys))
    assert [each["properties"] for each in out.records()] == EVENTS


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({}, "type is missing"),
        ({"type": "EventHub"}, 'type cannot be "EventHub"'),
        ({"type": "File", "uri": "x", "categorys": "Log"}, "categorys is not a key of File"),
        ({"type": "File", "uri": "x", "categories": "Logs"}, 'categories cannot be "Logs"'),
        ({"type": "File", "uri": "file://tmp/out"}, "uri must be a folder on this machine"),
        ({"type": "AzureEventHub"}, "secret is missing"),
        (
            {"type": "AzureEventHub", "secret": "Endpoint=sb://a/;SharedAccessKey=hunter2"},
            "secret lacks EntityPath",
        ),
        (
            {"type": "AzureEventHub", "secret.keyVault": "a"},
            "secret.keyVault.secretName is missing",
        ),
        ({"type": "AzureEventHub", "hostName": "a"}, "entityPath is missing"),
        (
            {"type": "AzureEventHub", "secret.keyVault.linkedService": "a"},
            "secret.keyVault is missing. Only Synapse finds a vault",
        ),
        ({"type": "AzureStorage", "uri": "abfss://a@b", "secret": KEY}, "uri must be an address"),
    ],
)
def test_a_wrong_key_is_named_and_the_other_destinations_go_ahead(emit, out, values, words):
    assert f"{PREFIX}.Bad.{words}" in emit(EVENTS, keys(Bad=values, Out=out.keys), status=2)
    assert len(out.records()) == 4


def test_a_rolling_log_is_followed_across_a_kill_until_spark_closes_it(start, out, tmp_path):
    log = tmp_path / "eventlog_v2_app-1"
    log.mkdir()
    (mark := log / "appstatus_app-1.inprogress").touch()
    (log / "events_1_app-1").write_text(text_of(EVENTS[:2]) + text_of(EVENTS[2:3])[:9])
    first = start(log, keys(Out=out.keys), "--follow")
    until(lambda: len(out.records()) == 2)
    assert "Another emitter" in start(log, keys(Out=out.keys), "--follow").communicate()[1]
    first.kill()
    first.wait()
    with next(out.path.iterdir()).open("a") as half_written:
        half_written.write('{"id":')
    second = start(log, keys(Out=out.keys), "--follow")
    (log / "events_1_app-1").write_text(text_of(EVENTS[:3]))
    (log / "events_2_app-1").write_text(text_of(EVENTS[3:]))
    mark.rename(log / "appstatus_app-1")
    assert second.wait(150) == 0
    assert events_in(out.records()) == EVENTS


def test_following_ends_once_the_driver_has_crashed_and_not_while_it_is_idle(start, out, tmp_path):
    log = tmp_path / "app-1.inprogress"
    with socket.create_server(("127.0.0.1", 0)) as driver:
        address = {
            "spark.driver.host": "127.0.0.1",
            "spark.driver.port": str(driver.getsockname()[1]),
        }
        events = [{"Event": "SparkListenerEnvironmentUpdate", "Spark Properties": address}, START]
        log.write_text(text_of(events))
        os.utime(log, (0, 0))
        following = start(log, keys(Out=out.keys), "--follow")
        driver.settimeout(150)
        driver.accept()[0].close()
        until(lambda: len(out.records()) == 2)
        assert following.poll() is None
    assert following.wait(150) == 0
    assert "its driver has ended without closing it" in following.stderr.read()


def test_a_hub_and_storage_get_all_within_their_limits_and_refuse_a_wrong_key(emit, tmp_path):
    events = [*EVENTS, LARGE, *({"Event": "Small", "text": f"{n:0999}"} for n in range(3000))]
    with Hub(tmp_path) as hub, Azurite(tmp_path) as storage:
        other = base64.b64encode(b"another").decode()
        wrong = {
            "Hub": {**hub.keys, "secret": hub.keys["secret"].replace(KEY, other)},
            "Blobs": {**storage.keys, "secret": other},
        }
        said = emit(events, keys(**wrong), status=1)
        assert f"Check {PREFIX}.Hub.secret." in said and f"Check {PREFIX}.Blobs.secret." in said
        signed = {**storage.keys, "auth": "SAS", "secret": storage.blobs("sas")}
        emit(events, keys(Hub=hub.keys, Blobs=signed))
        assert list(storage.blobs()) == [
            "my/folder/sparkwatch.default.app-1/driver/spark-events-1.jsonl"
        ]
        assert events_in(storage.records()) == events
        records = hub.records()
    cut = records.pop(4)
    assert (cut["truncated"], cut["properties"]["Event"]) == (True, "Large")
    assert text_of([LARGE]).startswith(cut["properties"]["text"][:50_000])
    assert events_in(records) == [each for each in events if each is not LARGE]


def collector(request):
    date, length = request.headers["x-ms-date"], request.headers["Content-Length"]
    signed = f"POST\n{length}\n{request.headers['Content-Type']}\nx-ms-date:{date}\n/api/logs"
    digest = hmac.digest(base64.b64decode(KEY), signed.encode(), hashlib.sha256)
    is_signed = (
        request.headers["Authorization"] == f"SharedKey w:{base64.b64encode(digest).decode()}"
    )
    return (
        (200, b"")
        if is_signed and request.path == "/api/logs?api-version=2016-04-01"
        else (403, b"")
    )


def test_a_throttled_collector_is_left_alone_for_as_long_as_it_asks_and_holds_up_no_other(
    start, out
):
    times, may_answer = [], threading.Event()

    def answer(request):
        may_answer.wait(150)
        times.append(time.monotonic())
        return collector(request) if len(times) > 1 else (429, b"", {"Retry-After": 2})

    with scripted_server(answer) as server:
        analytics = {
            "type": "AzureLogAnalytics",
            "workspaceId": "w",
            "secret": KEY,
            "uri": server.url,
        }
        process = start([*EVENTS, LARGE], keys(Slow=analytics, Out=out.keys))
        until(lambda: len(out.records()) == 5)
        may_answer.set()
        assert process.wait(150) == 0
    assert times[1] - times[0] > 1.9
    request = server.requests[1]
    assert request.headers["Log-Type"] == "SparkListenerEvent"
    assert [json.loads(row["properties"]) for row in request.body[:4]] == EVENTS
    assert request.body[1]["eventTime"] == "1970-01-01T00:00:01.000Z"
    assert request.body[4]["truncated"] and len(request.body[4]["properties"].encode()) <= 32_000


def test_a_sessions_backlog_stays_until_every_destination_has_it(emit, out, tmp_path):
    (spool := tmp_path / "session/spool").mkdir(parents=True)
    session = {
        "format": 1,
        "pid": 2**22 + 1,
        "applications": [{"id": "a", "name": "", "startedAt": 1}],
    }
    (spool.parent / "session.json").write_text(json.dumps(session))
    for name in ("log.driver.1", "log.driver.2", "metrics.driver.1"):
        (spool / f"{name}.jsonl").write_text('{"time":1,"message":"type=GAUGE, name=a, value=1"}\n')
    refused = {"SparkLoggingEvent"}

    def answer(request):
        return (
            (400, b"No such table")
            if request.headers["Log-Type"] in refused
            else collector(request)
        )

    with scripted_server(answer) as server:
        analytics = {
            "type": "AzureLogAnalytics",
            "workspaceId": "w",
            "secret": KEY,
            "uri": server.url,
        }
        assert "Late has 1 record;" in emit("session", keys(Late=analytics), status=1)
        assert "Out has 3 records." in emit("session", keys(Out=out.keys))
        refused.clear()
        assert "Late has 3 records." in emit("session", keys(Late=analytics, Out=out.keys))
    assert not spool.exists()


def test_a_destination_that_stays_down_is_named_with_what_it_lacks(emit):
    with scripted_server(lambda _: (503, b"Busy")) as server:
        analytics = {
            "type": "AzureLogAnalytics",
            "workspaceId": "w",
            "secret": KEY,
            "uri": server.url,
        }
        said = emit(EVENTS, keys(Down=analytics), "--patience", "0", status=1)
    assert "Down: HTTP 503: Busy." in said and "is still to be sent" in said


def test_ingestion_logs_in_with_a_vaults_secret_and_has_both_sets_of_columns(emit, tmp_path):
    with scripted_azure(tmp_path) as azure:
        ingestion = {
            "type": "AzureLogIngestion",
            "dceUri": azure.url,
            "eventDcr": "dcr-1",
            "eventStream": "Custom-E",
            "tenantId": "t",
            "clientId": "writer",
            "secret.keyVault": azure.url,
            "secret.keyVault.secretName": "mine",
            "secret.keyVault.linkedService": "AzureKeyVault1",
        }
        events = [*EVENTS, *({"Event": "Quoted", "text": '"' * 9000} for _ in range(100))]
        missing = {**ingestion, "secret.keyVault.secretName": "other"}
        assert f"{PREFIX}.In.secret.keyVault does not give other" in emit(
            events, keys(In=missing), status=1, **azure.variables
        )
        emit(events, keys(In=ingestion), **azure.variables)
    assert [json.loads(row["properties_s"]) for row in azure.rows] == events
    time = "1970-01-01T00:00:01.000Z"
    ours = {"TimeGenerated": time, "clusterName_s": "default", "livyId_s": None}
    microsofts = {"timeGenerated": time, "sparkPoolName_s": "default", "sessionId_s": None}
    wanted = {**ours, **microsofts, "eventTime_t": time, "applicationId_s": "app-1"}
    assert {key: azure.rows[1][key] for key in wanted} == wanted


def test_a_hub_is_logged_in_to_with_a_certificate_from_key_vault(emit, tmp_path):
    with scripted_azure(tmp_path) as azure, Hub(tmp_path, azure.server_pem) as hub:
        principal = {
            "type": "AzureEventHub",
            "hostName": f"localhost:{hub.port}",
            "entityPath": "spark",
            "tenantId": "t",
            "clientId": "writer",
            "certificate.keyVault": azure.url,
            "certificate.keyVault.certificateName": "untrusted",
        }
        said = emit(EVENTS, keys(Hub=principal), status=1, **azure.variables)
        assert f"Check {PREFIX}.Hub.certificate.keyVault.certificateName." in said
        principal["certificate.keyVault.certificateName"] = "trusted"
        emit(EVENTS, keys(Hub=principal), **azure.variables)
        assert events_in(hub.records()) == EVENTS
