"""Livy's sessions and statements, in one form whatever the dialect. Ids are opaque text."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Literal

from ..configuration.keys import FIELDS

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
    #: What the service itself says went wrong, apart from the log.
    errors: tuple[str, ...] = ()
    #: The request, as Livy 0.8 and later echo it. It can hold secrets.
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
class Failure:
    name: str
    value: str
    traceback: str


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

    @property
    def has_ended(self) -> bool:
        return self.state in ("cancelled", "succeeded", "failed")


def read_session(reply: dict[str, Any]) -> SessionInfo:
    links = _object(reply.get("appInfo"))
    state = reply.get("state") or _object(reply.get("livyInfo")).get("currentState")
    errors = [_object(each).get("message") for each in reply.get("errorInfo") or ()]
    return SessionInfo(
        id=str(reply["id"]),
        state=str(state or "not_started").lower(),
        name=reply.get("name"),
        kind=reply.get("kind"),
        user=reply.get("proxyUser") or reply.get("owner") or reply.get("submitterName"),
        app_id=reply.get("appId"),
        ui_url=_link(links.get("sparkUiUrl") or reply.get("appInfo")),
        log_url=_link(links.get("driverLogUrl")),
        errors=tuple(filter(None, errors)),
        # Livy 0.8.0 puts the proxy user in `ttl`.
        body={
            key: reply[key]
            for key in (*FIELDS, "conf")
            if reply.get(key) and (key != "ttl" or reply[key] != reply.get("proxyUser"))
        },
    )


def read_statement(reply: dict[str, Any]) -> Statement:
    output = _object(reply.get("output"))
    livy_state = str(reply.get("state") or "waiting").lower()
    failure = None
    if output.get("status") == "error" or livy_state == "error":
        lines = output.get("traceback") or []
        lines = [lines] if isinstance(lines, str) else lines
        failure = Failure(
            output.get("ename") or "Error",
            output.get("evalue") or "",
            "\n".join(str(line).removesuffix("\n") for line in lines),
        )
    state: StatementState = "running"
    if livy_state in ("cancelled", "canceled"):
        # Livy gives up on driver-side code after 30 s, and says "cancelled" while it runs on.
        state = "cancelling" if reply.get("started") and not output else "cancelled"
    elif livy_state in ("available", "error"):
        state = "failed" if failure else "succeeded"
    elif livy_state in ("waiting", "cancelling"):
        state = "waiting" if livy_state == "waiting" else "cancelling"
    return Statement(
        id=str(reply["id"]),
        state=state,
        progress=reply.get("progress"),
        started=reply.get("started") or None,
        completed=reply.get("completed") or None,
        data=_object(output.get("data")),
        failure=failure,
    )


def _object(value: object) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def _link(value: object) -> str | None:
    return value if isinstance(value, str) and value.startswith(("http://", "https://")) else None
