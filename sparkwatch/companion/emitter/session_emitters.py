"""Which emitter serves each session."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..description.description import Description
from ..description.session import Session

if TYPE_CHECKING:
    from .emitter import Emitter


class SessionEmitters:
    def __init__(self, description: Description) -> None:
        self._description = description
        self._by_session_id: dict[str, Emitter | None] = {}

    def add(self, session: Session, emitter: Emitter | None) -> None:
        """`emitter` is None on a platform that runs its own, such as Synapse."""
        self._by_session_id[session.id] = emitter
        with self._description.changing():
            session.has_emitter = True

    def status(self, session_id: str) -> dict[str, Any]:
        if emitter := self._by_session_id.get(session_id):
            return emitter.status()
        note = "The platform runs its own emitter, and was given the keys."
        return {"destinations": [], "notes": [note], "isDone": True}
