"""Finds the UI of a Spark Connect server, whose protocol does not say where that is."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from typing import NamedTuple
from urllib.parse import quote, urlsplit

#: When its port is taken, Spark tries this many after it.
_PORT_RETRIES = 16
_CONNECT_TIMEOUT_S = 2
#: A driver's first REST answer takes seconds.
_READ_TIMEOUT_S = 20


class Ui(NamedTuple):
    url: str
    version: str | None


class _HostUnreachable(Exception):
    pass


def find_ui(connect_host: str, settings: dict[str, str]) -> Ui | None:
    """The first address that serves this very application, if any does."""
    for urls in _candidates(connect_host, settings):
        try:
            for url in urls:
                if ui := _confirm(url, settings["spark.app.id"]):
                    return ui
        except _HostUnreachable:
            continue
    return None


def _candidates(connect_host: str, settings: dict[str, str]) -> Iterator[list[str]]:
    if configured := os.environ.get("SPARKWATCH_CONNECT_UI_URL", "").strip():
        yield [configured.rstrip("/")]
        return
    first = int(settings.get("spark.ui.port", 4040))
    for host in dict.fromkeys([connect_host, settings.get("spark.driver.host", connect_host)]):
        name = f"[{host}]" if ":" in host and not host.startswith("[") else host
        yield [f"http://{name}:{port}" for port in range(first, first + _PORT_RETRIES + 1)]


def _confirm(url: str, app_id: str) -> Ui | None:
    parts = urlsplit(url)
    connection_class = HTTPSConnection if parts.scheme == "https" else HTTPConnection
    connection = connection_class(parts.hostname or "", parts.port, timeout=_CONNECT_TIMEOUT_S)
    try:
        connection.connect()
    except ConnectionRefusedError:
        return None
    except OSError as error:
        raise _HostUnreachable from error
    try:
        connection.sock.settimeout(_READ_TIMEOUT_S)
        connection.request("GET", f"{parts.path}/api/v1/applications/{quote(app_id)}")
        application = json.load(connection.getresponse())
        if application["id"] == app_id:
            return Ui(url, application["attempts"][0].get("appSparkVersion"))
    except (OSError, HTTPException, ValueError, LookupError, TypeError):
        pass  # Another application, or no Spark at all.
    finally:
        connection.close()
    return None
