"""The routes for a kernel's description and its Spark sessions."""

from __future__ import annotations

import asyncio
import re
from typing import Any

from ..contract import read_contract
from . import spark_paths
from .companion_requests import ask_companion
from .descriptions import read_description, read_final_record, read_session, strip_for_page
from .messages import BadRequest, Request
from .problems import Problem
from .services import Services
from .spark_application import LiveApplication
from .spark_replies import masked

_PROTOCOL = read_contract("protocol.json")
_MAX_PATHS = _PROTOCOL["maxPathsPerRead"]
#: httpx's work on each request grows with the number of requests that wait in its pool.
_PATHS_AT_ONCE = 8
_RUN_TAG = _PROTOCOL["runTagPrefix"] + r"[\w-]+"


async def describe(request: Request, services: Services, kernel_id: str) -> dict[str, Any]:
    """Empty if the description is still at the revision that the request gives."""
    description = read_description(services.kernels, kernel_id)
    if description["revision"] in request.query.get("revision", ())[-1:]:
        return {}
    strip_for_page(description, services.endpoints.history_url)
    return {"description": description}


async def read_paths(
    request: Request, services: Services, kernel_id: str, session_id: str
) -> dict[str, Any]:
    paths = [spark_paths.rebuild(path) for path in request.query.get("path", ())]
    if not 0 < len(paths) <= _MAX_PATHS:
        raise BadRequest(f"Give between 1 and {_MAX_PATHS} paths.")
    application = _application_of(services, kernel_id, session_id)
    turns = asyncio.Semaphore(_PATHS_AT_ONCE)

    async def read_in_turn(path: str) -> Any:
        async with turns:
            return await application.read(path)

    bodies = await asyncio.gather(*map(read_in_turn, paths))
    return {"bodies": bodies, "driverClock": application.clock_ms}


async def settings(
    _request: Request, services: Services, kernel_id: str, session_id: str
) -> dict[str, Any]:
    environment = await _application_of(services, kernel_id, session_id).read("environment")
    try:
        return {"settings": dict(environment["sparkProperties"])}
    except (KeyError, TypeError, ValueError) as error:
        raise Problem("bad-reply", "it is not what Spark's API sends") from error


async def final_record(
    _request: Request, services: Services, kernel_id: str, session_id: str
) -> dict[str, Any]:
    record = read_final_record(services.kernels, kernel_id, session_id)
    return {"record": {name: masked(rows) for name, rows in record.items()}}


async def forward(
    action: str, _request: Request, services: Services, kernel_id: str, session_id: str
) -> dict[str, Any]:
    """For an action of the companion that takes nothing but the session."""
    return await ask_companion(services, kernel_id, action, {"session": session_id})


async def executor_log(
    request: Request, services: Services, kernel_id: str, session_id: str
) -> dict[str, Any]:
    """The companion fetches the log, since the gateway calls no address that Spark has named."""
    log = {name: request.parameter(name) for name in ("executor", "name")}
    return await ask_companion(services, kernel_id, "executor-log", {"session": session_id, **log})


async def start_of_file(
    request: Request, services: Services, kernel_id: str, session_id: str
) -> dict[str, Any]:
    arguments = {"session": session_id, "path": request.body_field("path", str)}
    return await ask_companion(services, kernel_id, "first-part", arguments)


async def ask_of_keys(
    step: str, request: Request, services: Services, kernel_id: str, session_id: str
) -> dict[str, Any]:
    arguments = {"session": session_id, "question": request.body_field("question", dict)}
    return await ask_companion(services, kernel_id, f"keys-{step}", arguments)


async def follow_keys(
    step: str, request: Request, services: Services, kernel_id: str, _session_id: str
) -> dict[str, Any]:
    arguments = {"id": request.body_field("id", str)}
    return await ask_companion(services, kernel_id, f"keys-{step}", arguments)


async def kill(
    stage_or_task: str, request: Request, services: Services, kernel_id: str, session_id: str
) -> dict[str, Any]:
    arguments = {"session": session_id, "id": int(request.body_field("id", int))}
    return await ask_companion(services, kernel_id, f"kill-{stage_or_task}", arguments)


async def cancel(
    request: Request, services: Services, kernel_id: str, session_id: str
) -> dict[str, Any]:
    tag, jobs = request.body_field("tag", str), request.body_field("jobs", list)
    if not re.fullmatch(_RUN_TAG, tag) or any(type(job) is not int for job in jobs):
        raise BadRequest('The body must have a run\'s "tag", and a list of ids as "jobs".')
    arguments = {"session": session_id, "tag": tag, "jobs": jobs}
    try:
        return await ask_companion(services, kernel_id, "cancel", arguments)
    except Problem as problem:
        if problem.kind != "kernel-silent":
            raise
        raise Problem("cannot-cancel", problem.detail) from problem


def _application_of(services: Services, kernel_id: str, session_id: str) -> LiveApplication:
    session = read_session(services.kernels, kernel_id, session_id)
    if not session["api_url"] or not session["app_id"]:
        raise Problem("no-session")
    ca_files = session.get("ca_files", ())
    return LiveApplication(services.upstream, session["api_url"], session["app_id"], ca_files)
