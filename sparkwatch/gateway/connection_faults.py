"""Tells apart the ways in which a connection to a driver fails. Only one means that it is gone."""

from __future__ import annotations

import ssl

import httpx

from ..endpoints.faults import causes_of, lacks_trusted_signer, tls_reason
from .problems import Problem


def problem_of(error: httpx.HTTPError, host_and_port: str) -> Problem:
    causes = list(causes_of(error))
    for cause in causes:
        if isinstance(cause, ssl.SSLCertVerificationError):
            detail = f"{host_and_port}: {tls_reason(cause)}"
            if lacks_trusted_signer(cause):
                return Problem("certificate-untrusted", detail)
            return Problem("certificate-unfit", detail)
        if isinstance(cause, ssl.SSLError) and getattr(cause, "reason", None):
            return Problem("tls-refused", f"{host_and_port}: {tls_reason(cause)}")
        if isinstance(cause, ConnectionRefusedError):
            return Problem("unreachable", f"nothing listens at {host_and_port}")
    if isinstance(error, httpx.ConnectError | httpx.ConnectTimeout):
        return Problem("no-route", host_and_port)
    if isinstance(error, httpx.TimeoutException):
        return Problem("timeout", host_and_port)
    return Problem("bad-reply", "the reply was cut off")
