"""Real sparkmagic, in an environment that lacks Sparkwatch, with real Spark behind Livy."""

import json
import socket

import httpx
import pytest
from destinations import Folder, keys
from livy_server import livy_server
from real_kernel import BORROW, SPARKMAGIC_PYTHON, WORKLOADS, until

PYSPARK_KERNEL = [SPARKMAGIC_PYTHON, "-m", "sparkmagic.kernels.pysparkkernel.pysparkkernel"]
PLAIN_KERNEL = [SPARKMAGIC_PYTHON, "-m", "ipykernel_launcher"]


@pytest.fixture(scope="module")
def livy(java, tmp_path_factory):
    with livy_server(tmp_path_factory.mktemp("livy")) as url:
        yield url


@pytest.fixture
def start(start_kernel, tmp_path):
    def start(argv, url, **settings):
        content = {
            "kernel_python_credentials": {
                "url": url,
                "username": "",
                "password": "",
                "auth": "None",
            },
            "custom_headers": {"X-Requested-By": "test"},
            "livy_session_startup_timeout_seconds": 180,
            # sparkmagic sleeps this long before it lets go of a session.
            "heartbeat_refresh_seconds": 1,
            "use_auto_viz": False,
            **settings,
        }
        (tmp_path / "config.json").write_text(json.dumps(content))
        kernel = start_kernel(argv, JUPYTER_DATA_DIR=str(tmp_path))
        kernel.ok(f"%%local\n{BORROW}" if argv is PYSPARK_KERNEL else BORROW)
        return kernel

    return start


def test_its_kernel_is_followed_without_a_statement_of_ours(start, livy, tmp_path):
    kernel = start(PYSPARK_KERNEL, livy, session_configs={"proxyUser": "ada"})
    assert kernel.description["target"]["replaced_settings"] == ["proxyUser"]
    assert "Current session configs" in kernel.run('%%configure\n{"driverMemory": "700m"}').html[0]
    assert kernel.description["target"]["replaced_settings"] == ["spark.driver.memory"]
    begun = kernel.begin("1", "withdrawn")
    until(lambda: kernel.description["sessions"] and kernel.session["livy"]["id"])
    kernel.cancel("withdrawn")
    kernel.finish(begun)
    gates = f"__import__('os').environ['SPARKWATCH_TEST_GATES'] = {str(tmp_path)!r}"
    kernel.ok(f"{gates}\n{WORKLOADS}", "first")
    kernel.ok("quick()", "job")
    assert "division by zero" in kernel.ok("1 / 0", "failing")
    assert (kernel.run_of("failing")["outcome"], kernel.run_of("job")["outcome"]) == ("error", "ok")

    session = until(lambda: kernel.session["api_url"] and kernel.session)
    jobs = f"{session['api_url']}/api/v1/applications/{session['app_id']}/jobs"
    [job] = until(lambda: httpx.get(jobs, timeout=60).json())
    assert [each["id"] for each in kernel.statements_of("job")] == [job["jobGroup"]]
    assert session["requested"][-1]["settings"] == {"spark.driver.memory": "700m"}
    route = f"{livy}/sessions/{session['livy']['id']}"
    codes = [each["code"].strip() for each in httpx.get(f"{route}/statements").json()["statements"]]
    assert codes == ["spark", f"{gates}\n{WORKLOADS}", "quick()", "1 / 0"]

    begun = kernel.begin("held('never')", "held")
    until(lambda: httpx.get(f"{jobs}?status=running").json())
    kernel.cancel("held")
    kernel.finish(begun)
    assert kernel.statements_of("held")[0]["state"] == "cancelled"

    httpx.delete(route, headers={"X-Requested-By": "test"}, timeout=60)
    kernel.run("1", "late")
    assert until(lambda: kernel.session["ending"])["kind"] == "gone"
    assert kernel.run_of("late")["outcome"] == "error"
    kernel.ok("%sparkwatch start")
    assert kernel.ok("print('again')").endswith("again")


def test_its_magics_in_a_plain_kernel_are_followed_and_sized_by_ours(start, livy, tmp_path):
    kernel = start(PLAIN_KERNEL, livy)
    kernel.ok("%load_ext sparkmagic.magics")
    assert kernel.description["target"]["client"] is None
    emitter = keys(Out={"type": "File", "uri": tmp_path / "out", "categories": "DriverLog"})
    kernel.ok("%%configure\n" + json.dumps({"conf": {"spark.my.size": "small", **emitter}}))
    kernel.ok(f"%spark add -s mine -l python -u {livy} -t None")
    assert kernel.ok("%%spark\nprint(sc.getConf().get('spark.my.size'))", "a").endswith("small")
    assert [each["state"] for each in kernel.statements_of("a")] == ["succeeded"]
    assert "synapse" not in kernel.ok("%%spark\nprint(sc.getConf().getAll())")
    assert until(Folder(tmp_path / "out").records)[0]["livyId"] == kernel.session["livy"]["id"]
    assert kernel.run("%%configure -f\nspark.master local").status == "error"
    assert kernel.ok("%%spark\nprint(sc.getConf().get('spark.my.size'))").endswith("small")
    kernel.ok("%%configure -f\nspark.my.size large")
    assert kernel.ok("%%spark\nprint(sc.getConf().get('spark.my.size'))").endswith("large")
    assert httpx.get(f"{livy}/sessions").json()["total"] == 1
    kernel.ok("%spark delete -s mine")
    assert kernel.session["state"] == "stopped"


def test_a_start_that_fails_gets_the_cause_that_sparkmagic_leaves_out(start, livy):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{closed.getsockname()[1]}"
        kernel = start(PYSPARK_KERNEL, url, configurable_retry_policy_max_retries=0)
        kernel.run("1")
    assert kernel.session["ending"]["cause"].startswith("Nothing listens at")

    kernel = start(PYSPARK_KERNEL, livy, custom_headers={})
    kernel.run("1")
    assert "custom_headers" in kernel.session["ending"]["cause"]

    kernel = start(PYSPARK_KERNEL, livy, session_configs={"driverMemory": "lots"})
    kernel.run("1")
    assert kernel.session["ending"]["cause"] == "Invalid maximum heap size: -Xmxlots"
    assert kernel.run_of("cell")["outcome"] == "error"
