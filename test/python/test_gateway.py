"""The gateway in a real Jupyter server. A stand-in plays the faults that Spark will not play."""

import gzip
import json
import socket
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import httpx
import pytest
from real_kernel import until
from real_server import real_server

from sparkwatch.gateway.routes import ROUTES
from sparkwatch.gateway.upstream import SIZE_LIMIT

API = "/api/v1/applications/app-1"
JSON = {"Content-Type": "application/json"}
HTML = {"Content-Type": "text/html"}
TEXT = {"Content-Type": "text/plain"}
CANCEL = {"tag": "sparkwatch-cell-run", "jobs": [0]}


class StandIn(BaseHTTPRequestHandler):
    def do_GET(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
        self.server.requests.append((self.command, self.path, body, dict(self.headers)))
        status, headers, content = self.server.replies.get(self.path, (404, TEXT, b"unknown"))
        self.send_response(status)
        for name, value in {"Content-Length": len(content), **headers}.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(content)

    do_POST = do_GET

    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def jupyter(tmp_path_factory):
    home = tmp_path_factory.mktemp("jupyter")
    (home / "sparkwatch-kernel-killed").mkdir()
    with real_server(home) as client:
        client.session = f"/sparkwatch/kernels/{client.kernel}/sessions/abc"
        yield client


@pytest.fixture
def spark(jupyter):
    server = ThreadingHTTPServer(("127.0.0.1", 0), StandIn)
    server.requests, server.replies = [], {}
    server.url = f"http://127.0.0.1:{server.server_port}"
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    describe(jupyter, api_url=server.url)
    yield server
    server.shutdown()
    server.server_close()


def describe(jupyter, format=1, control_url=None, **fields):
    session = {"id": "abc", "app_id": "app-1", "has_final_record": False}
    session |= {"state": "running", "settings": {}}
    content = {
        "format": format,
        "revision": "r1",
        "control_url": control_url,
        "sessions": [{**session, **fields}],
        "runs": [],
    }
    jupyter.folder.write(jupyter.folder.description, json.dumps(content))


def read(jupyter, *paths, **options):
    return jupyter.get(f"{jupyter.session}/read", params={"path": paths}, **options)


def as_json(content):
    return (200, JSON, json.dumps(content).encode())


@pytest.mark.parametrize("route", ROUTES, ids=lambda route: route.path)
@pytest.mark.parametrize("method", ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE"])
@pytest.mark.parametrize("token", [None, "wrong"])
def test_every_route_refuses_a_request_without_credentials(jupyter, spark, route, method, token):
    path = route.path.format(kernel=jupyter.kernel, session="abc", endpoint="abc")
    # A matching XSRF pair, so that it is the lack of credentials that is refused.
    headers = {"Cookie": "_xsrf=00", "X-XSRFToken": "00"}
    if token:
        headers["Authorization"] = f"token {token}"
    url = jupyter.base_url.join(f"/sparkwatch/{path}?path=jobs")
    response = httpx.request(method, url, headers=headers, json=CANCEL, trust_env=False)
    assert response.status_code in ((403,) if method == route.method else (403, 405))
    assert spark.requests == []


def test_a_reader_may_read_but_not_cancel(jupyter, spark):
    spark.replies[f"{API}/jobs"] = as_json([])
    reader = {"X-May": "read"}
    assert read(jupyter, "jobs", headers=reader).json()["bodies"] == [[]]
    assert read(jupyter, "jobs", headers={"X-May": "write"}).status_code == 403
    response = jupyter.post(f"{jupyter.session}/cancel", json=CANCEL, headers=reader)
    assert response.status_code == 403
    for route in ("stop", "kill/stage", "kill/task", "first-part"):
        body = {"id": 1, "path": "/"}
        response = jupyter.post(f"{jupyter.session}/{route}", json=body, headers=reader)
        assert response.status_code == 403


def test_polling_does_not_keep_an_idle_server_from_being_culled(jupyter, spark):
    def last_activity():
        return jupyter.get("/api/status").json()["last_activity"]

    spark.replies[f"{API}/jobs"] = as_json([])
    polls = (f"/sparkwatch/kernels/{jupyter.kernel}", "/sparkwatch/overview")

    def counts(*routes):
        before = last_activity()
        for route in routes:
            jupyter.get(route).raise_for_status()
        return last_activity() > before

    # A kernel that is still starting counts too.
    until(lambda: not counts(*polls, f"{jupyter.session}/read?path=jobs"))
    assert counts("/api/contents")


def test_a_job_page_that_is_refused_costs_only_its_edges(jupyter, spark):
    spark.replies["/jobs/job/?id=1"] = (403, HTML, b"<html></html>")
    spark.replies[f"{API}/jobs"] = as_json([])
    assert read(jupyter, "jobs/1/edges", "jobs").json()["bodies"] == [{}, []]


def test_the_environment_and_plans_are_masked(jupyter, spark):
    secret = {"fs.azure.account.key.a": "hunter2"}
    plan = "Scan jdbc://ada:hunter2@db"
    query = {"modifiedConfigs": secret, "planDescription": plan, "nodes": [{"desc": plan}]}
    spark.replies[f"{API}/environment"] = as_json({"hadoopProperties": list(secret.items())})
    spark.replies[f"{API}/sql/1"] = as_json(query)
    sent = read(jupyter, "environment", "sql/1").text
    assert (sent.count("********"), sent.count("hunter2")) == (4, 0)


@pytest.mark.parametrize(
    "path",
    [
        "{url}/api/v1/applications",
        "//{host}/jobs",
        "@{host}/jobs",
        "../../../jobs/job/kill/?id=0",
        "jobs/0/../../../../jobs",
        "jobs/%2e%2e",
        "jobs/0\r\nHost: x",
        "jobs/\u0661",
        "executors/../threads",
        "jobs?status=running&url={url}",
        "stages/0?details=true",
        "stages/0/0/taskList?length=100000",
        "",
    ],
)
def test_a_path_outside_the_list_reaches_nothing(jupyter, spark, path):
    path = path.format(url=spark.url, host=spark.url.removeprefix("http://"))
    response = read(jupyter, "jobs", path)
    assert response.status_code == 400
    assert response.headers["content-type"].startswith("application/json")
    assert spark.requests == []


def test_spark_gets_no_credentials_and_the_browser_gets_no_address(jupyter, spark):
    spark.replies[f"{API}/stages/3?details=false"] = (200, {**JSON, "Set-Cookie": "a=b"}, b"[3]")
    for _ in range(2):
        assert read(jupyter, "stages/3", "jobs/9").json()["bodies"] == [[3], None]
    for *_, headers in spark.requests:
        assert not {"cookie", "authorization"} & {name.lower() for name in headers}
    kernel = f"/sparkwatch/kernels/{jupyter.kernel}"
    assert spark.url not in jupyter.get(kernel).text
    assert "description" not in jupyter.get(kernel, params={"revision": "r1"}).json()


@pytest.mark.parametrize(
    ("reply", "kind", "detail"),
    [
        ((200, HTML, b"<script>starting</script>"), "bad-reply", "it sent a web page"),
        ((200, JSON, b'[{"jobId": 1'), "bad-reply", "the reply was cut off"),
        ((200, {**JSON, "Content-Length": 99}, b"[]"), "bad-reply", "the reply was cut off"),
        ((200, {"Content-Encoding": "gzip"}, b"[]"), "bad-reply", "the reply was cut off"),
        ((500, HTML, b"<p>broken</p>"), "bad-reply", "it answered HTTP 500"),
        ((429, HTML, b"<p>slow down</p>"), "unavailable", "HTTP 429"),
        ((503, HTML, b"<p>busy</p>"), "unavailable", "HTTP 503"),
        ((404, HTML, b"<p>no</p>"), "bad-reply", "it answered HTTP 404"),
        ((401, TEXT, b"who?"), "denied", "HTTP 401"),
        ((302, {"Location": "/elsewhere"}, b""), "redirected", ""),
        ((404, TEXT, b"no such app: app-1"), "other-application", ""),
        (
            (200, {"Content-Encoding": "gzip"}, gzip.compress(b" " * (SIZE_LIMIT + 1))),
            "bad-reply",
            "the reply is over 64 MB",
        ),
    ],
)
def test_a_bad_reply_is_named_and_not_passed_on(jupyter, spark, reply, kind, detail):
    spark.replies[f"{API}/jobs"] = reply
    assert read(jupyter, "jobs").json()["problem"] == {"kind": kind, "detail": detail}
    assert len(spark.requests) == 1


def test_a_driver_that_is_gone_is_named(jupyter):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{closed.getsockname()[1]}"
        describe(jupyter, api_url=f"http://{address}")
        problem = read(jupyter, "jobs").json()["problem"]
    assert problem == {"kind": "unreachable", "detail": f"nothing listens at {address}"}


@pytest.mark.parametrize(
    ("spoil", "kind"),
    [
        (lambda jupyter: jupyter.folder.description.chmod(0o666), "no-description"),
        (lambda jupyter: jupyter.folder.description.write_text("{"), "no-description"),
        (lambda jupyter: jupyter.folder.remove(), "no-description"),
        (lambda jupyter: describe(jupyter, format=2), "version-mismatch"),
        (lambda jupyter: describe(jupyter, id="def"), "no-session"),
    ],
)
def test_only_a_sound_private_description_gives_an_address(jupyter, spark, spoil, kind):
    spoil(jupyter)
    assert read(jupyter, "jobs").json()["problem"]["kind"] == kind
    assert spark.requests == []


def test_cancel_goes_to_the_companion_alone(jupyter, spark):
    describe(jupyter, api_url=spark.url, control_url=f"{spark.url}/secret")
    spark.replies["/secret/cancel"] = (204, {}, b"")
    body = {**CANCEL, "url": "/elsewhere"}
    assert "problem" not in jupyter.post(f"{jupyter.session}/cancel", json=body).json()
    [(method, path, sent, _)] = spark.requests
    assert (method, path) == ("POST", "/secret/cancel")
    assert json.loads(sent) == {**CANCEL, "session": "abc"}
    assert "secret" not in jupyter.get(f"/sparkwatch/kernels/{jupyter.kernel}").text

    del spark.replies["/secret/cancel"]
    problem = jupyter.post(f"{jupyter.session}/cancel", json=CANCEL).json()["problem"]
    assert problem["kind"] == "cannot-cancel"


@pytest.mark.parametrize(
    "change", [{"jobs": "0"}, {"jobs": ["0"]}, {"jobs": [True]}, {"tag": "theirs"}, {"tag": None}]
)
def test_cancel_takes_a_runs_tag_and_job_ids_and_nothing_else(jupyter, spark, change):
    assert jupyter.post(f"{jupyter.session}/cancel", json={**CANCEL, **change}).status_code == 400
    assert spark.requests == []


def test_folders_of_killed_kernels_are_removed_at_start(jupyter):
    assert not (jupyter.home / "sparkwatch-kernel-killed").exists()
