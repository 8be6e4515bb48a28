"""Supervises one emitter process. It serves a Livy session, or all the sessions of one JVM."""

from __future__ import annotations

import os
import subprocess
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from ...command import NO_NODE
from ..description.session import Session
from ..description.stamps import now_ms
from ..hooks.kernel_exit import at_exit
from ..hooks.own_threads import start_own_thread
from ..hooks.quiet import quietly
from . import process
from .folder import EmitterFolder

_STEP_S = 1.0
#: How long a destination may be down once the session has ended.
_DESTINATION_PATIENCE_S = 3600
#: The command exits with these codes by itself. After any other exit it is started again.
_NORMAL_EXIT_CODES = (0, 1, 2)


@dataclass
class _Application:
    session: Session
    #: The Spark settings that say where the event log is. None if the emitter has to ask Spark.
    settings: dict[str, str] | None
    id: str | None = None
    ended_at: int | None = None


class Emitter:
    def __init__(self, settings: Mapping[str, str], unreachable: dict[str, str]) -> None:
        """`unreachable` gives, for each category that cannot be collected, the reason."""
        self.folder = EmitterFolder.make()
        self._settings = settings
        self._unreachable = unreachable
        self._cwd = os.getcwd()
        self._pid = os.getpid()
        self._lock = threading.Lock()
        self._applications: list[_Application] = []
        self._described: object = None
        self._process: subprocess.Popen[bytes] | None = None
        #: How many applications there were when the process was started.
        self._applications_at_start = 0
        at_exit(self._tidy_up)

    def follow(
        self,
        session: Session,
        pid: int | None = None,
        settings: dict[str, str] | None = None,
        each_step: Callable[[], object] = lambda: None,
    ) -> None:
        """`pid` is the JVM's process id, if the JVM runs on this machine."""
        self._pid = pid or self._pid
        self._applications.append(_Application(session, settings))
        self._step()

        def supervise() -> None:
            is_watched = True
            while is_watched:
                time.sleep(_STEP_S)
                with quietly():
                    each_step()
                    is_watched = self._step()

        start_own_thread(supervise)

    def status(self) -> dict[str, Any]:
        status, running = self.folder.status(), self._process
        if self._applications_at_start and not running:
            status["notes"].append(f"The emitter cannot run: {NO_NODE}")
        elif running and running.poll() in _NORMAL_EXIT_CODES and not status["isDone"]:
            messages = process.messages_in(self.folder.messages.read_bytes())
            if status["destinations"]:
                resume = f'sparkwatch emit "{self.folder.path}" --conf FILE'
                messages = [
                    *messages[-1:],
                    f"The emitter has given up. To send the rest, run: {resume}",
                ]
            status["notes"] = list(dict.fromkeys([*status["notes"], *messages]))
        return status

    def _step(self) -> bool:
        """Returns whether there is more to watch."""
        with self._lock:
            known = [each for each in map(self._entry_of, self._applications) if each]
            unreachable = {**_out_of_reach(self._applications[-1].session), **self._unreachable}
            if known and (known, unreachable) != self._described:
                self.folder.describe(self._pid, known, unreachable)
                self._described = (known, unreachable)
            if self._process and len(known) > self._applications_at_start:
                # Restart the process for the new application: it may have stopped looking for
                # applications, and only be waiting for a destination.
                self._process.kill()
                self._process.wait()
                self.folder.forget_status()
            code = self._process.poll() if self._process else 0
            if code is not None and (
                code not in _NORMAL_EXIT_CODES or len(known) > self._applications_at_start
            ):
                self._applications_at_start = len(known)
                arguments = [
                    str(self.folder.path),
                    "--follow",
                    "--patience",
                    str(_DESTINATION_PATIENCE_S),
                ]
                with self.folder.messages.open("wb") as messages:
                    self._process = process.start(arguments, self._settings, messages, self._cwd)
                return True
            return code is None or any(not each.ended_at for each in self._applications)

    def _entry_of(self, application: _Application) -> dict[str, Any] | None:
        """The application's entry in session.json, or None until its id is known."""
        session = application.session
        if session.state in ("stopped", "failed"):
            application.ended_at = application.ended_at or now_ms()
        if application.ended_at or session.ui_problem or session.api_url or not session.livy:
            application.id = session.app_id or f"livy-{session.id}"
        if not application.id:
            return None
        return {
            "id": application.id,
            "name": session.settings.get("spark.app.name", ""),
            "livyId": session.livy and session.livy.id,
            "startedAt": session.started_at,
            "endedAt": application.ended_at,
            "settings": application.settings,
            "apiUrl": session.api_url,
        }

    def _tidy_up(self) -> None:
        if not self._process or self._process.poll() is not None:
            self.folder.remove_if_delivered()


def _out_of_reach(session: Session) -> dict[str, str]:
    why = f"Spark's UI is out of reach ({session.ui_detail or 'it is switched off'})"
    is_out = session.livy and session.ui_problem
    return dict.fromkeys(("ExecutorLog", "EventLog", "Metrics") if is_out else (), why)
