"""Which run the calling thread is working for."""

from __future__ import annotations

import threading
from concurrent.futures import thread as executors
from contextvars import ContextVar
from typing import Any
from weakref import WeakKeyDictionary, WeakSet

from ..description.run import Run
from ..hooks.method_calls import observe
from ..hooks.own_threads import is_own_thread


class RunsByThread:
    """Work belongs to the run that started its thread, or that submitted it to an executor.

    Where that run is not known, the work goes to the cell that is running. An example is a
    `multiprocessing` ThreadPool that one cell made and later cells use.
    """

    def __init__(self) -> None:
        #: The threads that are executing a cell. There is more than one only with subshells.
        self.executing: dict[threading.Thread, Run] = {}
        self._owners: WeakKeyDictionary[object, Run | None] = WeakKeyDictionary()
        self._pooled: WeakSet[threading.Thread] = WeakSet()
        self._of_task: ContextVar[Run | None] = ContextVar("sparkwatch_run", default=None)
        self._is_following = False

    def start_following(self) -> None:
        """Wraps `Thread` and executors.

        A kernel without PySpark never calls this, and pays nothing.
        """
        if not self._is_following:
            self._is_following = True
            observe(threading.Thread, "start", before=self._starting)
            observe(executors._WorkItem, "__init__", before=self._submitted)
            observe(executors._WorkItem, "run", before=self._taken)

    def current(self) -> Run | None:
        thread = threading.current_thread()
        if run := self.executing.get(thread):
            return run
        if is_own_thread():
            return None
        if thread is threading.main_thread():
            return self._of_task.get()
        if thread not in self._owners or thread in self._pooled:
            for run in list(self.executing.values())[-1:]:
                self._owners[thread] = run
        return self._owners.get(thread)

    def pass_to_tasks(self, run: Run | None) -> None:
        """asyncio's tasks and timers that start from here on work for this run.

        They run on the main thread after their cell has ended, and inherit its context.
        """
        self._of_task.set(run)

    def is_in_background(self, run: Run) -> bool:
        """Whether the caller is a thread or a task that may outlast the run's cell."""
        return self.executing.get(threading.current_thread()) is not run

    def working_for(self, run: Run) -> list[threading.Thread]:
        return [each for each in threading.enumerate() if self._owners.get(each) is run]

    def adopt(self, run: Run | None) -> None:
        """From here on the calling thread works for this run, whichever run started it."""
        self._owners[threading.current_thread()] = run

    def on_cell_thread(self) -> bool:
        thread = threading.current_thread()
        return thread in self.executing or thread is threading.main_thread()

    def _starting(self, thread: threading.Thread) -> None:
        if run := self.current():
            self._owners[thread] = run
        target = getattr(thread, "_target", None)
        if getattr(target, "__module__", None) == "multiprocessing.pool" and self.on_cell_thread():
            self._pooled.add(thread)

    def _submitted(self, item: Any) -> None:
        self._owners[item] = self.current()

    def _taken(self, item: Any) -> None:
        if item in self._owners:
            self.adopt(self._owners[item])
