"""Follows Spark Connect clients, and tags each request that they send with the run."""

from __future__ import annotations

import os
import sys
import threading
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary, ref

from ..description.description import Description
from ..description.run import OWN_TAG, Run
from ..description.session import SHARED_SETTINGS, Session
from ..hooks.imports import when_imported
from ..hooks.method_calls import observe
from ..hooks.own_threads import is_own_thread, start_own_thread
from ..hooks.quiet import quietly
from ..runs.threads import RunsByThread

if TYPE_CHECKING:
    from ..lines.recorder import StepRecorder

_ADDRESS_SETTINGS = ("spark.app.id", "spark.driver.host", "spark.ui.enabled", "spark.ui.port")


class ConnectWatcher:
    def __init__(self, description: Description, threads: RunsByThread) -> None:
        self._description = description
        self._threads = threads
        self._sessions: WeakKeyDictionary[Any, Session] = WeakKeyDictionary()
        self._spark_sessions: WeakKeyDictionary[Any, ref[Any]] = WeakKeyDictionary()
        self._lock = threading.Lock()
        #: Set once PySpark has been imported.
        self.recorder: StepRecorder | None = None
        when_imported("pyspark.sql.connect.session", self._install_session)
        when_imported("pyspark.sql.connect.client.core", self._install_client)

    def cancel_tag(self, tag: str) -> None:
        with self._lock:
            clients = [client for client, each in self._sessions.items() if each.state == "running"]
        for client in clients:
            client.interrupt_tag(tag)

    def stop(self, session: Session) -> None:
        with self._lock:
            clients = [client for client, each in self._sessions.items() if each is session]
        default = sys.modules["pyspark.sql.connect.session"].SparkSession._default_session
        for client in clients:
            if default is not None and default.client is client:
                default.stop()
            else:
                client.close()

    def note_use(self, run: Run) -> None:
        """For a run that only builds a plan, and so sends no query. Assumes the newest session."""
        with self._lock:
            running = [each for each in self._sessions.values() if each.state == "running"]
        if running:
            self._description.note_use(run, running[-1])

    def spark_of(self, session: Session) -> Any:
        with self._lock:
            client = next(client for client, each in self._sessions.items() if each is session)
        spark = self._spark_sessions.get(client)
        return spark and spark()

    def _install_session(self, module: Any) -> None:
        def made(spark: Any, _result: None) -> None:
            self._spark_sessions[spark.client] = ref(spark)

        observe(module.SparkSession, "__init__", after=made)

    def _install_client(self, module: Any) -> None:
        cls = module.SparkConnectClient
        observe(cls, "__init__", after=self._opened)
        observe(cls, "_execute_plan_request_with_metadata", after=self._tag_request)
        observe(cls, "_analyze_plan_request_with_metadata", before=self._note_analysis)
        observe(cls, "close", after=self._closed)

    def _opened(self, client: Any, _result: None) -> None:
        self._session_of(client)

    def _session_of(self, client: Any) -> Session:
        with self._lock:
            if client not in self._sessions:
                session = self._sessions[client] = Session("connect", client_id=client._session_id)
                self._description.add_session(session, self._threads.current())
                start_own_thread(lambda: self._describe_server(client, session))
            return self._sessions[client]

    def _tag_request(self, client: Any, request: Any) -> None:
        session = self._session_of(client)
        if run := self._threads.current():
            request.tags.append(run.tag)
            self._description.note_use(run, session)
            if self._threads.is_in_background(run):
                self._description.note_background(run)
            if self.recorder and (
                tag := self.recorder.before_connect_request(run, may_run_jobs=True)
            ):
                request.tags.append(tag)
        elif is_own_thread():
            request.tags.append(OWN_TAG)

    def _note_analysis(self, _client: Any) -> None:
        """`cache()` is such a request."""
        if self.recorder and (run := self._threads.current()):
            self.recorder.before_connect_request(run, may_run_jobs=False)

    def _closed(self, client: Any, _result: None) -> None:
        if session := self._sessions.get(client):
            with self._description.changing():
                session.state = "stopped"

    def _describe_server(self, client: Any, session: Session) -> None:
        """Runs on a background thread, since it waits for the server and searches for its UI."""
        settings: dict[str, str] = {}
        with quietly():
            keys = (*SHARED_SETTINGS, *_ADDRESS_SETTINGS)
            values = client.get_config_with_defaults(*((key, None) for key in keys))
            settings = {key: value for key, value in zip(keys, values, strict=True) if value}
        with quietly(), self._description.changing():
            if session.state == "starting":
                session.state = "running"
            session.app_id = settings.get("spark.app.id")
            session.user = client._user_id
            target = self._description.target
            if target.client in (None, "pyspark") and "SPARK_LOCAL_REMOTE" not in os.environ:
                target.client = "connect"
            session.settings = {key: settings[key] for key in SHARED_SETTINGS if key in settings}
        try:
            if not _ui_disabled(settings):
                self._find_ui(client.host, settings, session)
        finally:
            with self._description.changing():
                if not session.api_url:
                    session.ui_problem = "disabled" if _ui_disabled(settings) else "not-found"

    def _find_ui(self, host: str, settings: dict[str, str], session: Session) -> None:
        from ...site_settings import named_ca_files
        from ..spark_ui.link import link_by_pattern
        from ..spark_ui.search import UiNotFound
        from .ui_locator import locate_ui

        try:
            found = locate_ui(host, settings)
        except UiNotFound as reason:
            session.ui_detail = str(reason)
            return
        link = link_by_pattern(found.url or "", found.app_id, is_on_this_machine=False)
        session.version, session.ca_files = found.version, named_ca_files()
        session.ui_url, session.api_url = link or found.url, found.url


def _ui_disabled(settings: dict[str, str]) -> bool:
    return settings.get("spark.ui.enabled", "").strip().lower() == "false"
