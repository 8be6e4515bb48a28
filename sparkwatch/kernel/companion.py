"""Starts the companion, once for a kernel."""

from __future__ import annotations

import atexit
import functools
import os
import sys
from typing import Any

from ..runtime_folder import RuntimeFolder
from .classic import ClassicWatcher
from .connect import ConnectWatcher
from .description import Description
from .hooks import observe, when_imported
from .runs import Runs

_STREAMING_MODULES = ("pyspark.sql.streaming.query", "pyspark.sql.connect.streaming.query")


@functools.cache
def attach_once() -> str:
    if os.environ.get("SPARKWATCH_DISABLE", "") not in ("", "0"):
        return "SPARKWATCH_DISABLE is set in the kernel's environment"
    ipython = sys.modules.get("IPython")
    shell = ipython.get_ipython() if ipython else None
    application = getattr(getattr(shell, "kernel", None), "parent", None)
    connection_file = getattr(application, "abs_connection_file", None)
    if not connection_file:
        return "the kernel is not ipykernel"
    try:
        _start(shell, RuntimeFolder(connection_file))
    except Exception as error:
        return f"{type(error).__name__}: {error}"
    return ""


def _start(shell: Any, folder: RuntimeFolder) -> None:
    folder.remove()  # A restarted kernel has the connection file of the one before.
    description = Description(folder)
    owner = os.getpid()
    atexit.register(lambda: folder.remove() if os.getpid() == owner else None)  # Not in a fork.

    runs = Runs(shell, description)
    ClassicWatcher(description, runs)
    ConnectWatcher(description, runs)

    def note_query(_query: Any, _result: None) -> None:
        if run := runs.current():
            description.note_background(run)

    for name in _STREAMING_MODULES:
        when_imported(
            name, lambda module: observe(module.StreamingQuery, "__init__", after=note_query)
        )
