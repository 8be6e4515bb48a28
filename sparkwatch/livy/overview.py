"""The session panel's questions to an endpoint, which the gateway or a kernel answers."""

from __future__ import annotations

import re
import time
from contextlib import suppress
from itertools import islice
from typing import Any

from ..endpoints.faults import EndpointFault
from ..endpoints.patience import Patience
from .client import LivyClient
from .replies import SessionInfo
from .started_sessions import StartedSessions

MAX_SESSIONS = 2000
#: The panel asks again and again, so it gets fewer from a service whose pages are small.
_PANEL_PAGES = 20
#: A person waits for the answer, and the gateway does not wait long for a kernel.
_PANEL_PATIENCE_S = 5.0


def answer(client: LivyClient, request: dict[str, Any]) -> dict[str, Any]:
    if request["question"] == "check":
        return {"version": client.check(), "dialect": client.dialect.name}
    if request["question"] == "sessions":
        most = _PANEL_PAGES * client.dialect.page_size
        sessions = list_sessions(client, most=most)
        return {"sessions": sessions, "is_cut": len(sessions) == most}
    stop_session(client, request["id"], request["name"])
    return {}


def list_sessions(
    client: LivyClient, patience: Patience | None = None, most: int = MAX_SESSIONS
) -> list[dict[str, Any]]:
    """The newest sessions, the oldest of them first.

    It leaves out `conf`, which Livy shows unmasked for every user's session.
    """
    started, listed_at = StartedSessions(client.endpoint), time.time()
    sessions = list(islice(client.sessions(patience or _panel_patience(client)), most))
    if len(sessions) < most:
        started.keep_only(sessions, listed_at)
    return [
        {
            "id": each.id,
            "name": each.name,
            "state": each.state,
            "user": each.user,
            "app_id": each.app_id,
            "abandoned": started.is_abandoned(each),
            "ended": each.has_ended,
        }
        for each in reversed(sessions)
    ]


def find_session(client: LivyClient, id_or_name: str, patience: Patience) -> SessionInfo | None:
    """Of several sessions with that name, the newest that is alive, or else the newest."""
    if not client.dialect.reuses_ids and re.fullmatch(r"\d+|[\da-fA-F-]{36}", id_or_name):
        with suppress(EndpointFault):
            return client.session(id_or_name)
    ended = None
    for session in islice(client.sessions(patience), MAX_SESSIONS):
        if session.id == id_or_name or (session.name == id_or_name and not session.has_ended):
            return session
        if session.name == id_or_name:
            ended = ended or session
    return ended


def stop_session(client: LivyClient, session_id: str, name: str | None) -> None:
    """`name` is the name that the user saw. It must match, since a restarted Livy reuses ids."""
    is_listed, patience = True, _panel_patience(client)
    if client.dialect.reuses_ids:
        session = next((each for each in client.sessions(patience) if each.id == session_id), None)
        if session and session.name != name:
            message = f"Session {session_id} is another one by now, and was left."
            raise EndpointFault("http", message)
        is_listed = session is not None
    if is_listed:
        patience.call(lambda: client.delete(session_id))
    StartedSessions(client.endpoint).remove(session_id)


def _panel_patience(client: LivyClient) -> Patience:
    limit_s = _PANEL_PATIENCE_S if client.dialect.is_managed else 0
    return Patience(client.first_limits.at_most(limit_s))
