"""Which run the calling thread is working for."""

from __future__ import annotations

import re
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

from .description import TAG_PREFIX, Description, Run, new_id, now_ms
from .hooks import quietly

_POOL_MODULES = ("concurrent.futures.thread", "multiprocessing.pool")


@dataclass
class _Execution:
    run: Run
    #: IPython's own record of the execution, which tells its end from that of a nested one.
    info: object
    threads_before: set[threading.Thread]


class Runs:
    """A cell's own thread works for that cell, and so does each thread that the cell starts.

    A pool's threads outlive the cell that made the pool, so they work for whichever is running.
    """

    def __init__(self, shell: Any, description: Description) -> None:
        self._shell = shell
        self._description = description
        # More than one only with subshells, each of which has its thread.
        self._executing: dict[threading.Thread, _Execution] = {}
        self._started_by: WeakKeyDictionary[threading.Thread, Run] = WeakKeyDictionary()
        self._latest: dict[str, Run] = {}
        #: Called on the cell's thread when a run that used Spark has succeeded.
        self.on_success: list[Callable[[Run], None]] = []
        shell.events.register("pre_run_cell", self._begin)
        shell.events.register("post_run_cell", self._end)

    def current(self) -> Run | None:
        thread = threading.current_thread()
        if execution := self._executing.get(thread):
            return execution.run
        if thread is threading.main_thread():
            return None
        if thread not in self._started_by or _in_pool(thread):
            for execution in list(self._executing.values())[-1:]:
                self._started_by[thread] = execution.run
        return self._started_by.get(thread)

    def on_cell_thread(self) -> bool:
        thread = threading.current_thread()
        return thread in self._executing or thread is threading.main_thread()

    def on_shared_thread(self) -> bool:
        """Whether the calling thread serves one run after another."""
        return self.on_cell_thread() or _in_pool(threading.current_thread())

    def _begin(self, info: Any) -> None:
        with quietly():
            request = self._shell.get_parent() or {}
            run_id = request.get("header", {}).get("msg_id") or new_id()
            thread = threading.current_thread()
            outer = self._executing.get(thread)
            if outer and outer.run.id == run_id:
                return  # %%capture and %run execute a cell within a cell.
            cell_id = str(request.get("metadata", {}).get("cellId") or "")
            run = Run(run_id, cell_id, _tag(cell_id, run_id))
            self._executing[thread] = _Execution(run, info, set(threading.enumerate()))
            if previous := self._latest.get(cell_id):
                previous.superseded = True
            self._latest[cell_id] = run
            self._description.forget_cell(cell_id)

    def _end(self, result: Any) -> None:
        with quietly():
            thread = threading.current_thread()
            execution = self._executing.get(thread)
            if not execution or (result and result.info is not execution.info):
                return
            run = execution.run
            for started in set(threading.enumerate()) - execution.threads_before:
                self._started_by.setdefault(started, run)
            try:
                self._close(run, result)
            finally:
                del self._executing[thread]

    def _close(self, run: Run, result: Any) -> None:
        error = KeyboardInterrupt()
        if result:
            error = result.error_before_exec or result.error_in_exec
        if error is None and run.uses:
            for callback in self.on_success:
                with quietly():
                    callback(run)
        if error is None:
            run.outcome = "ok"
        else:
            run.outcome = "interrupted" if isinstance(error, KeyboardInterrupt) else "error"
            run.error_name = type(error).__name__
        run.ended_at = now_ms()
        if run.uses:
            self._description.publish()


def _in_pool(thread: threading.Thread) -> bool:
    return getattr(getattr(thread, "_target", None), "__module__", None) in _POOL_MODULES


def _tag(cell_id: str, run_id: str) -> str:
    # Spark joins tags with commas, and a client may send any text as an id.
    return re.sub(r"[^A-Za-z0-9_-]", "_", f"{TAG_PREFIX}{cell_id}-{run_id}")
