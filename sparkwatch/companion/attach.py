"""Starts the companion, once for each kernel or script."""

from __future__ import annotations

import functools
import os
import sys
import threading
from typing import Any

from ..runtime_folder import RuntimeFolder
from .assembly import Companion
from .hooks.kernel_exit import at_exit
from .kernel_assembly import KernelCompanion

_DISABLED = "SPARKWATCH_DISABLE is set in the kernel's environment"
_script_lock = threading.Lock()


def attach_to_kernel() -> str:
    """Returns why the companion cannot work in this process, or an empty string."""
    companion = attach_once()
    if isinstance(companion, str):
        return companion
    companion.note_attach_request()
    return ""


@functools.cache
def attach_once() -> KernelCompanion | str:
    """The companion of this process's kernel, or the reason why there is none."""
    if _is_disabled():
        return _DISABLED
    ipython = sys.modules.get("IPython")
    shell = ipython.get_ipython() if ipython else None
    application = getattr(getattr(shell, "kernel", None), "parent", None)
    connection_file = getattr(application, "abs_connection_file", None)
    if not connection_file:
        return "the kernel is not ipykernel"
    try:
        return _start_in_kernel(shell, connection_file)
    except Exception as error:
        return f"{type(error).__name__}: {error}"


def started_companion() -> KernelCompanion:
    companion = attach_once()
    if isinstance(companion, str):
        raise RuntimeError(companion)
    return companion


def companion_for_blocks() -> Companion | None:
    """The kernel's companion or, outside a kernel, one without cells and magics."""
    if _is_disabled():
        return None
    with _script_lock:
        companion = attach_once()
        return _script_companion() if isinstance(companion, str) else companion


def _is_disabled() -> bool:
    return os.environ.get("SPARKWATCH_DISABLE", "") not in ("", "0")


def _start_in_kernel(shell: Any, connection_file: str) -> KernelCompanion:
    folder = RuntimeFolder(connection_file)
    folder.remove()  # A restarted kernel keeps its connection file, and so the old folder.
    if not os.access(folder.path.parent, os.W_OK):
        folder = RuntimeFolder.temporary()
    at_exit(folder.remove)
    return KernelCompanion(shell, folder)


@functools.cache
def _script_companion() -> Companion:
    folder = RuntimeFolder.temporary()
    at_exit(folder.remove)
    companion = Companion(folder)
    companion.await_pyspark()
    return companion
