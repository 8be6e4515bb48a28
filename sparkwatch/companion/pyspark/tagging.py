"""Tags the jobs of classic PySpark with the run that they belong to.

A thread is tagged just before its first call into the JVM for a run. So a cell that does not use
Spark never waits for the JVM, however busy or frozen the JVM is, and the user's own threads are
tagged too.
"""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import Any

from ..description.description import Description
from ..description.run import TAG_PREFIX, Run
from ..description.session import Session
from ..hooks.own_threads import is_own_thread
from ..runs.threads import RunsByThread

_TAGS_PROPERTY = "spark.job.tags"
#: With this Java method, `inheritable_thread_target` restores the tag of the cell that defined its
#: function. So the thread has to be tagged again before its next call.
RESETS_TAGS = "setLocalProperties"


class _ThreadState(threading.local):
    #: The session and the run for which the thread was last tagged. None before its first call.
    tagged_for: tuple[Session | None, Run | None] | None = None


class ThreadTagger:
    def __init__(
        self, description: Description, threads: RunsByThread, is_jvm_alive: Callable[[], bool]
    ) -> None:
        self._description = description
        self._threads = threads
        self._is_jvm_alive = is_jvm_alive
        self._thread_state = _ThreadState()

    def before_jvm_call(
        self, member: Any, context: Any, session: Session, scheduler: Any
    ) -> Run | None:
        """Returns the run that the call is for. `member` is py4j's object for the Java method."""
        if member.gateway_client is not context._gateway._gateway_client:
            return None
        run, state = self._threads.current(), self._thread_state
        if run is None and is_own_thread():
            return None
        tagged_for = state.tagged_for
        # A run's asyncio task has the cell's thread and tag, but is still news to the page.
        if run and not run.background and run.ended_at is not None:
            self._description.note_background(run)
        if tagged_for != (session, run):
            # Set first, since tagging calls the JVM and so comes back here.
            state.tagged_for = (session, run)
            if self._is_jvm_alive():
                self._tag(context, session, scheduler, run, is_first_call=tagged_for is None)
                run = self._threads.current()  # Tagging can give the thread to another run.
        if member.name == RESETS_TAGS:
            state.tagged_for = (None, None)
        return run

    def _tag(
        self, context: Any, session: Session, scheduler: Any, run: Run | None, is_first_call: bool
    ) -> None:
        on_cell_thread = self._threads.on_cell_thread()
        if has_pinned_threads(context):
            tags = (context._jsc.getLocalProperty(_TAGS_PROPERTY) or "").split(",")
            ours = [tag for tag in tags if tag.startswith(TAG_PREFIX)]
            if ours and is_first_call and not on_cell_thread:
                # The JVM is calling back into Python, as for `foreachBatch`. The JVM's thread has
                # inherited a run's tag, so the Python thread works for that run.
                owner = self._description.run_with_tag(ours[0])
                self._thread_state.tagged_for = (session, owner)
                self._threads.adopt(owner)
                return
            kept = [tag for tag in tags if tag and tag not in ours]
            set_tags(context, [*kept, run.tag] if run else kept)
        if run:
            self._description.note_use(run, session, scheduler.numTotalJobs())
            if self._threads.is_in_background(run):
                self._description.note_background(run)


def has_pinned_threads(context: Any) -> bool:
    """With PYSPARK_PIN_THREAD=false, a call lands on any JVM thread.

    A tag would then end up on another run's jobs. None is set, and the page goes by time.
    """
    return type(context._gateway).__name__ == "ClientServer"


def set_tags(context: Any, tags: list[str]) -> None:
    context._jsc.setLocalProperty(_TAGS_PROPERTY, ",".join(tags) or None)
