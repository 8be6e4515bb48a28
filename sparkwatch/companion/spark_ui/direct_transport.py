"""Calls a driver's UI as the gateway will: with no login, and through no proxy."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import closing
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from ssl import SSLError
from urllib.parse import urlsplit

from ...endpoints.endpoint import Endpoint, host_of
from ...endpoints.faults import EndpointFault, network_fault
from ...endpoints.transport import Reply, Transport
from ...endpoints.trust import trusting_context

#: Short, since the hosts that are tried are guesses.
_CONNECT_LIMIT_S = 2


class DirectTransport(Transport):
    """For requests without a body. It uses no httpx, which sparkmagic's environment may lack."""

    def __init__(self) -> None:
        super().__init__(Endpoint("Spark's UI", "", "the session"))

    def send(
        self, method: str, url: str, body: object, headers: Mapping[str, str], timeout: float
    ) -> Reply:
        parts = urlsplit(url)
        try:
            connection = (
                HTTPSConnection(parts.netloc, timeout=_CONNECT_LIMIT_S, context=trusting_context())
                if parts.scheme == "https"
                else HTTPConnection(parts.netloc, timeout=_CONNECT_LIMIT_S)
            )
            connection.connect()
        except (ConnectionRefusedError, HTTPException, SSLError) as error:
            raise network_fault(error, url) from None
        except OSError:
            # Such as "no route to host". Like a timeout, it ends the search on this host.
            raise EndpointFault("timeout", f"{host_of(url)} cannot be reached.") from None
        with closing(connection):
            try:
                connection.sock.settimeout(timeout)
                path = f"{parts.path}?{parts.query}" if parts.query else parts.path
                connection.request(method, path, headers=dict(headers))
                response = connection.getresponse()
                received = {name.lower(): value for name, value in response.getheaders()}
                return Reply(response.status, received, response.read())
            except (OSError, HTTPException, ValueError):
                # Never a "timeout", which would end the search on this host. The host is up, and
                # the driver on its next port may answer though this one is frozen.
                raise EndpointFault("connection", f"{host_of(url)} sent no reply.") from None
