"""What the kernel tells the gateway: its sessions, and the runs that used them.

`src/sources/companion/description.ts` reads the same shape.
"""

from __future__ import annotations

import json
import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from ...configuration.target import Target
from ...runtime_folder import FORMAT, RuntimeFolder

if TYPE_CHECKING:
    from ...configuration.request import Layer
    from ..sampling.timeline import Timeline

TAG_PREFIX = "sparkwatch-"

#: The settings that the monitor shows or needs. The rest may hold secrets, and stay here.
SHARED_SETTINGS = (
    "spark.app.name",
    "spark.master",
    "spark.driver.memory",
    "spark.executor.memory",
    "spark.eventLog.enabled",
    "spark.ui.retainedJobs",
    "spark.yarn.historyServer.address",
)

SessionState = Literal["starting", "running", "stopping", "stopped", "failed"]

#: A console gives every input a new cell id, so the runs need a bound.
_MOST_RUNS = 2000


def now_ms() -> int:
    return time.time_ns() // 1_000_000


def new_id() -> str:
    return os.urandom(6).hex()


@dataclass
class LivyFacts:
    #: As `Endpoint.public` has it.
    endpoint: dict[str, str]
    client: Literal["sparkwatch", "sparkmagic"]
    #: Livy's id for the session, and its word for the state.
    id: str | None = None
    state: str | None = None
    #: How far the start has come.
    phase: str = "Asking Livy for a session"
    version: str | None = None
    log_url: str | None = None
    #: Why Livy cannot be reached just now.
    fault: str | None = None
    #: When Livy will end the session, if its timeout is known.
    expires_at: int | None = None


@dataclass
class Ending:
    """Why a session ended, where nobody here asked it to."""

    kind: Literal["not-started", "died", "expired", "gone"]
    cause: str
    #: The end of its log.
    log: str = ""


@dataclass(eq=False)
class Session:
    kind: Literal["classic", "connect", "livy"]
    id: str = field(default_factory=new_id)
    state: SessionState = "starting"
    #: What a classic session's start is waiting for, where the cluster tells.
    phase: str | None = None
    app_id: str | None = None
    version: str | None = None
    started_at: int = field(default_factory=now_ms)
    user: str | None = None
    history_url: str | None = None
    #: Where a person opens Spark's UI, and where the gateway reads it.
    ui_url: str | None = None
    api_url: str | None = None
    ui_problem: Literal["disabled", "not-found", "out-of-reach"] | None = None
    ui_detail: str = ""
    #: Spark Connect's session id, which tells this client's jobs from other clients'.
    client_id: str | None = None
    settings: dict[str, str] = field(default_factory=dict)
    driver_heap: int | None = None
    has_final_record: bool = False
    has_emitter: bool = False
    requested: list[Layer] = field(default_factory=list)
    livy: LivyFacts | None = None
    ending: Ending | None = None

    @property
    def is_alive(self) -> bool:
        return self.state in ("starting", "running")


@dataclass
class StatementFacts:
    """A Livy statement. Its id is its jobs' group, and its times are on the driver's clock."""

    id: str
    state: str
    progress: float | None
    started: int | None
    completed: int | None
    error: str | None


@dataclass
class Use:
    """A run's use of one session. Its jobs' ids lie in [first_job, end_job), where known."""

    session_id: str
    first_job: int | None = None
    end_job: int | None = None
    statements: list[StatementFacts] = field(default_factory=list)
    #: As the cell ended.
    sql_settings: dict[str, str] | None = None


@dataclass
class Query:
    """A streaming query. Its run id is the job group of its batches."""

    run_id: str
    active: bool = True


@dataclass(eq=False)
class Run:
    id: str
    cell_id: str
    tag: str
    started_at: int = field(default_factory=now_ms)
    ended_at: int | None = None
    outcome: Literal["ok", "error", "interrupted"] | None = None
    #: Set before the end for a failure that the cell only prints, as sparkmagic does.
    error_name: str | None = None
    #: A thread has used Spark for it, and may go on after the cell has ended.
    background: bool = False
    queries: list[Query] = field(default_factory=list)
    #: The user has asked for its jobs to be cancelled.
    cancelled: bool = False
    #: It has run `%sparkwatch diagnose`.
    diagnose: bool = False
    #: The SQL settings that its source plainly sets.
    stated_settings: dict[str, str] | None = None
    #: The cell has been run again since.
    superseded: bool = False
    uses: list[Use] = field(default_factory=list)
    #: What its thread did. None until PySpark has been imported.
    timeline: Timeline | None = None

    def use_of(self, session: Session) -> Use | None:
        return next((use for use in self.uses if use.session_id == session.id), None)


class Description:
    """Holds each cell's latest run, if that used Spark. Other cells cost no write."""

    def __init__(self, folder: RuntimeFolder) -> None:
        self.folder = folder
        #: Where the companion takes requests. Like a driver's address, it is not for the page.
        self.control_url: str | None = None
        #: What the checks of a `%%configure` cell go by, here and in the editor.
        self.target = Target(folder=os.getcwd())
        self._lock = threading.RLock()
        self._process = new_id()
        self._revision = 0
        self._sessions: list[Session] = []
        self._runs: dict[str, Run] = {}
        self.publish()

    @contextmanager
    def changing(self) -> Iterator[None]:
        """Change sessions and runs inside this block; the result is written as it ends."""
        with self._lock:
            try:
                yield
            finally:
                self.publish()

    def publish(self) -> None:
        with self._lock:
            self._revision += 1
            content: dict[str, Any] = {
                "format": FORMAT,
                "process": self._process,
                "revision": f"{self._process}-{self._revision}",
                "control_url": self.control_url,
                "target": self.target,
                "sessions": self._sessions,
                "runs": list(self._runs.values()),
            }
            self.folder.write(self.folder.description, json.dumps(content, default=vars))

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
                self._use(run, session)

    def note_use(self, run: Run, session: Session, first_job: int | None = None) -> None:
        use = run.use_of(session)
        if use and (use.first_job is not None or first_job is None):
            return
        with self.changing():
            self._use(run, session).first_job = first_job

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

    def _use(self, run: Run, session: Session) -> Use:
        use = run.use_of(session)
        if not use:
            use = Use(session.id)
            run.uses.append(use)
        if not run.superseded:
            self._runs[run.cell_id] = run
        if len(self._runs) > _MOST_RUNS:
            del self._runs[next(iter(self._runs))]
        return use

    def _drop_unused_sessions(self) -> None:
        used = {use.session_id for run in self._runs.values() for use in run.uses}
        for session in list(self._sessions):
            if session.state in ("stopped", "failed") and session.id not in used:
                self._sessions.remove(session)
                self.folder.final_record(session.id).unlink(missing_ok=True)
