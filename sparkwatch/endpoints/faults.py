"""Why a call to an endpoint failed, in words that tell the causes apart."""

from __future__ import annotations

import socket
import ssl
from collections.abc import Iterator
from typing import Literal

from .endpoint import host_of

Kind = Literal["name", "connection", "timeout", "tls", "authentication", "http"]


class EndpointFault(Exception):
    def __init__(self, kind: Kind, message: str, status: int | None = None) -> None:
        super().__init__(message)
        self.kind = kind
        self.status = status

    @property
    def is_transient(self) -> bool:
        """Whether the same request may well work a moment later."""
        is_network = self.kind in ("name", "connection", "timeout")
        return is_network or self.status in (429, 500, 502, 503, 504)


def network_fault(error: Exception, url: str) -> EndpointFault:
    """Explains a network error in our words. The library's own message could reveal a header."""
    host = host_of(url)
    causes = list(_causes(error))
    for cause in causes:
        if isinstance(cause, socket.gaierror):
            advice = "Check its spelling, and whether it needs a VPN."
            return EndpointFault("name", f"The name of {host} does not resolve. {advice}")
        if isinstance(cause, ssl.SSLCertVerificationError):
            return EndpointFault(
                "tls",
                f"The TLS certificate of {host} is not trusted ({cause.verify_message}). "
                "If your own CA signed it, set the endpoint's ca_file.",
            )
        if isinstance(cause, ssl.SSLError) and not isinstance(cause, ssl.SSLWantReadError):
            reason = str(getattr(cause, "reason", None) or "no reason").lower().replace("_", " ")
            return EndpointFault(
                "tls",
                f"TLS could not be agreed with {host} ({reason}). "
                "Check that it speaks https, and whether it wants a client certificate.",
            )
        if isinstance(cause, ConnectionRefusedError):
            return EndpointFault("connection", f"Nothing listens at {host}. Check the port.")
    if any("Timeout" in type(cause).__name__ for cause in causes):
        return EndpointFault("timeout", f"{host} did not answer in time.")
    return EndpointFault("connection", f"The connection to {host} failed ({type(error).__name__}).")


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    seen: set[int] = set()
    while error and id(error) not in seen:
        seen.add(id(error))
        yield error
        error = error.__cause__ or error.__context__
