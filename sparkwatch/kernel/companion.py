"""Starts the companion, once for a kernel."""

from __future__ import annotations

import atexit
import functools
import os
import sys
from typing import Any

from ..runtime_folder import RuntimeFolder
from .canceller import Canceller
from .classic import ClassicWatcher
from .connect import ConnectWatcher
from .description import Description
from .hooks import when_imported
from .runs import Runs
from .streams import Streams
from .threads import Threads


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

    threads = Threads()
    classic = ClassicWatcher(description, threads)
    connect = ConnectWatcher(description, threads)
    streams = Streams(description, threads, classic.jvm_lives)
    canceller = Canceller(description, [classic.cancel_tag, connect.cancel_tag, streams.stop_all])
    Runs(shell, description, threads, on_success=classic.note_end_job)

    def cancel(request: dict[str, Any]) -> None:
        canceller.cancel(request["tag"])
        classic.cancel_jobs(request["session"], request["jobs"])

    def spark_is_here(_module: object) -> None:
        from .control import serve

        threads.follow()
        with description.changing():
            description.control_url = serve({"cancel": cancel})

    when_imported("pyspark", spark_is_here)
