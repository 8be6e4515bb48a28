"""Which of the kernel's sessions the magics act on."""

from __future__ import annotations

from contextlib import suppress

from ...endpoints.faults import EndpointFault
from ..description.description import Description
from ..description.session import Session
from ..livy.sessions import LivySessions


class CurrentSession:
    def __init__(self, description: Description, livy: LivySessions) -> None:
        self._description = description
        self._livy = livy

    def latest(self) -> Session | None:
        """The newest session that is alive, or else the newest that has ended.

        Once the kernel uses Livy, only Livy's sessions count. Until then, only the others do.
        """
        uses_livy = self._description.target.is_livy
        ours = [each for each in self._description.sessions if (each.kind == "livy") == uses_livy]
        # A Connect server inside the kernel is seen as two sessions. The notebook uses the client.
        alive = sorted((each for each in ours if each.is_alive), key=lambda s: s.kind == "connect")
        return next(reversed(alive or ours), None)

    def running(self) -> Session | None:
        """Asks Livy first, since one of its sessions may have ended unnoticed."""
        for follower in self._livy.followers:
            with suppress(EndpointFault):
                follower.refresh()
        session = self.latest()
        return session if session and session.is_alive else None
