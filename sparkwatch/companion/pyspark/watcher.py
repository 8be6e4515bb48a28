"""Follows the SparkContext of classic PySpark, and tags its jobs with the run.

A thread is tagged just before its first call into the JVM for a run. So a cell that does not use
Spark never waits for the JVM, however busy or frozen that is, and plain threads are tagged too.
"""

from __future__ import annotations

import logging
import os
import threading
from typing import Any
from urllib.parse import urlsplit

from ..description.description import SHARED_SETTINGS, TAG_PREFIX, Description, Run, Session
from ..hooks import is_own_thread, observe, start_own_thread, when_imported
from ..runs.threads import Threads
from .final_record import FinalRecord
from .yarn import YarnFollower, proxy_of

_TAGS_PROPERTY = "spark.job.tags"
#: Where py4j reports a call that fails. The first is the root.
_PY4J_LOGGERS = ("", "py4j.java_gateway", "py4j.clientserver")


class ClassicWatcher:
    def __init__(self, description: Description, threads: Threads) -> None:
        self._description = description
        self._threads = threads
        self._context_class: Any = None
        self._context: Any = None
        self._scheduler: Any = None
        self._session: Session | None = None
        self._final_record: FinalRecord | None = None
        self._yarn: YarnFollower | None = None
        self._thread_state = threading.local()
        when_imported("pyspark.core.context", self._install)  # Spark 4
        when_imported("pyspark.context", self._install)  # Spark 3

    def jvm_lives(self) -> bool:
        """py4j prints into the cell when a call fails, so a dead JVM is left alone."""
        gateway = getattr(self._context_class, "_gateway", None)
        process = getattr(gateway, "proc", None)
        return gateway is not None and (process is None or process.poll() is None)

    @property
    def session(self) -> Session | None:
        return self._session

    @property
    def live_context(self) -> Any:
        """None unless it can be called."""
        return self._context if self.jvm_lives() else None

    def note_end_job(self, run: Run) -> None:
        """Spark reports a job a little after it has ended; this says how many to wait for."""
        use = run.use_of(self._session) if self._session else None
        if use and self._context is not None and self.jvm_lives():
            use.end_job = self._scheduler.numTotalJobs()

    def cancel_tag(self, tag: str) -> None:
        if (context := self._context) is not None and self.jvm_lives():
            context.cancelJobsWithTag(tag)
        elif self._yarn and (session := self._session) and session.state == "starting":
            run = self._description.run_with_tag(tag)
            if run and run.use_of(session):
                self._yarn.withdraw()

    def cancel_jobs(self, session_id: str, job_ids: list[int]) -> None:
        """For the jobs that have no tag."""
        context, session = self._context, self._session
        if context is not None and session and session.id == session_id and self.jvm_lives():
            for job_id in job_ids:
                context._jsc.sc().cancelJob(job_id)

    def abandon(self) -> None:
        """Let go of a context whose JVM has died: stopping it would only print py4j's errors."""
        if (context := self._context) is not None:
            self._stopping(context)
            self._stopped(context)

    def _install(self, module: Any) -> None:
        if self._context_class:
            return
        cls = self._context_class = module.SparkContext
        # Not __init__: PySpark takes its caller for the user's code, and would name us instead.
        observe(
            cls,
            "_ensure_initialized",
            before=self._starting,
            after=self._jvm_ready,
            failed=self._failed,
        )
        observe(cls, "_do_init", before=self._building, after=self._started, failed=self._failed)
        observe(cls, "stop", before=self._stopping, after=self._stopped, failed=self._stopped)
        # This returns before the call blocks, so we are in no traceback of the user's.
        member = __import__("py4j.java_gateway").java_gateway.JavaMember
        observe(member, "_build_args", before=self._before_call)
        for name in _PY4J_LOGGERS:
            logging.getLogger(name).addFilter(lambda _record: not is_own_thread())
        active = cls._active_spark_context
        if active is not None and getattr(active, "_jsc", None):
            self._building(active)
            self._started(active, None)

    def _starting(self, _receiver: Any) -> None:
        if self._session is None:
            self._session = Session("classic")
            self._description.add_session(self._session, self._threads.current())

    def _building(self, context: Any) -> None:
        self._starting(context)
        session = self._session
        assert session is not None
        yarn = self._yarn = YarnFollower(self._description, session, context._jvm, self.jvm_lives)

        def follow() -> None:
            if (ending := yarn.follow()) and session is self._session:
                self._context = self._session = None
                with self._description.changing():
                    session.state, session.ending = "stopped", ending

        start_own_thread(follow)

    def _jvm_ready(self, cls: Any, _result: None) -> None:
        if cls._active_spark_context is None:
            self._failed(cls)  # Someone wanted the JVM alone: no session follows.

    def _failed(self, _receiver: Any) -> None:
        session = self._session
        if session and session.state == "starting":
            self._session = None
            with self._description.changing():
                session.state = "failed"

    def _started(self, context: Any, _result: None) -> None:
        self._starting(context)
        session = self._session
        assert session is not None
        with self._description.changing():
            session.state = "running"
            session.app_id = context.applicationId
            session.version = context.version
            session.user = context.sparkUser()
            proxy = proxy_of(context)
            session.ui_url = proxy or context.uiWebUrl
            session.api_url = proxy or _api_url(context)
            session.ui_problem = None if session.ui_url else "disabled"
            values = ((key, context._conf.get(key)) for key in SHARED_SETTINGS)
            session.settings = {key: value for key, value in values if value is not None}
            # The setting can be wrong: a JVM that is already up keeps the heap that it has.
            session.driver_heap = context._jvm.java.lang.Runtime.getRuntime().maxMemory()
        self._scheduler = context._jsc.sc().dagScheduler()
        self._context = context

    def _stopping(self, context: Any) -> None:
        session = self._session
        if session is None or context is not self._context:
            return
        self._context = None
        with self._description.changing():
            session.state = "stopping"
        if session.api_url and self.jvm_lives():
            self._final_record = FinalRecord(context)

    def _stopped(self, _context: Any, _result: None = None) -> None:
        session = self._session
        if session is None or session.state != "stopping":
            return
        record, self._final_record, self._session = self._final_record, None, None
        text = record.text() if record else None
        with self._description.changing():
            session.state = "stopped"
            if text:
                folder = self._description.folder
                folder.write(folder.final_record(session.id), text)
                session.has_final_record = True

    def _before_call(self, member: Any) -> None:
        context, session, state = self._context, self._session, self._thread_state
        if context is None or session is None or is_own_thread():
            return
        if member.gateway_client is not context._gateway._gateway_client:
            return
        run = self._threads.current()
        tagged = getattr(state, "tagged", None)
        if tagged != (session, run):
            # Set first, since tagging calls the JVM and so comes back here.
            state.tagged = (session, run)
            if self.jvm_lives():
                self._tag_thread(context, session, run, is_new=tagged is None)
        if member.name == "setLocalProperties":
            # inheritable_thread_target puts back the tag of the cell that defined its function.
            state.tagged = ()

    def _tag_thread(self, context: Any, session: Session, run: Run | None, is_new: bool) -> None:
        on_cell_thread = self._threads.on_cell_thread()
        # Unpinned, a call lands on any JVM thread and a tag would stray. Time decides instead.
        if type(context._gateway).__name__ == "ClientServer":
            tags = (context._jsc.getLocalProperty(_TAGS_PROPERTY) or "").split(",")
            ours = [tag for tag in tags if tag.startswith(TAG_PREFIX)]
            if ours and is_new and not on_cell_thread:
                # The JVM is calling back, as for foreachBatch, on a thread that has its run.
                owner = self._description.run_with_tag(ours[0])
                self._thread_state.tagged = (session, owner)
                self._threads.adopt(owner)
                return
            kept = [tag for tag in tags if tag and tag not in ours]
            joined = ",".join([*kept, run.tag] if run else kept)
            context._jsc.setLocalProperty(_TAGS_PROPERTY, joined or None)
        if run:
            self._description.note_use(run, session, self._scheduler.numTotalJobs())
            if not on_cell_thread:
                self._description.note_background(run)


def _api_url(context: Any) -> str | None:
    url: str | None = context.uiWebUrl
    if not url or not os.environ.get("SPARK_PUBLIC_DNS"):
        return url
    # The public name is for browsers, and may not lead here from here.
    parts = urlsplit(url)
    return f"{parts.scheme}://{context._conf.get('spark.driver.host')}:{parts.port}"
