"""The transport for an endpoint that is in Sparkwatch's settings, on httpx."""

from __future__ import annotations

import functools
import json
import os
import ssl
from collections.abc import Mapping

import httpx

from .credentials import Credentials
from .endpoint import Endpoint
from .faults import EndpointFault, network_fault
from .transport import CONNECT_LIMIT_S, Reply, Transport
from .trust import trusting_context

_NEVER_PROXIED = ("localhost", "127.0.0.1", "[::1]")


class HttpTransport(Transport):
    def __init__(self, endpoint: Endpoint) -> None:
        super().__init__(endpoint)
        self._credentials = Credentials(endpoint)

    def send(
        self, method: str, url: str, body: object, headers: Mapping[str, str], timeout: float
    ) -> Reply:
        reply = self._send_once(method, url, body, headers, timeout)
        if self.sends_login_to(url) and self._credentials.may_mend(reply.status):
            return self._send_once(method, url, body, headers, timeout)
        return reply

    def _send_once(
        self, method: str, url: str, body: object, headers: Mapping[str, str], timeout: float
    ) -> Reply:
        content = b"" if body is None else json.dumps(body).encode()
        # Ambari can fail a GET that says it is JSON.
        content_type = {} if method == "GET" else {"Content-Type": "application/json"}
        try:
            sent = httpx.Headers({**content_type, **headers})
            if self.is_endpoint_origin(url):
                sent.update({name: str(value) for name, value in self.endpoint.headers.items()})
            if self.sends_login_to(url):
                sent.update(self._credentials.headers(method, url, content))
            # The client's own `request()` would add the cookies that the client has seen.
            request = httpx.Request(
                method,
                url,
                headers=sent,
                content=content or None,
                extensions={
                    "timeout": httpx.Timeout(
                        timeout, connect=min(timeout, CONNECT_LIMIT_S)
                    ).as_dict()
                },
            )
            response = self._client.send(request, auth=httpx.Auth())
        except (httpx.HTTPError, httpx.InvalidURL, OSError, ValueError) as error:
            raise network_fault(error, url) from None
        return Reply(response.status_code, response.headers, response.content)

    @functools.cached_property
    def _client(self) -> httpx.Client:
        mounts: dict[str, httpx.BaseTransport | None] = {
            f"all://{host}": None for host in _NEVER_PROXIED
        }
        return httpx.Client(verify=_tls(self.endpoint), mounts=mounts)


def _tls(endpoint: Endpoint) -> ssl.SSLContext:
    context = trusting_context() if endpoint.verify else httpx.create_ssl_context(verify=False)
    setting = "ca_file"
    try:
        if endpoint.ca_file:
            context.load_verify_locations(os.path.expanduser(endpoint.ca_file))
        setting = "cert_file or key_file"
        if endpoint.cert_file:
            key = endpoint.key_file and os.path.expanduser(endpoint.key_file)
            # With no password, OpenSSL would ask the terminal for one.
            context.load_cert_chain(os.path.expanduser(endpoint.cert_file), key, password="")
    except OSError as error:
        reason = "it must be PEM, with no passphrase"
        reason = reason if isinstance(error, ssl.SSLError) else str(error.strerror)
        raise EndpointFault("tls", f"The endpoint's {setting} cannot be read: {reason}.") from None
    return context
