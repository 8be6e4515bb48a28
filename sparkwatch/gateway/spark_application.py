"""Reads the REST API of one Spark application, from its driver or from a History Server."""

from __future__ import annotations

import asyncio
import json
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from email.utils import parsedate_to_datetime
from typing import Any
from urllib.parse import quote

from ..endpoints.transport import Reply, Transport
from .problems import Problem
from .spark_pages import page_for
from .spark_replies import masked
from .upstream import Upstream

#: The first request for an application makes a History Server replay its whole log.
_REPLAY_LIMIT_S = 900.0


class SparkApplication(ABC):
    """A subclass says how to reach the server, and what that server's refusals mean."""

    def __init__(self, name: str, pages_root: str) -> None:
        self._api_root = f"/api/v1/applications/{name}"
        self._pages_root = pages_root

    async def read(self, path: str) -> Any:
        """The masked JSON at a path, or None where Spark has no such job or stage.

        The path has passed `spark_paths.rebuild`, or is empty for the application's own row.
        """
        if page := page_for(path):
            return await self._get(
                f"{self._pages_root}/{page.path}",
                lambda reply: page.read(reply.content.decode(errors="replace")),
            )
        api_path = f"{self._api_root}/{path}".removesuffix("/")
        return await self._get(api_path, lambda reply: masked(self._json_in(reply, path)))

    @abstractmethod
    async def _get(self, server_path: str, interpret: Callable[[Reply], Any]) -> Any:
        """Fetches a path below the server's root, and returns what `interpret` makes of it."""

    @abstractmethod
    def _json_in(self, reply: Reply, path: str) -> Any:
        """None if there is nothing at the path. Any other failure is raised."""


class LiveApplication(SparkApplication):
    """At an address that a kernel gave, so every call goes through `Upstream` and its checks."""

    def __init__(
        self, upstream: Upstream, base_url: str, app_id: str, ca_files: Sequence[str] = ()
    ) -> None:
        super().__init__(quote(app_id, safe=""), pages_root="")
        self._upstream = upstream
        self._base_url = base_url
        self._ca_files = ca_files
        #: The driver's clock in the latest reply of its API, to the second.
        self.clock_ms: int | None = None

    async def _get(self, server_path: str, interpret: Callable[[Reply], Any]) -> Any:
        reply = await self._upstream.request(self._base_url, server_path, ca_files=self._ca_files)
        return interpret(reply)

    def _json_in(self, reply: Reply, path: str) -> Any:
        self.clock_ms = _clock_in(reply)
        is_page = "html" in reply.headers.get("content-type", "")
        if reply.status == 404 and not is_page:
            # Spark says "no such app" for a missing job or stage too. But a list such as `jobs`
            # always exists, so without it the application is really not there.
            if "/" not in path and not path.startswith("sql"):
                raise Problem("other-application")
            return None
        _require_success(reply)
        try:
            return json.loads(reply.content, parse_constant=str)
        except ValueError as error:
            detail = "it sent a web page" if is_page else "the reply was cut off"
            raise Problem("bad-reply", detail) from error


class HistoryApplication(SparkApplication):
    """At a configured endpoint, so every call goes through its transport, with its login."""

    def __init__(self, transport: Transport, name: str) -> None:
        """`name` is the application's id, followed by "/" and an attempt's id if it has one."""
        super().__init__(name, pages_root=f"/history/{name}")
        self._transport = transport

    async def _get(self, server_path: str, interpret: Callable[[Reply], Any]) -> Any:
        url = self._transport.endpoint.url + server_path
        return await asyncio.to_thread(
            lambda: interpret(self._transport.send("GET", url, None, {}, _REPLAY_LIMIT_S))
        )

    def _json_in(self, reply: Reply, path: str) -> Any:
        if reply.status == 404:
            return None
        return self._transport.json_in(reply, self._transport.endpoint.url)


def _clock_in(reply: Reply) -> int | None:
    try:
        return int(parsedate_to_datetime(reply.headers["date"]).timestamp()) * 1000
    except (KeyError, ValueError):
        return None


def _require_success(reply: Reply) -> None:
    if 300 <= reply.status < 400:
        raise Problem("redirected")
    if reply.status in (401, 403):
        raise Problem("denied", f"HTTP {reply.status}")
    if reply.status in (429, 502, 503, 504):
        raise Problem("unavailable", f"HTTP {reply.status}")
    if reply.status != 200:
        raise Problem("bad-reply", f"it answered HTTP {reply.status}")
