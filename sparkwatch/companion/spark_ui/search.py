"""The search for the UI of a remote driver, for Livy and for Spark Connect alike.

Every address is checked against the address policy before it is called, and so is every address
that a reply redirects to. An address counts only if it serves the session's own application.
"""

from __future__ import annotations

import json
import re
import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from email.utils import parsedate_to_datetime
from itertools import islice
from typing import Any
from urllib.parse import quote, urljoin

from ...endpoints.endpoint import host_of
from ...endpoints.faults import EndpointFault
from ...endpoints.transport import Reply, Transport
from ..description.stamps import now_ms
from .address_check import RefusedHost, RefusedUrl, require_allowed

_APPLICATIONS = "/api/v1/applications"
_DEFAULT_PORT = "4040"
#: When its UI's port is taken, Spark tries this many ports after it.
_PORT_RETRIES = 16
_MAX_REDIRECTS = 4
#: A busy driver's first REST answer can take ten seconds.
_TIME_LIMIT_S = 25.0
#: The `Date` of a reply is cut to the second, and was taken before the reply was sent.
_CLOCK_SLACK_MS = 2000


class UiNotFound(Exception):
    """Its message is a phrase, such as "host:4040 shows another application"."""


class _HostOutOfReach(UiNotFound):
    """The host is refused or does not answer at all, so its other ports are not worth trying."""


class TlsFailed(UiNotFound):
    """Something answered, and may well be the UI, so this is worth telling."""


@dataclass(frozen=True)
class WantedApplication:
    """If the id is not known, any application with this name that started late enough matches."""

    app_id: str | None
    name: str | None = None
    started_after: int | None = None
    #: Whether to read its settings too. A UI that refuses them then does not count as found.
    with_settings: bool = True


@dataclass
class FoundUi:
    #: None for a service that has Spark's REST API but no pages.
    url: str | None
    #: The application's URL in the REST API.
    app_url: str
    app_id: str
    conf: dict[str, str] = field(repr=False)
    version: str | None = None
    user: str | None = None
    #: On the kernel's clock.
    started_at: int = field(default_factory=now_ms)


def find_ui(
    transport: Transport,
    wanted: WantedApplication,
    urls: Iterable[str] = (),
    hosts: Iterable[str] = (),
    ui_port: str | None = None,
) -> FoundUi:
    """Try each of `urls`, and then the ports that Spark would have taken on each of `hosts`.

    `ui_port` is the session's `spark.ui.port`. If nothing is found, the error says what was wrong
    with the first of `urls`, or else with a port's TLS.
    """
    failures: list[UiNotFound] = []
    for url in dict.fromkeys(urls):
        try:
            return _confirm(transport, url, wanted)
        except UiNotFound as failure:
            failures.append(failure)
    for host in dict.fromkeys(hosts):
        matches = _on_usual_ports(transport, host, ui_port, wanted, failures)
        # Two applications can have the same name, so a match by name counts only if it is alone.
        found = list(islice(matches, 1) if wanted.app_id else matches)
        if len(found) == 1:
            return found[0]
    raise failures[0] if failures else UiNotFound("it is not on Spark's usual ports")


def read_application(transport: Transport, url: str | None, app_url: str) -> FoundUi:
    try:
        environment = _json(_get_if_allowed(transport, f"{app_url}/environment"), app_url)
        conf = dict(environment["sparkProperties"])
        return FoundUi(url, app_url, conf["spark.app.id"], conf)
    except (LookupError, TypeError, ValueError):
        raise UiNotFound(f"{host_of(app_url)} is not Spark's UI") from None


def get_from_api(transport: Transport, url: str) -> Reply:
    return transport.send("GET", url, None, {"Accept": "application/json"}, _TIME_LIMIT_S)


def host_in_url(host: str) -> str:
    """A URL has an IPv6 address in brackets."""
    return f"[{host}]" if ":" in host and not host.startswith("[") else host


def _on_usual_ports(
    transport: Transport,
    host: str,
    ui_port: str | None,
    wanted: WantedApplication,
    failures: list[UiNotFound],
) -> Iterator[FoundUi]:
    setting = (_DEFAULT_PORT if ui_port is None else ui_port).strip()
    first = int(setting) if setting.isdigit() else 0
    if not first:
        return  # With port 0, Spark takes any free port.
    for port in range(first, first + _PORT_RETRIES + 1):
        try:
            yield _confirm(transport, f"http://{host_in_url(host)}:{port}", wanted)
        except _HostOutOfReach:
            return
        except TlsFailed as failure:
            failures.append(failure)
        except UiNotFound:
            continue


def _confirm(transport: Transport, url: str, wanted: WantedApplication) -> FoundUi:
    url, reply = _list_applications(transport, url.rstrip("/"))
    offset = _clock_offset(reply)
    try:
        for application in _json(reply, url):
            attempt = application["attempts"][0]
            started_at = attempt.get("startTimeEpoch", 0) - offset
            is_recent = started_at >= (wanted.started_after or 0) - _CLOCK_SLACK_MS
            matches_by_name = application["name"] == wanted.name and is_recent
            if application["id"] == wanted.app_id or (matches_by_name and not wanted.app_id):
                app_url = f"{url}{_APPLICATIONS}/{quote(application['id'], safe='')}"
                ui = (
                    read_application(transport, url, app_url)
                    if wanted.with_settings
                    else FoundUi(url, app_url, application["id"], conf={})
                )
                ui.version, ui.user = attempt.get("appSparkVersion"), attempt.get("sparkUser")
                ui.started_at = started_at
                return ui
    except (AttributeError, LookupError, TypeError):
        raise UiNotFound(f"{host_of(url)} is not Spark's UI") from None
    raise UiNotFound(f"{host_of(url)} shows another application")


def _list_applications(transport: Transport, url: str) -> tuple[str, Reply]:
    """Returns the UI's URL after any redirects, and its reply.

    On YARN a driver redirects to the proxy, and a standby resource manager to the active one.
    """
    for redirects in range(_MAX_REDIRECTS):
        try:
            reply = _get_if_allowed(transport, url + _APPLICATIONS)
        except _HostOutOfReach as failure:
            if redirects:  # The first host did answer, so its other ports are still worth trying.
                raise UiNotFound(str(failure)) from None
            raise
        if not 300 <= reply.status < 400:
            return url, reply
        try:
            location = urljoin(url + _APPLICATIONS, reply.headers.get("location", ""))
        except ValueError:
            break
        base, is_api, _ = location.partition(_APPLICATIONS)
        if not is_api or "?" in base:
            break
        # Below /proxy/redirect/, YARN answers with an HTML page that only a browser would follow.
        url = re.sub(r"/proxy/redirect/", "/proxy/", base)
    raise UiNotFound(f"{host_of(url)} redirects to a login or another page")


def _get_if_allowed(transport: Transport, url: str) -> Reply:
    try:
        require_allowed(url)
        return get_from_api(transport, url)
    except RefusedHost as refusal:
        raise _HostOutOfReach(str(refusal)) from None
    except RefusedUrl as refusal:
        raise UiNotFound(str(refusal)) from None
    except EndpointFault as fault:
        first_sentence = str(fault).partition(". ")[0].rstrip(".")
        phrase = re.sub(r"^(The|Nothing)", lambda word: word[0].lower(), first_sentence)
        if fault.kind in ("name", "timeout"):
            raise _HostOutOfReach(phrase) from None
        raise (TlsFailed if fault.kind == "tls" else UiNotFound)(phrase) from None


def _json(reply: Reply, url: str) -> Any:
    if reply.status != 200:
        raise UiNotFound(f"{host_of(url)} answers HTTP {reply.status}")
    try:
        return json.loads(reply.content)
    except ValueError:
        raise UiNotFound(f"{host_of(url)} answers with a web page") from None


def _clock_offset(reply: Reply) -> int:
    """How many milliseconds the driver's clock is ahead of the kernel's."""
    try:
        return round(
            (parsedate_to_datetime(reply.headers["date"]).timestamp() - time.time()) * 1000
        )
    except (KeyError, ValueError):
        return 0
