"""The endpoints in Jupyter's and sparkmagic's configuration, each with its transport."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ..endpoints.configured import Endpoints, configured_endpoints
from ..endpoints.http_transport import HttpTransport
from .problems import Problem


class EndpointDirectory:
    def __init__(self, configured: Mapping[str, Any]) -> None:
        """`configured` is the value of the setting `Sparkwatch.endpoints`."""
        self._configured = configured
        self._transports: dict[str, HttpTransport] = {}
        histories = self.read().of_type("history")
        #: If exactly one History Server is configured, it is the default for every session.
        self.history_url = histories[0].url if len(histories) == 1 else None

    def read(self) -> Endpoints:
        """Reads sparkmagic's file each time, since that can change while the server runs."""
        return configured_endpoints(self._configured)

    def transport(self, endpoint_id: str, type: str) -> HttpTransport:
        endpoint = next(
            (each for each in self.read().of_type(type) if each.id == endpoint_id), None
        )
        if endpoint is None:
            raise Problem("no-endpoint")
        known = self._transports.get(endpoint_id)
        if known is None or known.endpoint != endpoint:
            known = self._transports[endpoint_id] = HttpTransport(endpoint)
        return known
