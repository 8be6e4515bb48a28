"""The commands of `%sparkwatch` that concern a Livy endpoint."""

from __future__ import annotations

from typing import TYPE_CHECKING

from IPython.display import display

from ..description.description import Description
from ..errors import SessionError
from ..livy.sessions import LivySessions
from ..livy.table import Table
from .arguments import Parser, UsageError
from .endpoint_choice import EndpointChoice

if TYPE_CHECKING:
    from ...livy.client import LivyClient

#: Synapse lists a month of ended sessions.
_MOST_ENDED = 50


class EndpointCommands:
    def __init__(
        self, description: Description, endpoint: EndpointChoice, livy: LivySessions
    ) -> None:
        self._description = description
        self._endpoint = endpoint
        self._livy = livy

    def connect(self, line: str) -> None:
        from ...livy.overview import find_session
        from .waiting import telling_patience

        parser = Parser("%sparkwatch connect NAME|URL [--session ID]")
        parser.add_argument("endpoint", nargs="?")
        parser.add_argument("-s", "--session")
        options = parser.read(line)
        if self._description.target.is_verbatim:
            raise UsageError(
                "This kernel is sparkmagic's, and takes its endpoint from config.json."
            )
        own = self._endpoint.connect(options.endpoint)
        assert own.client is not None
        name, version = own.client.endpoint.name, self._description.target.livy_version
        follower, wanted = own.live_follower, options.session
        held = follower.info if follower else None
        if wanted and not (held and wanted in (held.id, held.name)):
            info = find_session(own.client, wanted, telling_patience(own.client))
            if not info:
                raise SessionError(f"{name} has no session {wanted}. See %sparkwatch sessions.")
            if follower and follower.is_started_here:
                raise SessionError(
                    "This kernel's own session is running. Use %sparkwatch stop first."
                )
            own.release()
            follower = own.attach(info)
        state = "The first %%spark starts a session."
        if follower:
            state = f"Session {follower.facts.id} is in use."
        print(f"Connected to {name}{f' (Livy {version})' if version else ''}. {state}")

    def sessions(self, line: str) -> None:
        from ...livy.overview import MAX_SESSIONS, list_sessions
        from .waiting import telling_patience

        Parser("%sparkwatch sessions").read(line)
        # Livy knows an application's id only on YARN and Kubernetes.
        followers = self._livy.followers
        held = {each.facts.id: each.session.app_id for each in followers if each.session.is_alive}

        def remark(livy_id: str, is_abandoned: bool) -> str:
            return "this notebook's" if livy_id in held else "abandoned" if is_abandoned else ""

        client = self._livy_client()
        listed = list_sessions(client, telling_patience(client))
        alive = [each for each in listed if not each["ended"]]
        ended = [each for each in listed if each["ended"]]
        rows = [
            [
                *(each[key] or "" for key in ("id", "name", "state", "user")),
                each["app_id"] or held.get(each["id"]) or "",
                remark(each["id"], each["abandoned"]),
            ]
            for each in [*alive, *ended[::-1][:_MOST_ENDED]]
        ]
        names = ["id", "name", "state", "user", "application", ""]
        older = len(ended) - _MOST_ENDED
        remarks = (
            f"{older:,} older sessions have ended too." if older > 0 else "",
            f"Only the newest {MAX_SESSIONS:,} were read." if len(listed) == MAX_SESSIONS else "",
        )
        display(Table(names, [], rows, " ".join(filter(None, remarks))).bundle(), raw=True)

    def _livy_client(self) -> LivyClient:
        if self._livy.followers and not self._endpoint.own_client:
            return self._livy.followers[-1].client  # The sessions are sparkmagic's.
        client = self._endpoint.require_client().client
        assert client is not None
        return client
