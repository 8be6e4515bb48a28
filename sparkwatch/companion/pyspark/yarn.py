"""What only YARN knows of a classic session: why it waits, where its UI is, and why it ended."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import Any

from ...livy.log_clues import phase_of
from ...masking import mask_text, masked_line
from ..description.description import Description, Ending, Session

_PAUSE_S = 2.0
_ENDED = ("FINISHED", "FAILED", "KILLED")


def proxy_of(context: Any) -> str | None:
    """The driver's UI redirects to YARN's proxy, whose address is in a filter's settings."""
    if context.master != "yarn" or not context.uiWebUrl:
        return None
    bases = (value for key, value in context._conf.getAll() if key.endswith(".PROXY_URI_BASES"))
    return next((str(value).split(",")[0] for value in bases), None)


class YarnFollower:
    def __init__(
        self, description: Description, session: Session, jvm: Any, jvm_lives: Callable[[], bool]
    ) -> None:
        self._description = description
        self._session = session
        self._jvm = jvm
        self._jvm_lives = jvm_lives
        self._client: Any = None
        self._app_id: Any = None

    def follow(self) -> Ending | None:
        """Returns at once under another master, and with a cause if YARN ends the session."""
        context = self._once(self._context)
        if context is None or context.master() != "yarn":
            return None
        self._app_id = self._once(lambda: _app_id(context))
        if self._app_id is None:
            return None
        self._client = self._jvm.org.apache.hadoop.yarn.client.api.YarnClient.createYarnClient()
        yarn_settings = self._jvm.org.apache.hadoop.yarn.conf.YarnConfiguration
        self._client.init(yarn_settings(context.hadoopConfiguration()))
        self._client.start()
        try:
            self._once(self._note_start)
            has_stopped = self._once(context.isStopped)
            return self._ending() if has_stopped and self._session.state == "running" else None
        finally:
            if self._jvm_lives():
                self._client.stop()

    def withdraw(self) -> None:
        """Take the application out of its queue, which fails the start."""
        if self._client is not None and self._session.phase and self._jvm_lives():
            self._client.killApplication(self._app_id)

    def _once(self, ask: Callable[[], Any]) -> Any:
        """Its first answer that is something, or None if the session ends first."""
        while True:
            time.sleep(_PAUSE_S)
            if not self._session.is_alive or not self._jvm_lives():
                return None
            if (answer := ask()) is not None and answer is not False:
                return answer

    def _context(self) -> Any:
        """PySpark has no handle on it until its constructor returns, which waits for YARN."""
        module = getattr(getattr(self._jvm.org.apache.spark, "SparkContext$"), "MODULE$")
        fields = module.getClass().getDeclaredFields()
        field = next(each for each in fields if each.getName().endswith("contextBeingConstructed"))
        field.setAccessible(True)
        for found in (field.get(module), module.getActive()):
            if found.isDefined() and found.get().env() is not None:
                return found.get()
        return None

    def _note_start(self) -> bool:
        """Returns whether the start is over."""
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
            # The filter's settings can come after the start, and may name a standby first.
            url = report.getTrackingUrl().rstrip("/")
            with self._description.changing():
                session.ui_url = session.api_url = session.ui_url and url
        return is_over

    def _ending(self) -> Ending:
        report = self._client.getApplicationReport(self._app_id)
        state = report.getYarnApplicationState().name()
        told = mask_text(report.getDiagnostics() or "").strip()
        reason = masked_line(told).rstrip(".")
        if state not in _ENDED:
            return Ending("died", "Spark stopped itself. The driver's log may say why.")
        return Ending("died", f"YARN lists it as {state}{': ' if reason else ''}{reason}.", told)


def _app_id(context: Any) -> Any:
    """`applicationId` would log a warning, and so print, until there is one."""
    backend = context.schedulerBackend()
    return backend.appId().get() if backend is not None and backend.appId().isDefined() else None
