"""`with sparkwatch.watch() as run:`, which makes a run of a block of code."""

from __future__ import annotations

import sys
from collections.abc import Callable
from types import TracebackType
from typing import Any

from .attach import companion_for_blocks
from .description.run import Run
from .display.followed_runs import Audience
from .display.sidecar import Sidecar
from .display.terminal_output import TerminalOutput
from .hooks.quiet import quietly


class WatchedRun:
    """The Spark work of a `with` block. No fault of Sparkwatch's is raised in the block."""

    def __init__(self) -> None:
        #: After the block, the saved summary that docs/runs.md describes. None if the block did
        #: no Spark work, or could not be followed.
        self.summary: dict[str, Any] | None = None
        self._end: Callable[[BaseException | None], None] | None = None

    def __enter__(self) -> WatchedRun:
        self.summary = None
        with quietly():
            self._begin(sys._getframe(1).f_code.co_filename)
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        end, self._end = self._end, None
        is_clean_exit = isinstance(error, SystemExit) and not error.code
        if end:
            with quietly():
                end(None if is_clean_exit else error)

    def _begin(self, file: str) -> None:
        if not (companion := companion_for_blocks()):
            return
        engine = companion.engine
        output = TerminalOutput(is_silent=companion.display_choice.mode == "never")

        def follow(run: Run) -> None:
            engine.runs.follow(run, Audience("script", is_watching=False, file=file), output)

        run = companion.begin_block(follow)

        def end(error: BaseException | None) -> None:
            try:
                companion.end_block(run, error)
                engine.runs.finish(run)
            finally:
                engine.runs.forget(run)
                companion.forget_block(run)
                self.summary = output.summary
                output.close(_why_unfollowed(engine.sidecar) if run.uses else None)

        self._end = end


def _why_unfollowed(sidecar: Sidecar) -> str | None:
    if not sidecar.can_run_engine():
        return sidecar.fault
    return "it did not answer in time" if sidecar.is_overdue else None
