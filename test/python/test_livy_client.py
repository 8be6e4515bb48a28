"""Our Livy client, given what a real Livy answered."""

import json
from dataclasses import replace

import pytest
from livy_recordings import livy_exchanges

from sparkwatch.companion.errors import statement_error
from sparkwatch.companion.livy.snippets import split_queries
from sparkwatch.companion.livy.table import Table
from sparkwatch.endpoints.endpoint import read_endpoint
from sparkwatch.endpoints.faults import EndpointFault
from sparkwatch.endpoints.transport import Reply, Transport
from sparkwatch.livy import log_clues
from sparkwatch.livy.client import LivyClient
from sparkwatch.livy.log import GAP, SessionLog
from sparkwatch.livy.replies import read_session, read_statement


class Replay(Transport):
    """Gives one recorded reply, and notes the request."""

    def __init__(self, exchange):
        super().__init__(read_endpoint("livy", "http://livy:8998", "the test"))
        self._exchange = exchange

    def send(self, method, url, body, headers, timeout):
        self.sent = (method, url.removeprefix(self.endpoint.url), body)
        assert "X-Requested-By" in headers
        content = self._exchange["response_body"]
        text = content if self._exchange.get("response_is_text") else json.dumps(content)
        return Reply(self._exchange["status"], {}, b"" if content is None else text.encode())


def first(name, method, ending, status=None):
    return next(
        each
        for each in livy_exchanges(name)
        if each["method"] == method and ending in each["path"] and status in (None, each["status"])
    )


def statements(name):
    bodies = (each["response_body"] for each in livy_exchanges(name) if each["status"] < 300)
    return [read_statement(body) for body in bodies if "code" in body]


def log_of(name, position=-1):
    logs = [each["response_body"] for each in livy_exchanges(name) if "/log" in each["path"]]
    return logs[position]["log"]


def test_it_asks_as_the_recorded_client_did():
    created = first("create-session", "POST", "/sessions")
    posted = first("sql-statement", "POST", "/statements")
    for exchange, call in [
        (created, lambda livy: livy.create(created["request_body"])),
        (posted, lambda livy: livy.submit("0", posted["request_body"]["code"], "sql")),
        (first("sql-statement", "GET", "/statements/3"), lambda livy: livy.statement("0", "3")),
        (first("cancel-running-statement", "POST", "cancel"), lambda livy: livy.cancel("0", "29")),
        (first("delete-session", "POST", "connect"), lambda livy: livy.touch("0")),
        (first("delete-session", "DELETE", "", 200), lambda livy: livy.delete("0")),
        (first("delete-session", "DELETE", "", 404), lambda livy: livy.delete("0")),
    ]:
        replay = Replay(exchange)
        call(LivyClient(replay))
        method, path, body = replay.sent
        assert (method, path) == (exchange["method"], exchange["path"])
        assert (body or None) == exchange["request_body"]


def test_it_reads_versions_and_sessions():
    version = first("version-and-empty-list", "GET", "/version")
    assert LivyClient(Replay(version)).version() == "0.9.0-incubating"
    [demo] = LivyClient(Replay(first("duplicate-name", "GET", "/sessions"))).sessions()
    assert (demo.id, demo.name, demo.is_ready, demo.app_id, demo.ui_url) == (
        "0",
        "demo",
        True,
        None,
        None,
    )
    asked = first("create-session", "POST", "/sessions")["request_body"]
    assert demo.body == asked


def test_an_early_reply_that_comes_late_is_still_of_the_same_session():
    early = read_session({"id": 1, "state": "starting"})
    ready = read_session({"id": 1, "state": "idle", "name": "a", "appId": "x", "owner": "ada"})
    assert early.may_be_same_as(ready)
    assert ready.may_be_same_as(early)
    for change in ({"name": "b"}, {"name": None}, {"app_id": "y"}, {"user": "bob"}):
        assert not replace(ready, **change).may_be_same_as(ready)


@pytest.mark.parametrize("state", ["recovering", "not_started", "a vendor's own"])
def test_a_state_that_is_not_known_is_waited_out(state):
    session = read_session({"id": 1, "state": state})
    assert not session.is_ready
    assert not session.has_ended


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("blacklisted-conf", "400: Rejected, Reason: Blacklisted configuration values"),
        ("duplicate-name", "400: Rejected, Reason: Duplicate session name"),
        ("unknown-top-level-key", '400: Unrecognized field "spark.executor.memory"'),
        ("missing-x-requested-by", "400: Error 400 Missing Required Header for CSRF protection."),
    ],
)
def test_each_form_of_error_gives_its_reason_in_one_line(name, said):
    with pytest.raises(EndpointFault) as fault:
        LivyClient(Replay(first(name, "POST", "/sessions"))).create({})
    assert said in str(fault.value)
    assert "\n" not in str(fault.value)


def test_a_statement_is_cancelling_until_its_code_has_really_stopped():
    states = [each.state for each in statements("cancel-driver-side-code") if each.id == "39"]
    assert states == ["running", "running", "cancelling", "cancelling", "cancelled"]
    waiting = [each.state for each in statements("cancel-waiting-statement") if each.id == "33"]
    assert waiting == ["waiting", "cancelled", "cancelled"]
    assert statements("cancel-running-statement")[-1].state == "cancelled"


def shown(statement):
    failure = statement.failure
    error = statement_error(failure.name, failure.value, failure.traceback)
    return "\n".join(error._render_traceback_())


def test_a_failure_is_taken_from_the_output_in_each_language():
    python, syntax = (each for each in statements("failing-python-statement") if each.failure)
    assert (python.state, python.failure.name) == ("failed", "ZeroDivisionError")
    assert shown(python).endswith("in f\nZeroDivisionError: division by zero")
    assert shown(syntax).endswith("SyntaxError: invalid syntax")
    thrown, mistyped, _ = (each for each in statements("scala-statement") if each.failure)
    assert "IllegalStateException: boom\n  ... 51 elided" in shown(thrown)
    assert "type mismatch;\n found   : String" in shown(mistyped)


def test_sql_values_are_shown_as_spark_would_write_them():
    results = [each.data["application/json"] for each in statements("sql-statement") if each.data]
    page = Table.of_sql(results[1]).bundle()["text/html"].replace("&quot;", '"')
    for cell in ("2024-01-02", "NULL", "[1, 2]", '{"x": 1}', "9007199254740993"):
        assert f"<td>{cell}</td>" in page


@pytest.mark.parametrize(
    ("text", "queries"),
    [
        ("select 1;", ["select 1"]),
        (
            'use a;\n-- b; c\nselect \';\', `;`, "\\";" ; -- d',
            ["use a", '-- b; c\nselect \';\', `;`, "\\";"'],
        ),
        ("/* ; */ ;;", []),
        ("BEGIN select 1; select 2; END", ["BEGIN select 1; select 2; END"]),
    ],
)
def test_a_cell_is_split_into_its_queries(text, queries):
    assert split_queries(text) == queries


@pytest.mark.parametrize(
    ("name", "position", "cause"),
    [
        ("bad-memory-string", 0, "SparkException: Executor memory must be a positive number"),
        ("bad-memory-string", 1, "Invalid maximum heap size: -Xmxlots"),
        (
            "local-cluster-oversized",
            -1,
            "SparkException: Asked to launch cluster with 1024 MiB/worker "
            "but requested 2048 MiB/executor",
        ),
        ("driver-killed-while-idle", -1, None),
        ("session-log-paging", 0, None),
    ],
)
def test_the_cause_is_taken_from_the_log_past_its_harmless_errors(name, position, cause):
    assert log_clues.cause_of(log_of(name, position)) == cause


def test_the_log_of_a_start_names_the_ui():
    lines = [
        line for each in livy_exchanges("batch") for line in each["response_body"].get("log", ())
    ]
    assert log_clues.ui_urls(lines, "livy") == ["http://127.0.0.1:4040", "http://livy:4040"]


def test_yarns_lines_give_the_phase_the_limit_and_the_proxy():
    """The lines are as in Spark's yarn/Client.scala and Hadoop's LeafQueue.java."""
    lines = [
        "INFO Client: Verifying our application has not requested more than the maximum memory "
        "capability of the cluster (8192 MB per container)",
        "INFO Client: Application report for application_1_0002 (state: ACCEPTED)",
        "\t tracking URL: http://rm:8088/proxy/application_1_0002/",
        "Application is added to the scheduler and is not yet activated. Queue's AM resource limit "
        "exceeded.",
    ]
    assert log_clues.phase_of(lines[:3]) == "Queued: waiting for the cluster's resources"
    assert log_clues.phase_of(lines) == "Queued: the YARN queue is full"
    assert log_clues.container_limit(lines) == 8 * 2**30
    assert log_clues.ui_urls(lines, "livy") == ["http://rm:8088/proxy/application_1_0002/"]


def test_the_log_is_kept_beyond_livys_buffer_and_a_gap_is_marked():
    lines = [f"line {number}" for number in range(700)]
    log = SessionLog()
    for end in (150, 150, 300, 700):
        log.add(
            ["stdout: ", "\nstderr: ", *lines[:end][-200:], "\nYARN Diagnostics: ", f"at {end}"]
        )
    assert log.lines() == [*lines[:300], GAP, *lines[500:], "at 700"]
