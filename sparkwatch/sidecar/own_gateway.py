"""The gateway, for the one kernel that started this process."""

from __future__ import annotations

import traceback
from collections.abc import Iterable, Mapping
from urllib.parse import parse_qs

from ..gateway.endpoint_directory import EndpointDirectory
from ..gateway.messages import Request, Response
from ..gateway.routes import answer
from ..gateway.services import Services
from ..runtime_folder import RuntimeFolder


class _OneKernel:
    """A kernel does not know the id that a server has given it, so any id means this kernel."""

    def __init__(self, folder: RuntimeFolder) -> None:
        self._folder = folder

    def ids(self) -> Iterable[str]:
        return ["own"]

    def folder(self, kernel_id: str) -> RuntimeFolder:
        return self._folder

    async def notebook_paths(self) -> Mapping[str, str]:
        return {}


class OwnGateway:
    def __init__(self, folder: RuntimeFolder) -> None:
        self._services = Services(_OneKernel(folder), EndpointDirectory({}))

    async def answer(self, route: str, body: str | None) -> Response:
        """`route` may have a query. The request is a POST if it has a body."""
        path, _, query = route.partition("?")
        method = "GET" if body is None else "POST"
        request = Request(method, path, parse_qs(query), (body or "").encode())
        try:
            return await answer(request, self._services)
        except Exception:
            traceback.print_exc()
            return Response(500, "{}")
