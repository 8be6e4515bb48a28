"""The routes for a History Server's applications."""

from __future__ import annotations

import asyncio
import re
from typing import Any

from ..endpoints.paced_transport import PacedTransport
from . import spark_paths
from .messages import BadRequest, Request
from .services import Services
from .spark_application import HistoryApplication

_MAX_APPLICATIONS = 10_000
_APPLICATION_OR_ATTEMPT_ID = r"\w[\w.-]{0,200}"


async def applications(_request: Request, services: Services, endpoint_id: str) -> dict[str, Any]:
    transport = PacedTransport(services.endpoints.transport(endpoint_id, "history"))
    url = f"{transport.endpoint.url}/api/v1/applications?limit={_MAX_APPLICATIONS}"
    rows = await asyncio.to_thread(transport.call, "GET", url)
    return {"applications": rows, "limit": _MAX_APPLICATIONS}


async def read_path(request: Request, services: Services, endpoint_id: str) -> dict[str, Any]:
    """With no `path`, the body is the application's own row. It is null where there is nothing."""
    ids = [request.parameter("application"), *request.query.get("attempt", ())[:1]]
    if not all(re.fullmatch(_APPLICATION_OR_ATTEMPT_ID, each) for each in ids):
        raise BadRequest("That is not the id of an application or of an attempt.")
    paths = request.query.get("path")
    path = spark_paths.rebuild(paths[0]) if paths else ""
    transport = PacedTransport(services.endpoints.transport(endpoint_id, "history"))
    return {"body": await HistoryApplication(transport, "/".join(ids)).read(path)}
