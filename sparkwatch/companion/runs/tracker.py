"""Listens to IPython, and makes a `Run` for each execution of a cell or a widget's callback."""

from __future__ import annotations

import re
import sys
import threading
from collections import Counter
from collections.abc import Callable
from typing import Any

from ..description.description import Description
from ..description.run import TAG_PREFIX, Run, RunError
from ..description.stamps import new_id, now_ms
from ..hooks.method_calls import Call
from ..hooks.quiet import quietly
from .threads import RunsByThread
from .widgets import WidgetCells


class RunTracker:
    def __init__(
        self,
        shell: Any,
        description: Description,
        threads: RunsByThread,
        on_begin: Callable[[Run, str], None],
        on_end: Callable[[Run, str, bool], None],
        add_place: Callable[[RunError, BaseException], None],
    ) -> None:
        """The callbacks run on the cell's thread. The first two get the run and the cell's source.

        `on_end` is also told whether the cell succeeded. `add_place` finds an error's line.
        """
        self._shell = shell
        self._description = description
        self._threads = threads
        self._executing = threads.executing
        # %%capture and %run execute a cell within a cell.
        self._nested: Counter[threading.Thread] = Counter()
        self._latest: dict[str, Run] = {}
        #: The id of the last error that IPython had shown when the latest run began.
        self._shown_id = 0
        self._on_begin = on_begin
        self._on_end = on_end
        self._add_place = add_place
        shell.events.register("pre_run_cell", self._begin)
        shell.events.register("post_run_cell", self._end)
        with quietly():
            self._widgets = WidgetCells(shell, threads, self._end_callback)
            shell.events.register("pre_execute", self._begin_callback)

    def _begin_callback(self) -> None:
        """Most callbacks use no Spark. The run replaces the cell's own only once it does."""
        with quietly():
            thread = threading.current_thread()
            if thread in self._executing:
                return
            self._threads.pass_to_tasks(None)
            request = self._shell.kernel.get_parent()
            if (cell_id := self._widgets.cell_of(request)) is not None:
                run_id = request["header"]["msg_id"]
                run = Run(run_id, cell_id, _tag(cell_id, run_id), is_callback=True)
                self._executing[thread] = run
                self._start(run, "")

    def _end_callback(self, call: Call) -> None:
        thread = threading.current_thread()
        run = self._executing.get(thread)
        if run and run.is_callback and not self._nested[thread]:
            self._finish(thread, "", call.error)

    def _begin(self, info: Any) -> None:
        with quietly():
            request = self._shell.get_parent() or {}
            run_id = request.get("header", {}).get("msg_id") or new_id()
            thread = threading.current_thread()
            outer = self._executing.get(thread)
            if outer and outer.id == run_id:
                self._nested[thread] += 1
                return
            cell_id = str(request.get("metadata", {}).get("cellId") or "")
            run = self._executing[thread] = Run(run_id, cell_id, _tag(cell_id, run_id))
            del self._nested[thread]
            if previous := self._latest.get(cell_id):
                previous.superseded = True
            self._latest[cell_id] = run
            if outer:
                # An interrupt kept IPython from reporting that the earlier run had ended.
                self._close(outer, KeyboardInterrupt())
            self._description.forget_cell(cell_id)
            self._start(run, info.raw_cell)

    def _end(self, result: Any) -> None:
        with quietly():
            thread = threading.current_thread()
            # IPython reports the end of a blank cell, but not its beginning.
            if thread not in self._executing or (result and not result.info.raw_cell.strip()):
                return
            if self._nested[thread]:
                self._nested[thread] -= 1
                return
            if result:
                error = result.error_before_exec or result.error_in_exec
                self._finish(thread, result.info.raw_cell, error)
            else:
                self._finish(thread, "", KeyboardInterrupt())

    def _finish(self, thread: threading.Thread, source: str, error: BaseException | None) -> None:
        run = self._executing[thread]
        error = error or self._newly_shown_error()
        try:
            self._on_end(run, source, error is None)
        finally:
            del self._executing[thread]
            self._threads.pass_to_tasks(None)
            self._close(run, error)

    def _newly_shown_error(self) -> BaseException | None:
        """Spark's error, if IPython has shown it without failing the cell.

        It does so for an error in a widget's callback, and in the display of a cell's last value.
        """
        shown = getattr(sys, "last_value", None)
        if shown is None or id(shown) == self._shown_id:
            return None
        from .error_text import is_from_spark

        return shown if is_from_spark(shown) else None

    def _start(self, run: Run, source: str) -> None:
        self._shown_id = id(getattr(sys, "last_value", None))
        self._threads.pass_to_tasks(run)
        self._on_begin(run, source)

    def _close(self, run: Run, error: BaseException | None) -> None:
        if error is None:
            run.outcome = "error" if run.error_name else "ok"
        else:
            run.outcome = "interrupted" if _follows_interrupt(error) else "error"
            run.error_name = type(error).__name__
            if run.outcome == "error":
                with quietly():
                    self._note_error(run, error)
        run.ended_at = now_ms()
        if run.uses:
            self._description.publish()

    def _note_error(self, run: Run, error: BaseException) -> None:
        sessions = self._description.sessions
        # A Livy statement has already given the run its error, in the words of the session.
        if not sessions or run.error:
            return
        from .error_text import describe_error, is_from_spark

        if not run.uses and is_from_spark(error):
            # PySpark can fail before it sends anything, as when its JVM has gone.
            running = [each for each in sessions if each.is_alive]
            self._description.note_use(run, (running or sessions)[-1])
        if run.uses:
            run.error = describe_error(error)
            self._add_place(run.error, error)


def _follows_interrupt(error: BaseException) -> bool:
    """Whether the error is an interrupt, or was raised while one was being handled.

    py4j closes its connections on an interrupt, and PySpark's clean-up can then fail.
    """
    seen: set[int] = set()
    cause: BaseException | None = error
    while cause is not None and id(cause) not in seen and not isinstance(cause, KeyboardInterrupt):
        seen.add(id(cause))
        cause = cause.__context__
    return isinstance(cause, KeyboardInterrupt)


def _tag(cell_id: str, run_id: str) -> str:
    # Spark joins tags with commas, and a client may send any text as an id.
    return re.sub(r"[^A-Za-z0-9_-]", "_", f"{TAG_PREFIX}{cell_id}-{run_id}")
