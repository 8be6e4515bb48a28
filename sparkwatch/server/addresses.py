"""Which addresses the gateway may call. It is never given one by the browser."""

from __future__ import annotations

import asyncio
import ipaddress
import socket
from collections.abc import Awaitable, Callable
from dataclasses import dataclass

import httpx

from .problems import Problem

Resolver = Callable[[str, int], Awaitable[list[str]]]

#: Cloud metadata services that are not link-local.
_METADATA = {ipaddress.ip_address(text) for text in ("fd00:ec2::254", "100.100.100.200")}


@dataclass(frozen=True)
class Target:
    """A base URL, with the checked addresses to connect to in place of its host name."""

    url: httpx.URL
    addresses: tuple[str, ...]

    @property
    def name(self) -> str:
        return self.url.netloc.decode("ascii")


async def resolve(host: str, port: int) -> list[str]:
    found = await asyncio.get_running_loop().getaddrinfo(host, port, type=socket.SOCK_STREAM)
    return list(dict.fromkeys(str(entry[4][0]) for entry in found))


async def check(base_url: str, resolver: Resolver = resolve) -> Target:
    """Private ranges are allowed, since that is where Spark lives."""
    try:
        url = httpx.URL(base_url)
    except httpx.InvalidURL as error:
        raise Problem("refused-address", "it is not a URL") from error
    if url.scheme not in ("http", "https") or not url.host:
        raise Problem("refused-address", "it is not an http or https URL")
    if url.userinfo or url.query or url.fragment:
        raise Problem("refused-address", "it holds a user name, a query or a fragment")
    try:
        addresses = await resolver(url.host, url.port or (443 if url.scheme == "https" else 80))
    except OSError as error:
        raise Problem("unreachable", f"the name {url.host} does not resolve") from error
    for text in addresses:
        address = ipaddress.ip_address(text)
        address = getattr(address, "ipv4_mapped", None) or address
        if address.is_link_local or address.is_multicast or address in _METADATA:
            raise Problem("refused-address", f"{address} is a link-local or metadata address")
    return Target(url, tuple(addresses))
