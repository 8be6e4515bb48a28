"""HTTP to the addresses that a kernel gives: its drivers and its companion.

Calls are bounded in time, size and number. They follow no redirect, and use no proxy or cookie.
"""

from __future__ import annotations

import asyncio
import time
from collections.abc import Sequence
from http.cookiejar import CookieJar, DefaultCookiePolicy
from typing import Any

import httpx

from ..endpoints.transport import Reply
from ..endpoints.trust import trusting_context
from . import addresses
from .addresses import CheckedUrl
from .connection_faults import problem_of
from .problems import Problem

#: A busy driver's first REST answer can take ten seconds.
TIME_LIMIT_S = 30.0
SIZE_LIMIT = 64_000_000
_CONNECT_LIMIT_S = 5.0
_CONNECTIONS = 32
#: A name is resolved and checked again after this long.
_ADDRESS_LIFE_S = 60.0


class Upstream:
    def __init__(self) -> None:
        #: By the authorities that the client trusts besides the server's own.
        self._clients: dict[tuple[str, ...], httpx.AsyncClient] = {}
        self._checked_urls: dict[str, tuple[float, CheckedUrl]] = {}

    async def request(
        self,
        base_url: str,
        path: str,
        body: dict[str, Any] | None = None,
        ca_files: Sequence[str] = (),
    ) -> Reply:
        """GET the path, or POST JSON to it."""
        target = await self._check(base_url)
        key = tuple(ca_files) if target.url.scheme == "https" else ()
        attempts = self._try_each_address(self._client_for(key), target, path, body)
        try:
            return await asyncio.wait_for(attempts, TIME_LIMIT_S)
        except asyncio.TimeoutError as error:
            raise Problem("timeout", target.host_and_port) from error
        except (httpx.TransportError, httpx.DecodingError) as error:
            raise problem_of(error, target.host_and_port) from error

    async def close(self) -> None:
        """Closes the open connections. Call it before the event loop ends."""
        while self._clients:
            await self._clients.popitem()[1].aclose()

    async def _check(self, base_url: str) -> CheckedUrl:
        now = time.monotonic()
        self._checked_urls = {
            url: (expiry, checked)
            for url, (expiry, checked) in self._checked_urls.items()
            if expiry > now
        }
        if base_url not in self._checked_urls:
            checked = await addresses.check(base_url)
            self._checked_urls[base_url] = (now + _ADDRESS_LIFE_S, checked)
        return self._checked_urls[base_url][1]

    async def _try_each_address(
        self, client: httpx.AsyncClient, target: CheckedUrl, path: str, body: dict[str, Any] | None
    ) -> Reply:
        problems = []
        for address in target.addresses:
            try:
                return await self._send(client, target, address, path, body)
            except httpx.ConnectError as error:
                problems.append(problem_of(error, target.host_and_port))
        # An address at which something answered tells more than one that is closed or unrouted.
        raise min(problems, key=lambda each: (each.kind == "no-route", each.kind == "unreachable"))

    async def _send(
        self,
        client: httpx.AsyncClient,
        target: CheckedUrl,
        address: str,
        path: str,
        body: dict[str, Any] | None,
    ) -> Reply:
        url = target.url.copy_with(
            host=address, raw_path=target.url.raw_path.rstrip(b"/") + path.encode("ascii")
        )
        async with client.stream(
            "GET" if body is None else "POST",
            url,
            json=body,
            headers={"Host": target.host_and_port},
            extensions={"sni_hostname": target.url.host},
        ) as response:
            content = bytearray()
            async for chunk in response.aiter_bytes():
                content += chunk
                if len(content) > SIZE_LIMIT:
                    raise Problem("bad-reply", f"the reply is over {SIZE_LIMIT // 10**6} MB")
            return Reply(response.status_code, response.headers, bytes(content))

    def _client_for(self, ca_files: tuple[str, ...]) -> httpx.AsyncClient:
        if ca_files not in self._clients:
            self._clients[ca_files] = httpx.AsyncClient(
                verify=trusting_context(ca_files),
                trust_env=False,
                cookies=CookieJar(DefaultCookiePolicy(allowed_domains=[])),
                timeout=httpx.Timeout(None, connect=_CONNECT_LIMIT_S),
                limits=httpx.Limits(max_connections=_CONNECTIONS),
            )
        return self._clients[ca_files]
