"""Sends a request that creates something, a session or a statement, so that it takes effect once.

After a 5xx or a lost connection, the service may or may not have taken the request. So it is sent
again only once the service has shown that it does not have what the request creates.
"""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import TypeVar

from ...endpoints.faults import EndpointFault
from ...endpoints.patience import Patience
from .interrupts import holding_interrupts

_T = TypeVar("_T")

#: The pauses before each look. A proxy can give up on a request that the service then takes.
_LOOK_AFTER_S = (0.5, 2.0)


def deliver_once(
    send: Callable[[], _T],
    find: Callable[[], _T | None],
    on_delivered: Callable[[_T], None],
    patience: Patience,
) -> _T:
    """`find` looks for what an earlier `send` has created.

    No first interrupt comes between the delivery and `on_delivered`, so the caller can undo it.
    """
    while True:
        with holding_interrupts():
            outcome = _try_once(send, find, patience)
            if not isinstance(outcome, EndpointFault):
                on_delivered(outcome)
                return outcome
        patience.wait_out(outcome)


def _try_once(
    send: Callable[[], _T], find: Callable[[], _T | None], patience: Patience
) -> _T | EndpointFault:
    """Returns the fault if the request is known to have had no effect."""
    try:
        return send()
    except EndpointFault as raised:
        fault = raised
    if fault.status == 429 or not (fault.is_transient or fault.status == 404):
        return fault
    for pause_s in _LOOK_AFTER_S:
        time.sleep(pause_s)
        try:
            found = patience.call(find)
        except EndpointFault:
            if fault.status == 404:
                return fault
            message = f"{fault} The request may have arrived, so it was not sent again."
            raise EndpointFault(fault.kind, message, fault.status) from None
        if found is not None:
            return found
    return fault
