"""What the description says of a Spark session."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

from .stamps import new_id, now_ms

if TYPE_CHECKING:
    from ...configuration.request import SettingsLayer

#: The Spark settings that the monitor shows or needs. Any other setting may hold a secret.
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


@dataclass
class LivyFacts:
    #: The result of `Endpoint.public()`.
    endpoint: dict[str, str]
    client: Literal["sparkwatch", "sparkmagic"]
    #: Livy's own id for the session, and Livy's own name for its state, such as "idle".
    id: str | None = None
    state: str | None = None
    #: How far the start has come.
    phase: str = "Asking Livy for a session"
    version: str | None = None
    log_url: str | None = None
    #: Why Livy cannot be reached at the moment, if it cannot.
    fault: str | None = None
    #: When Livy will end the session, if its timeout is known.
    expires_at: int | None = None


@dataclass
class SessionEnding:
    """Why a session ended, when the notebook did not stop it."""

    kind: Literal["not-started", "died", "expired", "gone"]
    cause: str
    #: The last lines of the session's log.
    log: str = ""
    #: Whether the session did not start for lack of room beside the notebook's running session.
    lacked_room: bool = False


@dataclass(eq=False)
class Session:
    kind: Literal["classic", "connect", "livy"]
    id: str = field(default_factory=new_id)
    state: SessionState = "starting"
    #: What a classic session's start is waiting for. Only YARN tells.
    phase: str | None = None
    app_id: str | None = None
    version: str | None = None
    started_at: int = field(default_factory=now_ms)
    user: str | None = None
    history_url: str | None = None
    #: A person opens Spark's UI at `ui_url`. The gateway reads the REST API at `api_url`.
    ui_url: str | None = None
    api_url: str | None = None
    #: The authorities that the kernel's environment names. The gateway trusts them for `api_url`.
    ca_files: list[str] = field(default_factory=list)
    ui_problem: Literal["disabled", "not-found", "out-of-reach"] | None = None
    ui_detail: str = ""
    #: Spark Connect's session id, which tells this client's jobs from other clients'.
    client_id: str | None = None
    settings: dict[str, str] = field(default_factory=dict)
    driver_heap: int | None = None
    has_final_record: bool = False
    has_emitter: bool = False
    requested: list[SettingsLayer] = field(default_factory=list)
    livy: LivyFacts | None = None
    ending: SessionEnding | None = None

    @property
    def is_alive(self) -> bool:
        return self.state in ("starting", "running")
