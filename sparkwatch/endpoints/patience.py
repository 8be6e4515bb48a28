"""Waits out the faults of an endpoint that are likely to pass, each for a limited time."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import TypeVar

from .faults import EndpointFault

_T = TypeVar("_T")

_LONGEST_PAUSE_S = 5.0
#: How often a waiter is called during a pause, and so how soon it can end the wait.
_STEP_S = 0.2


@dataclass(frozen=True)
class Limits:
    """How long each kind of fault is waited out, in seconds."""

    #: The service has asked for a pause, and so is known to be there.
    throttled_s: float = 1800.0
    failing_s: float = 120.0
    unreachable_s: float = 120.0
    not_found_s: float = 0.0

    def at_most(self, seconds: float) -> Limits:
        return Limits(*(min(getattr(self, each.name), seconds) for each in fields(self)))


class Patience:
    """Make a new one for each thing that is waited for."""

    def __init__(
        self, limits: Limits, while_waiting: Callable[[EndpointFault], None] = lambda _fault: None
    ) -> None:
        """`while_waiting` is called again and again. It may show the cause, or raise."""
        self._limits = limits
        self._while_waiting = while_waiting
        self._first_seen: dict[str, float] = {}

    def call(self, request: Callable[[], _T]) -> _T:
        """Only for a request that does no harm if it arrives twice."""
        while True:
            try:
                return request()
            except EndpointFault as fault:
                self.wait_out(fault)

    def require_time_left(self, fault: EndpointFault) -> float:
        """Raises the fault if it has lasted too long. Returns how long it has lasted."""
        kind, now = _limit_name_of(fault), time.monotonic()
        waited_s = now - self._first_seen.setdefault(kind, now)
        if waited_s + (fault.retry_after_s or 0) >= getattr(self._limits, kind):
            raise fault
        return waited_s

    def wait_out(self, fault: EndpointFault) -> None:
        """Pauses before the next try. Raises the fault if it is lasting, or has lasted too long."""
        if not fault.is_transient and fault.status != 404:
            raise fault
        waited_s = self.require_time_left(fault)
        end = time.monotonic() + (fault.retry_after_s or min(0.1 + waited_s / 2, _LONGEST_PAUSE_S))
        while (left_s := end - time.monotonic()) > 0:
            self._while_waiting(fault)
            time.sleep(min(left_s, _STEP_S))


def _limit_name_of(fault: EndpointFault) -> str:
    if fault.status == 429 or fault.retry_after_s:
        return "throttled_s"
    if fault.status == 404:
        return "not_found_s"
    return "failing_s" if fault.status else "unreachable_s"
