"""The gateway's routes. The browser names a kernel and a session, never an address."""

from __future__ import annotations

import asyncio
import json
import re
import time
from collections.abc import Awaitable
from typing import Any

from jupyter_server.auth.decorator import authorized
from jupyter_server.base.handlers import APIHandler
from jupyter_server.serverapp import ServerApp
from jupyter_server.utils import url_path_join
from tornado.web import authenticated

from ..runtime_folder import FORMAT, RuntimeFolder, remove_orphans
from . import spark_paths
from .descriptions import read_description, read_final_record, read_session
from .driver import Driver
from .problems import Problem, bad_request
from .upstream import Upstream

_MOST_PATHS = 64


class _GatewayHandler(APIHandler):
    auth_resource = "sparkwatch"
    # Polling is not a person at work, and must not keep an idle server from being culled.
    _track_activity = False

    def initialize(self, upstream: Upstream) -> None:
        self._upstream = upstream

    async def respond(self, work: Awaitable[dict[str, Any]]) -> None:
        """A problem is a 200 too: the gateway worked, and the server's log should stay quiet."""
        try:
            reply = await work
        except Problem as problem:
            reply = {"problem": {"kind": problem.kind, "detail": problem.detail}}
        self.set_header("Cache-Control", "no-store")
        await self.finish(json.dumps({"format": FORMAT, "now": time.time() * 1000, **reply}))

    def folder(self, kernel_id: str) -> RuntimeFolder:
        kernels = self.kernel_manager
        kernel = kernels.get_kernel(kernel_id) if kernel_id in kernels else None
        connection_file = getattr(kernel, "connection_file", None)
        if not connection_file:
            raise Problem("no-description")
        return RuntimeFolder(connection_file)


class DescriptionHandler(_GatewayHandler):
    @authenticated
    @authorized
    async def get(self, kernel_id: str) -> None:
        await self.respond(self._describe(kernel_id))

    async def _describe(self, kernel_id: str) -> dict[str, Any]:
        description = read_description(self.folder(kernel_id))
        if description["revision"] == self.get_query_argument("revision", None):
            return {}
        del description["control_url"]
        for session in description["sessions"]:
            session["readable"] = bool(session.pop("api_url"))
        return {"description": description}


class ReadHandler(_GatewayHandler):
    @authenticated
    @authorized
    async def get(self, kernel_id: str, session_id: str) -> None:
        paths = [spark_paths.rebuild(path) for path in self.get_query_arguments("path")]
        if not 0 < len(paths) <= _MOST_PATHS:
            raise bad_request(f"Give between 1 and {_MOST_PATHS} paths.")
        await self.respond(self._read(kernel_id, session_id, paths))

    async def _read(self, kernel_id: str, session_id: str, paths: list[str]) -> dict[str, Any]:
        session = read_session(self.folder(kernel_id), session_id)
        if not session["api_url"] or not session["app_id"]:
            raise Problem("no-session")
        driver = Driver(self._upstream, session["api_url"], session["app_id"])
        bodies = await asyncio.gather(*map(driver.read, paths))
        return {"bodies": bodies, "driverClock": driver.clock_ms}


class FinalRecordHandler(_GatewayHandler):
    @authenticated
    @authorized
    async def get(self, kernel_id: str, session_id: str) -> None:
        await self.respond(self._read(kernel_id, session_id))

    async def _read(self, kernel_id: str, session_id: str) -> dict[str, Any]:
        return {"record": read_final_record(self.folder(kernel_id), session_id)}


class CancelHandler(_GatewayHandler):
    @authenticated
    @authorized(action="execute")  # type: ignore[untyped-decorator]
    async def post(self, kernel_id: str, session_id: str) -> None:
        body = self.get_json_body()
        tag, jobs = (body.get("tag"), body.get("jobs")) if isinstance(body, dict) else (None, None)
        is_run_tag = isinstance(tag, str) and re.fullmatch(r"sparkwatch-[\w-]+", tag)
        if (
            not is_run_tag
            or not isinstance(jobs, list)
            or any(type(job) is not int for job in jobs)
        ):
            raise bad_request('The body must have a run\'s "tag", and a list of ids as "jobs".')
        await self.respond(
            self._cancel(kernel_id, {"session": session_id, "tag": tag, "jobs": jobs})
        )

    async def _cancel(self, kernel_id: str, request: dict[str, Any]) -> dict[str, Any]:
        url = read_description(self.folder(kernel_id))["control_url"]
        try:
            answer = await self._upstream.request(url or "", "/cancel", request)
        except Problem as problem:
            raise Problem("cannot-cancel", "the kernel does not answer") from problem
        if answer.status != 204:
            raise Problem("cannot-cancel", "the kernel refused")
        return {}


_KERNEL = r"sparkwatch/kernels/([\w-]+)"
_SESSION = rf"{_KERNEL}/sessions/([0-9a-f]+)"
ROUTES: list[tuple[str, type[_GatewayHandler]]] = [
    (_KERNEL, DescriptionHandler),
    (f"{_SESSION}/read", ReadHandler),
    (f"{_SESSION}/final", FinalRecordHandler),
    (f"{_SESSION}/cancel", CancelHandler),
]


def install(app: ServerApp) -> None:
    arguments = {"upstream": Upstream()}
    base_url = app.web_app.settings["base_url"]
    app.web_app.add_handlers(
        ".*$", [(url_path_join(base_url, route), handler, arguments) for route, handler in ROUTES]
    )
    remove_orphans(app.runtime_dir)
