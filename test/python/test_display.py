"""The monitor as a cell's output, in a real kernel on real Spark, with no Node on its path."""

import base64
import gzip
import html
import json
import os
import re
import shutil
import sys
from pathlib import Path

import httpx
import pytest
from front_end import DISPLAYS, FrontEnd
from real_kernel import WORKLOADS, RealKernel, spark_variables, until


def without_node(folder):
    """A path that has only what Spark needs to start."""
    (tools := folder / "tools").mkdir()
    for name in (
        "bash",
        "dirname",
        "env",
        "java",
        "tr",
        "uname",
        "ps",
        "grep",
        "chmod",
        "rm",
        "ls",
    ):
        if found := shutil.which(name):
            (tools / name).symlink_to(found)
    return {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{tools}"}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("display")


@pytest.fixture(scope="module")
def kernel(java, folder):
    kernel = RealKernel(folder, {**os.environ, **spark_variables(folder), **without_node(folder)})
    kernel.starting = FrontEnd(kernel).ok(f"{WORKLOADS}\nspark = start()\nsc = spark.sparkContext")
    FrontEnd(kernel).summarized("spark.range(1).count()")  # A session's first plan is slow.
    yield kernel
    kernel.stop()


@pytest.fixture
def front(kernel):
    return FrontEnd(kernel)


def jobs_of(kernel, cell):
    session = kernel.session
    url = f"{session['api_url']}/api/v1/applications/{session['app_id']}/jobs"
    jobs = httpx.get(url, timeout=60).json()
    tag_end = re.sub(r"[^\w-]", "_", cell.id)
    return [job for job in jobs if any(tag.endswith(tag_end) for tag in job["jobTags"])]


def test_a_cell_that_only_starts_spark_is_left_with_nothing(kernel, front):
    assert kernel.starting.text == ""
    assert front.ok("import shutil; print(shutil.which('node'))").printed == "None\n"


@pytest.mark.parametrize("kind", ["jupyterlab", "vscode", "colab", "nbclassic"])
def test_one_output_shows_the_run_live_and_ends_as_its_summary(kernel, folder, kind):
    front = FrontEnd(kernel, kind)
    cell = front.begin(f"print('first')\nlopsided({kind!r})\nprint('done')")
    front.read_until(lambda: "9/10 tasks" in cell.text and "1/2 cores busy" in cell.text)
    front.read_until(lambda: re.search(r"line 2, stage \d+\): 7/8 tasks", cell.text))
    assert "Time: " in cell.text
    assert cell.summary is None
    (folder / kind).touch()
    front.finish(cell)
    front.read_until(lambda: cell.summary and "Data skew" in cell.text)

    [job] = jobs_of(kernel, cell)
    summary = cell.summary
    assert (summary["format"], summary["state"], summary["jobs"]) == (1, "succeeded", 1)
    assert summary["tasks"] == job["numCompletedTasks"]
    assert "data-skew" in [each["kind"] for each in summary["findings"]]
    assert cell.printed == "first\ndone\n"
    # VS Code drops what is not under a request of its own, and redraws a cell if metadata changes.
    ours = [each for each in cell.messages if each["msg_type"] in DISPLAYS]
    assert [each["msg_type"] for each in ours] == [DISPLAYS[0], *[DISPLAYS[1]] * (len(ours) - 1)]
    transient = ours[0]["content"]["transient"]
    assert [
        each for each in front.published if each["content"].get("transient") == transient
    ] == ours
    constant = {
        json.dumps([each["content"][key] for key in ("metadata", "transient")]) for each in ours
    }
    assert len(constant) == 1
    for frame in cell.frames:
        assert not re.search(r"<(script|style|svg|img|link|iframe)\b", frame["text/html"])
    assert "http" not in json.dumps(cell.frames[-1])


def test_a_finding_shows_while_the_run_goes_on(front, folder):
    cell = front.begin("x = 1\nheld('straggler', 8, free=7)")
    front.read_until(lambda: "Warning: Time skew. Line 2, the action: " in cell.text)
    assert 'data-finding="time-skew" data-line="2"' in cell.frames[-1]["text/html"]
    (folder / "straggler").touch()
    front.finish(cell)


@pytest.mark.parametrize("kind", ["vscode", "nbclassic"])
def test_a_line_of_an_earlier_cell_is_named_by_that_cells_count(kernel, kind):
    front = FrontEnd(kernel, kind)
    earlier = front.ok(f"# {kind}\ndef divide(x):\n    return 1 // 0")
    [count] = [
        each["content"]["execution_count"] for each in earlier.messages if "code" in each["content"]
    ]
    cell = front.summarized("sc.range(1).map(divide).count()")
    assert cell.summary["state"] == "failed"
    assert f"[{count}] line 3: ZeroDivisionError" in cell.text


def test_a_cell_without_a_job_gets_no_output(front):
    cells = [
        front.ok(code) for code in ("x = 1", "frame = spark.range(9).limit(2)", "spark.version")
    ]
    front.summarized("quick()")
    assert [cell.frames for cell in cells] == [[], [], []]


def test_a_cell_that_is_run_again_tells_the_change(front):
    assert "change" not in front.summarized("quick()", "again").summary
    assert "the code changed" in front.summarized("quick(); quick()", "again").summary["change"]


def test_an_interrupt_cancels_the_runs_jobs(kernel, front):
    cell = front.begin("held('never', 4, free=1)")
    front.read_until(lambda: "1/4 tasks" in cell.text)
    kernel.manager.interrupt_kernel()
    front.finish(cell)
    front.read_until(lambda: cell.summary)
    assert cell.summary["state"] == "cancelled"
    [job] = jobs_of(kernel, cell)
    assert job["status"] == "FAILED"
    assert front.summarized("quick()").summary["state"] == "succeeded"


def test_an_interrupt_cancels_the_jobs_of_a_watched_block(kernel, front):
    cell = front.begin("import sparkwatch\nwith sparkwatch.watch() as run:\n    held('never', 2)")
    session = kernel.session
    running = f"{session['api_url']}/api/v1/applications/{session['app_id']}/jobs?status=running"
    until(lambda: httpx.get(running, timeout=60).json())
    kernel.manager.interrupt_kernel()
    front.finish(cell)
    assert front.ok("print(run.summary['state'])").printed == "cancelled\n"
    until(lambda: not httpx.get(running, timeout=60).json())


def test_a_thread_that_outlives_its_cell_goes_on_in_that_cells_output(front, folder):
    cell = front.ok(
        "import threading\n"
        "threading.Thread(target=lambda: [wait_at('go'), held('thread', 2)]).start()"
    )
    (folder / "go").touch()
    later = front.begin("wait_at('thread')")
    front.read_until(lambda: "0/2 tasks" in cell.text)
    (folder / "thread").touch()
    front.finish(later)
    front.read_until(lambda: cell.summary)
    assert (cell.summary["tasks"], later.frames) == (2, [])


def test_the_users_text_stays_text(front):
    description = "<img src=x onerror=alert(1)> $a$ \\x1b[2J password=hunter2"
    cell = front.summarized(
        f"sc.range(1).foreach(lambda _: exec('raise ValueError(\"{description}\")'))"
    )
    assert "<img src=x onerror=alert(1)> $a$" in cell.text
    assert "<img" not in cell.frames[-1]["text/html"]
    assert not re.search(r"hunter2|\\u001b", json.dumps(cell.frames))


def test_capture_takes_the_output_and_can_show_it_later(front):
    assert front.ok("%%capture kept\nquick(5)\nprint('hidden')").frames == []
    until(lambda: front.ok("print(len(kept.outputs))").printed == "1\n")
    shown = front.ok("kept.show()")
    assert (shown.printed, shown.summary["tasks"]) == ("hidden\n", 5)


def test_after_clear_output_the_run_is_shown_afresh(front, folder):
    cell = front.begin(
        "from IPython.display import clear_output\n"
        "held('before', 2)\nclear_output()\nheld('after', 2)"
    )
    front.read_until(lambda: "0/2 tasks" in cell.text)
    (folder / "before").touch()
    front.read_until(lambda: "2/4 tasks" in cell.text)
    (folder / "after").touch()
    front.finish(cell)
    front.read_until(lambda: cell.summary)
    kinds = [each["msg_type"] for each in cell.messages]
    assert kinds[kinds.index("clear_output") :].count("display_data") == 1


def test_only_a_client_with_the_extension_is_left_to_draw_its_own_runs(kernel, front):
    page = FrontEnd(kernel)
    page.announce_extension()
    quiet = page.ok("quick()")
    status = page.ok("%sparkwatch status").printed
    assert front.summarized("quick()").summary["jobs"] == 1
    page.ok("pass")
    assert quiet.frames == []
    assert [line.split()[0] for line in status.splitlines()][-1] == "Spark"


def test_the_mode_decides_for_people_and_for_headless_runs(kernel, front):
    headless = FrontEnd(kernel, "nbclient")
    try:
        assert headless.ok("quick()").frames == []
        assert headless.ok("%sparkwatch display always\nquick()").summary["jobs"] == 1
        front.ok("%sparkwatch display Never")
        assert front.ok("quick()").frames == []
        assert "never: Spark cells get no output" in front.ok("%sparkwatch display").printed
        assert "choose from" in front.run("%sparkwatch display on").error
    finally:
        front.ok("%sparkwatch display auto")


def test_status_has_the_panels_details(front):
    printed = front.ok("%sparkwatch status").printed
    assert re.search(r"^Size +1 executor, 2 cores", printed, re.M)
    assert re.search(r"^Memory +The driver has .*execution", printed, re.M)
    assert re.search(r"^spark.master +local\[2\] +local\[2\] +notebook's code", printed, re.M)
    assert re.search(r"^driver +2 ", printed, re.M)
    assert "Engine" not in printed


def inspected_in(cell):
    [bundle] = [
        each["content"]["data"]
        for each in cell.messages
        if "<iframe" in each["content"].get("data", {}).get("text/html", "")
    ]
    page = html.unescape(re.search(r'srcdoc="([^"]*)"', bundle["text/html"])[1])
    data = re.search(r'<script id="data" type="text/plain">(.*?)</script>', page)[1]
    return json.loads(gzip.decompress(base64.b64decode(data)))["recording"]


def test_diagnose_holds_the_cells_jobs_or_else_all_of_them(kernel, front):
    front.ok("quick()")
    cell = front.ok("%sparkwatch diagnose\nquick(7)")
    [job] = jobs_of(kernel, cell)
    recording = inspected_in(cell)
    assert [each["jobId"] for each in recording["jobs"]] == [job["jobId"]]
    assert [each["tasks"]["size"] for each in recording["stages"]] == [7]
    whole = inspected_in(front.ok("%sparkwatch diagnose"))
    assert len(whole["jobs"]) == job["jobId"] + 1


def test_a_watched_block_takes_its_jobs_from_the_cell_around_it(front):
    cell = front.summarized(
        "import sparkwatch\nquick(2)\nwith sparkwatch.watch() as run:\n    quick(3)\nquick(4)\n"
        "print(run.summary['tasks'])"
    )
    assert cell.summary["tasks"] == 6
    assert re.fullmatch(r"Spark succeeded in .*: 1 job, 3 tasks.*\n3\n", cell.printed, re.S)


def test_the_tunnel_answers_during_a_cell_and_leaves_the_kernels_state_alone(kernel):
    page = FrontEnd(kernel)
    page.announce_extension()
    cell = page.begin("held('no gate', 2)", "tunnelled")
    run = until(lambda: kernel.run_of("tunnelled"))
    _, reply, _ = page.through_tunnel("kernels/any")
    [session] = reply["description"]["sessions"]
    assert "control_url" not in reply["description"]
    assert (session["readable"], "api_url" in session) == (True, False)

    route = f"kernels/any/sessions/{session['id']}"
    _, reply, pieces = page.through_tunnel(f"{route}/read?{'&'.join(['path=environment'] * 20)}")
    assert (len(reply["bodies"]), pieces > 1) == (20, True)
    assert page.through_tunnel(f"{route}/read?path=../../secret")[0] == 400
    assert page.through_tunnel(f"{route}/cancel", {"tag": run["tag"], "jobs": []})[0] == 200
    assert "cancelled" in page.finish(cell).error
    parents = {each["parent_header"]["msg_type"] for each in page.published}
    assert parents == {"execute_request"}
    # The kernel's own control messages still get through.
    kernel.client.control_channel.send(kernel.client.session.msg("kernel_info_request"))
    assert kernel.client.control_channel.get_msg(timeout=180)["msg_type"] == "kernel_info_reply"
