"""Calls to an endpoint and to the cluster behind it, and what their replies mean."""

from __future__ import annotations

import html
import json
import re
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit

from ..masking import masked_line
from .endpoint import Endpoint, host_of
from .faults import EndpointFault

#: Listing a session's statements, or deleting it, can block for a while.
TIME_LIMIT_S = 60.0
CONNECT_LIMIT_S = 10.0


@dataclass(frozen=True)
class Reply:
    status: int
    headers: Mapping[str, str]
    content: bytes


class Transport(ABC):
    """A transport follows no redirect, so that credentials never reach another host."""

    def __init__(self, endpoint: Endpoint) -> None:
        self.endpoint = endpoint

    @abstractmethod
    def send(
        self, method: str, url: str, body: object, headers: Mapping[str, str], timeout: float
    ) -> Reply:
        """Raises `EndpointFault` if there is no reply."""

    def sends_login_to(self, url: str) -> bool:
        """Credentials go only to the endpoint's own origin.

        Kerberos is the exception: each host gets a ticket that is valid for that host alone.
        """
        return self.is_endpoint_origin(url) or self.endpoint.auth == "kerberos"

    def is_endpoint_origin(self, url: str) -> bool:
        return urlsplit(url)[:2] == urlsplit(self.endpoint.url)[:2]

    def call(
        self,
        method: str,
        url: str,
        body: object = None,
        headers: Mapping[str, str] | None = None,
        timeout: float = TIME_LIMIT_S,
    ) -> Any:
        """The JSON of a successful reply, or None for an empty one."""
        return self.json_in(self.send(method, url, body, headers or {}, timeout), url)

    def json_in(self, reply: Reply, url: str) -> Any:
        """As `call`, for a reply that has already come from that URL."""
        if reply.status >= 300:
            raise self.fault_of(reply, url)
        try:
            return json.loads(reply.content) if reply.content.strip() else None
        except ValueError:
            message = f"{host_of(url)} did not send JSON. Check the URL, and for a login page."
            raise EndpointFault("http", message) from None

    def fault_of(self, reply: Reply, url: str) -> EndpointFault:
        host, status = host_of(url), reply.status
        if status == 401:
            scheme = reply.headers.get("www-authenticate", "").partition(" ")[0]
            wanted = f" It asks for {scheme} authentication." if scheme.isalpha() else ""
            auth = self.endpoint.auth
            sent = "needs a login" if auth == "none" else f"refused the {auth} credentials"
            return EndpointFault("authentication", f"{host} {sent} (HTTP 401).{wanted}", status)
        if status == 403:
            message = f"{host} does not permit this user to do that (HTTP 403)."
            if self.endpoint.auth == "aws":  # AWS names the missing permission, or what expired.
                message = f"{message} {reason_in(reply.content)}".rstrip()
            return EndpointFault("authentication", message, status)
        if status < 400:
            where = host_of(reply.headers.get("location", "")) or "another path"
            message = f"{host} redirects to {where}. Check the URL, and for a login page."
            return EndpointFault("http", message, status)
        reason = reason_in(reply.content)
        if status == 430:
            reason = f"the capacity is full. {reason}".rstrip()
        message = f"{host} answered HTTP {status}" + (f": {reason}" if reason else ".")
        return EndpointFault("http", message, status)


def reason_in(content: bytes) -> str:
    """The reason in an error's body, which may be JSON, plain text, an HTML page or empty."""
    text = content[:100_000].decode(errors="replace")
    try:
        said = _message_in(json.loads(text))
    except ValueError:
        title = re.search(r"<title>(.*?)</title>", text, re.DOTALL)
        said = html.unescape(title[1]) if title else "" if "<" in text else text
    # Later lines can repeat the request, secrets and all. But Synapse's go on with the reason.
    return masked_line(re.sub(r"\s*\n\s*(?=However|Try )", " ", said))


def _message_in(error: Any) -> str:
    if isinstance(error, list):
        return _message_in(error[0]) if error else ""
    if not isinstance(error, dict):
        return str(error)
    fields = {key.lower(): value for key, value in error.items()}
    # Lighter's own message is only the name of the status, and the reason is in `_embedded`.
    keys = ("_embedded", "errors", "msg", "message", "error")
    message = next(filter(None, (_message_in(fields.get(key) or "") for key in keys)), "")
    code = str(fields.get("errorcode") or "")
    return message if code in message else f"{code}: {message}".removesuffix(": ")
