"""Notes why PySpark's JVM did not start, or why it ended, on the session that it was for."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ..hooks.own_threads import start_own_thread
from ..hooks.quiet import quietly
from .jvm_ending import why_jvm_did_not_start, why_jvm_ended
from .jvm_output import JvmOutput
from .watcher import ClassicWatcher


def launch_watched(
    launch_gateway: Callable[[Any, dict[str, Any]], Any],
    conf: Any,
    popen_kwargs: dict[str, Any] | None,
    classic: ClassicWatcher,
) -> Any:
    """Call PySpark's `launch_gateway`, and watch the JVM that it starts."""
    output = JvmOutput()
    try:
        with output.pipes() as pipes:
            gateway = launch_gateway(conf, {**pipes, **(popen_kwargs or {})})
    except Exception as error:
        with quietly():
            classic.note_failed_start(why_jvm_did_not_start(error, output))
        raise
    watch_jvm(gateway, classic, output)
    return gateway


def watch_jvm(gateway: Any, classic: ClassicWatcher, output: JvmOutput | None = None) -> None:
    """Does nothing for a JVM that PySpark has only joined, since that is another's process."""
    if process := getattr(gateway, "proc", None):
        start_own_thread(
            lambda: classic.note_jvm_ended(gateway, why_jvm_ended(process.wait(), output))
        )
