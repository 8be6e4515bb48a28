"""A session's state for `%sparkwatch status`, in the words of the session panel."""

from __future__ import annotations

import time
from urllib.parse import quote

from ...endpoints.faults import EndpointFault
from ..description.session import Session
from ..spark_ui.address_check import RefusedUrl, require_allowed
from ..spark_ui.direct_transport import DirectTransport

#: A Connect session is described in the background, which a cell can overtake.
_DESCRIBING_WAIT_S = 10.0
_ANSWER_WAIT_S = 10.0


def state_of(session: Session) -> str:
    if session.livy and session.is_alive:
        return session.livy.state or session.state
    deadline = time.monotonic() + _DESCRIBING_WAIT_S
    while _is_being_described(session) and time.monotonic() < deadline:
        time.sleep(0.05)
    if session.state != "running":
        return "stopped" if session.state == "failed" else session.state
    return ", ".join(filter(None, ["running", _activity_of(session)]))


def _is_being_described(session: Session) -> bool:
    is_described = session.api_url or session.ui_problem
    return session.kind == "connect" and session.is_alive and not is_described


def _activity_of(session: Session) -> str | None:
    """None if Spark's UI does not tell."""
    if not session.api_url or not session.app_id:
        return None
    url = f"{session.api_url}/api/v1/applications/{quote(session.app_id)}/jobs?status=running"
    try:
        require_allowed(url)
        jobs = DirectTransport().call("GET", url, timeout=_ANSWER_WAIT_S)
    except RefusedUrl:
        return None
    except EndpointFault as fault:
        return "but its driver is gone or silent" if fault.kind == "connection" else None
    if not isinstance(jobs, list):
        return None
    # A Connect server also runs the jobs of other clients.
    is_busy = any((session.client_id or "") in str(job.get("jobTags")) for job in jobs)
    return "busy" if is_busy else "idle"
