"""Whether Livy answers about a session at the moment, and since when it has not."""

from __future__ import annotations

import time

from ...endpoints.faults import EndpointFault
from ..description.description import Description
from ..description.session import LivyFacts


class Contact:
    def __init__(self, description: Description, facts: LivyFacts) -> None:
        self._description = description
        self._facts = facts
        #: The latest request's fault. None if that request succeeded.
        self.fault: EndpointFault | None = None
        self._missing_since: float | None = None

    def note(self, fault: EndpointFault | None) -> None:
        """Shows the fault under a waiting cell, or with None takes it away."""
        self.fault = fault
        if not fault or fault.status != 404:
            self._missing_since = None
        message = str(fault) if fault else None
        if message != self._facts.fault:
            with self._description.changing():
                self._facts.fault = message

    def note_missing(self) -> float:
        """Note a 404 for the session itself. Returns how long there has been no other answer."""
        self._missing_since = self._missing_since or time.monotonic()
        return time.monotonic() - self._missing_since
