"""Starts the companion, once for each kernel."""

from __future__ import annotations

import functools
import os
import sys

from ..runtime_folder import RuntimeFolder
from .assembly import Companion
from .hooks.kernel_exit import at_exit


@functools.cache
def attach_once() -> str:
    """Returns why the companion cannot work in this process, or an empty string."""
    if os.environ.get("SPARKWATCH_DISABLE", "") not in ("", "0"):
        return "SPARKWATCH_DISABLE is set in the kernel's environment"
    ipython = sys.modules.get("IPython")
    shell = ipython.get_ipython() if ipython else None
    application = getattr(getattr(shell, "kernel", None), "parent", None)
    connection_file = getattr(application, "abs_connection_file", None)
    if not connection_file:
        return "the kernel is not ipykernel"
    try:
        folder = RuntimeFolder(connection_file)
        folder.remove()  # A restarted kernel keeps its connection file, and so the old folder.
        at_exit(folder.remove)
        Companion(shell, folder)
    except Exception as error:
        return f"{type(error).__name__}: {error}"
    return ""
