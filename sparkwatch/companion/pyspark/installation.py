"""Reads the settings of the kernel's own Spark installation, from its files and its environment."""

from __future__ import annotations

import os
import re
import shlex
import sys
from collections.abc import Container
from contextlib import suppress
from itertools import pairwise
from pathlib import Path

from ...configuration.properties import read_properties
from ...configuration.units import MIB
from ...text_file import UnreadableFile, read_text

SUBMIT_ARGUMENTS = "PYSPARK_SUBMIT_ARGS"
_CONF = ("--conf", "-c")

#: The options of spark-submit that stand for a Spark setting. An option wins over a `--conf` for
#: the same setting.
SUBMIT_OPTIONS = {
    "--master": "spark.master",
    "--name": "spark.app.name",
    "--driver-memory": "spark.driver.memory",
    "--driver-java-options": "spark.driver.extraJavaOptions",
    "--driver-class-path": "spark.driver.extraClassPath",
    "--executor-memory": "spark.executor.memory",
    "--executor-cores": "spark.executor.cores",
    "--num-executors": "spark.executor.instances",
    "--total-executor-cores": "spark.cores.max",
    "--queue": "spark.yarn.queue",
    "--jars": "spark.jars",
    "--packages": "spark.jars.packages",
    "--py-files": "spark.submit.pyFiles",
    "--files": "spark.files",
    "--archives": "spark.archives",
}


def defaults_text() -> str:
    """The text of spark-defaults.conf, or of the `--properties-file` that replaces it."""
    if named := dict(_submit_pairs()).get("--properties-file"):
        return _read(".", named)
    return _read(conf_folder(), "spark-defaults.conf")


def conf_folder() -> str | None:
    pyspark = getattr(sys.modules.get("pyspark"), "__path__", [None])[0]
    home = os.environ.get("SPARK_HOME") or pyspark
    return os.environ.get("SPARK_CONF_DIR") or (home and os.path.join(home, "conf"))


def installed_settings() -> dict[str, str]:
    return {**spark_defaults(), **submit_settings()}


def spark_defaults() -> dict[str, str]:
    return {entry.key: entry.value for entry in read_properties(defaults_text()).entries}


def submit_arguments() -> list[str]:
    return shlex.split(os.environ.get(SUBMIT_ARGUMENTS, "pyspark-shell"))


def submit_arguments_without(keys: Container[str]) -> list[str]:
    """The environment's arguments, less those that give one of these settings."""
    kept: list[str] = []
    arguments = iter(submit_arguments())
    for argument in arguments:
        option, has_value, value = argument.partition("=")
        if option not in SUBMIT_OPTIONS and option not in _CONF:
            kept.append(argument)
            continue
        value = value if has_value else next(arguments, "")
        if SUBMIT_OPTIONS.get(option, value.partition("=")[0]) not in keys:
            kept += [option, value]
    return kept


def submit_settings() -> dict[str, str]:
    pairs = _submit_pairs()
    return {
        **dict(value.partition("=")[::2] for option, value in pairs if option in _CONF),
        **{SUBMIT_OPTIONS[option]: value for option, value in pairs if option in SUBMIT_OPTIONS},
    }


def yarn_container_limit() -> int | None:
    folder = os.environ.get("YARN_CONF_DIR") or os.environ.get("HADOOP_CONF_DIR")
    text = re.sub(r"(?s)<!--.*?-->", "", _read(folder, "yarn-site.xml"))
    limit = re.search(r"yarn\.scheduler\.maximum-allocation-mb\s*</name>\s*<value>\s*(\d+)", text)
    return int(limit[1]) * MIB if limit else None


def _submit_pairs() -> list[tuple[str, str]]:
    words = [
        part
        for word in submit_arguments()
        for part in (word.split("=", 1) if word.startswith("--") else [word])
    ]
    return list(pairwise(words))


def _read(folder: str | None, name: str) -> str:
    with suppress(UnreadableFile):
        return read_text(Path(folder, name)).content if folder else ""
    return ""
