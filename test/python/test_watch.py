"""`with sparkwatch.watch() as run:` in scripts, on a terminal and in marimo, on real Spark."""

import json
import os
import pty
import re
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
from real_kernel import WORKLOADS, spark_variables, until

SCRIPT = f"""\
import json, sys
import sparkwatch
{WORKLOADS}
spark = start()
with sparkwatch.watch() as run:
    lopsided("gate"); print("mine", file=sys.stderr)
first = run.summary
try:
    with sparkwatch.watch() as run:
        spark.range(3).select("nope")
except Exception as error:
    print(type(error).__name__, run.summary["failureSource"]["line"], file=sys.stderr)
with sparkwatch.watch() as last:
    quick(5)
    spark.stop()
print(json.dumps([first, last.summary]))
"""
MARIMO = f"""\
import marimo
app = marimo.App()

@app.cell
def _():
    import sparkwatch
    names = {{}}
    exec({WORKLOADS!r}, names)
    with sparkwatch.watch() as run:
        names["start"]()
        names["lopsided"]()
    return (run,)

@app.cell
def _(run):
    print("tasks:", run.summary["tasks"])
    return
"""


@pytest.fixture
def environment(tmp_path):
    (temporary := tmp_path / "temporary").mkdir()
    return (
        os.environ | spark_variables(tmp_path) | {"TMPDIR": str(temporary), "HOME": str(tmp_path)}
    )


def python(code, environment):
    command = [sys.executable, "-c", code]
    return subprocess.run(command, env=environment, capture_output=True, text=True, check=True)


@pytest.mark.spark
def test_a_terminal_gets_a_progress_line_and_then_the_findings(tmp_path, environment):
    (script := tmp_path / "job.py").write_text(SCRIPT)
    ours, theirs = pty.openpty()
    with subprocess.Popen(
        [sys.executable, script],
        cwd=tmp_path,
        env=environment,
        stdout=subprocess.PIPE,
        stderr=theirs,
    ) as process:
        os.close(theirs)
        shown = b""
        while not re.search(rb"\rSpark running [^\n]*9/10 tasks", shown):
            shown += os.read(ours, 4096)
        children = psutil.Process(process.pid).children()
        [sidecar] = [each for each in children if "sparkwatch.sidecar" in " ".join(each.cmdline())]
        (tmp_path / "gate").touch()
        with suppress(OSError):  # Linux's way of saying that the terminal was closed.
            while chunk := os.read(ours, 4096):
                shown += chunk
        first, last = json.loads(process.stdout.read())
    os.close(ours)
    text = shown.decode()
    assert re.search(r"\r +\rmine\r\n", text)
    assert re.search(r"[\r\n]Spark succeeded in .*: 1 job, 10 tasks", text)
    assert re.search(r": Data skew. job.py line 6, the action: ", text)
    assert "Error: job.py line 10: [UNRESOLVED_COLUMN" in text
    assert "AnalysisException 10" in text
    assert (first["format"], first["tasks"], first["findings"][0]["kind"]) == (1, 10, "data-skew")
    assert (last["state"], last["tasks"]) == ("succeeded", 5)
    until(lambda: not sidecar.is_running() or sidecar.status() == psutil.STATUS_ZOMBIE)
    assert list((tmp_path / "temporary").glob("sparkwatch-*")) == []


@pytest.mark.spark
def test_marimo_shows_the_findings_under_the_cell(tmp_path, environment):
    (tmp_path / "app.py").write_text(MARIMO)
    marimo = Path(sys.executable).with_name("marimo")
    subprocess.run(
        [marimo, "export", "html", "app.py", "--no-sandbox", "-o", "app.html"],
        cwd=tmp_path,
        env=environment | {"MARIMO_SKIP_UPDATE_CHECK": "1"},
        check=True,
    )
    page = (tmp_path / "app.html").read_text()
    assert re.search(
        r'"name": "stderr", "text": ".*?Spark succeeded in [^"]*Data skew. Line 6, ', page
    )
    assert "tasks: 10" in page
    assert r"\rSpark" not in page


@pytest.mark.parametrize("variables", [{}, {"SPARKWATCH_DISABLE": "1"}])
def test_a_block_without_spark_prints_nothing_and_lets_its_error_through(environment, variables):
    code = """\
import psutil, sparkwatch
try:
    with sparkwatch.watch() as run:
        1 / 0
except ZeroDivisionError:
    print(run.summary, psutil.Process().children())
"""
    result = python(code, environment | variables)
    assert (result.stdout, result.stderr) == ("None []\n", "")


def test_a_block_names_an_engine_that_is_missing(environment):
    code = """\
import sys, sparkwatch
from sparkwatch.companion.attach import companion_for_blocks
from sparkwatch.companion.description.session import Session
sys.modules["quickjs"] = None
with sparkwatch.watch() as run:
    companion = companion_for_blocks()
    companion._description.add_session(Session("classic"), companion._threads.current())
print(run.summary)
"""
    result = python(code, environment)
    assert (result.stdout, "pip install quickjs-ng" in result.stderr) == ("None\n", True)
