"""Checks a URL from a kernel's description before the gateway calls it."""

from __future__ import annotations

import asyncio
import socket
from collections.abc import Awaitable, Callable
from dataclasses import dataclass

import httpx

from ..address_policy import refusal_of
from .problems import Problem

Resolver = Callable[[str, int], Awaitable[list[str]]]


@dataclass(frozen=True)
class CheckedUrl:
    """A base URL, with the checked addresses to connect to in place of its host name."""

    url: httpx.URL
    addresses: tuple[str, ...]

    @property
    def host_and_port(self) -> str:
        return self.url.netloc.decode("ascii")


async def resolve(host: str, port: int) -> list[str]:
    found = await asyncio.get_running_loop().getaddrinfo(host, port, type=socket.SOCK_STREAM)
    return list(dict.fromkeys(str(entry[4][0]) for entry in found))


async def check(base_url: str, resolver: Resolver = resolve) -> CheckedUrl:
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
        raise Problem("name-unknown", url.host) from error
    for text in addresses:
        if reason := refusal_of(text):
            raise Problem("refused-address", reason)
    return CheckedUrl(url, tuple(addresses))
