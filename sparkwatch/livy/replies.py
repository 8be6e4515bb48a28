"""Livy's sessions and statements, in one form whatever the dialect. Ids are opaque text."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Literal

from ..configuration.keys import FIELDS
from . import azure_states
from .failures import Failure, read_failure
from .json_values import as_object

StatementState = Literal["waiting", "running", "cancelling", "cancelled", "succeeded", "failed"]

#: In any other state, such as `recovering` or a vendor's own, we keep waiting.
_READY = ("idle", "busy", "running")
_ENDED = ("shutting_down", "error", "dead", "killed", "success")


@dataclass(frozen=True)
class SessionInfo:
    id: str
    state: str
    name: str | None = None
    kind: str | None = None
    user: str | None = None
    app_id: str | None = None
    ui_url: str | None = None
    log_url: str | None = None
    #: How far the start has come, if the service itself says.
    phase: str | None = None
    #: What the service itself says went wrong, apart from the log.
    errors: tuple[str, ...] = ()
    is_timed_out: bool = False
    #: As text that sorts by time, if the service says.
    submitted_at: str | None = None
    log_tail: tuple[str, ...] = field(default=(), repr=False, compare=False)
    #: The request, as the service echoes it. It can hold secrets.
    body: dict[str, Any] = field(default_factory=dict, repr=False)

    @property
    def is_ready(self) -> bool:
        return self.state in _READY

    @property
    def has_ended(self) -> bool:
        return self.state in _ENDED

    def may_be_same_as(self, known: SessionInfo) -> bool:
        """Whether both replies can be about the same session, since a restarted Livy reuses ids.

        A missing field proves nothing: an early reply has fewer fields, and can arrive late.
        """
        pairs = ((self.name, known.name), (self.user, known.user), (self.app_id, known.app_id))
        is_renamed = self.name != known.name and self.is_ready and known.is_ready
        return not is_renamed and all(a == b for a, b in pairs if a and b)


@dataclass(frozen=True)
class Statement:
    id: str
    state: StatementState
    #: From 0 to 1, where the service says.
    progress: float | None = None
    #: On the driver's clock.
    started: int | None = None
    completed: int | None = None
    #: By MIME type.
    data: dict[str, Any] = field(default_factory=dict)
    failure: Failure | None = None
    code: str | None = field(default=None, repr=False)

    @property
    def has_ended(self) -> bool:
        return self.state in ("cancelled", "succeeded", "failed")


def read_session(reply: dict[str, Any]) -> SessionInfo:
    links, livy = as_object(reply.get("appInfo")), as_object(reply.get("livyInfo"))
    request = as_object(livy.get("jobCreationRequest") or reply.get("submitParams")) or reply
    log = reply.get("log")
    return SessionInfo(
        id=str(reply["id"]),
        state=_state_of(reply),
        name=reply.get("name") or request.get("name"),
        kind=reply.get("kind"),
        user=reply.get("proxyUser") or reply.get("owner") or reply.get("submitterName"),
        app_id=reply.get("appId"),
        ui_url=_link(links.get("sparkUiUrl") or reply.get("appInfo")),
        log_url=_link(links.get("driverLogUrl")),
        phase=azure_states.phase_of(reply),
        errors=azure_states.errors_of(reply),
        is_timed_out=azure_states.is_timed_out(reply),
        submitted_at=reply.get("submittedAt") or reply.get("createdAt"),
        log_tail=tuple(map(str, log)) if isinstance(log, list) else (),
        # Livy 0.8.0 puts the proxy user in `ttl`.
        body={
            key: request[key]
            for key in (*FIELDS, "conf")
            if request.get(key) and (key != "ttl" or request[key] != request.get("proxyUser"))
        },
    )


def read_statement(reply: dict[str, Any]) -> Statement:
    output = as_object(reply.get("output"))
    livy_state = str(reply.get("state") or "waiting").lower()
    has_failed = output.get("status") == "error" or livy_state == "error"
    state: StatementState = "running"
    if livy_state in ("cancelled", "canceled"):
        # Livy gives up on driver-side code after 30 s, and says "cancelled" while it runs on.
        state = "cancelling" if reply.get("started") and not output else "cancelled"
    elif livy_state in ("available", "error"):
        state = "failed" if has_failed else "succeeded"
    elif livy_state in ("waiting", "cancelling"):
        state = "waiting" if livy_state == "waiting" else "cancelling"
    return Statement(
        id=str(reply["id"]),
        state=state,
        progress=reply.get("progress"),
        started=reply.get("started") or None,
        completed=reply.get("completed") or None,
        data=as_object(output.get("data")),
        failure=read_failure(output) if has_failed else None,
        code=reply.get("code"),
    )


def _state_of(reply: dict[str, Any]) -> str:
    """Synapse and Fabric have several fields for it, and any may be the first to tell an end."""
    inner = as_object(reply.get("livyInfo")).get("currentState")
    said = [
        str(each).lower() for each in (reply.get("state"), reply.get("livyState"), inner) if each
    ]
    ended = next((each for each in said if each in _ENDED), None)
    return ended or azure_states.end_of(reply) or next(iter(said), "not_started")


def _link(value: object) -> str | None:
    return value if isinstance(value, str) and value.startswith(("http://", "https://")) else None
