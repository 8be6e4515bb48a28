"""Which endpoint our own magics use."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...configuration.spelling import nearest
from ..errors import EndpointError, SessionError

if TYPE_CHECKING:
    from ...endpoints.endpoint import Endpoint
    from ..assembly import Companion
    from ..livy.own_client import OwnClient


def own_client(companion: Companion) -> OwnClient:
    """With only one endpoint configured, there is no need to connect first."""
    return companion.own_client or connect(companion, None)


def connect(companion: Companion, name: str | None) -> OwnClient:
    from ...endpoints.http_transport import HttpTransport
    from ...livy.client import LivyClient
    from ..livy.own_client import OwnClient

    endpoint = _find(name)
    own = companion.own_client
    if own and own.client and own.live_link:
        if own.client.endpoint.id == endpoint.id:
            return own
        if own.live_link.is_new:
            raise SessionError(
                f"A session is running on {own.client.endpoint.name}. "
                "End it with %sparkwatch stop first."
            )
    client = LivyClient(HttpTransport(endpoint))
    version = client.check()
    own = companion.own_client = own or OwnClient(companion)
    own.release()
    own.connect(client, version)
    return own


def _find(name: str | None) -> Endpoint:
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
