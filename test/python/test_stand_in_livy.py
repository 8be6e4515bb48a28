"""Holds the stand-in to the recordings of a real Livy, by sending their requests again.

With SPARKWATCH_TEST_LIVY_URL, it holds that Livy to them instead. That one must run on this
machine, with master local[2] and no other sessions.
"""

import json
import re
import time

import httpx
import pytest
from livy_recordings import livy_exchanges
from livy_server import livy_server

#: A real Livy looks for expired sessions only once a minute.
PATIENCE_S = 120
#: A driver that ends at once. A real Livy starts one even for a name that it then refuses.
DOOMED = {"driverMemory": "lots"}
#: Spark otherwise holds back the last change to a stage's counts for some seconds.
PROMPT = {"spark.ui.liveUpdate.period": "0"}
VARYING = {"id", "date", "url", "branch", "revision", "user", "total_statements"}


def recorded(name, *positions):
    exchanges = livy_exchanges(name)
    return [exchanges[position] for position in positions] if positions else exchanges


def without(exchanges, *paths):
    return [each for each in exchanges if not any(path in each["path"] for path in paths)]


def with_fields(exchanges, **fields):
    """Sets fields in what is posted, and in its echo."""
    for exchange in exchanges:
        if exchange["request_body"]:
            exchange["request_body"] |= fields
        if isinstance(echo := exchange["response_body"], dict):
            echo |= {key: value for key, value in fields.items() if key in echo}
    return exchanges


def gated(exchanges, gate, unless="False"):
    """Makes the recorded code wait for a file where it slept."""
    is_open = f"{unless} or __import__('os').path.exists('{gate}')"
    wait = f"[time.sleep(0.02) for _ in iter(lambda: {is_open}, True)].clear()"
    return json.loads(re.sub(r"time\.sleep\(\d+\)", wait, json.dumps(exchanges)))


def normalised(value):
    """What is left without ids, times, logs, paths, and what differs between Spark's versions."""
    if isinstance(value, list):
        return [normalised(item) for item in value]
    if isinstance(value, str):
        return re.sub(
            r"(?<=[Ss]ession )'?\d+'?|(?<=/sessions/)\d+|column: \d+|\n\tat [\s\S]*", "", value
        )
    if not isinstance(value, dict):
        return value
    if output := value.get("output"):
        offset = output["execution_count"] - value["id"]
        value = value | {"output": output | {"execution_count": offset}}
    value = value | dict.fromkeys(VARYING & value.keys())
    value |= {key: bool(value[key]) for key in ("started", "completed", "log") if key in value}
    if value.get("ename") == "Error":
        value["evalue"] = re.search(r"\[\w+]", value["evalue"])[0]
        value["traceback"] = value["traceback"][0].startswith("org.apache.spark.")
    elif "ename" in value:
        value["evalue"] = value["evalue"].splitlines()[0]
        lines = [line.splitlines()[0] for line in value["traceback"]]
        value["traceback"] = [line for line in lines if not line.startswith('  File "/')]
    return {key: normalised(item) for key, item in value.items()}


def comparable(method, status, body):
    if method == "POST" and status == 201 and "code" in body:
        # How far a statement has got by the time of this reply is a race.
        body = body | dict.fromkeys(("state", "output", "progress", "started", "completed"))
    if isinstance(body, dict) and {"from", "log"} <= body.keys():
        body = body | {"log": None, "lines": len(body["log"])}
    return status, normalised(body)


def eventually(read, expected):
    deadline = time.monotonic() + PATIENCE_S
    while (actual := read()) != expected and time.monotonic() < deadline:
        time.sleep(0.02)
    assert actual == expected


class Replayer:
    def __init__(self, client):
        self.client = client
        #: The path here of each recorded session and statement.
        self.paths = {}

    def replay(self, exchanges):
        """Of a run of polls, only the last answer is waited for."""
        for exchange, following in zip(exchanges, [*exchanges[1:], {}], strict=True):
            method, path = exchange["method"], exchange["path"]
            expected = comparable(method, exchange["status"], exchange["response_body"])
            if method != "GET":
                assert self._send(exchange) == expected
            elif (method, path) != (following.get("method"), following.get("path")):
                eventually(lambda exchange=exchange: self._send(exchange), expected)

    def get(self, path):
        return self.client.get(self._here(path)).json()

    def post(self, session, code):
        body = {"code": code, "kind": "pyspark"}
        reply = self._write("POST", f"{self._here(session)}/statements", json=body)
        return reply.headers["Location"]

    def run(self, session, code):
        path = self.post(session, code)
        eventually(lambda: self.client.get(path).json()["state"], "available")
        return self.client.get(path).json()["output"]["data"]["text/plain"]

    def delete_sessions(self):
        for path in set(self.paths.values()):
            if "statements" not in path:
                self._write("DELETE", path)

    def _write(self, method, path, **options):
        return self.client.request(method, path, headers={"X-Requested-By": "test"}, **options)

    def _here(self, path):
        for known in sorted(self.paths, key=len, reverse=True):
            if re.match(rf"{known}\b", path):
                return self.paths[known] + path.removeprefix(known)
        return path

    def _send(self, exchange):
        method, body = exchange["method"], exchange["request_body"]
        content = json.dumps(body) if isinstance(body, dict) else body
        path, headers = self._here(exchange["path"]), exchange["request_headers"]
        reply = self.client.request(method, path, headers=headers, content=content)
        if reply.status_code == 201:
            location = exchange.get("response_headers", {}).get(
                "Location", reply.headers["Location"]
            )
            self.paths[location] = reply.headers["Location"]
        is_json = reply.text and not exchange.get("response_is_text")
        return comparable(
            method, reply.status_code, reply.json() if is_json else reply.text or None
        )


@pytest.fixture(scope="module")
def client(java, tmp_path_factory):
    with (
        livy_server(tmp_path_factory.mktemp("livy")) as url,
        httpx.Client(base_url=url, timeout=PATIENCE_S, trust_env=False) as client,
    ):
        # A real Livy otherwise gzips the empty body of a 405, without saying so in a header.
        client.headers["Accept-Encoding"] = "identity"
        yield client


@pytest.fixture(scope="class")
def livy(client):
    replayer = Replayer(client)
    yield replayer
    replayer.delete_sessions()


@pytest.fixture
def gate(tmp_path):
    yield tmp_path / "gate"
    (tmp_path / "gate").touch()


class TestWithoutSpark:
    def test_the_version_and_the_empty_list(self, livy):
        livy.replay(without(recorded("version-and-empty-list"), "/batches"))

    def test_a_blacklisted_key_is_refused(self, livy):
        livy.replay(recorded("blacklisted-conf"))

    def test_a_driver_that_cannot_start_is_dead_and_says_why_in_the_log(self, livy):
        exchanges = recorded("bad-memory-string")
        for one in (exchanges[:7], exchanges[7:]):
            livy.replay(one[:3])
            reason = one[3]["response_body"]["log"][2]
            assert reason in livy.get(one[3]["path"])["log"]
            livy.replay(one[4:])

    def test_a_dead_session_keeps_its_name(self, livy):
        livy.replay(with_fields(recorded("dead-session-keeps-name"), **DOOMED))

    def test_polling_the_list_is_no_heartbeat(self, livy):
        exchanges = recorded("heartbeat-expiry", 0, 4, 5)
        livy.replay(with_fields(exchanges, heartbeatTimeoutInSecond=1, **DOOMED))

    def test_polling_a_session_does_not_keep_it_from_idling_out(self, livy):
        exchanges = recorded("heartbeat-expiry", 0, 5)
        livy.replay(with_fields(exchanges, heartbeatTimeoutInSecond=0, idleTimeout="1ms"))


class TestPySparkSession:
    SESSION = "/sessions/0"

    @pytest.fixture(scope="class", autouse=True)
    @staticmethod
    def session(livy):
        create, *polls = recorded("create-session")
        livy.replay([create, *recorded("statement-while-starting")[:4], *polls])
        # The recordings are of Spark 3.5, where this is off by default.
        livy.run("/sessions/0", "spark.conf.set('spark.sql.ansi.enabled', False)")
        yield
        livy.replay(recorded("delete-session"))

    @pytest.mark.parametrize(
        "name",
        [
            "unknown-top-level-key",
            "malformed-requests",
            "missing-x-requested-by",
            "unknown-ids",
            "print-output",
            "failing-python-statement",
            "sql-statement",
            "sql-row-cap",
        ],
    )
    def test_it_answers_as_recorded(self, livy, name):
        livy.replay(without(recorded(name), "/batches"))

    def test_a_failed_task_is_an_error_output(self, livy):
        # Spark 4 raises another class than the recorded Spark did.
        post, *_, last = recorded("failing-spark-job")
        livy.replay([post])
        eventually(lambda: livy.get(last["path"])["state"], last["response_body"]["state"])
        for output in (last["response_body"]["output"], livy.get(last["path"])["output"]):
            assert output["status"] == "error"
            assert "ZeroDivisionError: division by zero" in output["evalue"]

    def test_a_name_in_use_or_of_digits_is_refused(self, livy):
        livy.replay(with_fields(recorded("duplicate-name"), **DOOMED))

    def test_top_level_sizes_beat_conf(self, livy):
        livy.replay(recorded("find-spark-ui")[-3:])

    def test_a_statement_is_a_job_group_that_its_threads_keep(self, livy):
        livy.replay(recorded("job-group-edge-cases", 4, 6))
        group = livy.get("/sessions/0/statements/35")["id"]
        assert (
            livy.run(self.SESSION, f"len(sc.statusTracker().getJobIdsForGroup('{group}'))") == "1"
        )
        description = livy.run(self.SESSION, "print(sc.getLocalProperty('spark.job.description'))")
        assert description == f"Job group for statement {group + 2}"

    def test_a_statement_waits_for_the_one_before(self, livy, gate):
        exchanges = gated(recorded("two-queued-statements"), gate)
        livy.replay(exchanges[:5])
        gate.touch()
        livy.replay(exchanges[5:9])

    def test_a_waiting_statement_that_is_cancelled_never_runs(self, livy, gate):
        exchanges = gated(recorded("cancel-waiting-statement"), gate)
        livy.replay(exchanges[:5])
        gate.touch()
        livy.replay(exchanges[5:])

    def test_cancel_leaves_code_on_the_driver_running(self, livy, gate):
        exchanges = gated(recorded("cancel-driver-side-code"), gate)
        livy.replay(exchanges[:7])
        gate.touch()
        livy.replay(exchanges[8:])

    def test_the_log_keeps_its_last_lines_and_is_paged(self, livy):
        livy.run(self.SESSION, "for n in range(300): sc._jvm.System.err.println(f'line {n}')")
        for exchange in recorded("session-log-paging")[:6]:
            livy.replay([exchange])
        eventually(lambda: "line 299" in livy.get("/sessions/0/log")["log"], True)

    def test_old_statements_are_dropped(self, livy):
        listing, dropped = recorded("old-statements-dropped", 0, 1)
        kept = listing["response_body"]["total_statements"]
        for _ in range(kept):
            livy.post(self.SESSION, "")
        livy.run(self.SESSION, "")
        assert livy.get(listing["path"])["total_statements"] == kept
        livy.replay([dropped])


class TestSharedSession:
    """In order: the first test needs a session without statements, and the last ends it."""

    SESSION = "/sessions/15"

    @pytest.fixture(scope="class", autouse=True)
    @staticmethod
    def session(livy):
        conf = PROMPT | {"livy.rsc.job-cancel.timeout": "500ms", "livy.rsc.sql.num-rows": "7"}
        livy.replay(with_fields(recorded("shared-session-and-interrupt")[:3], conf=conf))
        livy.paths["/sessions/0"] = livy.paths["/sessions/13"] = livy.paths["/sessions/15"]

    def test_a_statement_needs_a_kind(self, livy):
        livy.replay(recorded("shared-session-and-interrupt")[3:9])

    def test_the_application_is_named_for_the_session(self, livy):
        session_id = livy.get(self.SESSION)["id"]
        assert livy.run(self.SESSION, "print(sc.appName)") == f"livy-session-{session_id}"

    def test_conf_sets_the_cap_on_rows(self, livy):
        exchanges = recorded("sql-row-cap")
        del exchanges[-1]["response_body"]["output"]["data"]["application/json"]["data"][7:]
        livy.replay(exchanges)

    def test_cancel_gives_up_on_code_that_goes_on(self, livy, gate):
        exchanges = with_fields(gated(recorded("cancel-driver-side-code"), gate), kind="pyspark")
        livy.replay(exchanges[:5] + exchanges[6:8])
        gate.touch()
        livy.replay(exchanges[8:])

    def test_progress_counts_tasks_and_cancel_ends_the_job(self, livy, gate):
        exchanges = gated(recorded("cancel-running-statement"), gate, unless="x < 2")
        livy.replay(with_fields(exchanges, kind="pyspark"))

    def test_no_statement_can_be_read_once_the_driver_is_killed(self, livy):
        livy.post(self.SESSION, "sc._jvm.Runtime.getRuntime().halt(137)")
        livy.replay(recorded("driver-killed-while-busy", 5, 6, 9, 10, 12))
