"""Gives a cell's run an output of its own, where the extension does not show it."""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

from ..description.run import Run
from ..description.stamps import digest_of
from ..hooks.kernel_kind import is_sparkmagic_kernel
from ..hooks.quiet import quietly
from .cell_output import CapturedOutput, CellOutput
from .choice import DisplayChoice, is_from_person
from .clearing import Clearing
from .engine import Engine

#: Reading every task of a large application takes the engine a while.
_INSPECTOR_WAIT_S = 180


@dataclass
class _Cell:
    request: dict[str, Any]
    #: None if the run is not to be shown.
    output: CellOutput | None
    is_followed: bool = False
    #: If `%%capture` was at work when the run first used Spark, the publisher that it had set.
    capturing: Any = None


class CellDisplays:
    def __init__(
        self,
        shell: Any,
        choice: DisplayChoice,
        engine: Engine,
        cancel: Callable[[str], None],
    ) -> None:
        """Build it after the tracker of cells, so that a run has ended when this hears of it."""
        self._shell = shell
        self._publisher = shell.display_pub
        self._choice = choice
        self._engine = engine
        self._cancel = cancel
        self._cells: WeakKeyDictionary[Run, _Cell] = WeakKeyDictionary()
        self._executing: dict[threading.Thread, Run] = {}
        self._latest_request: dict[str, Any] = {}
        self._clearing: Clearing | None = None
        shell.events.register("post_run_cell", self._after_cell)

    def note_begin(self, run: Run) -> None:
        if run.is_callback:
            return
        request = self._latest_request = self._shell.get_parent() or {}
        output = self._output_for(request) if self._choice.shows(request) else None
        self._cells[run] = _Cell(request, output)
        self._executing[threading.current_thread()] = run
        if output and not self._clearing:
            self._clearing = Clearing(self._shell, self._output_of_running_cell)

    def note_choice(self, run: Run) -> None:
        """`%sparkwatch display` holds for the rest of its own cell too."""
        if (cell := self._cells.get(run)) and not cell.is_followed:
            self.note_begin(run)
            if run.uses:
                self.note_use(run)

    def note_use(self, run: Run) -> None:
        """Call this when a run first uses a session, on the thread that does."""
        cell = self._cells.get(run)
        if not cell or cell.is_followed:
            return
        publisher = self._shell.display_pub
        if run.ended_at is None and publisher is not self._publisher:
            cell.capturing = publisher if hasattr(publisher, "outputs") else None
        if not cell.output:
            return
        from .followed_runs import Audience

        cell.is_followed = True
        output = CapturedOutput(cell.capturing) if cell.capturing else cell.output
        audience = Audience(
            "sparkmagic" if is_sparkmagic_kernel(self._shell) else "notebook",
            is_from_person(cell.request),
            digest_of(cell.request.get("content", {}).get("code", "")),
        )
        self._engine.runs.follow(run, audience, output)

    def _output_for(self, request: dict[str, Any]) -> CellOutput:
        # A headless client reads only the messages of the cell that it is running.
        return CellOutput(
            self._shell.kernel,
            request,
            lambda: request if is_from_person(request) else self._latest_request,
        )

    def _output_of_running_cell(self) -> CellOutput | None:
        run = self._executing.get(threading.current_thread())
        cell = self._cells.get(run) if run else None
        return cell.output if cell else None

    def _after_cell(self, result: Any) -> None:
        run = self._executing.get(threading.current_thread())
        # `%%capture` and `%run` end a cell within the run's cell.
        if not run or run.ended_at is None:
            return
        del self._executing[threading.current_thread()]
        try:
            with quietly():
                self._finish(run, result)
        except KeyboardInterrupt as interrupt:
            # IPython would print it as a fault of ours, and Run All would go on.
            if result and result.success:
                result.error_in_exec = interrupt

    def _finish(self, run: Run, result: Any) -> None:
        cell = self._cells[run]
        if count := getattr(result, "execution_count", None):
            self._engine.counts[run.cell_id] = count
        if cell.output and cell.is_followed:
            if run.outcome == "interrupted" and not self._choice.is_from_extension(cell.request):
                self._cancel(run.tag)
            # What the cell has printed comes first, and may set off a clear that was pending.
            sys.stdout.flush()
            sys.stderr.flush()
            self._engine.runs.finish(run)
            cell.output.show_afresh()
        if run.diagnose and not self._choice.is_from_extension(cell.request):
            self._show_inspector(run, cell)

    def _show_inspector(self, run: Run, cell: _Cell) -> None:
        sidecar = self._engine.sidecar
        bundle = None
        if sidecar.can_run_engine():
            question = {
                "kind": "diagnose",
                "runId": run.id,
                "counts": self._engine.runs.new_counts(),
            }
            bundle = sidecar.ask(question, _INSPECTOR_WAIT_S).result()
        cause = f"The inspector could not be made, since its engine failed: {sidecar.fault}"
        (cell.capturing or self._publisher).publish(bundle or {"text/plain": cause})
