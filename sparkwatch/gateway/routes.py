"""The gateway's routes, and the one function that answers a request to any of them.

A request names a kernel, a session or an endpoint. The only address that it can give is that of
an event log, which must be below a configured folder.
"""

from __future__ import annotations

import json
import re
from collections.abc import AsyncIterator, Awaitable, Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, Literal

from ..endpoints.faults import EndpointFault
from ..stores.faults import StoreFault
from . import configure_routes, endpoint_routes, history_routes, log_routes, session_routes
from .messages import BadRequest, Request, Response, success_body
from .problems import Problem
from .services import Services

_ID_PATTERNS = {"kernel": r"([\w-]+)", "session": "([0-9a-f]+)", "endpoint": "([0-9a-f]+)"}


@dataclass(frozen=True)
class Route:
    method: Literal["GET", "POST"]
    path: str
    #: What the user must be allowed to do. The caller of `answer` checks it.
    permission: Literal["read", "execute"]
    #: Takes the request, the services, and then the ids in the path.
    handle: Callable[..., Awaitable[dict[str, Any] | AsyncIterator[bytes]]]

    @cached_property
    def pattern(self) -> str:
        """A regular expression, with a group for each id in the path."""
        return self.path.format_map(_ID_PATTERNS)


_KERNEL = "kernels/{kernel}"
_SESSION = _KERNEL + "/sessions/{session}"
_ENDPOINT = "endpoints/{endpoint}"

#: No two routes have the same path.
ROUTES = (
    Route("GET", _KERNEL, "read", session_routes.describe),
    Route("GET", f"{_SESSION}/read", "read", session_routes.read_paths),
    Route("GET", f"{_SESSION}/final", "read", session_routes.final_record),
    Route("GET", f"{_SESSION}/settings", "read", session_routes.settings),
    Route("GET", f"{_SESSION}/log", "read", partial(session_routes.forward, "log")),
    Route("GET", f"{_SESSION}/emitter", "read", partial(session_routes.forward, "emitter")),
    Route("GET", f"{_SESSION}/batches", "read", partial(session_routes.forward, "batches")),
    Route("GET", f"{_SESSION}/executor-log", "read", session_routes.executor_log),
    Route("POST", f"{_SESSION}/cancel", "execute", session_routes.cancel),
    Route("POST", f"{_SESSION}/stop", "execute", partial(session_routes.forward, "stop")),
    Route("POST", f"{_SESSION}/kill/stage", "execute", partial(session_routes.kill, "stage")),
    Route("POST", f"{_SESSION}/kill/task", "execute", partial(session_routes.kill, "task")),
    Route(
        "POST",
        f"{_SESSION}/keys/preview",
        "execute",
        partial(session_routes.ask_of_keys, "preview"),
    ),
    Route(
        "POST", f"{_SESSION}/keys/start", "execute", partial(session_routes.ask_of_keys, "start")
    ),
    Route("POST", f"{_SESSION}/keys/wait", "execute", partial(session_routes.follow_keys, "wait")),
    Route(
        "POST", f"{_SESSION}/keys/cancel", "execute", partial(session_routes.follow_keys, "cancel")
    ),
    # These two need `execute`, since they can read any file that the user's code can read. The
    # check reads a file when the cell says `%%configure --file`.
    Route("POST", f"{_SESSION}/first-part", "execute", session_routes.start_of_file),
    Route("POST", f"{_KERNEL}/configure/check", "execute", configure_routes.check),
    Route("POST", "configure/edit", "read", configure_routes.edit),
    Route("GET", "overview", "read", endpoint_routes.overview),
    Route("GET", f"{_ENDPOINT}/sessions", "read", endpoint_routes.livy_sessions),
    Route("GET", f"{_ENDPOINT}/check", "read", endpoint_routes.check_livy),
    Route("POST", f"{_ENDPOINT}/stop", "execute", endpoint_routes.stop_livy_session),
    Route("GET", f"{_ENDPOINT}/defaults", "read", endpoint_routes.cluster_defaults),
    Route("GET", f"{_ENDPOINT}/applications", "read", history_routes.applications),
    Route("GET", f"{_ENDPOINT}/read", "read", history_routes.read_path),
    Route("GET", "logs/folders", "read", log_routes.folders),
    Route("GET", "logs/files", "read", log_routes.files),
    Route("GET", "logs/content", "read", log_routes.content),
)


async def answer(request: Request, services: Services) -> Response:
    """Passes a request to its route.

    If the kernel, Spark or an endpoint cannot answer, the response is still a 200, with a
    `problem`. The gateway itself has worked, and a server should not log an error at each poll.
    """
    for route in ROUTES:
        if match := re.fullmatch(route.pattern, request.path):
            break
    else:
        return _error(404, "Not Found")
    if request.method != route.method:
        return _error(405, "Method Not Allowed")
    try:
        content = await route.handle(request, services, *match.groups())
    except BadRequest as error:
        return _error(400, str(error))
    except EndpointFault as fault:
        content = Problem.of_endpoint(fault.kind, str(fault)).as_content()
    except StoreFault as fault:
        content = Problem("refused", str(fault)).as_content()
    except Problem as problem:
        content = problem.as_content()
    if not isinstance(content, dict):
        return Response(200, "", stream=content)
    return Response(200, success_body(content))


def _error(status: int, message: str) -> Response:
    """In the shape of the errors of Jupyter's own API."""
    return Response(status, json.dumps({"message": message, "reason": None}))
