"""Applies the address policy to URLs that come from Livy, from Spark or from a log."""

from __future__ import annotations

import socket
from contextlib import suppress
from urllib.parse import urlsplit

from ...address_policy import refusal_of


class RefusedUrl(Exception):
    """Its message is a phrase that says why the URL is not called."""


class RefusedHost(RefusedUrl):
    """The policy forbids the URL's host, and so its other ports too."""


def require_allowed(url: str) -> None:
    try:
        parts = urlsplit(url)
        if parts.scheme not in ("http", "https") or parts.username or not parts.hostname:
            raise ValueError
        with suppress(OSError):  # A proxy may know a name that this machine cannot resolve.
            for entry in socket.getaddrinfo(parts.hostname, parts.port, type=socket.SOCK_STREAM):
                if reason := refusal_of(str(entry[4][0])):
                    raise RefusedHost(reason)
    except ValueError:
        raise RefusedUrl("its address is not a plain http or https URL") from None
