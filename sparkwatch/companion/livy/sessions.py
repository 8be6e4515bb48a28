"""The Livy sessions of this kernel, whether our magics or sparkmagic hold them.

Every kernel builds this list as it starts, so Livy's client is imported only once it has an entry.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Literal

from ..description.description import Description
from ..emitter.session_emitters import SessionEmitters
from ..errors import Refusal
from ..hooks.quiet import quietly
from ..runs.threads import RunsByThread

if TYPE_CHECKING:
    from ...configuration.request import SettingsLayer
    from ...endpoints.transport import Reply
    from ...livy.client import LivyClient
    from .follower import LivyFollower


class LivySessions:
    def __init__(
        self,
        description: Description,
        threads: RunsByThread,
        emitters: SessionEmitters,
        open_control_port: Callable[[], None],
    ) -> None:
        self._description = description
        self._threads = threads
        self._emitters = emitters
        self._open_control_port = open_control_port
        #: Oldest first. The list is replaced and never changed, so any thread may loop over it.
        self.followers: list[LivyFollower] = []

    def add(
        self,
        client: LivyClient,
        held_by: Literal["sparkwatch", "sparkmagic"],
        requested: list[SettingsLayer],
    ) -> LivyFollower:
        """Add a session that is starting to the description, on behalf of the calling cell."""
        from .follower import LivyFollower

        follower = LivyFollower(self._description, self._threads, client, held_by, requested)
        self._open_control_port()
        self._description.add_session(follower.session, self._threads.current())
        described = self._description.sessions
        self.followers = [each for each in self.followers if each.session in described] + [follower]
        return follower

    def start_emitter(self, follower: LivyFollower, body: dict[str, Any]) -> None:
        """Does nothing unless `body`, the request for the session, asks for an emitter."""
        from ...configuration.configuration import Configuration
        from ...configuration.emitter_keys import emitter_settings

        if not (settings := emitter_settings(Configuration.of(body).conf)):
            return
        from ..emitter.emitter import Emitter

        with quietly():
            emitter = None if follower.client.dialect.has_emitter else Emitter(settings, {})
            self._emitters.add(follower.session, emitter)
            if emitter:
                follower.log.on_new = emitter.folder.add_livy_lines
                emitter.follow(follower.session, each_step=follower.fetch_log_if_running)

    def own_follower_of(self, session_id: str) -> LivyFollower:
        """For a statement of the companion's own, which a session of sparkmagic's cannot take."""
        follower = self.follower_of(session_id)
        if not follower or follower.facts.client != "sparkwatch":
            raise Refusal("That takes a statement, and sparkmagic drops a cell that meets one.")
        return follower

    def follower_of(self, session_id: str) -> LivyFollower | None:
        """`session_id` is the description's id for the session, not Livy's."""
        return next((each for each in self.followers if each.session.id == session_id), None)

    def client_of(self, endpoint_id: str) -> LivyClient:
        """The client of the newest session on this endpoint, which has the endpoint's login."""
        from ...endpoints.faults import EndpointFault

        for follower in reversed(self.followers):
            if follower.client.endpoint.id == endpoint_id:
                return follower.client
        raise EndpointFault("connection", "The kernel no longer uses this endpoint.")

    def relay(self, path: str) -> Reply:
        """Read Spark's UI for the gateway. `path` is a session's id, a slash, and the UI's path."""
        from ...endpoints.faults import EndpointFault

        session_id, _, ui_path = path.partition("/")
        if follower := self.follower_of(session_id):
            return follower.ui_locator.relay(ui_path)
        raise EndpointFault("connection", "The kernel has no such session.")

    def cancel_tag(self, tag: str) -> None:
        for follower in self.followers:
            follower.cancel_tag(tag)
