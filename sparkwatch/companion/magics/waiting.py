"""Patience for a magic that has no session yet, and so no monitor to say why it waits."""

from __future__ import annotations

import sys
import time

from ...endpoints.faults import EndpointFault
from ...endpoints.patience import Patience
from ...livy.client import LivyClient

#: A shorter wait is not worth a line in the notebook.
_NOTICEABLE_S = 3.0


def telling_patience(client: LivyClient) -> Patience:
    began, told = time.monotonic(), set()

    def tell(fault: EndpointFault) -> None:
        is_long = time.monotonic() - began + (fault.retry_after_s or 0) > _NOTICEABLE_S
        if is_long and fault.status and fault.status not in told:
            told.add(fault.status)
            print(f"Waiting for Livy. {fault}", file=sys.stderr)

    return Patience(client.first_limits, tell)
