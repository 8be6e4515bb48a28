"""Begins and ends runs, and notes how each one ended."""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable

from ..description.description import Description
from ..description.run import Run, RunError
from ..description.stamps import now_ms
from ..hooks.quiet import quietly
from .threads import RunsByThread


class RunTracker:
    """Call it on the run's own thread."""

    def __init__(
        self,
        description: Description,
        threads: RunsByThread,
        on_end: Callable[[Run, str, bool], None],
        add_place: Callable[[RunError, BaseException], None],
    ) -> None:
        """`on_end` gets the run, its source and whether it succeeded.

        `add_place` finds an error's line.
        """
        self._description = description
        self._threads = threads
        self._on_end = on_end
        self._add_place = add_place
        #: A watched block can begin within another run. The thread then works for the innermost.
        self._open: dict[threading.Thread, list[Run]] = {}
        #: The id of the last error that IPython had shown when the latest run began.
        self._shown_id = 0

    def begin(self, run: Run) -> None:
        self._shown_id = id(getattr(sys, "last_value", None))
        self._work_for([*self._open.get(threading.current_thread(), ()), run])

    def finish(self, run: Run, source: str, error: BaseException | None) -> None:
        error = error or self._newly_shown_error()
        try:
            self._on_end(run, source, error is None)
        finally:
            self.close(run, error)

    def close(self, run: Run, error: BaseException | None) -> None:
        """End a run without asking Spark anything."""
        still_open = self._open.get(threading.current_thread(), ())
        self._work_for([each for each in still_open if each is not run])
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

    def _work_for(self, runs: list[Run]) -> None:
        thread = threading.current_thread()
        if runs:
            self._open[thread], self._threads.executing[thread] = runs, runs[-1]
        else:
            self._open.pop(thread, None)
            self._threads.executing.pop(thread, None)
        self._threads.pass_to_tasks(runs[-1] if runs else None)

    def _newly_shown_error(self) -> BaseException | None:
        """Spark's error, if IPython has shown it without failing the cell.

        It does so for an error in a widget's callback, and in the display of a cell's last value.
        """
        shown = getattr(sys, "last_value", None)
        if shown is None or id(shown) == self._shown_id:
            return None
        from .error_text import is_from_spark

        return shown if is_from_spark(shown) else None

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
