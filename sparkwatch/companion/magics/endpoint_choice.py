"""Which Livy endpoint our own magics use."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...configuration.spelling import nearest
from ..description.description import Description
from ..errors import EndpointError, SessionError
from ..livy.sessions import LivySessions

if TYPE_CHECKING:
    from ...endpoints.endpoint import Endpoint
    from ..livy.own_client import OwnClient


class EndpointChoice:
    def __init__(self, description: Description, livy: LivySessions) -> None:
        self._description = description
        self._livy = livy
        #: None until an endpoint has been chosen.
        self.own_client: OwnClient | None = None

    def require_client(self) -> OwnClient:
        """If only one endpoint is configured, the user need not run `%sparkwatch connect` first."""
        return self.own_client or self.connect(None)

    def connect(self, name_or_url: str | None) -> OwnClient:
        from ...endpoints.http_transport import HttpTransport
        from ...livy.client import LivyClient
        from ..livy.own_client import OwnClient
        from .waiting import telling_patience

        endpoint = _find_endpoint(name_or_url)
        own = self.own_client
        if own and own.client and own.live_follower:
            if own.client.endpoint.id == endpoint.id:
                return own
            if own.live_follower.is_started_here:
                raise SessionError(
                    f"A session is running on {own.client.endpoint.name}. "
                    "End it with %sparkwatch stop first."
                )
        client = LivyClient(HttpTransport(endpoint))
        version = telling_patience(client).call(client.check)
        own = self.own_client = own or OwnClient(self._description, self._livy)
        own.release()
        own.connect(client, version)
        return own


def _find_endpoint(name: str | None) -> Endpoint:
    from ...endpoints.configured import endpoints_for_kernel
    from ...endpoints.endpoint import host_of, read_endpoint

    configured = endpoints_for_kernel()
    livy = {each.name: each for each in configured.of_type("livy")}
    if name and "://" in name:
        typed = read_endpoint(host_of(name), name, "%sparkwatch connect")
        known = (each for each in livy.values() if each.url == typed.url and not typed.username)
        return next(known, typed)
    if name in livy or (name is None and len(livy) == 1):
        return livy[name or next(iter(livy))]
    if name is None:
        reason = "No Livy endpoint is chosen."
    else:
        meant = nearest(name, livy)
        reason = f'No Livy endpoint is named "{name}".' + (f" Is it {meant}?" if meant else "")
    names = f", or one of {', '.join(livy)}" if livy else ", such as http://host:8998"
    advice = f"Use %sparkwatch connect with a URL{names}."
    raise EndpointError("\n".join([f"{reason} {advice}", *configured.problems]))
