"""One endpoint's settings, checked."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, NoReturn
from urllib.parse import unquote, urlsplit

from ..configuration.spelling import nearest
from ..configuration.units import size_in_bytes, time_in_ms

#: A regular expression for the host of an EMR Serverless application's Livy.
EMR_SERVERLESS_HOST = r"\.livy\.emr-serverless-services[\w-]*\.(?P<region>[\w-]+)\."

_CHOICES = {
    "type": ("livy", "ambari", "history"),
    "auth": ("none", "basic", "bearer", "kerberos", "aws"),
    "dialect": ("apache", "hdinsight", "synapse", "fabric", "knox", "lighter", "emr-serverless"),
}
_TYPES: dict[str, tuple[tuple[type, ...], str]] = {
    "token_command": ((str, list), "a command"),
    "headers": ((dict,), "a dictionary"),
    "session": ((dict,), "a dictionary"),
    "verify": ((bool,), "True or False"),
    "requests_per_minute": ((int,), "a whole number"),
}
#: With fewer in a minute, not even one cell could be followed.
_FEWEST_REQUESTS = 30


class BadEndpoint(Exception):
    """Its message names the setting but never the value, which may be a secret."""


@dataclass(frozen=True)
class Endpoint:
    """docs/endpoints.md says what each setting means."""

    name: str
    url: str
    #: Where it was configured.
    source: str
    type: str = "livy"
    dialect: str | None = None
    auth: str = "none"
    username: str = ""
    password: str = field(default="", repr=False)
    token: str = field(default="", repr=False)
    token_command: str | list[str] = field(default="", repr=False)
    aws_profile: str | None = None
    aws_region: str | None = None
    headers: dict[str, str] = field(default_factory=dict, repr=False)
    ca_file: str | None = None
    cert_file: str | None = None
    key_file: str | None = None
    verify: bool = True
    session: dict[str, Any] = field(default_factory=dict, repr=False)
    master: str | None = None
    max_container_memory: str | None = None
    idle_timeout: str | None = None
    spark_ui_url: str | None = None
    history_url: str | None = None
    requests_per_minute: int | None = None

    @property
    def id(self) -> str:
        """Depends only on the type and the URL, so that a kernel and a server agree on it."""
        return hashlib.sha256(f"{self.type} {self.url}".encode()).hexdigest()[:12]

    def public(self) -> dict[str, str]:
        """The fields that the page may see."""
        return {key: getattr(self, key) for key in ("id", "name", "url", "type", "auth", "source")}


_SETTINGS = [each.name for each in fields(Endpoint) if each.name not in ("name", "source")]


def read_endpoint(name: str, given: object, source: str) -> Endpoint:
    """`given` is a URL, or a dictionary of settings."""

    def refuse(reason: str) -> NoReturn:
        raise BadEndpoint(f'The endpoint "{name}" in {source} {reason}')

    given = {"url": given} if isinstance(given, str) else given
    if not isinstance(given, Mapping) or not given.get("url"):
        refuse('has no "url".')
    settings = {key: value for key, value in given.items() if value is not None}
    for key, value in settings.items():
        if key not in _SETTINGS:
            meant = nearest(str(key), _SETTINGS)
            refuse(f'has the unknown setting "{key}".' + (f" Is it {meant}?" if meant else ""))
        types, expected = _TYPES.get(key, ((str,), "text"))
        if not isinstance(value, types):
            refuse(f"needs {expected} as {key}.")
        if key in _CHOICES:
            settings[key] = str(value).lower()
            if settings[key] not in _CHOICES[key]:
                refuse(f"needs one of {', '.join(_CHOICES[key])} as {key}.")
    try:
        settings = {**settings, **_split_url(settings["url"])}
    except ValueError:
        refuse("needs an http or https address as url, with no ? or #.")
    has_token = bool(settings.get("token") or settings.get("token_command"))
    implied = "bearer" if has_token else "basic" if settings.get("username") else "none"
    if implied == "none" and _is_on_aws(settings):
        implied = "aws"
    auth = settings.setdefault("auth", implied)
    if auth == "bearer" and not has_token:
        refuse("needs a token or a token_command.")
    if auth == "basic" and not settings.get("username"):
        refuse("needs a username.")
    if size_in_bytes(settings.get("max_container_memory", "1g")) is None:
        refuse('needs a size such as "16g" as max_container_memory.')
    if time_in_ms(settings.get("idle_timeout", "1h")) is None:
        refuse('needs a time such as "1h" as idle_timeout.')
    if settings.get("requests_per_minute", _FEWEST_REQUESTS) < _FEWEST_REQUESTS:
        refuse(f"needs at least {_FEWEST_REQUESTS} as requests_per_minute.")
    return Endpoint(name=name, source=source, **settings)


def host_of(url: str) -> str:
    """The host and port of a URL, without any user and password."""
    return url.partition("://")[2].partition("/")[0].rpartition("@")[2]


def _is_on_aws(settings: Mapping[str, Any]) -> bool:
    is_named = settings.get("dialect") == "emr-serverless"
    has_aws_setting = "aws_profile" in settings or "aws_region" in settings
    in_url = re.search(EMR_SERVERLESS_HOST, settings["url"], re.IGNORECASE)
    return is_named or has_aws_setting or in_url is not None


def _split_url(url: str) -> dict[str, str]:
    parts = urlsplit(url.strip())
    if parts.scheme not in ("http", "https") or not parts.hostname or parts.port == 0:
        raise ValueError
    if parts.query or parts.fragment:
        raise ValueError
    path = parts.path.rstrip("/").removesuffix("/sessions")
    split = {"url": f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{path}"}
    if parts.username:
        split.update(username=unquote(parts.username), password=unquote(parts.password or ""))
    return split
