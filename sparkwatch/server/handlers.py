"""Tornado's handlers. Each checks the user's login and permission, and then asks the gateway."""

from __future__ import annotations

from collections.abc import AsyncIterator
from contextlib import suppress

from jupyter_server.auth.decorator import authorized
from jupyter_server.base.handlers import APIHandler
from tornado.iostream import StreamClosedError
from tornado.web import authenticated

from ..gateway.messages import Request
from ..gateway.routes import Route, answer
from ..gateway.services import Services

_BYTES = "application/octet-stream"


class GatewayHandler(APIHandler):
    auth_resource = "sparkwatch"
    # Polling is not a person at work, and must not keep an idle server from being culled.
    _track_activity = False

    def initialize(self, services: Services) -> None:
        self._services = services

    async def _ask_gateway(self, method: str, path: str) -> None:
        query = {name: self.get_query_arguments(name) for name in self.request.query_arguments}
        response = await answer(Request(method, path, query, self.request.body), self._services)
        self.set_status(response.status)
        self.set_header("Cache-Control", "no-store")
        if response.stream:
            await self._send_file(response.stream)
        else:
            await self.finish(response.body)

    async def _send_file(self, pieces: AsyncIterator[bytes]) -> None:
        self.set_header("Content-Type", _BYTES)
        with suppress(StreamClosedError):  # The page has read all that it wanted.
            async for piece in pieces:
                self.write(piece)
                await self.flush()
            await self.finish(set_content_type=_BYTES)


class _GetToRead(GatewayHandler):
    @authenticated
    @authorized(action="read")  # type: ignore[untyped-decorator]
    async def get(self, path: str, *_ids: str) -> None:
        await self._ask_gateway("GET", path)


class _PostToRead(GatewayHandler):
    @authenticated
    @authorized(action="read")  # type: ignore[untyped-decorator]
    async def post(self, path: str, *_ids: str) -> None:
        await self._ask_gateway("POST", path)


class _PostToExecute(GatewayHandler):
    @authenticated
    @authorized(action="execute")  # type: ignore[untyped-decorator]
    async def post(self, path: str, *_ids: str) -> None:
        await self._ask_gateway("POST", path)


def handler_for(route: Route) -> type[GatewayHandler]:
    """The first group of the handler's URL pattern must be the path below the gateway's root."""
    handlers: dict[tuple[str, str], type[GatewayHandler]] = {
        ("GET", "read"): _GetToRead,
        ("POST", "read"): _PostToRead,
        ("POST", "execute"): _PostToExecute,
    }
    return handlers[route.method, route.permission]
