"""Deletes a session in Livy: now if the service lets it, and otherwise later."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from ...endpoints.faults import EndpointFault
from ...endpoints.patience import Patience
from ...livy.client import DELETE_WAIT_S, LivyClient
from ...livy.late_deletion import delete_later
from ..description.session import LivyFacts
from .contact import Contact

#: A person who stops a session should soon learn that Livy is down.
_UNREACHABLE_S = 2.0


class Deletion:
    def __init__(self, client: LivyClient, facts: LivyFacts, contact: Contact) -> None:
        self._client = client
        self._facts = facts
        self._contact = contact

    def carry_out(self, limit_s: float, begin: Callable[[float], bool]) -> bool:
        """Waits out passing faults for up to `limit_s`. Returns False if it is left for later.

        `begin` is given a time limit for its requests, and says whether the session is there.
        """
        client, session_id, timeout = self._client, self._facts.id, min(limit_s, DELETE_WAIT_S)
        limits = replace(client.limits, unreachable_s=_UNREACHABLE_S).at_most(limit_s)
        patience = Patience(limits, self._contact.note)
        try:
            if session_id and patience.call(lambda: begin(timeout)):
                patience.call(lambda: client.delete(session_id, timeout))
        except EndpointFault as fault:
            if fault.status == 404:
                self.leave_for_later()  # It has most likely gone, but the 404 may yet pass.
            elif fault.is_transient and self.leave_for_later():
                return False
            else:
                raise
        return True

    def leave_for_later(self) -> bool:
        """Only where no heartbeat would end the session, and its login is in our settings."""
        client, facts = self._client, self._facts
        is_possible = not client.dialect.has_heartbeat and facts.client == "sparkwatch"
        if is_possible and facts.id:
            delete_later(client.endpoint, facts.id)
        return is_possible
