"""Livy's REST API. Every method raises `EndpointFault`, and nothing else."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar
from urllib.parse import quote

from ..endpoints.endpoint import host_of
from ..endpoints.faults import EndpointFault
from ..endpoints.transport import TIME_LIMIT_S, Transport
from .dialects import dialect_of
from .replies import SessionInfo, Statement, read_session, read_statement

_T = TypeVar("_T")

#: Shorter than the time that the gateway waits for a kernel to stop a session.
DELETE_WAIT_S = 20.0
_MAX_SESSIONS = 2000
#: More than Livy keeps by default, yet a small reply from a Livy that keeps far more.
_LOG_LINES = 2000


class LivyClient:
    def __init__(self, transport: Transport) -> None:
        self.transport = transport
        self.endpoint = transport.endpoint
        self.dialect = dialect_of(self.endpoint)

    def version(self) -> str | None:
        """None if the service, or a proxy in front of it, does not give its version."""
        if not self.dialect.has_version:
            return None
        try:
            return self._call("GET", "version", lambda reply: str(reply["version"]))
        except EndpointFault as fault:
            if fault.kind != "http" and fault.status != 403:
                raise
            return None

    def check(self) -> str | None:
        """Make sure that this is Livy, and that it takes our login. Returns its version."""
        try:
            self._call("GET", "sessions?from=0&size=1", _read_sessions)
        except EndpointFault as fault:
            if fault.status != 404:
                raise
            message = f"{self.endpoint.url} is not Livy: it has no /sessions. Check the path."
            raise EndpointFault("http", message, 404) from None
        return self.version()

    def sessions(self) -> list[SessionInfo]:
        """Listing the sessions does not renew their heartbeats."""
        found: dict[str, SessionInfo] = {}
        size = self.dialect.page_size
        for first in range(0, _MAX_SESSIONS, size):
            page = self._call("GET", f"sessions?from={first}&size={size}", _read_sessions)
            known = len(found)
            found.update((each.id, each) for each in page)
            if len(found) - known < size:
                break
        return list(found.values())

    def create(self, body: dict[str, Any]) -> SessionInfo:
        return self._call("POST", "sessions", read_session, body)

    def session(self, session_id: str, timeout: float = TIME_LIMIT_S) -> SessionInfo:
        """Like any call that names a session, this renews that session's heartbeat."""
        detail = "?detailed=true" if self.dialect.name == "synapse" else ""
        return self._call("GET", _path(session_id) + detail, read_session, timeout=timeout)

    def log(self, session_id: str) -> list[str]:
        if not self.dialect.has_log:
            return []
        return self._call("GET", _path(session_id, f"log?size={_LOG_LINES}"), _read_log)

    def touch(self, session_id: str) -> None:
        """Restart the idle timeout, which ends busy sessions too."""
        if self.dialect.touch:
            method, path = self.dialect.touch
            self._call(method, _path(session_id, path), _ignore)

    def delete(self, session_id: str, timeout: float = DELETE_WAIT_S) -> None:
        """A timeout is no fault: Livy answers once the driver is gone, and carries on meanwhile."""
        try:
            self._call("DELETE", _path(session_id), _ignore, timeout=timeout)
        except EndpointFault as fault:
            if fault.status != 404 and fault.kind != "timeout":
                raise

    def submit(self, session_id: str, code: str, kind: str) -> Statement:
        body = {"code": code} if self.dialect.only_python else {"code": code, "kind": kind}
        return self._call("POST", _path(session_id, "statements"), read_statement, body)

    def statement(self, session_id: str, statement_id: str) -> Statement:
        path = _path(session_id, f"statements/{quote(statement_id, safe='')}")
        return self._call("GET", path, read_statement)

    def cancel(self, session_id: str, statement_id: str) -> None:
        """Cancels one statement. Livy's `interrupt` would stop the whole session."""
        path = _path(session_id, f"statements/{quote(statement_id, safe='')}/cancel")
        self._call("POST", path, _ignore, {})

    def _call(
        self,
        method: str,
        path: str,
        read: Callable[[Any], _T],
        body: object = None,
        timeout: float = TIME_LIMIT_S,
    ) -> _T:
        url = f"{self.endpoint.url}/{path}"
        headers = {"X-Requested-By": "sparkwatch", **self.dialect.headers}
        reply = self.transport.call(method, url, body, headers, timeout)
        try:
            return read(reply)
        except (AttributeError, KeyError, TypeError):
            message = f"{host_of(url)} sent JSON that is not Livy's. Check the URL."
            raise EndpointFault("http", message) from None


def _path(session_id: str, below: str = "") -> str:
    return f"sessions/{quote(session_id, safe='')}/{below}".removesuffix("/")


def _read_sessions(reply: dict[str, Any]) -> list[SessionInfo]:
    key = next((key for key in ("items", "applications") if key in reply), "sessions")
    return [read_session(each) for each in reply[key] or ()]


def _read_log(reply: dict[str, Any]) -> list[str]:
    log = reply["log"] or []
    return log.splitlines() if isinstance(log, str) else [str(line) for line in log]


def _ignore(_reply: object) -> None:
    pass
