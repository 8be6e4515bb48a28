"""Real papermill and `jupyter execute` on real Spark, and the command on what they save."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from front_end import SUMMARY
from real_kernel import SUPPORT, WORKLOADS, spark_variables

FRONT_ENDS = SUPPORT.parents[1] / ".cache/front-ends/bin"
COMMAND = Path(sys.executable).with_name("sparkwatch")
CELLS = {
    "parameters": "is_bad_night = False",
    "start": f"{WORKLOADS}\nfrom IPython.display import clear_output\nspark = start()",
    "work": "if is_bad_night:\n    lopsided()\n    time.sleep(5)\nquick()\nprint('worked')",
    "plain": "print('plain')",
    "cleared": "for turn in range(3):\n    clear_output(wait=True)\n    quick()\n    print(turn)",
    "clear pending": "for n in range(3):\n    quick()\n    print(n)\n    clear_output(wait=True)",
    "last": "quick(6)\nspark.stop()",
}

pytestmark = pytest.mark.spark


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("headless")
    (spec := folder / "kernels/ours").mkdir(parents=True)
    argv = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    kernel = {"name": "ours", "display_name": "ours", "language": "python"}
    (spec / "kernel.json").write_text(json.dumps({**kernel, "argv": argv}))
    cells = [
        {"cell_type": "code", "id": name.replace(" ", "-"), "source": source, "outputs": []}
        | {"execution_count": None, "metadata": {"tags": [name] if name == "parameters" else []}}
        for name, source in CELLS.items()
    ]
    content = {"nbformat": 4, "nbformat_minor": 5, "metadata": {"kernelspec": kernel}}
    (folder / "job.ipynb").write_text(json.dumps({**content, "cells": cells}))
    return folder


def executed(folder, saved_as, tool, *arguments, **variables):
    """Returns each cell's outputs, by the cell's id."""
    environment = os.environ | spark_variables(folder) | {"JUPYTER_PATH": str(folder)} | variables
    subprocess.run([FRONT_ENDS / tool, *arguments], cwd=folder, env=environment, check=True)
    cells = json.loads((folder / saved_as).read_text())["cells"]
    return {cell["id"]: cell["outputs"] for cell in cells}


@pytest.fixture(scope="module")
def good_night(folder):
    arguments = ("job.ipynb", "--output=good")
    return executed(
        folder, "good.ipynb", "jupyter-execute", *arguments, SPARKWATCH_DISPLAY="always"
    )


@pytest.fixture(scope="module")
def bad_night(folder):
    arguments = ("job.ipynb", "bad.ipynb", "-p", "is_bad_night", "True")
    return executed(folder, "bad.ipynb", "papermill", *arguments, SPARKWATCH_DISPLAY="always")


@pytest.fixture(scope="module")
def unasked(folder):
    return executed(folder, "unasked.ipynb", "papermill", "job.ipynb", "unasked.ipynb")


def displays_in(outputs):
    return [each["data"] for each in outputs if each["output_type"] == "display_data"]


def printed_in(outputs):
    return "".join("".join(each["text"]) for each in outputs if each.get("name") == "stdout")


def command(folder, *arguments):
    return subprocess.run([COMMAND, *arguments], cwd=folder, capture_output=True, text=True)


@pytest.mark.parametrize("night", ["good_night", "bad_night"])
def test_each_spark_cell_gets_one_summary_and_no_other_cell_gets_anything(request, night):
    outputs = request.getfixturevalue(night)
    tasks = {
        cell: [each[SUMMARY]["tasks"] for each in displays_in(outputs[cell])]
        for cell in ("start", "work", "plain", "cleared", "last")
    }
    work = 13 if night == "bad_night" else 3
    assert tasks == {"start": [], "work": [work], "plain": [], "cleared": [9], "last": [6]}


def test_the_cells_own_outputs_are_those_of_a_run_that_did_not_ask(unasked, bad_night):
    assert [each for outputs in unasked.values() for each in displays_in(outputs)] == []
    assert printed_in(unasked["clear-pending"]) == "2\n"
    for cell, outputs in unasked.items():
        assert printed_in(bad_night[cell]) == printed_in(outputs)


def test_the_report_fails_on_a_finding_of_a_notebook(folder, good_night, bad_night, unasked):
    assert command(folder, "report", "good.ipynb", "--fail-on", "data-skew").returncode == 0
    failed = command(folder, "report", "bad.ipynb", "--fail-on", "data-skew")
    assert (failed.returncode, failed.stderr) == (1, "sparkwatch: Found data-skew.\n")
    assert "Cell [4]\n    data-skew (" in failed.stdout
    muted = command(folder, "report", "bad.ipynb", "--fail-on", "data-skew", "--mute", "data-skew")
    assert muted.returncode == 0
    report = json.loads(command(folder, "report", "bad.ipynb", "--json").stdout)
    [skew] = [each for each in report["findings"] if each["kind"] == "data-skew"]
    assert (skew["cellId"], skew["source"]) == ("work", {"cellId": "work", "line": 2})
    assert "**Data skew**" in command(folder, "report", "bad.ipynb", "--markdown").stdout
    refused = command(folder, "report", "unasked.ipynb", "--fail-on", "spill")
    assert (refused.returncode, "SPARKWATCH_DISPLAY=always" in refused.stderr) == (2, True)


def test_compare_catches_the_cell_that_has_become_slower(folder, good_night, bad_night):
    compared = command(
        folder, "compare", "good.ipynb", "bad.ipynb", "--json", "--fail-on", "data-skew"
    )
    assert compared.returncode == 1
    assert compared.stderr == "sparkwatch: Cell [4] has a new finding: data-skew.\n"
    [work] = [each for each in json.loads(compared.stdout)["cells"] if each["label"] == "Cell [4]"]
    assert (work["before"]["tasks"], work["after"]["tasks"]) == (3, 13)
    assert work["after"]["ms"] >= 5000
    assert (
        command(folder, "compare", "bad.ipynb", "bad.ipynb", "--fail-on", "slower").returncode == 0
    )
