"""What the description says of a run, which is one execution of a cell."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import Literal

from .code import Place, RunCode
from .session import Session
from .stamps import now_ms
from .timeline import Timeline

TAG_PREFIX = "sparkwatch-"
#: Marks the companion's own queries, since the page gives a job without a tag to whichever cell is
#: running. attribution.ts has the same tag.
OWN_TAG = f"{TAG_PREFIX}own"


def tag_of(cell_id: str, run_id: str) -> str:
    # Spark joins tags with commas, and a client may send any text as an id.
    return re.sub(r"[^A-Za-z0-9_-]", "_", f"{TAG_PREFIX}{cell_id}-{run_id}")


@dataclass
class StatementFacts:
    """A Livy statement. Its id is also its jobs' group. Its times are on the driver's clock."""

    id: str
    state: str
    progress: float | None
    started: int | None
    completed: int | None
    error: str | None


@dataclass
class SessionUse:
    """One run's work in one session. Where known, its job ids lie in [first_job, end_job)."""

    session_id: str
    first_job: int | None = None
    end_job: int | None = None
    statements: list[StatementFacts] = field(default_factory=list)
    #: The session's SQL settings as the cell ended.
    sql_settings: dict[str, str] | None = None


@dataclass
class StreamingQueryFacts:
    """Spark uses a streaming query's run id as the job group of its batches."""

    run_id: str
    active: bool = True


@dataclass
class RunError:
    #: The error's name and message, and then its causes, each after "Caused by: ".
    text: str
    #: Spark or PySpark raised it, and not the cell's own Python.
    is_from_spark: bool
    #: The line at fault if the error names one, and otherwise the line that raised it.
    place: Place | None = None
    is_place_named: bool = False


@dataclass(eq=False)
class Run:
    id: str
    cell_id: str
    tag: str
    started_at: int = field(default_factory=now_ms)
    ended_at: int | None = None
    outcome: Literal["ok", "error", "interrupted"] | None = None
    #: It is set before the run ends if the cell only prints the failure, as sparkmagic does.
    error_name: str | None = None
    error: RunError | None = None
    #: A thread other than the cell's has used Spark for this run, and may outlast the cell.
    background: bool = False
    queries: list[StreamingQueryFacts] = field(default_factory=list)
    #: The user has asked for the run's jobs to be cancelled.
    cancelled: bool = False
    #: The cell has run `%sparkwatch diagnose`.
    diagnose: bool = False
    #: The SQL settings that the cell's source sets to a literal value.
    stated_settings: dict[str, str] | None = None
    #: The cell has been run again since.
    superseded: bool = False
    #: It is not the cell's own execution, but a callback of one of the cell's widgets.
    is_callback: bool = False
    uses: list[SessionUse] = field(default_factory=list)
    #: Samples of what the cell's thread did. None until PySpark has been imported.
    timeline: Timeline | None = None
    #: The run's actions, and the calls that made what they ran.
    code: RunCode | None = None

    def use_of(self, session: Session) -> SessionUse | None:
        return next((use for use in self.uses if use.session_id == session.id), None)
