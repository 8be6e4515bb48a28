"""Holds the kernel's sessions and runs, and writes them to the file that the gateway reads."""

from __future__ import annotations

import json
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ...configuration.target import SessionTarget
from ...runtime_folder import FORMAT, RuntimeFolder
from ..hooks.quiet import quietly
from .run import Run, SessionUse
from .session import Session
from .stamps import new_id

#: A console gives every input a new cell id, so without a limit the runs would pile up.
_MAX_RUNS = 2000


class Description:
    """Lists a cell's latest run only if that run used Spark, so that other cells cost no write."""

    def __init__(self, folder: RuntimeFolder) -> None:
        self.folder = folder
        #: The URL of the control port. It is a secret, which the gateway keeps from the page.
        self.control_url: str | None = None
        #: `%%configure` cells are checked against this, both in the kernel and in the editor.
        self.target = SessionTarget(folder=os.getcwd())
        #: Called when a run has begun to use a session, on the thread that has.
        self.on_use: Callable[[Run], None] = lambda _run: None
        self._lock = threading.RLock()
        self._process = new_id()
        self._revision = 0
        self._sessions: list[Session] = []
        self._runs: dict[str, Run] = {}
        self.publish()

    @contextmanager
    def changing(self) -> Iterator[None]:
        """Change sessions and runs inside this block. The file is written as the block ends."""
        with self._lock:
            try:
                yield
            finally:
                self.publish()

    def publish(self) -> None:
        with self._lock:
            self._revision += 1
            self.folder.write(self.folder.description, self.as_json())

    def as_json(self) -> str:
        with self._lock:
            content: dict[str, Any] = {
                "format": FORMAT,
                "process": self._process,
                "revision": f"{self._process}-{self._revision}",
                "control_url": self.control_url,
                "target": self.target,
                "sessions": self._sessions,
                "runs": list(self._runs.values()),
            }
            return json.dumps(content, default=vars)

    @property
    def sessions(self) -> list[Session]:
        """Oldest first."""
        with self._lock:
            return list(self._sessions)

    def add_session(self, session: Session, run: Run | None) -> None:
        with self.changing():
            self._drop_unused_sessions()
            self._sessions.append(session)
            if run:
                self._ensure_use(run, session)
        if run:
            with quietly():
                self.on_use(run)

    def note_use(self, run: Run, session: Session, first_job: int | None = None) -> None:
        use = run.use_of(session)
        if use and (use.first_job is not None or first_job is None):
            return
        with self.changing():
            self._ensure_use(run, session).first_job = first_job
        if not use:
            with quietly():
                self.on_use(run)

    def note_background(self, run: Run) -> None:
        if not run.background:
            with self.changing():
                run.background = True

    def run_with_tag(self, tag: str) -> Run | None:
        with self._lock:
            return next((run for run in self._runs.values() if run.tag == tag), None)

    def forget_cell(self, cell_id: str) -> None:
        if cell_id in self._runs:
            with self.changing():
                self._runs.pop(cell_id, None)

    def _ensure_use(self, run: Run, session: Session) -> SessionUse:
        use = run.use_of(session)
        if not use:
            use = SessionUse(session.id)
            run.uses.append(use)
        listed = self._runs.get(run.cell_id, run)
        if not run.superseded and listed.started_at <= run.started_at:
            self._runs[run.cell_id] = run
        if len(self._runs) > _MAX_RUNS:
            del self._runs[next(iter(self._runs))]
        return use

    def _drop_unused_sessions(self) -> None:
        used = {use.session_id for run in self._runs.values() for use in run.uses}
        for session in list(self._sessions):
            if session.state in ("stopped", "failed") and session.id not in used:
                self._sessions.remove(session)
                self.folder.final_record(session.id).unlink(missing_ok=True)
