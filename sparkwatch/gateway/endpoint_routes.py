"""The routes for Livy and Ambari, and the overview of all endpoints and sessions."""

from __future__ import annotations

import asyncio
from typing import Any

from ..endpoints.paced_transport import PacedTransport
from ..livy.client import LivyClient
from ..livy.overview import answer
from . import ambari
from .companion_requests import ask_companion
from .descriptions import read_all_descriptions
from .messages import Request
from .problems import Problem
from .services import Services

_ALIVE_STATES = ("starting", "running")


async def overview(_request: Request, services: Services) -> dict[str, Any]:
    """From the configuration and the kernels' descriptions alone. It calls no endpoint."""
    configured = services.endpoints.read()
    endpoints = {each.id: each.public() for each in configured.by_name.values()}
    notebook_paths = await services.kernels.notebook_paths()
    sessions = []
    for kernel_id, description in read_all_descriptions(services.kernels).items():
        for session in description["sessions"]:
            livy = session.get("livy") or {}
            if livy:
                endpoints.setdefault(livy["endpoint"]["id"], livy["endpoint"])
            if session["state"] in _ALIVE_STATES:
                sessions.append(
                    {
                        "kernel": kernel_id,
                        "notebook": notebook_paths.get(kernel_id),
                        **{key: session.get(key) for key in ("id", "state", "app_id", "user")},
                        "name": session["settings"].get("spark.app.name"),
                        "endpoint": livy["endpoint"]["id"] if livy else None,
                        "livy_id": livy.get("id"),
                    }
                )
    problems = configured.problems
    return {"endpoints": list(endpoints.values()), "sessions": sessions, "problems": problems}


async def livy_sessions(_request: Request, services: Services, endpoint_id: str) -> dict[str, Any]:
    return await _ask_livy(services, endpoint_id, {"question": "sessions"})


async def check_livy(_request: Request, services: Services, endpoint_id: str) -> dict[str, Any]:
    return await _ask_livy(services, endpoint_id, {"question": "check"})


async def stop_livy_session(
    request: Request, services: Services, endpoint_id: str
) -> dict[str, Any]:
    session = {"id": request.body_field("id", str), "name": request.body_field("name", str) or None}
    return await _ask_livy(services, endpoint_id, {"question": "stop", **session})


async def cluster_defaults(
    _request: Request, services: Services, endpoint_id: str
) -> dict[str, Any]:
    transport = PacedTransport(services.endpoints.transport(endpoint_id, "ambari"))
    return await asyncio.to_thread(ambari.read_defaults, transport)


async def _ask_livy(
    services: Services, endpoint_id: str, question: dict[str, Any]
) -> dict[str, Any]:
    """A kernel that uses the endpoint is asked first, since it may have a login that we lack."""
    for kernel_id, description in read_all_descriptions(services.kernels).items():
        facts = (session.get("livy") for session in description["sessions"])
        if any(livy and livy["endpoint"]["id"] == endpoint_id for livy in facts):
            try:
                arguments = {**question, "endpoint": endpoint_id}
                return await ask_companion(services, kernel_id, "ask", arguments)
            except Problem as problem:
                if problem.kind != "kernel-silent":
                    raise
    client = LivyClient(services.endpoints.transport(endpoint_id, "livy"))
    return await asyncio.to_thread(answer, client, question)
