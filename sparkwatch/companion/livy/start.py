"""Asks Livy for one session, and waits until it is ready."""

from __future__ import annotations

import time
from collections.abc import Callable
from itertools import islice
from math import inf
from typing import Any

from ...endpoints.faults import EndpointFault
from ...endpoints.patience import Limits, Patience
from ...livy import azure_states
from ...livy.creation import body_to_post
from ...livy.log_clues import tells_of_no_room
from ...livy.replies import SessionInfo
from ..errors import SessionError
from .delivery import deliver_once
from .execution import require_alive
from .follower import LivyFollower

_READY_CHECK_S = 0.02
#: Synapse and Fabric queue every session for a second or two, even in an empty pool.
_BRIEF_QUEUE_S = 10.0
#: A start that takes this long, outside any queue, is stuck.
_LONGEST_START_S = 1800.0
#: A session that was made a moment ago is among this many of the newest.
_NEWEST = 100


class NoRoom(Exception):
    """The service has refused or queued the session, since its pool is full."""

    def __init__(self, follower: LivyFollower, cause: str) -> None:
        super().__init__(f"{follower.client.endpoint.name} has no room for the session. {cause}")
        self.follower = follower
        self.cause = cause


class SessionStart:
    def __init__(self, follower: LivyFollower, body: dict[str, Any], has_own_name: bool) -> None:
        """`has_own_name` means that the user chose the name, so other sessions may have it."""
        self._follower = follower
        self._client = follower.client
        self._body = body_to_post(body, follower.client.dialect)
        self._has_own_name = has_own_name
        self._patience = Patience(self._client.first_limits, self._while_waiting)

    def post(self, on_created: Callable[[], None]) -> None:
        follower = self._follower

        def on_delivered(info: SessionInfo) -> None:
            on_created()
            follower.opened(info, is_started_here=True)

        def send() -> SessionInfo:
            if follower.is_cell_cancelled():
                raise SessionError("The cell was cancelled before Livy had its session.")
            return self._client.create(self._body)

        def find() -> SessionInfo | None:
            return next((each for each in self._namesakes() if each.id not in earlier), None)

        try:
            namesakes = self._patience.call(self._namesakes) if self._has_own_name else []
            earlier = {each.id for each in namesakes}
            deliver_once(send, find, on_delivered, self._patience)
        except EndpointFault as fault:
            follower.fail(str(fault))
            if tells_of_no_room(str(fault)):
                raise NoRoom(follower, str(fault)) from None
            raise

    def wait_beside_old_session(self) -> None:
        """Returns once the session is ready, or in YARN's queue, which every session passes."""
        follower, queued_since = self._follower, inf

        def is_in_yarns_queue() -> bool:
            nonlocal queued_since
            is_in_pools_queue = follower.facts.phase == azure_states.QUEUED
            if not is_in_pools_queue or follower.contact.fault:  # The phase is then out of date.
                queued_since = inf
                return follower.is_queued and not is_in_pools_queue
            queued_since = min(queued_since, time.monotonic())
            if time.monotonic() - queued_since > _BRIEF_QUEUE_S:
                follower.fail("It stayed in the pool's queue.")
                raise NoRoom(follower, "The new one stayed in the pool's queue, and was withdrawn.")
            return False

        self.wait(until=is_in_yarns_queue)

    def wait(self, until: Callable[[], bool] = lambda: False) -> None:
        try:
            wait_until_ready(self._follower, until)
        except SessionError:
            ending = self._follower.session.ending
            if ending and tells_of_no_room(ending.cause):
                raise NoRoom(self._follower, ending.cause) from None
            raise

    def _namesakes(self) -> list[SessionInfo]:
        newest = islice(self._client.sessions(), _NEWEST)
        return [each for each in newest if each.name == self._body["name"] and not each.has_ended]

    def _while_waiting(self, fault: EndpointFault) -> None:
        self._follower.contact.note(fault)


def wait_until_ready(follower: LivyFollower, until: Callable[[], bool] = lambda: False) -> None:
    """The follower's own thread polls Livy. A queue is waited in for as long as the user likes."""
    moved_at, patience = time.monotonic(), None
    while follower.session.state == "starting" and not until():
        if fault := follower.contact.fault:
            # A login can be renewed meanwhile, and the follower decides what a 404 means.
            patience = patience or Patience(Limits(not_found_s=inf))
            patience.require_time_left(fault)
        else:
            patience = None
        if follower.is_queued:
            moved_at = time.monotonic()
        elif time.monotonic() - moved_at > _LONGEST_START_S:
            minutes, phase = _LONGEST_START_S / 60, follower.facts.phase
            follower.fail(f"It was given up after {minutes:.0f} min. Its last phase was: {phase}.")
        time.sleep(_READY_CHECK_S)
        follower.touch_if_due()
    require_alive(follower)
