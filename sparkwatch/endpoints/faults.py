"""Why a call to an endpoint failed, in words that tell the causes apart."""

from __future__ import annotations

import socket
import ssl
from collections.abc import Iterator
from math import ceil
from typing import Literal

from .endpoint import host_of

Kind = Literal["name", "connection", "timeout", "tls", "authentication", "http"]

#: OpenSSL's codes for a certificate that is not yet valid, has expired, or is for another host.
_UNFIT_CERTIFICATE = (9, 10, 62, 64)
#: The statuses for a method or a version of HTTP that the server does not have.
_NEVER_SUPPORTED = (501, 505)


class EndpointFault(Exception):
    def __init__(
        self,
        kind: Kind,
        message: str,
        status: int | None = None,
        retry_after_s: float | None = None,
    ) -> None:
        super().__init__(message)
        self.kind = kind
        self.status = status
        self.retry_after_s = retry_after_s

    @property
    def is_transient(self) -> bool:
        """Whether the same request may well work a moment later."""
        is_network = self.kind in ("name", "connection", "timeout")
        is_server = (self.status or 0) >= 500 and self.status not in _NEVER_SUPPORTED
        return is_network or is_server or self.status in (408, 429)


def pause_fault(url: str, status: int, length_s: float, left_s: float) -> EndpointFault:
    """Its message stays the same for the whole pause."""
    why = "limits how often it is asked" if status == 429 else "is unavailable"
    message = f"{host_of(url)} {why} (HTTP {status}), and wants a pause of {ceil(length_s)} s."
    return EndpointFault("http", message, status, left_s)


def network_fault(error: Exception, url: str) -> EndpointFault:
    """Explains a network error in our words. The library's own message could reveal a header."""
    host = host_of(url)
    causes = list(causes_of(error))
    for cause in causes:
        if isinstance(cause, socket.gaierror):
            advice = "Check its spelling, and whether it needs a VPN."
            return EndpointFault("name", f"The name of {host} does not resolve. {advice}")
        if isinstance(cause, ssl.SSLCertVerificationError):
            advice = (
                "If your own CA signed it, set the endpoint's ca_file."
                if lacks_trusted_signer(cause)
                else "Use the name that it was issued for, or have it renewed."
            )
            reason = tls_reason(cause)
            return EndpointFault(
                "tls", f"The TLS certificate of {host} is not trusted ({reason}). {advice}"
            )
        if isinstance(cause, ssl.SSLError) and not isinstance(cause, ssl.SSLWantReadError):
            return EndpointFault(
                "tls",
                f"TLS could not be agreed with {host} ({tls_reason(cause)}). "
                "Check that it speaks https, and whether it wants a client certificate.",
            )
        if isinstance(cause, ConnectionRefusedError):
            return EndpointFault("connection", f"Nothing listens at {host}. Check the port.")
    if any("Timeout" in type(cause).__name__ for cause in causes):
        return EndpointFault("timeout", f"{host} did not answer in time.")
    return EndpointFault("connection", f"The connection to {host} failed ({type(error).__name__}).")


def lacks_trusted_signer(error: ssl.SSLCertVerificationError) -> bool:
    """False for a certificate that no authority could make good, such as one that has expired."""
    return error.verify_code not in _UNFIT_CERTIFICATE


def tls_reason(error: ssl.SSLError) -> str:
    if isinstance(error, ssl.SSLCertVerificationError):
        return error.verify_message.rstrip(".")
    return str(getattr(error, "reason", None) or "no reason").lower().replace("_", " ")


def causes_of(error: BaseException | None) -> Iterator[BaseException]:
    seen: set[int] = set()
    while error and id(error) not in seen:
        seen.add(id(error))
        yield error
        # A host with several addresses fails with a group of errors, one for each.
        group = getattr(error, "exceptions", None)
        error = group[0] if group else error.__cause__ or error.__context__
