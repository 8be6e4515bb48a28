"""Whether Livy answers about a session at the moment, and since when it has not."""

from __future__ import annotations

import time

from ...endpoints.faults import EndpointFault
from ...livy.client import LivyClient
from ..description.description import Description
from ..description.session import LivyFacts


class Contact:
    def __init__(self, description: Description, facts: LivyFacts, client: LivyClient) -> None:
        self._description = description
        self._facts = facts
        self._client = client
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

    def tells_of_loss(self, fault: EndpointFault) -> bool:
        """Whether this fault, of a request for the session itself, means that it has gone."""
        if fault.status != 404:
            return False
        self._missing_since = self._missing_since or time.monotonic()
        is_lasting = time.monotonic() - self._missing_since >= self._client.dialect.passing_404_s
        return is_lasting or self._client.is_surely_missing(fault)
