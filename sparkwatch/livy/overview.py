"""The session panel's questions to an endpoint, which the gateway or a kernel answers."""

from __future__ import annotations

import time
from typing import Any

from ..endpoints.faults import EndpointFault
from .client import LivyClient
from .started_sessions import StartedSessions


def answer(client: LivyClient, request: dict[str, Any]) -> dict[str, Any]:
    if request["question"] == "check":
        return {"version": client.check(), "dialect": client.dialect.name}
    if request["question"] == "sessions":
        return {"sessions": list_sessions(client)}
    stop_session(client, request["id"], request["name"])
    return {}


def list_sessions(client: LivyClient) -> list[dict[str, Any]]:
    """Leaves out `conf`, which Livy shows unmasked for every user's session."""
    started, listed_at = StartedSessions(client.endpoint), time.time()
    sessions = client.sessions()
    started.keep_only(sessions, listed_at)
    return [
        {
            "id": each.id,
            "name": each.name,
            "state": each.state,
            "user": each.user,
            "app_id": each.app_id,
            "abandoned": started.is_abandoned(each),
        }
        for each in sessions
    ]


def stop_session(client: LivyClient, session_id: str, name: str | None) -> None:
    """`name` is the name that the user saw. It must match, since a restarted Livy reuses ids."""
    session = next((each for each in client.sessions() if each.id == session_id), None)
    if session and session.name != name:
        raise EndpointFault("http", f"Session {session_id} is another one by now, and was left.")
    if session:
        client.delete(session_id)
    StartedSessions(client.endpoint).remove(session_id)
