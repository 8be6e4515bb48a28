"""Tells the tagger and the recorder of steps before each call into the JVM that matters to them."""

from __future__ import annotations

import functools
import threading
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

from ..description.run import Run
from ..description.session import Session
from ..hooks.quiet import log_fault
from ..runs.threads import RunsByThread
from .tagging import RESETS_TAGS, ThreadTagger

if TYPE_CHECKING:
    from ..lines.recorder import StepRecorder


class RunningContext(NamedTuple):
    context: Any
    session: Session
    scheduler: Any


class _ThreadState(threading.local):
    #: A cell's thread that is tagged and in no action has its run and that run's context here.
    settled: tuple[Run, RunningContext] | None = None


class JvmCalls:
    def __init__(self, tagger: ThreadTagger, threads: RunsByThread) -> None:
        self._tagger = tagger
        self._threads = threads
        self._recorder: StepRecorder | None = None
        #: The Java methods that matter even on a settled thread.
        self._notable = frozenset((RESETS_TAGS,))
        self._thread_state = _ThreadState()
        #: None unless a SparkContext is running.
        self.running: RunningContext | None = None

    def record_steps(self, recorder: StepRecorder) -> None:
        self._recorder = recorder
        self._notable |= recorder.noticed_methods

    def note_other_run(self) -> None:
        """The calling thread has taken up a run, although its run before has not ended."""
        self._thread_state.settled = None

    def install(self, member_class: Any) -> None:
        """py4j calls `_build_args` before each call into the JVM.

        It has returned by the time that call blocks or fails, so our wrapper is in none of the
        user's tracebacks. One DataFrame step makes about five calls, and most must cost nothing.
        """
        original: Callable[..., Any] = member_class._build_args
        state = self._thread_state

        @functools.wraps(original)
        def build_args(member: Any, /, *args: Any) -> Any:
            settled = state.settled
            if (
                not settled
                or settled[0].ended_at is not None
                or settled[1] is not self.running
                or member.name in self._notable
            ):
                try:
                    self._before_call(member)
                except Exception:
                    log_fault()
            return original(member, *args)

        member_class._build_args = build_args

    def _before_call(self, member: Any) -> None:
        running, settled = self.running, None
        if running and (run := self._tagger.before_jvm_call(member, *running)):
            is_in_action = self._recorder and self._recorder.before_jvm_call(member, run)
            if not (
                is_in_action or member.name == RESETS_TAGS or self._threads.is_in_background(run)
            ):
                settled = (run, running)
        self._thread_state.settled = settled
