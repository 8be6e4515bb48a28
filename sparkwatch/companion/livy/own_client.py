"""The Livy session of our own magics: starts it or attaches to it, and lets go of it."""

from __future__ import annotations

import time
from contextlib import suppress

from ...configuration.configuration import Configuration
from ...configuration.request import CELL_ORIGIN, layers_of
from ...configuration.units import size_in_bytes
from ...endpoints.faults import EndpointFault
from ...livy.client import LivyClient
from ...livy.creation import body_to_post, creation_body
from ...livy.replies import SessionInfo
from ..description.description import Description
from ..errors import SessionError
from ..hooks.kernel_exit import at_exit
from . import snippets
from .execution import PATIENCE_S, require_alive, run_unlisted, with_retries
from .follower import LivyFollower
from .interrupts import holding_interrupts
from .sessions import LivySessions

_READY_CHECK_S = 0.02
#: Jupyter gives a kernel five seconds to shut down.
_EXIT_WAIT_S = 2.0


class OwnClient:
    def __init__(self, description: Description, sessions: LivySessions) -> None:
        self._description = description
        self._sessions = sessions
        self.client: LivyClient | None = None
        self.follower: LivyFollower | None = None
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
        follower.opened(info, is_started_here=False)
        self._wait_until_ready(follower)
        self._ask_driver_for_ui(follower)
        return follower

    def start(self, configuration: Configuration) -> LivyFollower:
        """Start a session in place of the present session, if there is any.

        The old session is stopped only once the new one runs, so that a failed start loses nothing.
        It is stopped earlier if the new session needs its name, or is queued and may need its
        resources.
        """
        client, description = self.client, self._description
        assert client is not None
        defaults = Configuration.of(client.endpoint.session)
        body = creation_body(configuration.over(defaults), client.dialect, description.target)
        if self.follower and self.follower.info and self.follower.info.name == body["name"]:
            self.release()
        requested = layers_of(
            ("Sparkwatch", Configuration.of(body).settings()),
            ("endpoint's settings", defaults.settings()),
            (CELL_ORIGIN, configuration.settings()),
        )
        follower, posted = None, body_to_post(body, client.dialect)
        try:
            with holding_interrupts():
                info = with_retries(lambda: client.create(posted), only_throttled=True)
                follower = self._sessions.add(client, "sparkwatch", requested)
                self._sessions.start_emitter(follower, body)
                follower.opened(info, is_started_here=True)
            if self.live_follower:
                self._wait_until_ready(follower, or_queued=True)
            self.release()
            self.follower = follower
            self._wait_until_ready(follower)
        except (EndpointFault, SessionError, KeyboardInterrupt):
            with suppress(EndpointFault):
                if follower:
                    follower.stop(_EXIT_WAIT_S)
            raise
        self._ask_driver_for_ui(follower)
        return follower

    def release(self) -> None:
        if self.follower:
            self.follower.leave()
        self.follower = None

    def _wait_until_ready(self, follower: LivyFollower, or_queued: bool = False) -> None:
        while follower.session.state == "starting" and not (or_queued and follower.is_queued):
            if follower.failing_since and time.monotonic() - follower.failing_since > PATIENCE_S:
                follower.refresh()
            time.sleep(_READY_CHECK_S)
            follower.touch_if_due()
        require_alive(follower)

    def _ask_driver_for_ui(self, follower: LivyFollower) -> None:
        """Done before the user's first statement, so that it delays none of them."""
        info = follower.info
        code = snippets.locating(info.kind) if info and info.state == "idle" else None
        if code and info and not info.ui_url and not follower.session.api_url:
            with suppress(EndpointFault):
                answer = run_unlisted(follower, *code)
                if place := snippets.read_location(answer):
                    follower.ui_locator.note_driver_reply(*place)

    def _leave_at_exit(self) -> None:
        if self.follower:
            with suppress(EndpointFault):
                self.follower.leave(_EXIT_WAIT_S)
