"""What programs and people rely on in the release, on Python's side.

test/support/released/surface.json lists it, from the release's source and docs. Add to that file
with each release, and take nothing out. description.json beside it is as the released companion
wrote it, after one job on a local Spark.
"""

import json
import os
import subprocess
import sys
from pathlib import Path

import httpx
import pytest
from contract_schemas import validate
from jupyter_client.blocking import BlockingKernelClient
from real_kernel import BORROW, SUPPORT, WORKLOADS, RealKernel, spark_variables, until
from real_server import real_server
from scripted_server import scripted_server

import sparkwatch

RELEASED = json.loads((SUPPORT / "released/surface.json").read_text())
ENDPOINTS = {"cluster": RELEASED["endpointSettings"]}


@pytest.fixture(scope="module")
def jupyter(tmp_path_factory):
    setting = f"--{RELEASED['serverSetting']}={ENDPOINTS!r}"
    with real_server(tmp_path_factory.mktemp("jupyter"), setting) as client:
        yield client


@pytest.fixture(scope="module")
def kernel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("kernel")
    kernel = RealKernel(folder, {**os.environ, **spark_variables(folder)})
    kernel.ok("%load_ext sparkwatch")
    yield kernel
    kernel.stop()


@pytest.mark.parametrize(("kind", "names"), RELEASED["magics"].items())
def test_each_magic_is_registered(kernel, kind, names):
    registered = kernel.ok(f"print(*get_ipython().magics_manager.magics[{kind!r}])")
    assert set(names) <= set(registered.split())


@pytest.mark.parametrize("line", RELEASED["magicLines"])
def test_a_magic_takes_its_subcommands_and_flags(kernel, line):
    # The unknown flag stops the magic before it acts. It must be the only one that is refused.
    body = "\npass" if line.startswith("%%") else ""
    assert "unrecognized arguments: --unknown." in kernel.run(f"{line} --unknown{body}").traceback


@pytest.mark.parametrize("line", RELEASED["helpLines"])
def test_the_magic_prints_its_help(kernel, line):
    assert "%sparkwatch status" in kernel.ok(line)


@pytest.mark.parametrize("line", RELEASED["configureLines"])
def test_configure_takes_its_flags(jupyter, line):
    (jupyter.home / "size.json").write_text('{"conf": {"spark.sql.shuffle.partitions": "8"}}')
    checked = jupyter.post("/sparkwatch/kernels/none/configure/check", json={"source": line}).json()
    assert (checked["notes"], checked["settings"]) == ([], {"spark.sql.shuffle.partitions": "8"})


@pytest.mark.parametrize(("subcommand", "options"), RELEASED["commands"].items())
def test_the_command_has_its_subcommands_and_flags(subcommand, options):
    command = [Path(sys.executable).with_name("sparkwatch"), *subcommand.split(), "--help"]
    printed = subprocess.check_output(command, text=True)
    assert printed.startswith(f"Usage: sparkwatch {subcommand}")
    assert [each for each in options if f" {each}" not in printed] == []


@pytest.mark.parametrize("route", RELEASED["routes"], ids=lambda route: route["url"])
def test_a_route_answers_its_method_after_a_login_and_with_its_permission(jupyter, route):
    # No kernel and no endpoint has these ids, so the gateway calls nothing.
    path = route["url"].format(kernel="none", session="abc", endpoint="abc")
    url = jupyter.base_url.join(f"/sparkwatch/{path}")
    method, body = route["method"], route.get("body")

    def send(permissions, method=method):
        return jupyter.request(method, url, json=body, headers={"X-May": " ".join(permissions)})

    reply = send([route["permission"]])
    assert (reply.status_code, reply.headers["Cache-Control"]) == (200, "no-store")
    assert reply.json()["format"] == 1
    assert send({"read", "write", "execute"} - {route["permission"]}).status_code == 403
    assert send(["read", "execute"], "POST" if method == "GET" else "GET").status_code == 405
    xsrf = {"Cookie": "_xsrf=00", "X-XSRFToken": "00"}
    assert httpx.request(method, url, json=body, headers=xsrf, trust_env=False).status_code == 403


def test_the_server_takes_every_setting_of_an_endpoint(jupyter):
    overview = jupyter.get("/sparkwatch/overview").json()
    names = [each["name"] for each in overview["endpoints"]]
    assert (names, overview["problems"]) == (["cluster"], [])


@pytest.mark.parametrize("name", RELEASED["variables"])
def test_an_environment_variable_keeps_its_name(name):
    """What each one does is tested with its feature."""
    sources = Path(sparkwatch.__file__).parent.rglob("*.py")
    assert any(f'"{name}"' in source.read_text(encoding="utf-8") for source in sources)


@pytest.mark.parametrize(
    "entry_point",
    [
        "assert __import__('sparkwatch').attach() == ''",
        "%load_ext sparkwatch",
        f"assert {BORROW} == ''",
    ],
    ids=["attach", "load_ext", "borrow"],
)
def test_an_entry_point_starts_the_companion(start_kernel, entry_point):
    kernel = start_kernel(SPARKWATCH_DISABLE="1")
    assert "SPARKWATCH_DISABLE" in kernel.ok("__import__('sparkwatch').attach()")
    assert not kernel.folder.path.exists()
    # The kernel becomes like one in which the package has just been installed.
    kernel.ok("""import os, sys
del os.environ["SPARKWATCH_DISABLE"]
for name in [each for each in sys.modules if each.partition(".")[0] == "sparkwatch"]:
    del sys.modules[name]""")
    kernel.ok(entry_point)
    validate(kernel.description, "description")


def test_the_companions_logger_keeps_its_name_and_is_silent_by_default(kernel):
    code = f"import logging; log = logging.getLogger({RELEASED['logger']!r})"
    printed = kernel.ok(f"{code}; print(log.propagate, [type(h).__name__ for h in log.handlers])")
    assert printed == "False ['NullHandler']\n"


def test_the_server_reads_and_cancels_by_a_description_of_the_released_companion(jupyter):
    description = json.loads((SUPPORT / "released/description.json").read_text())
    validate(description, "description")
    [session], [run] = description["sessions"], description["runs"]
    routes = f"/sparkwatch/kernels/{jupyter.kernel}"
    cancel = {"tag": run["tag"], "jobs": [0]}
    with scripted_server(lambda request: (200, {"asked": request.path})) as stand_in:
        description["control_url"] = session["api_url"] = stand_in.url
        jupyter.folder.write(jupyter.folder.description, json.dumps(description))
        shown = jupyter.get(routes).json()["description"]
        read = jupyter.get(f"{routes}/sessions/{session['id']}/read?path=jobs").json()
        cancelled = jupyter.post(f"{routes}/sessions/{session['id']}/cancel", json=cancel).json()
        checked = jupyter.post(f"{routes}/configure/check", json={"source": "%%configure"}).json()
    validate(shown, "description", without="writeOnly")
    assert shown["runs"] == [run]
    assert read["bodies"] == [{"asked": f"/api/v1/applications/{session['app_id']}/jobs"}]
    assert cancelled["asked"] == "/cancel"
    assert stand_in.requests[-1].body == {"session": session["id"], **cancel}
    assert checked["changed"] == ["spark.sql.shuffle.partitions"]
    [held] = jupyter.get("/sparkwatch/overview").json()["sessions"]
    assert held["app_id"] == session["app_id"]


@pytest.fixture
def released_package(tmp_path):
    """A folder for PYTHONPATH."""
    command = ["git", "archive", RELEASED["commit"], "sparkwatch"]
    try:
        archive = subprocess.check_output(command, cwd=SUPPORT.parents[1])
    except (OSError, subprocess.CalledProcessError):
        pytest.skip(f"git does not have the release, {RELEASED['commit']}. Is the clone shallow?")
    subprocess.run(["tar", "-x"], input=archive, cwd=tmp_path, check=True)
    return tmp_path


@pytest.fixture
def released_kernel(jupyter, released_package):
    """A client of a kernel that the server has started, with the released package."""
    variables = {"PYTHONPATH": str(released_package), "SPARKWATCH_DISABLE": "0"}
    spec = {
        "argv": [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"],
        "display_name": "released",
        "env": {**spark_variables(released_package), **variables},
    }
    (jupyter.home / "kernels/released").mkdir(parents=True)
    (jupyter.home / "kernels/released/kernel.json").write_text(json.dumps(spec))
    kernel_id = jupyter.post("/api/kernels", json={"name": "released"}).json()["id"]
    client = BlockingKernelClient(connection_file=str(jupyter.home / f"kernel-{kernel_id}.json"))
    client.load_connection_file()
    client.start_channels()
    client.wait_for_ready(timeout=120)
    yield kernel_id, client
    client.stop_channels()
    jupyter.delete(f"/api/kernels/{kernel_id}")


@pytest.mark.spark
def test_the_server_follows_and_cancels_a_job_of_the_released_companion(jupyter, released_kernel):
    kernel_id, client = released_kernel
    routes = f"/sparkwatch/kernels/{kernel_id}"

    def run(code):
        content = {"code": code, "silent": False}
        request = client.session.msg("execute_request", content, metadata={"cellId": "cell"})
        client.shell_channel.send(request)

    def reply():
        while (message := client.get_shell_msg(timeout=180))["msg_type"] != "execute_reply":
            pass
        return message["content"]

    run(f"""{WORKLOADS}
import sparkwatch
assert sparkwatch.__file__.startswith(os.environ["PYTHONPATH"])
from sparkwatch.endpoints.configured import endpoints_for_kernel
assert list(endpoints_for_kernel().by_name) == ["cluster"]
spark = start()""")
    started = reply()
    assert started["status"] == "ok", started["traceback"]
    [session] = jupyter.get(routes).json()["description"]["sessions"]

    def jobs():
        read = jupyter.get(f"{routes}/sessions/{session['id']}/read?path=jobs").json()
        return read["bodies"][0]

    run("held('never')")
    [job] = until(jobs)
    description = jupyter.get(routes).json()["description"]
    validate(description, "description", without="writeOnly")
    tag = description["runs"][-1]["tag"]
    assert (job["status"], tag in job["jobTags"]) == ("RUNNING", True)
    cancel = {"tag": tag, "jobs": []}
    cancelled = jupyter.post(f"{routes}/sessions/{session['id']}/cancel", json=cancel).json()
    assert "problem" not in cancelled
    assert "cancelled" in reply()["evalue"]
    until(lambda: jobs()[0]["status"] == "FAILED")
