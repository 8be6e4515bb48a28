"""The kernel and its cells go on whatever befalls the engine, and no process is left behind."""

import signal
import sys

import psutil
import pytest
from front_end import FrontEnd
from real_kernel import WORKLOADS, until

#: A session that a run can use, for tests that need the engine to be started and no Spark.
FAKE_USE = """
from sparkwatch.companion.attach import started_companion
from sparkwatch.companion.description.session import Session
companion = started_companion()
companion._description.add_session(Session("classic"), companion._threads.current())
"""
SHORT_SILENCE = (
    "import sparkwatch.companion.display.sidecar_process as each; each.SILENCE_LIMIT_S = 10"
)


def has_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def engine_row(front):
    rows = front.ok("%sparkwatch status").printed.splitlines()
    return next((row for row in rows if row.startswith("Engine")), "")


@pytest.fixture
def front(start_kernel):
    return FrontEnd(start_kernel())


def test_a_kernel_without_spark_starts_no_sidecar_even_for_a_tunnel(front):
    front.ok("print(1)")
    assert "Display       auto" in front.ok("%sparkwatch status").printed
    front.announce_extension()
    status, reply, _ = front.through_tunnel("kernels/any")
    assert (status, reply["description"]["sessions"], front.sidecars) == (200, [], [])
    assert "control_url" not in reply["description"]
    edited = front.through_tunnel(
        "configure/edit", {"source": "%%configure\n{}", "values": {"queue": "a"}}
    )
    assert '"queue": "a"' in edited[1]["source"]


def test_a_value_of_the_variable_that_is_no_mode_is_named(start_kernel):
    headless = FrontEnd(start_kernel(SPARKWATCH_DISPLAY="yes"), "nbclient")
    assert 'SPARKWATCH_DISPLAY is "yes"' in headless.ok("%sparkwatch status").printed


@pytest.mark.parametrize("ending", ["shut down", "killed", "killed with a forked child"])
def test_the_sidecar_ends_with_its_kernel(front, ending):
    front.ok(FAKE_USE)
    [sidecar] = until(lambda: front.sidecars)
    kernel = psutil.Process(front.kernel.manager.provisioner.pid)
    if "forked" in ending:
        front.ok("import os, time\nif not os.fork():\n    time.sleep(300)\n    os._exit(0)")
    forked = [each for each in kernel.children() if each != sidecar]
    try:
        if ending == "shut down":
            front.kernel.stop()
        else:
            kernel.kill()
        until(lambda: has_gone(sidecar))
    finally:
        for each in forked:
            each.kill()


def test_an_engine_that_is_missing_is_named_and_starts_nothing(front):
    front.ok("import sys; sys.modules['quickjs'] = None")
    assert front.ok(FAKE_USE).frames == []
    assert "pip install quickjs-ng" in engine_row(front)
    assert front.sidecars == []


def test_an_engine_that_cannot_load_is_tried_a_few_times_and_then_when_asked(front, tmp_path):
    (broken := tmp_path / "broken").mkdir()
    (broken / "quickjs.py").write_text("raise ImportError('wrong ELF class')")
    front.ok(f"import sys; sys.path.insert(0, {str(broken)!r})")
    cell = front.begin(
        f"{WORKLOADS}\n{FAKE_USE}\n"
        "while not companion.engine.sidecar.has_given_up: time.sleep(0.05)"
    )
    assert (front.finish(cell).error, cell.printed, cell.frames) == (None, "", [])
    assert "Stopped, since it crashed (ImportError: wrong ELF class)" in engine_row(front)
    assert front.sidecars == []

    front.ok("del sys.path[0]\n%sparkwatch display auto")
    cell = front.begin(f"{FAKE_USE}\nwait_at('shown')")
    front.read_until(lambda: "Spark is starting" in cell.text)
    (tmp_path / "shown").touch()
    front.finish(cell)


def test_a_file_beside_the_notebook_hides_no_module_from_the_sidecar(front, tmp_path):
    (tmp_path / "httpx.py").write_text("raise SystemExit('not the library')")
    cell = front.begin(f"{WORKLOADS}\n{FAKE_USE}\nwait_at('shown')")
    front.read_until(lambda: "Spark is starting" in cell.text)
    (tmp_path / "shown").touch()
    front.finish(cell)


def test_a_runtime_folder_that_cannot_be_written_gives_way_to_a_temporary_one(
    start_kernel, tmp_path
):
    (temporary := tmp_path / "temporary").mkdir()
    front = FrontEnd(start_kernel(SPARKWATCH_DISABLE="1", TMPDIR=str(temporary)))
    # Permissions do not stop root, but nobody can write into a folder that does not exist.
    front.ok(
        "import os, sparkwatch.companion.attach as attach\n"
        "del os.environ['SPARKWATCH_DISABLE']; attach.attach_once.cache_clear()\n"
        f"get_ipython().kernel.parent.connection_file = {str(tmp_path / 'gone/kernel.json')!r}\n"
        "%load_ext sparkwatch"
    )
    cell = front.begin(f"{WORKLOADS}\n{FAKE_USE}\nwait_at('shown')")
    front.read_until(lambda: "Spark is starting" in cell.text)
    assert len(list(temporary.glob("sparkwatch-*/description.json"))) == 1
    (tmp_path / "shown").touch()
    front.finish(cell)
    front.kernel.stop()
    until(lambda: not list(temporary.glob("sparkwatch-*")))


@pytest.mark.spark
@pytest.mark.skipif(sys.platform == "win32", reason="It sends signals.")
def test_a_run_is_taken_up_again_after_a_crash_or_a_hang(front, tmp_path):
    front.ok(f"{SHORT_SILENCE}\n{WORKLOADS}\nstart()")
    for fault, cause in ((signal.SIGSEGV, "signal 11 (SIGSEGV)"), (signal.SIGSTOP, "it hung")):
        cell = front.begin(f"held({fault.name!r}, 4, free=1); print('done')")
        front.read_until(lambda cell=cell: "1/4 tasks" in cell.text)
        [sidecar] = front.sidecars
        sidecar.send_signal(fault)
        (tmp_path / fault.name).touch()
        front.finish(cell)
        front.read_until(lambda cell=cell: cell.summary)
        assert (cell.error, cell.printed, cell.summary["tasks"]) == (None, "done\n", 4)
        assert cause in engine_row(front)
        assert has_gone(sidecar)
