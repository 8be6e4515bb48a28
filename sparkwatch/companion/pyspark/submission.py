"""Passes settings to the spark-submit that PySpark is about to run."""

from __future__ import annotations

import os
import re
import shlex
from collections.abc import Iterator
from contextlib import contextmanager

from ...masking import mask_value
from ...runtime_folder import RuntimeFolder
from . import installation
from .installation import SUBMIT_ARGUMENTS, SUBMIT_OPTIONS

_LIST_SETTINGS = (
    "spark.jars",
    "spark.jars.packages",
    "spark.submit.pyFiles",
    "spark.files",
    "spark.archives",
)


@contextmanager
def submitting(settings: dict[str, str], folder: RuntimeFolder) -> Iterator[None]:
    """Any user of the machine can read a command line, so secrets go in a private file."""
    given = installation.submit_settings()
    # A list, such as `spark.jars`, is added to the list that the environment's arguments give.
    settings = {
        key: f"{given[key]},{value}" if key in _LIST_SETTINGS and key in given else value
        for key, value in settings.items()
    }
    secret = {key: value for key, value in settings.items() if mask_value(key, value) != value}
    ours = _arguments({key: value for key, value in settings.items() if key not in secret}, given)
    file = folder.path / "secrets.conf"
    if secret:
        # With this file, spark-submit does not read spark-defaults.conf, so the defaults go in
        # too.
        lines = [f"{_escaped(key)}={_escaped(value)}" for key, value in secret.items()]
        folder.write(file, "\n".join([installation.defaults_text(), "", *lines]))
        ours += ["--properties-file", str(file)]
    # An argument would win over the file, so the environment's arguments for those keys go.
    theirs = installation.submit_arguments_without(secret)
    before = os.environ.get(SUBMIT_ARGUMENTS)
    end = theirs.index("pyspark-shell") if "pyspark-shell" in theirs else len(theirs)
    # Our arguments go after the environment's own, so that ours win.
    os.environ[SUBMIT_ARGUMENTS] = shlex.join([*theirs[:end], *ours, *theirs[end:]])
    try:
        yield
    finally:
        file.unlink(missing_ok=True)
        del os.environ[SUBMIT_ARGUMENTS]
        if before is not None:
            os.environ[SUBMIT_ARGUMENTS] = before


def _arguments(settings: dict[str, str], given: dict[str, str]) -> list[str]:
    """An option wins over a `--conf`, so it is used for a key that the environment has `given`."""
    options = {name: option for option, name in SUBMIT_OPTIONS.items()}
    arguments = []
    for key, value in settings.items():
        is_option = key in given and key in options
        arguments += [options[key], value] if is_option else ["--conf", f"{key}={value}"]
    return arguments


def _escaped(text: str) -> str:
    return re.sub(r"[\\=: \t\r\n]", lambda sign: f"\\u{ord(sign[0]):04x}", text)
