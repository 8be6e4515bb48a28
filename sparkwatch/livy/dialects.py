"""How the services that speak Livy's protocol differ."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import Any

from ..endpoints.endpoint import Endpoint

_NOT_IN_AZURE = ("kind", "queue", "proxyUser", "heartbeatTimeoutInSecond", "ttl", "idleTimeout")


@dataclass(frozen=True)
class Dialect:
    name: str
    #: An endpoint whose URL matches this is taken to speak this dialect.
    url_pattern: str
    headers: dict[str, str] = field(default_factory=dict)
    missing_fields: tuple[str, ...] = ()
    #: The fields that the service requires at the top level, where `conf` will not do, each with
    #: its default.
    required_fields: dict[str, Any] = field(default_factory=dict)
    page_size: int = 100
    has_version: bool = True
    has_log: bool = True
    only_python: bool = False
    #: Whether the service has a diagnostic emitter of its own.
    has_emitter: bool = False
    #: The method and the path, below a session's URL, of a request that counts as activity.
    touch: tuple[str, str] | None = ("POST", "connect")
    #: Longer for a managed service, which throttles its clients.
    shortest_poll_s: float = 0.02
    #: A template for the URL at which the service shows Spark's UI.
    ui_url: str | None = None
    #: A template for the URL of an application's REST API, for a service that has no UI around it.
    api_url: str | None = None


_DIALECTS = (
    Dialect(
        "synapse",
        r"/livyApi/versions/[^/]+/sparkPools/",
        missing_fields=_NOT_IN_AZURE,
        # Two executors of the smallest node.
        required_fields={
            "driverMemory": "28g",
            "driverCores": 4,
            "executorMemory": "28g",
            "executorCores": 4,
            "numExecutors": 2,
        },
        page_size=20,
        has_emitter=True,
        has_version=False,
        has_log=False,
        touch=("PUT", "reset-timeout"),
        shortest_poll_s=0.5,
    ),
    Dialect(
        "fabric",
        r"/livyApi/versions/",
        missing_fields=_NOT_IN_AZURE,
        has_version=False,
        has_log=False,
        touch=None,
        shortest_poll_s=0.5,
        has_emitter=True,
        api_url="{base}/livySessions/{session_id}/applications/{app_id}",
    ),
    Dialect(
        "hdinsight", r"(?<=\.azurehdinsight\.net)/livy$", ui_url="{base}/yarnui/proxy/{app_id}"
    ),
    Dialect(
        "lighter",
        r"/lighter/api$",
        headers={"X-Compatibility-Mode": "sparkmagic"},
        missing_fields=("queue", "proxyUser", "heartbeatTimeoutInSecond", "ttl", "idleTimeout"),
        has_version=False,
        only_python=True,
        touch=None,
    ),
    Dialect("knox", r"/livy(?:_for_spark3|3)?(?:/v1)?$", ui_url="{base}/yarn/proxy/{app_id}"),
    Dialect("apache", r"$"),
)


def dialect_of(endpoint: Endpoint) -> Dialect:
    if endpoint.dialect:
        return next(each for each in _DIALECTS if each.name == endpoint.dialect)
    return next(
        each
        for each in _DIALECTS
        if re.search(each.url_pattern, endpoint.url, re.IGNORECASE)
        and (each.name != "knox" or "/gateway/" in endpoint.url)
    )


def base_url_of(endpoint: Endpoint) -> str:
    """The value of `{base}` in a dialect's templates: the endpoint's URL without Livy's path."""
    return re.sub(r"(?i)/livy(?:Api/versions/.*|\w*(?:/v1)?)$", "", endpoint.url)
