"""The companion, in real kernels that were given no setting and no line of code for it."""

import asyncio
import json
import os
import signal
import stat
from pathlib import Path
from unittest.mock import ANY

import httpx
import pytest
from contract_schemas import validate
from real_kernel import WORKLOADS, RealKernel, spark_variables, until

from sparkwatch.gateway.problems import Problem
from sparkwatch.gateway.spark_application import LiveApplication
from sparkwatch.gateway.upstream import Upstream


@pytest.fixture(scope="module")
def spark(java, tmp_path_factory):
    folder = tmp_path_factory.mktemp("spark")
    kernel = RealKernel(folder, {**os.environ, **spark_variables(folder)})
    result = kernel.run(f"{WORKLOADS}\nspark = start(my_password='hunter2')\nsc = context()")
    assert result.status == "ok", result.traceback
    yield kernel
    kernel.stop()


def jobs_of(kernel, session=None):
    [session] = [session] if session else kernel.description["sessions"]
    kernel.run("sc._jsc.sc().listenerBus().waitUntilEmpty()", "flush")
    url = f"{session['api_url']}/api/v1/applications/{session['app_id']}/jobs"
    return httpx.get(url, timeout=60, trust_env=False).json()[::-1]


def test_it_loads_by_itself_and_leaves_no_trace(start_kernel):
    probe = "import sys; print(sorted(globals()), __doc__, {'pyspark', 'py4j'} & {*sys.modules})"
    kernel, without = start_kernel(), start_kernel(SPARKWATCH_DISABLE="1")
    printed = kernel.run(probe).printed
    assert printed == without.run(probe).printed
    assert printed.endswith("set()\n")
    assert "Automatically created module" in printed
    assert kernel.description["format"] == 1
    assert not without.folder.path.exists()
    assert "SPARKWATCH_DISABLE" in without.run("__import__('sparkwatch').attach()").printed


def test_it_works_without_the_completer_of_ipython_8_and_never_raises(start_kernel):
    kernel = start_kernel(SPARKWATCH_DISABLE="1")
    kernel.ok(
        "import os, sys, IPython.core.completer as completer, sparkwatch\n"
        "del os.environ['SPARKWATCH_DISABLE'], completer.context_matcher\n"
        "for name in [name for name in sys.modules if name.startswith('sparkwatch.')]:\n"
        "    del sys.modules[name]\n"
        "sys.modules['sparkwatch.companion.assembly'] = None"
    )
    assert "ModuleNotFoundError" in kernel.ok("print(sparkwatch.attach())")
    kernel.ok("del sys.modules['sparkwatch.companion.assembly']")
    assert kernel.ok("print(repr(sparkwatch.attach()))") == "''\n"
    assert "%%configure" in kernel.ok("%sparkwatch help")


def test_its_files_are_private_and_go_with_the_kernel(start_kernel):
    kernel = start_kernel()
    assert stat.S_IMODE(kernel.folder.description.stat().st_mode) == 0o600
    assert stat.S_IMODE(kernel.folder.path.stat().st_mode) == 0o700
    kernel.stop()
    assert not kernel.folder.path.exists()


@pytest.mark.spark
def test_a_failed_start_is_recorded_and_raises_as_it_would(start_kernel):
    kernel = start_kernel()
    no_java = "import unittest.mock as mock\nwith mock.patch.dict(os.environ, JAVA_HOME='/none'):"
    assert kernel.run(f"{WORKLOADS}\n{no_java} start()", "java").status == "error"
    assert "/none/bin/java: No such file" in kernel.session["ending"]["cause"]
    assert "JAVA_GATEWAY_EXITED" in kernel.run("start('nowhere')", "a").traceback
    assert "Master must either be yarn" in kernel.session["ending"]["cause"]
    assert "Could not parse Master URL" in kernel.run("start('local[x]')", "b").traceback
    assert kernel.run("start().stop()", "c").status == "ok"
    states = [session["state"] for session in kernel.description["sessions"]]
    assert states == ["failed", "failed", "failed", "stopped"]


@pytest.mark.spark
def test_loaded_late_it_finds_the_session_that_is_running(start_kernel):
    kernel = start_kernel(SPARKWATCH_DISABLE="1")
    kernel.run(f"{WORKLOADS}\nsc = start().sparkContext")
    kernel.run(
        "del os.environ['SPARKWATCH_DISABLE']\n"
        "__import__('sparkwatch').companion.attach.attach_once.cache_clear()\n"
        "%load_ext sparkwatch"
    )
    kernel.run("quick()", "late")
    assert jobs_of(kernel)[0]["jobTags"] == [kernel.run_of("late")["tag"]]


@pytest.mark.spark
def test_a_cell_that_replaces_its_session_has_its_jobs_tagged_in_the_new_one(start_kernel):
    kernel = start_kernel()
    kernel.ok(f"{WORKLOADS}\nstart().stop()\nsc = start().sparkContext\nquick()", "again")
    run, session = kernel.run_of("again"), kernel.description["sessions"][-1]
    assert [job["jobTags"] for job in jobs_of(kernel, session)] == [[run["tag"]]]
    assert (run["uses"][-1]["first_job"], run["uses"][-1]["end_job"]) == (0, 1)


def test_a_job_is_tagged_with_its_cell_and_execution(spark):
    result = spark.run("quick(); quick()", "cell,one")
    run = spark.run_of("cell,one")
    assert run["tag"] == f"sparkwatch-cell_one-{result.id}"
    jobs = [job["jobId"] for job in jobs_of(spark) if job["jobTags"] == [run["tag"]]]
    [use] = run["uses"]
    assert jobs == list(range(use["first_job"], use["end_job"]))
    assert len(jobs) == 2


def tags_since(kernel, count):
    """The cell of each job after the first `count`."""
    return [job["jobTags"][0].split("-")[1] for job in jobs_of(kernel)[count:]]


def test_work_given_to_a_pool_stays_with_the_cell_that_gave_it(spark):
    count = len(jobs_of(spark))
    spark.run("from concurrent.futures import ThreadPoolExecutor\npool = ThreadPoolExecutor(1)")
    spark.run("early = pool.submit(lambda: (wait_at('pool'), quick()))", "early")
    spark.run("open(f'{GATES}/pool', 'w').close(); pool.submit(quick).result()", "late")
    assert tags_since(spark, count) == ["early", "late"]


def test_a_thread_pool_of_an_earlier_cell_works_for_the_running_one(spark):
    count = len(jobs_of(spark))
    spark.run(
        "from multiprocessing.pool import ThreadPool\npool = ThreadPool(1); pool.map(quick, [1])",
        "maker",
    )
    spark.run("pool.map(quick, [1])", "user")
    assert tags_since(spark, count) == ["maker", "user"]


def test_inheritable_thread_target_does_not_bring_back_the_defining_cell(spark):
    count = len(jobs_of(spark))
    spark.run(
        "import pyspark, threading\nwork = pyspark.inheritable_thread_target(quick)", "defines"
    )
    spark.run("thread = threading.Thread(target=work); thread.start(); thread.join()", "calls")
    assert tags_since(spark, count) == ["calls"]
    spark.run("quick(); work()", "direct")
    assert tags_since(spark, count) == ["calls", "direct", "direct"]


def test_a_widgets_callback_is_a_run_of_the_widgets_cell_only_if_it_uses_spark(spark):
    code = (
        "quick(); widget = __import__('comm').create_comm('widget')\n"
        "widget.on_msg(lambda message: exec(message['content']['data']['code'], globals()))\n"
        "print(widget.comm_id)"
    )
    comm_id = spark.ok(code, "widget").strip()
    own = spark.run_of("widget")

    def click(code):
        message = spark.client.session.msg("comm_msg", {"comm_id": comm_id, "data": {"code": code}})
        spark.client.shell_channel.send(message)
        return message["msg_id"]

    click("pass")
    spark.ok("pass", "other")
    assert spark.run_of("widget") == own
    clicked = click("held('never')")
    until(lambda: spark.run_of("widget")["id"] == clicked)
    spark.cancel("widget")
    run = until(lambda: (run := spark.run_of("widget"))["ended_at"] and run)
    assert (run["is_callback"], run["cancelled"]) == (True, True)
    assert (jobs_of(spark)[-1]["jobTags"], jobs_of(spark)[-1]["status"]) == ([run["tag"]], "FAILED")


def test_an_asyncio_task_works_for_the_cell_that_started_it(spark):
    count = len(jobs_of(spark))
    code = (
        "import asyncio\nasync def later():\n"
        "    while not os.path.exists(f'{GATES}/task'): await asyncio.sleep(0.01)\n"
        "    quick()\ntask = asyncio.ensure_future(later())"
    )
    spark.ok(code, "starts")
    spark.ok("print(GATES)", "between")
    Path(spark.ok("print(GATES)").strip(), "task").touch()
    assert until(lambda: spark.run_of("starts"))
    spark.ok("await task")
    assert tags_since(spark, count) == ["starts"]
    assert spark.run_of("starts")["background"]


def test_an_error_keeps_its_text_and_its_causes_without_secrets(spark):
    spark.run("spark.range(1).select('nope')", "query")
    assert "`nope` cannot be resolved" in spark.run_of("query")["error"]["text"]
    lazy = "class Lazy:\n    __repr__ = lambda _: spark.range(1).select('later')\nLazy()"
    spark.run(lazy, "shown")
    assert "`later` cannot be resolved" in spark.run_of("shown")["error"]["text"]
    spark.run("quick(); raise OSError('a') from ValueError('password=hunter2')", "own")
    text = "OSError: a\nCaused by: ValueError: password=********"
    assert spark.run_of("own")["error"] == {
        "text": text,
        "is_from_spark": False,
        "place": ANY,
        "is_place_named": False,
    }
    assert spark.run_of("own")["error"]["place"][1] == "own"


def test_a_run_ends_even_if_its_error_cannot_be_shown(spark):
    code = """quick()
class Unprintable(Exception):
    def __str__(self):
        raise OSError
get_ipython().run_cell("")
raise Unprintable"""
    spark.run(code, "unprintable")
    assert spark.run_of("unprintable")["outcome"] == "error"


def test_only_who_can_read_the_description_can_cancel(spark):
    url = spark.description["control_url"]
    request = {"tag": "sparkwatch-none", "session": "", "jobs": []}
    statuses = [
        httpx.post(f"{base}/cancel", json=request, trust_env=False).status_code
        for base in (url, url[:-1], url.rpartition("/")[0])
    ]
    assert url.startswith("http://127.0.0.1:")
    assert statuses == [204, 403, 403]
    assert spark.run("pass").printed == ""


def test_the_description_fits_its_schema(spark):
    spark.ok("quick()")
    assert spark.run_of("cell")["timeline"]
    validate(spark.description, "description")


def test_loading_it_again_is_harmless(spark):
    before = spark.description
    assert spark.run("%load_ext sparkwatch\n%reload_ext sparkwatch", "load").printed == ""
    assert spark.description == before


def test_a_cell_without_spark_neither_writes_nor_waits_for_the_jvm(spark):
    driver = int(spark.run("print(sc._gateway.proc.pid)", "pid").printed)
    before = spark.description
    os.kill(driver, signal.SIGSTOP)
    try:
        assert spark.run("print(1 + 1)", "plain").printed == "2\n"
    finally:
        os.kill(driver, signal.SIGCONT)
    assert spark.description == before


def test_a_failing_job_has_none_of_our_frames_in_its_traceback(spark):
    result = spark.run("sc.range(1).foreach(lambda n: 1 / n)", "fails")
    assert "ZeroDivisionError" in result.traceback
    assert "sparkwatch/companion" not in result.traceback
    assert spark.run_of("fails")["outcome"] == "error"


def test_settings_that_may_hold_secrets_stay_in_the_kernel(spark):
    assert spark.run("print(spark.conf.get('spark.my.password'))").printed == "hunter2\n"
    assert "hunter2" not in json.dumps(spark.description)


def test_a_folder_that_cannot_be_written_does_not_fail_the_cell(spark):
    spark.folder.remove()
    spark.folder.path.write_text("in the way")
    try:
        result = spark.run("print(sc.range(5).sum())", "unwritten")
    finally:
        spark.folder.path.unlink()
    assert (result.status, result.printed) == ("ok", "10\n")
    spark.run("quick()", "written")
    assert spark.run_of("unwritten")["outcome"] == "ok"


def test_an_interrupt_counts_though_cleaning_up_after_it_fails(spark):
    result = spark.run("quick(1)\ntry: raise KeyboardInterrupt\nfinally: 1 / 0", "masked")
    assert result.error_name == "ZeroDivisionError"
    assert spark.run_of("masked")["outcome"] == "interrupted"


def test_the_gateway_notices_another_application_on_the_drivers_port(spark):
    async def jobs_of_application(app_id):
        upstream = Upstream()
        try:
            return await LiveApplication(upstream, spark.session["api_url"], app_id).read("jobs")
        finally:
            await upstream.close()

    assert isinstance(asyncio.run(jobs_of_application(spark.session["app_id"])), list)
    with pytest.raises(Problem) as raised:
        asyncio.run(jobs_of_application("local-1"))
    assert raised.value.kind == "other-application"
