"""Livy's REST API. Every method raises `EndpointFault`, and nothing else."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, TypeVar
from urllib.parse import quote

from ..endpoints.endpoint import host_of
from ..endpoints.faults import EndpointFault
from ..endpoints.paced_transport import PacedTransport
from ..endpoints.patience import Limits, Patience
from ..endpoints.transport import TIME_LIMIT_S, Transport
from . import fabric_log, session_list
from .dialects import dialect_of, filled
from .replies import SessionInfo, Statement, read_session, read_statement

_T = TypeVar("_T")

#: Shorter than the time that the gateway waits for a kernel to stop a session.
DELETE_WAIT_S = 20.0
#: More than Livy keeps by default, yet a small reply from a Livy that keeps far more.
_LOG_LINES = 2000


class LivyClient:
    def __init__(self, transport: Transport) -> None:
        self.endpoint = transport.endpoint
        self.dialect = dialect_of(self.endpoint)
        per_minute = self.dialect.requests_per_minute
        self.transport = PacedTransport(transport, per_minute)
        #: For Spark's UI, which a service may serve beside Livy, and count as its own requests.
        self.spark_transport = PacedTransport(transport, per_minute, is_for_monitor=True)
        #: For a request about a session or a statement that is known to exist.
        self.limits = Limits(not_found_s=self.dialect.passing_404_s)
        #: For any other request. A wrong address or a Livy that is down should be told at once.
        self.first_limits = Limits(
            unreachable_s=3.0, not_found_s=15.0 if self.dialect.is_managed else 0.0
        )

    def is_surely_missing(self, fault: EndpointFault) -> bool:
        """Whether Apache Livy itself says that it has no such session. Another 404 may pass."""
        is_in_livys_words = re.search(r"Session '?\d+'? not found", str(fault)) is not None
        return fault.status == 404 and is_in_livys_words and self.dialect.reuses_ids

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
            self._page(0, 1)
        except EndpointFault as fault:
            if fault.status != 404:
                raise
            message = f"{self.endpoint.url} is not Livy: it has no /sessions. Check the path."
            raise EndpointFault("http", message, 404) from None
        return self.version()

    def sessions(self, patience: Patience | None = None) -> Iterator[SessionInfo]:
        """Newest first. Listing the sessions does not renew their heartbeats."""
        waiter = patience or Patience(self.first_limits.at_most(0))

        def read(first: int, size: int) -> list[SessionInfo]:
            return waiter.call(lambda: self._page(first, size))

        return session_list.newest_first(read, self.dialect.page_size)

    def create(self, body: dict[str, Any]) -> SessionInfo:
        info = self._call("POST", "sessions", read_session, body)
        # Synapse and Fabric leave the name out of this reply.
        return (
            replace(info, name=info.name or body.get("name")) if self.dialect.is_managed else info
        )

    def session(self, session_id: str, timeout: float = TIME_LIMIT_S) -> SessionInfo:
        """Like any call that names a session, this renews that session's heartbeat."""
        path = _path(session_id) + self.dialect.session_query
        return self._call("GET", path, read_session, timeout=timeout)

    def log(self, session_id: str) -> list[str]:
        return self._call("GET", _path(session_id, f"log?size={_LOG_LINES}"), _read_log)

    def driver_log(self, session_id: str, app_id: str | None) -> list[str]:
        """The end of the driver's own log, where the service has an API for it."""
        app_url = filled(self.dialect.api_url, self.endpoint, session_id, app_id)
        return fabric_log.read_tail(self.transport, app_url) if app_url else []

    def touch(self, session_id: str) -> None:
        """Restart the idle timeout, which ends busy sessions too."""
        if self.dialect.touch:
            method, path = self.dialect.touch
            self._call(method, _path(session_id, path), _ignore)

    def delete(self, session_id: str, timeout: float = DELETE_WAIT_S) -> None:
        try:
            self._call("DELETE", _path(session_id), _ignore, timeout=timeout)
        except EndpointFault as fault:
            # Apache Livy answers only once the driver is gone, and carries on after a timeout.
            is_under_way = fault.kind == "timeout" and self.dialect.has_heartbeat
            if not is_under_way and not self.is_surely_missing(fault):
                raise

    def submit(self, session_id: str, code: str, kind: str) -> Statement:
        body = {"code": code} if self.dialect.only_python else {"code": code, "kind": kind}
        return self._call("POST", _path(session_id, "statements"), self.read_statement, body)

    def statement(self, session_id: str, statement_id: str) -> Statement:
        path = _path(session_id, f"statements/{quote(statement_id, safe='')}")
        return self._call("GET", path, self.read_statement)

    def statements(self, session_id: str) -> list[Statement]:
        """The latest statements, each with its output, so the reply can be large."""

        def read(reply: dict[str, Any]) -> list[Statement]:
            return [self.read_statement(each) for each in reply["statements"] or ()]

        return self._call("GET", _path(session_id, "statements"), read)

    def read_statement(self, reply: dict[str, Any]) -> Statement:
        statement = read_statement(reply)
        is_running = statement.state == "waiting" and not self.dialect.tells_running
        return replace(statement, state="running") if is_running else statement

    def cancel(self, session_id: str, statement_id: str) -> None:
        """Cancels one statement. Livy's `interrupt` would stop the whole session."""
        path = _path(session_id, f"statements/{quote(statement_id, safe='')}/cancel")
        self._call("POST", path, _ignore, {})

    def _page(self, first: int, size: int) -> list[SessionInfo]:
        query = self.dialect.list_query.format(first=first, size=size)
        return self._call("GET", f"sessions?{query}", _read_sessions)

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
    """A service may leave an empty list out."""
    key = next((key for key in ("items", "applications") if key in reply), "sessions")
    is_empty = 0 in (reply.get("total"), reply.get("totalCountOfMatchedItems"))
    return [read_session(each) for each in (reply.get(key) if is_empty else reply[key]) or ()]


def _read_log(reply: dict[str, Any]) -> list[str]:
    log = reply.get("log") or []
    return log.splitlines() if isinstance(log, str) else [str(line) for line in log]


def _ignore(_reply: object) -> None:
    pass
