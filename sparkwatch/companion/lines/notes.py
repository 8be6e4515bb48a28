"""What the rest of the companion tells this folder. The costlier parts are built on first need."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from ..description.description import Description
from ..description.run import Run, RunError
from ..hooks.kernel_kind import is_sparkmagic_kernel
from ..hooks.quiet import quietly
from ..runs.threads import RunsByThread
from .kept_plans import KeptPlans
from .user_code import UserCode

if TYPE_CHECKING:
    from .livy_statements import LivyStatements
    from .recorder import StepRecorder
    from .run_notes import RunNotes


class LineNotes:
    def __init__(
        self,
        shell: Any,
        description: Description,
        threads: RunsByThread,
        is_jvm_alive: Callable[[], bool],
    ) -> None:
        self.user_code = UserCode(shell, threads)
        self.plans = KeptPlans(is_jvm_alive)
        self._shell = shell
        self._description = description
        self._threads = threads
        self._is_jvm_alive = is_jvm_alive
        self._run_notes: RunNotes | None = None
        self._livy: LivyStatements | None = None

    def start_recording(self) -> StepRecorder:
        """A kernel without PySpark never calls this."""
        from .recorder import StepRecorder
        from .run_notes import RunNotes

        self._run_notes = RunNotes(self._description, self.plans, self._is_jvm_alive)
        return StepRecorder(self.user_code, self._threads, self._run_notes)

    def note_begin(self, run: Run, source: str) -> None:
        if run.is_callback:
            return
        self.user_code.note_begin(run, source)
        self.plans.forget(run.cell_id)
        if self._livy is None and "%%spark" in source:
            from .livy_statements import LivyStatements

            self._livy = LivyStatements(is_sparkmagic_kernel(self._shell))
        if self._livy:
            with quietly():
                self._livy.note_begin(run, source)

    def note_end(self, run: Run) -> None:
        with quietly():
            if self._run_notes:
                self._run_notes.note_end(run)
            if self._livy and run.error:
                self._livy.add_place(run.error)

    def add_place(self, described: RunError, error: BaseException) -> None:
        from .error_place import add_place

        add_place(described, error, self.user_code)
