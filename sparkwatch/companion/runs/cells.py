"""Listens to IPython, and makes a `Run` for each execution of a cell or a widget's callback."""

from __future__ import annotations

import threading
from collections import Counter
from collections.abc import Callable
from typing import Any

from ..description.description import Description
from ..description.run import Run, tag_of
from ..description.stamps import digest_of, new_id
from ..hooks.method_calls import Call
from ..hooks.quiet import quietly
from .threads import RunsByThread
from .tracker import RunTracker
from .widgets import WidgetCells


class CellTracker:
    def __init__(
        self,
        shell: Any,
        description: Description,
        threads: RunsByThread,
        tracker: RunTracker,
        on_begin: Callable[[Run, str], None],
    ) -> None:
        """`on_begin` gets the run and the cell's source, on the cell's thread."""
        self._shell = shell
        self._description = description
        self._threads = threads
        self._tracker = tracker
        self._on_begin = on_begin
        self._executing: dict[threading.Thread, Run] = {}
        # %%capture and %run execute a cell within a cell.
        self._nested: Counter[threading.Thread] = Counter()
        self._latest: dict[str, Run] = {}
        shell.events.register("pre_run_cell", lambda info: self._begin(info.raw_cell))
        shell.events.register("post_run_cell", self._end)
        with quietly():
            self._widgets = WidgetCells(shell, threads, self._end_callback)
            shell.events.register("pre_execute", self._begin_callback)

    def join_running_cell(self) -> None:
        """For the cell that has loaded the companion, which may go on to use Spark."""
        content = (self._shell.get_parent() or {}).get("content", {})
        is_new = threading.current_thread() not in self._executing
        if is_new and content.get("code") and not content.get("silent"):
            self._begin(content["code"])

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
                self._start(Run(run_id, cell_id, tag_of(cell_id, run_id), is_callback=True), "")

    def _end_callback(self, call: Call) -> None:
        thread = threading.current_thread()
        run = self._executing.get(thread)
        if run and run.is_callback and not self._nested[thread]:
            self._tracker.finish(self._executing.pop(thread), "", call.error)

    def _begin(self, source: str) -> None:
        with quietly():
            request = self._shell.get_parent() or {}
            run_id = request.get("header", {}).get("msg_id") or new_id()
            thread = threading.current_thread()
            outer = self._executing.get(thread)
            if outer and outer.id == run_id:
                self._nested[thread] += 1
                return
            cell_id = _cell_id_of(request)
            run = Run(run_id, cell_id, tag_of(cell_id, run_id))
            del self._nested[thread]
            if previous := self._latest.get(cell_id):
                previous.superseded = True
            self._latest[cell_id] = run
            if outer:
                # An interrupt kept IPython from reporting that the earlier run had ended.
                self._tracker.close(outer, KeyboardInterrupt())
            self._description.forget_cell(cell_id)
            self._start(run, source)

    def _end(self, result: Any) -> None:
        with quietly():
            thread = threading.current_thread()
            # IPython reports the end of a blank cell, but not its beginning.
            if thread not in self._executing or (result and not result.info.raw_cell.strip()):
                return
            if self._nested[thread]:
                self._nested[thread] -= 1
                return
            run = self._executing.pop(thread)
            if result:
                error = result.error_before_exec or result.error_in_exec
                self._tracker.finish(run, result.info.raw_cell, error)
            else:
                self._tracker.finish(run, "", KeyboardInterrupt())

    def _start(self, run: Run, source: str) -> None:
        self._executing[threading.current_thread()] = run
        self._tracker.begin(run)
        self._on_begin(run, source)


def _cell_id_of(request: dict[str, Any]) -> str:
    """nbclassic and headless clients name no cell, so theirs are known by their code.

    src/analysis/lines/cell-id.ts finds such a cell in a saved notebook.
    """
    metadata = request.get("metadata") or {}
    given = metadata.get("cellId") or (metadata.get("colab") or {}).get("cell_id")
    return str(given or f"code-{digest_of(request.get('content', {}).get('code', ''))}")
