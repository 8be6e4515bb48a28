"""The Livy session of our own magics: starts it or attaches to it, and lets go of it."""

from __future__ import annotations

import time
from contextlib import suppress
from math import inf
from typing import Any

from ...configuration.configuration import Configuration
from ...configuration.request import CELL_ORIGIN, SettingsLayer, layers_of
from ...configuration.units import size_in_bytes
from ...endpoints.faults import EndpointFault
from ...endpoints.patience import Patience
from ...livy.client import DELETE_WAIT_S, LivyClient
from ...livy.creation import creation_body
from ...livy.replies import SessionInfo
from ..description.description import Description
from ..errors import SessionError
from ..hooks.kernel_exit import at_exit
from . import snippets
from .execution import run_unlisted
from .follower import LivyFollower
from .sessions import LivySessions
from .start import NoRoom, SessionStart, wait_until_ready

#: Jupyter gives a kernel five seconds to shut down.
_EXIT_WAIT_S = 2.0
#: A service may take this long to free the room of a session that was stopped.
_FREEING_S = 120.0
_RETRY_FOR_ROOM_S = 5.0


class OwnClient:
    def __init__(self, description: Description, sessions: LivySessions) -> None:
        self._description = description
        self._sessions = sessions
        self.client: LivyClient | None = None
        self.follower: LivyFollower | None = None
        self._stopped_at = -inf
        at_exit(self._leave_at_exit)

    @property
    def live_follower(self) -> LivyFollower | None:
        return self.follower if self.follower and self.follower.session.is_alive else None

    def connect(self, client: LivyClient, version: str | None) -> None:
        endpoint = client.endpoint
        self.client = client
        with self._description.changing():
            target = self._description.target
            target.client, target.master, target.spark_version = "livy", endpoint.master, None
            target.livy_version = version
            target.missing_fields = list(client.dialect.missing_fields)
            target.container_limit = size_in_bytes(endpoint.max_container_memory or "")

    def attach(self, info: SessionInfo) -> LivyFollower:
        assert self.client is not None
        requested = layers_of(("Livy's record", Configuration.of(info.body).settings()))
        follower = self.follower = self._sessions.add(self.client, "sparkwatch", requested)
        follower.on_stopped = self._note_stop
        follower.opened(info, is_started_here=False)
        wait_until_ready(follower)
        with suppress(EndpointFault):
            patience = Patience(self.client.first_limits, follower.contact.note)
            earlier = patience.call(lambda: follower.client.statements(info.id))
            follower.statements.note_seen(earlier)
        follower.contact.note(None)
        self._ask_driver_for_ui(follower)
        return follower

    def start(self, configuration: Configuration, stops_first: bool = False) -> LivyFollower:
        """Start a session in place of the present session, if there is any.

        The old session is stopped only once the new one runs, so that a failed start loses nothing.
        It is stopped earlier if that is asked for, if the new session needs its name, or if the new
        one is in YARN's queue.
        """
        client, old = self.client, self.follower
        assert client is not None
        defaults = Configuration.of(client.endpoint.session)
        asked = configuration.over(defaults)
        body = creation_body(asked, client.dialect, self._description.target)
        needs_its_name = old and old.info and old.info.name == body["name"]
        if old and stops_first:
            old.stop(inf)
        elif needs_its_name and client.dialect.reuses_ids:
            self.release()
        requested = layers_of(
            ("Sparkwatch", Configuration.of(body).settings()),
            ("endpoint's settings", defaults.settings()),
            (CELL_ORIGIN, configuration.settings()),
        )
        while True:
            try:
                return self._start_once(body, requested, has_own_name="name" in asked.fields)
            except NoRoom as no_room:
                if self.live_follower:
                    raise self._offer_to_stop(no_room) from None
                if time.monotonic() - self._stopped_at > _FREEING_S:
                    raise SessionError(str(no_room)) from None
                time.sleep(_RETRY_FOR_ROOM_S)

    def release(self, limit_s: float = DELETE_WAIT_S) -> None:
        if self.follower:
            self.follower.leave(limit_s)
        self.follower = None

    def _start_once(
        self, body: dict[str, Any], requested: list[SettingsLayer], has_own_name: bool
    ) -> LivyFollower:
        assert self.client is not None
        follower = self._sessions.add(self.client, "sparkwatch", requested)
        start = SessionStart(follower, body, has_own_name)
        try:
            start.post(lambda: self._sessions.start_emitter(follower, body))
            if self.live_follower:
                start.wait_beside_old_session()
            self.release()
            self.follower = follower
            start.wait()
        except (EndpointFault, SessionError, NoRoom, KeyboardInterrupt):
            with suppress(EndpointFault):
                follower.stop(_EXIT_WAIT_S)
            raise
        follower.on_stopped = self._note_stop
        self._ask_driver_for_ui(follower)
        return follower

    def _offer_to_stop(self, no_room: NoRoom) -> SessionError:
        assert self.follower is not None
        old, ending = self.follower.facts, no_room.follower.session.ending
        if ending:
            with self._description.changing():
                ending.lacked_room = True
        return SessionError(
            f"{old.endpoint['name']} has no room for a new session beside session {old.id}. "
            f"{no_room.cause}\nNothing was changed, and session {old.id} is still running. To stop "
            "it first, run this cell as %%configure --stop-first, or after %sparkwatch stop."
        )

    def _note_stop(self) -> None:
        self._stopped_at = time.monotonic()

    def _ask_driver_for_ui(self, follower: LivyFollower) -> None:
        """Done before the user's first statement, so that it delays none of them."""
        info, dialect = follower.info, follower.client.dialect
        if not info or info.state != "idle" or info.ui_url or follower.session.api_url:
            return
        code = snippets.locating(info.kind, dialect.spark_context)
        if code and not (dialect.api_url and info.app_id):
            with suppress(EndpointFault):
                answer = run_unlisted(follower, *code)
                if place := snippets.read_location(answer):
                    follower.ui_locator.note_driver_reply(*place)

    def _leave_at_exit(self) -> None:
        if self.follower:
            with suppress(EndpointFault):
                self.follower.leave(_EXIT_WAIT_S)
