"""Our magics in a real kernel, with real Spark behind Livy or its stand-in."""

import json
import os
import signal

import httpx
import pytest
from livy_server import livy_server
from real_kernel import WORKLOADS, RealKernel, spark_variables, until
from scripted_server import scripted_server

from sparkwatch.endpoints.endpoint import read_endpoint
from sparkwatch.endpoints.http_transport import HttpTransport
from sparkwatch.livy.client import LivyClient
from sparkwatch.livy.overview import list_sessions, stop_session


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("livy")


@pytest.fixture(scope="module")
def livy(java, folder):
    with livy_server(folder) as url, httpx.Client(base_url=url, timeout=60) as client:
        yield client


@pytest.fixture(scope="module")
def kernel(folder, livy):
    kernel = RealKernel(folder, {**os.environ, **spark_variables(folder)})
    conf = {"livy.rsc.job-cancel.timeout": "1s", "spark.my.password": "hunter2"}
    kernel.ok(f"%sparkwatch connect {livy.base_url}")
    kernel.ok(f"%%configure\n{json.dumps({'driverMemory': '700m', 'conf': conf})}")
    gates = f"__import__('os').environ['SPARKWATCH_TEST_GATES'] = {str(folder)!r}"
    assert "started on" in kernel.ok(f"%%spark\n{gates}\n{WORKLOADS}")
    yield kernel
    session_id = kernel.session["livy"]["id"]
    kernel.stop()
    until(lambda: livy.get(f"/sessions/{session_id}").status_code == 404)


def spark_get(kernel, path):
    session = until(lambda: kernel.session["api_url"] and kernel.session)
    url = f"{session['api_url']}/api/v1/applications/{session['app_id']}/{path}"
    return httpx.get(url, timeout=60).json()


def test_a_cell_is_tied_to_its_statement_and_so_to_its_jobs(kernel):
    assert kernel.ok("%%spark\n  quick()\n  print('é')\n  6 * 7", "a") == "é\n42\n"
    [statement] = kernel.statements_of("a")
    jobs = until(lambda: spark_get(kernel, "jobs"))
    assert [job["jobGroup"] for job in jobs] == [statement["id"]]
    assert (
        dict(spark_get(kernel, "environment")["sparkProperties"])["spark.driver.memory"] == "700m"
    )
    assert "hunter2" not in json.dumps(kernel.description)
    status = kernel.ok("%sparkwatch status")
    assert kernel.session["app_id"] in status
    assert status.splitlines()[0].count("127.0.0.1") == 1
    assert " 0 min" not in status
    listed = kernel.run("%sparkwatch sessions").printed
    assert "this notebook's" in listed and kernel.session["app_id"] in listed


def test_a_failed_statement_is_a_jupyter_error_with_the_remote_traceback(kernel):
    result = kernel.run("%%spark\ndef f():\n    return 1 / 0\nf()")
    assert (result.status, result.error_name) == ("error", "ZeroDivisionError")
    assert "in f" in result.traceback
    assert "TABLE_OR_VIEW_NOT_FOUND" in kernel.run("%%spark -l sql\nselect * from none").traceback


def test_sql_is_a_table_that_says_when_it_was_cut(kernel):
    view = "create or replace temp view v as select id, '<b>$a$</b>' `<i>` from range(1001)"
    [whole] = kernel.run(f"%%spark -l sql\n{view};\nselect * from v where id > 0;").html
    assert (whole.count("<tr>"), "1,000 rows." in whole, "cut" in whole) == (1001, True, False)
    assert not {"<b>", "<i>"} & set(whole.replace(">", "> ").split())
    [cut] = kernel.run("%%spark -l sql\nselect * from v").html
    assert (cut.count("<tr>"), "cut to its first 1,000 rows" in cut) == (1001, True)
    [more] = kernel.run("%%spark -l sql -n 2000\nselect * from v").html
    assert "1,001 rows." in more


def test_a_dataframe_is_fetched_with_its_types(kernel):
    query = (
        "select date'2024-01-02' d, timestamp'2024-01-02 03:04:05Z' t, 1.50 n, "
        "cast(null as int) n, "
        "9007199254740993 big, double('NaN') x, binary('ab') b, named_struct('x', array(1.5D)) s, "
        "'a\\n\"é' text"
    )
    kernel.ok(f"%%spark -l sql -o row\n{query}")
    assert kernel.ok("print(*row.columns, *map(repr, row.astype(object).iloc[0]))") == (
        "d t n n big x b s text Timestamp('2024-01-02 00:00:00') "
        "Timestamp('2024-01-02 03:04:05+0000', tz='UTC') Decimal('1.50') <NA> 9007199254740993 nan "
        "b'ab' {'x': [1.5]} 'a\\n\"é'\n"
    )
    assert "cut to its first 3 rows" in kernel.ok("%%spark -o five -n 3\nfive = spark.range(5)")
    kernel.ok("%%spark -o none\nnone = five.where('id < 0')")
    assert (
        kernel.ok("print(list(five.id), none.shape, none.id.dtype)") == "[0, 1, 2] (0, 1) int64\n"
    )


def test_keys_are_counted_by_a_statement_on_the_variable_that_the_cell_names(kernel):
    kernel.ok("%%spark\nvisits = spark.range(100).selectExpr('if(id < 60, 0, id) AS user')")
    side = {"position": 0, "keys": ["user#1L"], "variable": "visits"}
    question = {"runId": "", "action": 0, "operator": "join", "earlierJoins": 0, "sides": [side]}
    question |= {"keepsNulls": True, "fraction": 1}

    def ask(action, **request):
        url = f"{kernel.description['control_url']}/keys-{action}"
        return httpx.post(url, json={"session": kernel.session["id"], **request}, timeout=60).json()

    assert ask("preview", question=question) == {"sources": ["visits"]}
    count_id = ask("start", question=question)["id"]
    counts = until(lambda: ask("wait", id=count_id))["counts"]
    [heaviest, *_] = counts["keys"]
    assert (counts["total"], heaviest["values"], heaviest["weight"]) == (100, ["0"], 60)

    side["variable"] = ""
    assert "Give each DataFrame a name" in ask("preview", question=question)["refusal"]


def test_the_flags_of_sparkmagics_notebooks_are_taken(kernel):
    assert "42" in kernel.ok("%%spark -c sql -s mine\nselect 42")
    assert kernel.ok("%%spark -c spark --session mine\nprint(6 * 7)") == "42\n"
    query = "select * from range(12000)"
    assert kernel.ok(f"%%spark -c sql -q -o every -n -1 -m take -e False\n{query}") == ""
    kernel.ok(f"%%spark -c sql -o some --quiet True -m sample -r 0.25 --maxrows -1\n{query}")
    assert kernel.ok("print(len(every), 2500 < len(some) < 3500)") == "12000 True\n"


def test_an_interrupt_cancels_the_jobs_and_keeps_the_session(kernel):
    begun = kernel.begin("%%spark\nheld('never')", "held")
    [job] = until(lambda: spark_get(kernel, "jobs?status=running"))
    kernel.manager.interrupt_kernel()
    assert kernel.finish(begun).error_name == "KeyboardInterrupt"
    until(lambda: spark_get(kernel, f"jobs/{job['jobId']}")["status"] == "FAILED")
    until(lambda: kernel.statements_of("held")[0]["state"] == "cancelled")
    assert kernel.ok("%%spark\n1") == "1\n"


def test_code_on_the_driver_is_cancelling_until_it_has_really_stopped(kernel, livy, folder):
    begun = kernel.begin("%%spark\nwait_at('driver')", "driver")
    until(lambda: [each["state"] for each in kernel.statements_of("driver")] == ["running"])
    kernel.manager.interrupt_kernel()
    kernel.finish(begun)
    [statement] = kernel.statements_of("driver")
    route = f"/sessions/{kernel.session['livy']['id']}/statements/{statement['id']}"
    until(lambda: livy.get(route).json()["state"] == "cancelled")
    assert kernel.statements_of("driver")[0]["state"] == "cancelling"
    (folder / "driver").touch()
    until(lambda: kernel.statements_of("driver")[0]["state"] == "cancelled")


def test_a_body_that_we_or_livy_refuse_never_costs_the_session(kernel):
    assert "variables in the session" in kernel.ok('%%configure\n{"executorCores": 2}')
    assert kernel.run('%%configure -f\n{"executorCores": "x"}').error_name == "ConfigureError"
    refused = kernel.run('%%configure -f\n{"conf": {"spark.master": "local"}}')
    assert "Blacklisted configuration values" in refused.traceback
    unsound = kernel.run('%%configure -f\n{"conf": {"spark.driver.extraJavaOptions": "-Xms9g"}}')
    assert "did not start" in unsound.traceback
    assert kernel.ok("%%spark\nprint(GATES is not None)") == "True\n"


def test_an_attached_session_is_read_through_a_gateway_and_left_running(kernel, livy, start_kernel):
    """The gateway plays Knox before YARN: a login, and a driver that redirects to the proxy."""
    session = until(lambda: kernel.session["api_url"] and kernel.session)
    app_id, session_id = session["app_id"], session["livy"]["id"]

    def knox(request):
        if request.headers["Authorization"] != "Basic YWRhOmh1bnRlcjI=":
            return 401, b""
        service, _, path = request.path.removeprefix("/gateway/default/").partition("/")
        if service == "yarn":
            return (
                302,
                b"",
                {"Location": f"/gateway/default/rm/{path.replace('/', '/redirect/', 1)}"},
            )
        if service == "rm":
            reply = httpx.get(session["ui_url"] + path.removeprefix(f"proxy/{app_id}"), timeout=60)
        else:
            headers = {"X-Requested-By": request.headers["X-Requested-By"]}
            reply = livy.request(request.method, path, json=request.body, headers=headers)
        return reply.status_code, reply.content.replace(b'"appId": null', b'"appId":null').replace(
            b'"appId":null', f'"appId":"{app_id}"'.encode()
        )

    with scripted_server(knox) as gateway:
        other = start_kernel()
        url = gateway.url.replace("//", "//ada:hunter2@") + "/gateway/default/livy"
        assert "has no session 99" in other.run(f"%sparkwatch connect {url} --session 99").traceback
        assert "hunter2" not in other.ok(f"%sparkwatch connect {url} --session {session_id}")
        assert other.ok("%%spark\nprint(GATES is not None)") == "True\n"
        until(lambda: other.session["ui_url"] == f"{gateway.url}/gateway/default/rm/proxy/{app_id}")
        assert spark_get(other, "jobs") == spark_get(kernel, "jobs")
        assert "hunter2" not in json.dumps(other.description)
        other.stop()
    assert livy.get(f"/sessions/{session_id}").json()["state"] == "idle"


def test_a_failed_start_and_a_death_have_a_cause_and_a_way_on(livy, start_kernel):
    kernel = start_kernel()
    kernel.ok(f"%sparkwatch connect {livy.base_url}")
    kernel.ok('%%configure\n{"name": "mine", "conf": {"spark.driver.extraJavaOptions": "-Xms9g"}}')
    failed = kernel.run("%%spark\n1")
    assert "did not start. Initial heap size set to a larger value" in failed.traceback
    assert "Error occurred during initialization of VM" in kernel.ok("%sparkwatch logs")
    # Livy keeps a dead session's name until it is deleted.
    kernel.ok('%%configure\n{"name": "mine"}')
    jvm = int(kernel.ok("%%spark\nsc._jvm.java.lang.ProcessHandle.current().pid()").split()[-1])
    begun = kernel.begin("%%spark\n__import__('time').sleep(150)", "busy")
    until(lambda: [each["state"] for each in kernel.statements_of("busy")] == ["running"])
    os.kill(jvm, signal.SIGKILL)
    assert "has ended" in kernel.finish(begun).traceback
    assert kernel.session["ending"]["kind"] == "died"
    assert "%sparkwatch start" in kernel.run("%%spark\n1").traceback
    kernel.ok("%sparkwatch stop")
    assert "mine" not in livy.get("/sessions").text


def test_heartbeats_and_a_long_statement_keep_a_session_that_then_expires(livy, start_kernel):
    kernel = start_kernel()
    kernel.ok(f"%sparkwatch connect {livy.base_url}")
    kernel.ok('%%configure\n{"heartbeatTimeoutInSecond": 3, "idleTimeout": "4s"}')
    assert kernel.ok("%%spark\n__import__('time').sleep(6)\nprint('woke')").endswith("woke\n")
    assert kernel.session["livy"]["expires_at"]
    assert until(lambda: kernel.session["ending"])["kind"] == "expired"


def test_a_killed_kernels_session_is_marked_abandoned(livy, start_kernel, tmp_path, monkeypatch):
    monkeypatch.setenv("JUPYTER_RUNTIME_DIR", str(tmp_path))
    client = LivyClient(HttpTransport(read_endpoint("livy", str(livy.base_url), "the test")))
    kernel = start_kernel()
    kernel.ok(f"%sparkwatch connect {livy.base_url}")
    kernel.begin("%%spark\n1")
    session_id = until(lambda: kernel.description["sessions"] and kernel.session["livy"]["id"])

    def abandoned():
        return [each for each in list_sessions(client) if each["abandoned"]]

    until(lambda: list(tmp_path.glob("sparkwatch-livy/*/*")))
    assert abandoned() == []
    # A shutdown would interrupt first, and that withdraws a session which is starting.
    kernel.manager.signal_kernel(signal.SIGKILL)
    [session] = until(abandoned)
    assert session["id"] == session_id
    stop_session(client, session_id, session["name"])
    assert livy.get(f"/sessions/{session_id}").status_code == 404
