"""What spark-submit is given. test_configure.py holds that Spark takes it."""

import os
import shlex

import pytest

from sparkwatch.companion.pyspark.submission import submitting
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
