"""The gateway as a function, with no Jupyter server. Scripted servers play Spark."""

import asyncio
import html
import json
import subprocess
import sys
import threading
from urllib.parse import parse_qs

import pytest
from scripted_server import scripted_server

from sparkwatch.gateway import addresses
from sparkwatch.gateway.endpoint_directory import EndpointDirectory
from sparkwatch.gateway.messages import Request
from sparkwatch.gateway.routes import answer
from sparkwatch.gateway.services import Services
from sparkwatch.gateway.spark_pages import metrics_in
from sparkwatch.runtime_folder import RuntimeFolder

SESSION = "kernels/k/sessions/abc"
API = "/api/v1/applications/app-1"
#: As Spark's UIUtils.showDagViz writes it.
JOB_PAGE = b"""<div class="stage-metadata" stage-id="4" skipped="false">
<div class="incoming-edge">7,9</div></div>"""


class OneKernel:
    """All that a process beside a kernel has to supply."""

    def __init__(self, folder):
        self._folder = folder

    def ids(self):
        return ["k"]

    def folder(self, kernel_id):
        return self._folder if kernel_id == "k" else None

    async def notebook_paths(self):
        return {"k": "work.ipynb"}


class Gateway:
    def __init__(self, folder):
        self.folder = folder
        self.endpoints = {}

    def describe(self, control_url=None, **fields):
        session = {"id": "abc", "app_id": "app-1", "state": "running", "api_url": None}
        session |= {"settings": {}, "has_final_record": False, **fields}
        content = {"format": 1, "revision": "r1", "control_url": control_url, "runs": []}
        self.folder.write(self.folder.description, json.dumps({**content, "sessions": [session]}))

    def add_endpoint(self, type, url, **settings):
        """Returns the path of its routes."""
        self.endpoints[type] = {"type": type, "url": url, **settings}
        return f"endpoints/{EndpointDirectory(self.endpoints).read().by_name[type].id}"

    async def respond(self, method, url, body=b""):
        path, _, query = url.partition("?")
        services = Services(OneKernel(self.folder), EndpointDirectory(self.endpoints))
        try:
            return await answer(Request(method, path, parse_qs(query), body), services)
        finally:
            await services.upstream.close()

    def call(self, url, body=None):
        """A POST if there is a body. The status must be 200."""
        sent = ("GET", url) if body is None else ("POST", url, json.dumps(body).encode())
        response = asyncio.run(self.respond(*sent))
        assert response.status == 200, response.body
        return json.loads(response.body)


@pytest.fixture
def gateway(tmp_path, monkeypatch):
    monkeypatch.setenv("SPARKMAGIC_CONF_DIR", str(tmp_path))
    return Gateway(RuntimeFolder(str(tmp_path / "kernel.json")))


def serving(replies):
    return scripted_server(lambda request: replies.get(request.path, (404, b"unknown")))


def test_a_fresh_process_reads_spark_without_importing_tornado_or_jupyter_server(gateway, tmp_path):
    program = """
import asyncio, sys, types
from sparkwatch.gateway.endpoint_directory import EndpointDirectory
from sparkwatch.gateway.messages import Request
from sparkwatch.gateway.routes import answer
from sparkwatch.gateway.services import Services
from sparkwatch.runtime_folder import RuntimeFolder

kernels = types.SimpleNamespace(folder=lambda _: RuntimeFolder(sys.argv[1]))
request = Request("GET", "kernels/k/sessions/abc/read", {"path": ["jobs"]})
print(asyncio.run(answer(request, Services(kernels, EndpointDirectory({})))).body)
print(*sys.modules)
"""
    with serving({f"{API}/jobs": (200, [{"jobId": 3}])}) as spark:
        gateway.describe(api_url=spark.url)
        command = [sys.executable, "-c", program, tmp_path / "kernel.json"]
        body, modules = subprocess.check_output(command, text=True).splitlines()
    assert json.loads(body)["bodies"] == [[{"jobId": 3}]]
    packages = {name.partition(".")[0] for name in modules.split()}
    assert packages & {"httpx", "tornado", "jupyter_server", "IPython"} == {"httpx"}


def test_the_description_is_sent_without_addresses_and_digests(gateway):
    gateway.add_endpoint("history", "http://history.example")
    layer = {"origin": "%%configure", "settings": {"a": "1"}}
    hidden = {"control_url": "http://control.example", "api_url": "http://driver.example"}
    gateway.describe(**hidden, requested=[{**layer, "digests": {"a": "6b86"}}])
    description = gateway.call("kernels/k")["description"]
    [session] = description["sessions"]
    assert not hidden.keys() & {*description, *session}
    assert (session["readable"], session["requested"]) == (True, [layer])
    assert session["history_url"] == "http://history.example"
    assert gateway.call("kernels/k?revision=r1").keys() == {"format", "now"}
    assert gateway.call("kernels/other")["problem"]["kind"] == "no-description"


@pytest.mark.parametrize(
    ("method", "url", "body", "status", "message"),
    [
        ("GET", "kernels/k/elsewhere", b"", 404, "Not Found"),
        ("GET", f"{SESSION}/stop", b"", 405, "Method Not Allowed"),
        ("GET", f"{SESSION}/read", b"", 400, "between 1 and 64"),
        ("GET", f"{SESSION}/read?{'path=jobs&' * 65}", b"", 400, "between 1 and 64"),
        ("GET", f"{SESSION}/executor-log?name=stderr", b"", 400, "Missing argument executor"),
        ("POST", f"{SESSION}/cancel", b"{", 400, "Invalid JSON"),
        ("POST", f"{SESSION}/cancel", b"\xff", 400, "Invalid JSON"),
        ("POST", f"{SESSION}/kill/task", b"[1]", 400, '"id"'),
        ("POST", "configure/edit", b'{"source": "", "values": {"a": []}}', 400, "whole number"),
        ("GET", "endpoints/abc/read?application=..", b"", 400, "not the id"),
        ("GET", "endpoints/abc/read?application=a&attempt=1/..", b"", 400, "not the id"),
        ("GET", "endpoints/abc/read?application=a&path=logs", b"", 400, "not one that"),
    ],
)
def test_a_wrong_request_is_told_what_is_wrong(gateway, method, url, body, status, message):
    response = asyncio.run(gateway.respond(method, url, body))
    assert response.status == status
    assert message in json.loads(response.body)["message"]


@pytest.mark.parametrize(
    ("url", "body", "action", "arguments"),
    [
        ("log", None, "log", {}),
        ("emitter", None, "emitter", {}),
        ("batches", None, "batches", {}),
        ("executor-log?executor=1&name=a", None, "executor-log", {"executor": "1", "name": "a"}),
        ("stop", {}, "stop", {}),
        ("kill/stage", {"id": 2}, "kill-stage", {"id": 2}),
        ("kill/task", {"id": 3}, "kill-task", {"id": 3}),
        ("first-part", {"path": "/a"}, "first-part", {"path": "/a"}),
    ],
)
def test_a_route_for_the_companion_reaches_its_action(gateway, url, body, action, arguments):
    with serving({f"/{action}": (200, {"said": action})}) as companion:
        gateway.describe(control_url=companion.url)
        assert gateway.call(f"{SESSION}/{url}", body)["said"] == action
    assert [each.body for each in companion.requests] == [{"session": "abc", **arguments}]


def test_a_driver_and_a_history_server_are_read_alike(gateway):
    replies = {
        f"{API}/jobs": (200, [{"description": "pwd=hunter2"}]),
        f"{API}/stages/4?details=false": (200, [{"stageId": 4}]),
        "/jobs/job/?id=1": (200, JOB_PAGE),
        "/history/app-1/jobs/job/?id=1": (200, JOB_PAGE),
    }
    expected = {
        "jobs": [{"description": "pwd=********"}],
        "stages/4": [{"stageId": 4}],
        "jobs/1/edges": {"4": [7]},
        "jobs/9": None,
    }
    with serving(replies) as spark:
        gateway.describe(api_url=spark.url)
        history = gateway.add_endpoint("history", spark.url)
        for path, body in expected.items():
            assert gateway.call(f"{SESSION}/read?path={path}")["bodies"] == [body]
            assert gateway.call(f"{history}/read?application=app-1&path={path}")["body"] == body


def test_a_setting_that_spark_has_masked_reads_like_one_that_we_have(gateway):
    properties = [["a.password", "*********(redacted)"], ["a.pwd", "hunter2"], ["a", "1"]]
    with serving({f"{API}/environment": (200, {"sparkProperties": properties})}) as spark:
        gateway.describe(api_url=spark.url)
        settings = gateway.call(f"{SESSION}/settings")["settings"]
    assert settings == {"a.password": "********", "a.pwd": "********", "a": "1"}


def test_a_drivers_clock_is_taken_from_its_reply(gateway):
    class Dated:
        date_time_string = staticmethod(lambda: "Thu, 01 Jan 1970 00:01:00 GMT")

    with serving({f"{API}/jobs": (200, [])}) as spark:
        spark.RequestHandlerClass = type("Handler", (Dated, spark.RequestHandlerClass), {})
        gateway.describe(api_url=spark.url)
        assert gateway.call(f"{SESSION}/read?path=jobs")["driverClock"] == 60_000


def test_a_history_server_is_read_with_its_login_and_its_faults_are_named(gateway):
    replies = {
        "/api/v1/applications?limit=10000": (200, [{"id": "app-1"}]),
        f"{API}/2": (200, {"id": "app-1"}),
        f"{API}/jobs": (401, b""),
        f"{API}/sql": (200, b"<html>Sign in</html>"),
    }
    with serving(replies) as server:
        history = gateway.add_endpoint("history", server.url, token="t")
        read = f"{history}/read?application=app-1"
        assert gateway.call(f"{history}/applications")["applications"] == [{"id": "app-1"}]
        assert gateway.call(f"{read}&attempt=2")["body"] == {"id": "app-1"}
        assert gateway.call(f"{read}&path=jobs")["problem"]["kind"] == "endpoint-authentication"
        assert "did not send JSON" in gateway.call(f"{read}&path=sql")["problem"]["detail"]
    assert {each.headers["Authorization"] for each in server.requests} == {"Bearer t"}
    assert gateway.call("endpoints/abc/applications")["problem"]["kind"] == "no-endpoint"


def test_a_slow_history_server_does_not_hold_up_a_poll(gateway):
    is_asked, may_answer = threading.Event(), threading.Event()

    def replay(_request):
        is_asked.set()
        return 200, {"was_released": may_answer.wait(30)}

    async def poll_meanwhile(url):
        slow = asyncio.create_task(gateway.respond("GET", url))
        await asyncio.to_thread(is_asked.wait, 30)
        poll = await gateway.respond("GET", "kernels/k")
        may_answer.set()
        return json.loads(poll.body), json.loads((await slow).body)

    gateway.describe()
    with scripted_server(replay) as server:
        history = gateway.add_endpoint("history", server.url)
        poll, read = asyncio.run(poll_meanwhile(f"{history}/read?application=app-1"))
    assert (poll["description"]["revision"], read["body"]) == ("r1", {"was_released": True})


def test_a_driver_is_called_at_the_address_that_was_checked_and_not_through_a_proxy(
    gateway, monkeypatch
):
    async def resolver(_host, _port):
        return ["127.0.0.1"]

    check = addresses.check
    monkeypatch.setattr(addresses, "check", lambda url: check(url, resolver))
    with serving({f"{API}/jobs": (200, [])}) as spark, serving({}) as proxy:
        for name, value in {"http_proxy": proxy.url, "no_proxy": ""}.items():
            monkeypatch.setenv(name, value)
            monkeypatch.setenv(name.upper(), value)
        host = f"driver.invalid:{spark.server_port}"
        gateway.describe(api_url=f"http://{host}")
        assert gateway.call(f"{SESSION}/read?path=jobs")["bodies"] == [[]]
    assert ([each.headers["Host"] for each in spark.requests], proxy.requests) == ([host], [])


def test_the_overview_lists_a_session_with_its_notebook(gateway):
    gateway.describe(settings={"spark.app.name": "etl"})
    [session] = gateway.call("overview")["sessions"]
    assert (session["kernel"], session["notebook"], session["name"]) == ("k", "work.ipynb", "etl")


def test_a_running_querys_metrics_are_read_from_the_labels_of_sparks_older_page():
    # As SparkPlanGraph.makeDotFile writes it before Spark 4.2. test_lines.py reads the newer form.
    total = "total (min, med, max (stageId: taskId))"
    spread = "213 ms (102 ms, 111 ms, 111 ms (stage 0.0: task 0))"
    graph = rf"""digraph G {{
  1 [labelType="html" label="<b>Exchange</b><br><br>number of partitions: 200<br>shuffle write time {total}<br>{spread}"];
  subgraph cluster2 {{
    isCluster="true";
    label="WholeStageCodegen (1)\n \nduration: {total}\n{spread}";
      3 [id="node3" labelType="html" label="<br><b>Project</b><br><br>" tooltip="Project [a#1]"];
  }}
  3->1 [label="7"];
}}"""  # noqa: E501
    nodes = metrics_in(f'<div class="dot-file">{html.escape(graph)}</div>')
    assert {
        node["nodeId"]: (node["nodeName"], *map(tuple, map(dict.values, node["metrics"])))
        for node in nodes
    } == {
        1: (
            "Exchange",
            ("number of partitions", "200"),
            ("shuffle write time", f"{total}\n{spread}"),
        ),
        2: ("WholeStageCodegen (1)", ("duration", f"{total}\n{spread}")),
        3: ("Project",),
    }
    assert metrics_in("<html>Forbidden</html>") == []
