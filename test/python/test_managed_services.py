"""Our magics in a real kernel, against scripts of Synapse, Fabric, Lighter and EMR Serverless."""

import json
import re
from contextlib import ExitStack

import httpx
import pytest
from real_kernel import until
from scripted_server import posted, scripted_server
from scripted_services.apache import Apache
from scripted_services.emr_serverless import ROLE_KEY, EmrServerless
from scripted_services.fabric import APP_ID, NOT_FOUND, Fabric, throttled
from scripted_services.lighter import Lighter
from scripted_services.synapse import Synapse

BIGGER = '%%configure {}\n{{"numExecutors": 3}}'


@pytest.fixture
def use(connect):
    """Serves a service, and returns a kernel that has it as its endpoint, and the server."""
    with ExitStack() as stack:

        def use(service, **settings):
            server = stack.enter_context(scripted_server(service))
            kernel = connect(server.url + service.root, **settings)
            stack.callback(kernel.stop)
            return kernel, server

        yield use


def cells_of(table):
    return [re.findall("<td>(.*?)</td>", row) for row in table.split("<tr>")[2:]]


def test_synapse_gets_its_sizes_tags_and_token_and_nothing_that_it_lacks(use):
    service = Synapse()
    kernel, server = use(service, token="t")
    body = {"queue": "a", "tags": {"team": "x"}, "conf": {"spark.executor.memory": "56g"}}
    kernel.ok(f"%%configure\n{json.dumps({**body, 'environment': {'id': 'e'}})}")
    printed = kernel.ok("%%spark -l scala\n1 + 1")
    assert re.findall(r"(\w+) is ignored", printed) == ["queue", "environment"]
    assert printed.endswith("two\n")
    assert "trusted-service-user" in kernel.ok("%sparkwatch logs")
    kernel.stop()
    [session] = service.sessions
    assert (session.request["executorMemory"], session.request["tags"]) == ("56g", {"team": "x"})
    assert "environment" not in json.dumps(session.request)
    assert posted(server, "/statements")[-1].body == {"code": "1 + 1\n", "kind": "spark"}
    assert {each.headers["Authorization"] for each in server.requests} == {"Bearer t"}
    assert not [each for each in server.requests if re.search("/(log|version)", each.path[18:])]
    assert not service.alive


def test_synapse_is_attached_to_behind_a_month_of_ended_sessions(use):
    service = Synapse()
    for _ in range(2345):
        service.add_session("nightly", "killed")
    service.add_session("nightly").request["executorMemory"] = "56g"
    service.add_session("nightly", "dead")
    kernel, server = use(service, requests_per_minute=60_000)
    assert "Session 2345 is in use" in kernel.ok("%sparkwatch connect only --session nightly")
    assert len([each for each in server.requests if "from=" in each.path]) < 20
    assert kernel.ok("%%spark\n1") == "two\n"
    assert kernel.session["requested"][0]["settings"]["spark.executor.memory"] == "56g"
    [table] = kernel.run("%sparkwatch sessions").html
    assert [row[:3] for row in cells_of(table)[:2]] == [
        ["2345", "nightly", "idle"],
        ["2346", "nightly", "dead"],
    ]
    assert "Only the newest 2,000 were read" in table
    service.sessions[3].state = "idle"
    assert "Session 3 is in use" in kernel.ok("%sparkwatch connect only --session 3")
    kernel.stop()
    assert len(service.alive) == 2


@pytest.mark.parametrize(
    ("extra", "last_line", "kind", "cause"),
    [
        ({"appInfo": {"isSessionTimedOut": "true"}}, "", "expired", "idle too long"),
        (
            {"errorInfo": [{"errorCode": "NODE_LOST", "message": "A node left"}]},
            "",
            "died",
            "A node",
        ),
        (
            {"errorInfo": [{"errorCode": "LIVY_JOB_STATE_DEAD", "message": "state=[dead]."}]},
            "java.lang.OutOfMemoryError: Java heap space",
            "died",
            "OutOfMemoryError",
        ),
    ],
)
def test_synapse_tells_why_a_session_ended(use, extra, last_line, kind, cause):
    service = Synapse()
    kernel, _ = use(service)
    kernel.ok("%sparkwatch start")
    service.log = [*service.log, last_line]
    service.sessions[0].extra, service.sessions[0].state = extra, "dead"
    assert cause in kernel.run("%%spark\n1").traceback
    ending = kernel.session["ending"]
    assert (ending["kind"], "trusted-service-user" in ending["log"]) == (kind, True)


def test_a_queue_in_synapse_is_shown_and_waited_in(use):
    service = Synapse()
    service.room, other = 1, service.add_session("theirs")
    kernel, _ = use(service)
    begun = kernel.begin("%%spark\n1")
    until(lambda: kernel.description["sessions"] and "Queued" in kernel.session["livy"]["phase"])
    other.state = "killed"
    assert kernel.finish(begun).printed.endswith("two\n")


def refusing_synapse():
    service = Synapse()
    service.when_full = "refuse"
    return service


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (Synapse, "stayed in the pool's queue"),
        (refusing_synapse, "However, the pool has 0 vcores"),
        (Fabric, "HTTP 430: the capacity is full. TooManyRequestsForCapacity"),
        (Lighter, "Maximum number of running sessions (1)"),
    ],
)
def test_a_pool_with_room_for_one_keeps_the_old_session_until_told_to_stop_it(use, make, cause):
    service = make()
    service.room = 1
    kernel, _ = use(service)
    kernel.ok("%sparkwatch start")
    [old] = service.alive
    said = kernel.run(BIGGER.format("-f")).traceback
    assert f"no room for a new session beside session {old.id}" in said
    assert (cause in said, "--stop-first" in said) == (True, True)
    assert service.alive == [old]
    assert kernel.description["sessions"][-1]["ending"]["lacked_room"]
    kernel.ok("%%spark\npass")
    kernel.ok(BIGGER.format("--stop-first"))
    assert [each.request["numExecutors"] for each in service.alive] == [3]


def test_a_pool_with_room_for_two_stops_the_old_session_last(use):
    service = Synapse()
    kernel, server = use(service)
    kernel.ok("%sparkwatch start")
    kernel.ok(BIGGER.format("-f"))
    asked = [(each.method, each.path.removeprefix(service.root)) for each in server.requests]
    assert asked.index(("GET", "/sessions/1?detailed=true")) < asked.index(
        ("DELETE", "/sessions/0")
    )
    assert [each.id for each in service.alive] == [1]


def test_fabric_takes_an_environment_and_gives_its_list_its_log_and_sparks_api(use):
    service = Fabric()
    for _ in range(130):
        service.add_session("old", "killed")
    kernel, server = use(service, token="t", requests_per_minute=6000)
    body = {"environment": {"id": "e-1", "name": "ml"}, "vCores": 8, "tags": {"n": 1}}
    assert "vCores is left out" in kernel.ok(f"%%configure\n{json.dumps(body)}")
    assert kernel.ok("%%spark\n1 + 1").endswith("two\n")
    request = service.sessions[-1].request
    assert json.loads(request["conf"]["spark.fabric.environmentDetails"]) == {"id": "e-1"}
    assert (request.keys(), request["tags"]) == ({"name", "conf", "tags"}, {"n": "1"})
    [table] = kernel.run("%sparkwatch sessions").html
    assert [row[2] for row in cells_of(table)[:2]] == ["idle", "killed"]
    assert "80 older sessions" in table
    service.driver_log = b"INFO Chatter: much\n" * 100_000 + b"WARN Last: words\n"
    assert kernel.ok("%sparkwatch logs -n 2") == "INFO Chatter: much\nWARN Last: words\n"
    jobs = f"{until(lambda: kernel.session['api_url'])}/api/v1/applications/{APP_ID}/jobs"
    assert httpx.get(jobs).json() == [{"jobId": 0}]
    service.fail("GET .*/jobs", NOT_FOUND)
    assert httpx.get(jobs).status_code == 502
    assert {each.headers["Authorization"] for each in server.requests} == {"Bearer t"}


@pytest.mark.parametrize(
    "extra",
    [
        {"fabricSessionStateInfo": {"state": "error", "errorMessage": "A library is broken."}},
        {
            "fabricSessionStateInfo": {"state": "cancelled"},
            "cancellationReason": "A library is broken",
        },
        {"cancellationReason": "A library is broken."},
    ],
)
def test_a_start_that_fabric_ends_while_it_is_still_starting_gets_its_cause(use, extra):
    service = Fabric()
    service.next_state = "starting"
    kernel, _ = use(service)
    begun = kernel.begin("%%spark\n1")
    until(lambda: kernel.description["sessions"] and "nodes" in kernel.session["livy"]["phase"])
    service.sessions[0].extra = extra
    assert "did not start. A library is broken.\n" in kernel.finish(begun).traceback
    assert not service.alive


@pytest.mark.parametrize("make", [Apache, Fabric])
@pytest.mark.parametrize("after_acting", [False, True])
def test_a_lost_reply_makes_one_session_and_runs_the_code_once(use, make, after_acting):
    service = make()
    service.add_session("mine")
    service.fail("POST /sessions", (504, b""), after_acting=after_acting)
    kernel, _ = use(service, requests_per_minute=6000)
    kernel.ok('%%configure\n{"name": "mine"}')
    kernel.ok("%%spark\nagain()")
    service.fail("POST .*/statements", (502, b""), after_acting=after_acting)
    assert kernel.ok("%%spark\nagain()") == "two\n"
    assert service.codes == ["again()", "again()"]
    kernel.stop()
    assert [each.state for each in service.sessions] == ["idle", "killed"]


def test_passing_faults_of_every_request_only_delay_a_cell(use):
    service = Fabric()
    faults = (NOT_FOUND, (500, b""), throttled(1), (503, b""), NOT_FOUND)
    for form in ("GET /sessions", "GET /sessions/[^/]+", r"GET .*/statements/\d+", "DELETE .*"):
        service.fail(form, *faults)
    service.fail("POST .*/statements", throttled(1), NOT_FOUND)
    kernel, _ = use(service, requests_per_minute=6000)
    assert kernel.ok("%%spark\nonce()").endswith("two\n")
    assert kernel.ok("%sparkwatch stop") == "The session was stopped.\n"
    assert (service.codes, len(service.sessions), service.alive) == (["once()"], 1, [])


def test_nothing_is_sent_in_a_pause_which_is_named_and_can_be_interrupted(use):
    service = Fabric()
    kernel, server = use(service)
    kernel.ok("%sparkwatch start")
    jobs = f"{until(lambda: kernel.session['api_url'])}/api/v1/applications/{APP_ID}/jobs"
    service.fail("POST .*/statements", throttled(600))
    begun = kernel.begin("%%spark\nnever()")
    assert "wants a pause of 600 s" in until(lambda: kernel.session["livy"]["fault"])
    assert httpx.get(jobs).status_code == 429
    kernel.manager.interrupt_kernel()
    assert kernel.finish(begun).error_name == "KeyboardInterrupt"
    begun = kernel.begin("%%spark\nnever()", "second")
    until(lambda: kernel.run_of("second"))
    kernel.cancel("second")
    assert "cancelled before Livy had its code" in kernel.finish(begun).traceback
    assert (server.requests[-1].method, service.codes) == ("POST", [])
    service.sessions[0].state = "killed"
    kernel.manager.shutdown_kernel(now=True)


def test_a_cancel_and_a_deletion_that_are_throttled_arrive_later(use):
    service = Fabric()
    kernel, server = use(service)
    begun = kernel.begin("%%spark\nhold()")
    until(lambda: kernel.statements_of("cell"))
    service.fail("POST .*/cancel", throttled(1))
    kernel.cancel("cell")
    assert kernel.finish(begun).error_name == "StatementCancelled"
    service.fail("DELETE .*", throttled(4))
    kernel.stop()
    until(lambda: not service.alive)
    refused, taken = (each for each in server.requests if each.method == "DELETE")
    assert taken.time - refused.time >= 4


def test_lighter_has_a_running_statement_its_drivers_place_and_whole_errors(use):
    service = Lighter()
    kernel, server = use(service)
    assert "only Python and SQL" in kernel.run("%%spark -l r\n1").traceback
    assert kernel.session["app_id"] == "spark-1"
    begun = kernel.begin("%%spark\nhold = 1", "held")
    assert until(lambda: kernel.statements_of("held"))[0]["state"] == "running"
    service.is_held = False
    assert kernel.finish(begun).status == "ok"
    failed = kernel.run("%%spark\nprint('before')\nimport json; json.loads('[1, x')", "bad")
    assert (failed.error_name, failed.printed) == ("JSONDecodeError", "before\n")
    assert failed.traceback.startswith(
        'Traceback (most recent call last):\n  File "<string>", line 2'
    )
    assert kernel.statements_of("bad")[0]["error"].startswith("JSONDecodeError: Expecting value")
    rows = '{"fields": [{"name": "n", "type": "long"}]}\n{"c0": 1}'
    service._run = lambda code: {"status": "ok", "data": {"text/plain": rows}}
    assert "<td>1</td>" in kernel.run("%%spark -l sql\nselect 1 n").html[0]
    assert {each.headers["X-Compatibility-Mode"] for each in posted(server, "")} == {"sparkmagic"}
    assert all(each.body.keys() == {"code"} for each in posted(server, "/statements"))


def test_emr_serverless_gets_signed_requests_and_credentials_that_were_renewed(use, tmp_path):
    file, service = tmp_path / "credentials", EmrServerless("eu-west-1", {"FIRST": "one"})
    variables = {
        "AWS_EC2_METADATA_DISABLED": "true",
        "AWS_SHARED_CREDENTIALS_FILE": str(file),
        "AWS_CONFIG_FILE": str(tmp_path / "none"),
    }

    def log_in(key, secret):
        lines = f"aws_access_key_id={key}\naws_secret_access_key={secret}\naws_session_token=t"
        file.write_text(f"[work]\n{lines}\n")

    kernel, _ = use(service, variables=variables, aws_profile="work", aws_region="eu-west-1")
    assert "profile (work) could not be found" in kernel.run("%%spark\n1").traceback
    log_in("FIRST", "one")
    assert ROLE_KEY in kernel.run("%%spark\n1").traceback
    kernel.ok(f"%%configure\n{ROLE_KEY} arn:aws:iam::1:role/a")
    assert kernel.ok("%%spark\n'é'").endswith("two\n")
    service.secrets = {"SECOND": "two"}
    assert "security token included in the request is invalid" in kernel.run("%%spark\n1").traceback
    log_in("SECOND", "two")
    assert kernel.ok("%%spark\n1") == "two\n"
    kernel.stop()
    assert not service.alive
