"""What only YARN knows of a classic session: why it waits, and why it ended."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import Any

from ...livy.log_clues import phase_of
from ...masking import mask_text, masked_line
from ..description.description import Description
from ..description.session import Session, SessionEnding

_PAUSE_S = 2.0
_ENDED = ("FINISHED", "FAILED", "KILLED")


class YarnFollower:
    def __init__(
        self, description: Description, session: Session, jvm: Any, is_jvm_alive: Callable[[], bool]
    ) -> None:
        self._description = description
        self._session = session
        self._jvm = jvm
        self._is_jvm_alive = is_jvm_alive
        self._client: Any = None
        self._app_id: Any = None

    def follow_until_end(self) -> SessionEnding | None:
        """Returns the cause if YARN ends the session, and otherwise None.

        Under any other master it returns as soon as the master is known.
        """
        context = self._wait_for(self._context)
        if context is None or context.master() != "yarn":
            return None
        self._app_id = self._wait_for(lambda: _app_id(context))
        if self._app_id is None:
            return None
        self._client = self._jvm.org.apache.hadoop.yarn.client.api.YarnClient.createYarnClient()
        yarn_settings = self._jvm.org.apache.hadoop.yarn.conf.YarnConfiguration
        self._client.init(yarn_settings(context.hadoopConfiguration()))
        self._client.start()
        try:
            self._wait_for(self._describe_start)
            has_stopped = self._wait_for(context.isStopped)
            return self._ending() if has_stopped and self._session.state == "running" else None
        finally:
            if self._is_jvm_alive():
                self._client.stop()

    def withdraw(self) -> None:
        """Take a queued application out of YARN's queue, which makes the session's start fail."""
        if self._client is not None and self._session.phase and self._is_jvm_alive():
            self._client.killApplication(self._app_id)

    def _wait_for(self, ask: Callable[[], Any]) -> Any:
        """Ask until the answer is neither None nor False.

        Returns None if the session ends first.
        """
        while True:
            time.sleep(_PAUSE_S)
            if not self._session.is_alive or not self._is_jvm_alive():
                return None
            if (answer := ask()) is not None and answer is not False:
                return answer

    def _context(self) -> Any:
        """The JVM's SparkContext, found by reflection.

        PySpark has no handle on the context until its constructor returns, and the constructor
        waits for YARN.
        """
        module = getattr(getattr(self._jvm.org.apache.spark, "SparkContext$"), "MODULE$")
        fields = module.getClass().getDeclaredFields()
        field = next(each for each in fields if each.getName().endswith("contextBeingConstructed"))
        field.setAccessible(True)
        for found in (field.get(module), module.getActive()):
            if found.isDefined() and found.get().env() is not None:
                return found.get()
        return None

    def _describe_start(self) -> bool:
        """Returns whether the session has finished starting."""
        session = self._session
        is_over = session.state == "running"
        report = self._client.getApplicationReport(self._app_id)
        state = report.getYarnApplicationState().name()
        is_queued = state != "RUNNING" and state not in _ENDED
        phase = phase_of([f"state: ACCEPTED {report.getDiagnostics()}"]) if is_queued else None
        if phase != session.phase:
            with self._description.changing():
                session.phase = phase
        if state == "RUNNING" and is_over:
            # YARN's own address is better than `proxy_of`: the filter's settings can arrive after
            # the start, and may name a standby resource manager first.
            url = report.getTrackingUrl().rstrip("/")
            with self._description.changing():
                session.ui_url = session.api_url = session.ui_url and url
        return is_over

    def _ending(self) -> SessionEnding:
        report = self._client.getApplicationReport(self._app_id)
        state = report.getYarnApplicationState().name()
        diagnostics = mask_text(report.getDiagnostics() or "").strip()
        reason = masked_line(diagnostics).rstrip(".")
        if state not in _ENDED:
            return SessionEnding("died", "Spark stopped itself. The driver's log may say why.")
        return SessionEnding(
            "died", f"YARN lists it as {state}{': ' if reason else ''}{reason}.", diagnostics
        )


def _app_id(context: Any) -> Any:
    """`applicationId()` logs a warning, which shows in the cell, for as long as there is no id."""
    backend = context.schedulerBackend()
    return backend.appId().get() if backend is not None and backend.appId().isDefined() else None
