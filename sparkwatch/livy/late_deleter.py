"""The process that `delete_later` starts."""

from __future__ import annotations

import json
import sys
from contextlib import suppress

from ..endpoints.endpoint import Endpoint
from ..endpoints.faults import EndpointFault
from ..endpoints.http_transport import HttpTransport
from ..endpoints.patience import Patience
from .client import LivyClient
from .started_sessions import StartedSessions


def main() -> None:
    order = json.load(sys.stdin)
    client = LivyClient(HttpTransport(Endpoint(**order["endpoint"])))
    with suppress(EndpointFault):
        Patience(client.limits).call(lambda: client.delete(order["id"]))
        StartedSessions(client.endpoint).remove(order["id"])
