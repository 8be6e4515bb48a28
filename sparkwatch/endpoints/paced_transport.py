"""A transport that keeps to its endpoint's budget of requests, and to `Retry-After`."""

from __future__ import annotations

import hashlib
import re
import time
from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime, timezone
from email.utils import parsedate_to_datetime

from .budget import RequestBudget
from .endpoint import host_of
from .faults import EndpointFault, pause_fault
from .transport import Reply, Transport

#: For a 429 that names no time.
_DEFAULT_PAUSE_S = 1.0
_LONGEST_PAUSE_S = 900.0
#: The monitor's request is refused after this long, before the gateway would give up on it.
_MONITOR_WAIT_S = 20.0


class PacedTransport(Transport):
    def __init__(
        self, inner: Transport, per_minute: int | None = None, is_for_monitor: bool = False
    ) -> None:
        """`per_minute` is the default for the endpoint's `requests_per_minute`.

        The monitor gets only what cells leave of the budget.
        """
        super().__init__(inner.endpoint)
        per_minute = self.endpoint.requests_per_minute or per_minute
        self._inner = inner
        self._is_for_monitor = is_for_monitor
        # A service that has a limit counts all of a user's requests, whichever pool they are for.
        host = hashlib.sha256(host_of(self.endpoint.url).encode()).hexdigest()[:12]
        self.budget = RequestBudget(host if per_minute else self.endpoint.id, per_minute)

    def send(
        self, method: str, url: str, body: object, headers: Mapping[str, str], timeout: float
    ) -> Reply:
        """During a pause that the service has asked for, it raises and sends nothing."""
        if not self.is_endpoint_origin(url):
            return self._inner.send(method, url, body, headers, timeout)
        self._require_no_pause(url)
        self._wait_for_turn(url, timeout)
        self._require_no_pause(url)
        reply = self._inner.send(method, url, body, headers, timeout)
        if seconds := _pause_asked_in(reply):
            self.budget.start_pause(seconds, reply.status)
            self._require_no_pause(url)
        return reply

    def _require_no_pause(self, url: str) -> None:
        if pause := self.budget.pause():
            raise pause_fault(url, pause.status, pause.length_s, pause.left_s)

    def _wait_for_turn(self, url: str, timeout: float) -> None:
        if not self._is_for_monitor:
            time.sleep(min(self.budget.spend(), timeout))
            return
        give_up_at = time.monotonic() + _MONITOR_WAIT_S
        while wait_s := self.budget.spend_if_spare():
            if time.monotonic() + wait_s > give_up_at:
                message = f"Running cells use all the requests that {host_of(url)} allows."
                raise EndpointFault("http", message, 429, wait_s)
            time.sleep(wait_s)


def _pause_asked_in(reply: Reply) -> float | None:
    if reply.status != 429 and reply.status < 500:
        return None
    named = _retry_after(reply)
    if named is None:
        return _DEFAULT_PAUSE_S if reply.status == 429 else None
    return min(max(named, 0.0), _LONGEST_PAUSE_S)


def _retry_after(reply: Reply) -> float | None:
    """The header is in seconds, or a date. Fabric may name the time only in its message."""
    header = reply.headers.get("retry-after", "").strip()
    if re.fullmatch(r"\d+(\.\d+)?", header):
        return float(header)
    now = time.time()
    with suppress(ValueError):
        now = parsedate_to_datetime(reply.headers.get("date", "")).timestamp()
    with suppress(ValueError):
        return parsedate_to_datetime(header).timestamp() - now
    with suppress(ValueError):
        if said := re.search(rb"until: ([\d/]+ [\d:]+) ([AP]M)", reply.content[:2000]):
            # `%p` would depend on the locale. Without it, 12 o'clock is read as 0.
            morning = datetime.strptime(said[1].decode(), "%m/%d/%Y %I:%M:%S")
            afternoon_s = 12 * 3600 if said[2] == b"PM" else 0
            return morning.replace(tzinfo=timezone.utc).timestamp() + afternoon_s - now
    return None
