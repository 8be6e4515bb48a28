"""What spark-submit is given. test_configure.py holds that Spark takes it."""

import os
import shlex
from pathlib import Path

import pytest

from sparkwatch.companion.pyspark.submission import submitting
from sparkwatch.configuration.properties import read_properties
from sparkwatch.runtime_folder import RuntimeFolder


@pytest.mark.parametrize(
    ("theirs", "key", "option"),
    [
        ("--jars a", "spark.jars", "--jars"),
        ("--conf spark.jars=a", "spark.jars", "--jars"),
        ("-c spark.jars=a", "spark.jars", "--jars"),
        ("--archives=a", "spark.archives", "--archives"),
    ],
)
def test_a_list_adds_to_that_of_the_environment(tmp_path, monkeypatch, theirs, key, option):
    monkeypatch.setenv("PYSPARK_SUBMIT_ARGS", f"{theirs} pyspark-shell")
    with submitting({key: "b"}, RuntimeFolder(str(tmp_path / "kernel.json"))):
        arguments = shlex.split(os.environ["PYSPARK_SUBMIT_ARGS"])
    assert arguments[-3:] == [option, "a,b", "pyspark-shell"]
    assert os.environ["PYSPARK_SUBMIT_ARGS"] == f"{theirs} pyspark-shell"


@pytest.mark.parametrize("theirs", ["--jars a", "--jars=a", "--conf spark.jars=a"])
def test_a_list_with_a_secret_is_joined_in_the_file_and_not_overruled(
    tmp_path, monkeypatch, theirs
):
    monkeypatch.setenv("PYSPARK_SUBMIT_ARGS", f"--verbose {theirs} --name x pyspark-shell")
    with submitting({"spark.jars": "b?sig=s"}, RuntimeFolder(str(tmp_path / "kernel.json"))):
        *rest, file, last = shlex.split(os.environ["PYSPARK_SUBMIT_ARGS"])
        written = {each.key: each.value for each in read_properties(Path(file).read_text()).entries}
    assert [*rest, last] == ["--verbose", "--name", "x", "--properties-file", "pyspark-shell"]
    assert written["spark.jars"] == "a,b?sig=s"
