"""Follows the SparkContext of classic PySpark from its start to its stop."""

from __future__ import annotations

import inspect
import logging
import sys
from typing import Any

from ..description.description import Description
from ..description.run import Run
from ..description.session import SHARED_SETTINGS, Session, SessionEnding
from ..hooks.imports import when_imported
from ..hooks.method_calls import observe
from ..hooks.own_threads import is_own_thread, start_own_thread
from ..runs.threads import RunsByThread
from .final_record import FinalRecord
from .jvm_calls import JvmCalls, RunningContext
from .tagging import ThreadTagger
from .yarn import YarnFollower

#: py4j reports a failed call to these loggers, of which the first is the root logger. A failed call
#: of the companion's must not show in a cell.
_PY4J_LOGGERS = ("", "py4j.java_gateway", "py4j.clientserver")


class ClassicWatcher:
    def __init__(self, description: Description, threads: RunsByThread) -> None:
        self._description = description
        self._threads = threads
        self._context_class: Any = None
        #: PySpark's `uiWebUrl`, or what a site had put in its place when the link was last read.
        self._link_property: Any = None
        self._session: Session | None = None
        self._final_record: FinalRecord | None = None
        self._yarn: YarnFollower | None = None
        self.jvm_calls = JvmCalls(ThreadTagger(description, threads, self.is_jvm_alive), threads)
        when_imported("pyspark.core.context", self._install)  # Spark 4
        when_imported("pyspark.context", self._install)  # Spark 3

    def is_jvm_alive(self) -> bool:
        """Check this before calling the JVM: py4j prints into the cell when a call fails."""
        gateway = getattr(self._context_class, "_gateway", None)
        process = getattr(gateway, "proc", None)
        return gateway is not None and (process is None or process.poll() is None)

    @property
    def session(self) -> Session | None:
        return self._session

    @property
    def live_context(self) -> Any:
        """The SparkContext, or None if there is none or its JVM has died."""
        return self._context if self.is_jvm_alive() else None

    @property
    def _context(self) -> Any:
        running = self.jvm_calls.running
        return running.context if running else None

    def note_end_job(self, run: Run) -> None:
        """Spark reports a job a little after it has ended, so the page needs a count to await."""
        running = self.jvm_calls.running
        if running and (use := run.use_of(running.session)) and self.is_jvm_alive():
            use.end_job = running.scheduler.numTotalJobs()

    def note_changed_link(self) -> None:
        """A notebook may redefine the link after its session has started."""
        context, session = self.live_context, self._session
        if context is None or session is None:
            return
        if inspect.getattr_static(context, "uiWebUrl", None) is not self._link_property:
            with self._description.changing():
                self._note_ui(context, session)

    def note_failed_start(self, ending: SessionEnding | None) -> None:
        if self._session:
            self._session.ending = ending

    def note_jvm_ended(self, gateway: Any, ending: SessionEnding) -> None:
        # A JVM that `%%configure -f` has ended is no longer PySpark's by now, or has no session.
        if self._context_class._gateway is gateway and self._context is not None:
            self._end_by_itself(ending)

    def cancel_tag(self, tag: str) -> None:
        if (context := self._context) is not None and self.is_jvm_alive():
            # Before Spark 3.5, the page names the jobs to cancel.
            if hasattr(context, "cancelJobsWithTag"):
                context.cancelJobsWithTag(tag)
        elif self._yarn and (session := self._session) and session.state == "starting":
            run = self._description.run_with_tag(tag)
            if run and run.use_of(session):
                self._yarn.withdraw()

    def cancel_jobs(self, session_id: str, job_ids: list[int]) -> None:
        context, session = self._context, self._session
        if context is not None and session and session.id == session_id and self.is_jvm_alive():
            for job_id in job_ids:
                context._jsc.sc().cancelJob(job_id)

    def stop(self) -> None:
        pyspark: Any = sys.modules["pyspark"]
        context_class, session_class = pyspark.SparkContext, pyspark.sql.SparkSession
        if not self.is_jvm_alive():
            # Only let go of the context: stopping it would print py4j's errors into the cell.
            self._abandon_context()
            context_class._active_spark_context = None
            session_class._instantiatedSession = session_class._activeSession = None
        elif active := session_class._instantiatedSession or context_class._active_spark_context:
            active.stop()

    def _abandon_context(self) -> None:
        if (context := self._context) is not None:
            self._stopping(context)
            self._stopped(context)

    def _install(self, module: Any) -> None:
        if self._context_class:
            return
        cls = self._context_class = module.SparkContext
        # Wrapping `__init__` would make PySpark name our wrapper as the call site, instead of the
        # user's code.
        observe(
            cls,
            "_ensure_initialized",
            before=self._starting,
            after=self._jvm_ready,
            failed=self._failed,
        )
        observe(cls, "_do_init", before=self._building, after=self._started, failed=self._failed)
        observe(cls, "stop", before=self._stopping, after=self._stopped, failed=self._stopped)
        self.jvm_calls.install(__import__("py4j.java_gateway").java_gateway.JavaMember)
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
        yarn = self._yarn = YarnFollower(
            self._description, session, context._jvm, self.is_jvm_alive
        )

        def follow() -> None:
            if (ending := yarn.follow_until_end()) and session is self._session:
                self._end_by_itself(ending)

        start_own_thread(follow)

    def _end_by_itself(self, ending: SessionEnding) -> None:
        session, self.jvm_calls.running, self._session = self._session, None, None
        if session:
            with self._description.changing():
                session.state, session.ending = "stopped", ending

    def _jvm_ready(self, cls: Any, _result: None) -> None:
        if cls._active_spark_context is None:
            self._failed(cls)  # The caller wanted only the JVM, so no session will follow.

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
            self._note_ui(context, session)
            values = ((key, context._conf.get(key)) for key in SHARED_SETTINGS)
            session.settings = {key: value for key, value in values if value is not None}
            # spark.driver.memory can be wrong: a JVM that was already up keeps its heap.
            session.driver_heap = context._jvm.java.lang.Runtime.getRuntime().maxMemory()
        self.jvm_calls.running = RunningContext(context, session, context._jsc.sc().dagScheduler())

    def _note_ui(self, context: Any, session: Session) -> None:
        from ...site_settings import named_ca_files
        from .ui_address import api_url_of, link_of

        self._link_property = inspect.getattr_static(context, "uiWebUrl", None)
        session.api_url, session.ui_url = api_url_of(context), link_of(context)
        session.ui_problem = None if session.api_url else "disabled"
        session.ca_files = named_ca_files()

    def _stopping(self, context: Any) -> None:
        running = self.jvm_calls.running
        if running is None or context is not running.context:
            return
        session, self.jvm_calls.running = running.session, None
        with self._description.changing():
            session.state = "stopping"
        if session.api_url and self.is_jvm_alive():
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
