"""How the services that speak Livy's protocol differ."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import Any

from ..endpoints.endpoint import EMR_SERVERLESS_HOST, Endpoint

_HEARTBEAT = "heartbeatTimeoutInSecond"
_NOT_IN_AZURE = ("kind", "queue", "proxyUser", _HEARTBEAT, "ttl", "idleTimeout")
_ONLY_IN_AZURE = ("tags", "environment")


@dataclass(frozen=True)
class Dialect:
    name: str
    #: An endpoint whose URL matches this is taken to speak this dialect.
    url_pattern: str
    headers: dict[str, str] = field(default_factory=dict)
    missing_fields: tuple[str, ...] = _ONLY_IN_AZURE
    #: The fields that the service requires at the top level, where `conf` will not do, each with
    #: its default.
    required_fields: dict[str, Any] = field(default_factory=dict)
    page_size: int = 100
    list_query: str = "from={first}&size={size}"
    session_query: str = ""
    #: Whether a restart of the service can give a session's id to another session.
    reuses_ids: bool = True
    has_version: bool = True
    #: Where there is no route for it, a session's own reply has the last lines of the log.
    has_log: bool = True
    #: False if a statement is `waiting` until it ends.
    tells_running: bool = True
    #: The Python expression for a session's SparkContext.
    spark_context: str = "sc"
    only_python: bool = False
    #: Whether the service has a diagnostic emitter of its own.
    has_emitter: bool = False
    #: The method and the path, below a session's URL, of a request that counts as activity.
    touch: tuple[str, str] | None = ("POST", "connect")
    #: Below the limit at which a managed service throttles its clients.
    requests_per_minute: int | None = None
    #: How long the service, or a proxy before it, may answer 404 for something that exists.
    passing_404_s: float = 10.0
    #: A template for the URL at which the service shows Spark's UI.
    ui_url: str | None = None
    #: A template for the URL of an application's REST API, for a service that has no UI around it.
    api_url: str | None = None

    @property
    def is_managed(self) -> bool:
        return self.requests_per_minute is not None

    @property
    def has_heartbeat(self) -> bool:
        """Whether the service ends a session soon after its client has gone."""
        return _HEARTBEAT not in self.missing_fields


_DIALECTS = (
    Dialect(
        "synapse",
        r"/livyApi/versions/[^/]+/sparkPools/",
        missing_fields=(*_NOT_IN_AZURE, "environment"),
        # Two executors of the smallest node.
        required_fields={
            "driverMemory": "28g",
            "driverCores": 4,
            "executorMemory": "28g",
            "executorCores": 4,
            "numExecutors": 2,
        },
        page_size=20,
        # Without `detailed`, a session has no name, user, queue or cause of its end.
        list_query="from={first}&size={size}&detailed=true",
        session_query="?detailed=true",
        reuses_ids=False,
        has_emitter=True,
        has_version=False,
        has_log=False,
        touch=("PUT", "reset-timeout"),
        requests_per_minute=1200,
        passing_404_s=60.0,
    ),
    Dialect(
        "fabric",
        r"/livyApi/versions/",
        missing_fields=_NOT_IN_AZURE,
        has_version=False,
        has_log=False,
        list_query="$skip={first}&$top={size}",
        reuses_ids=False,
        touch=("POST", "reset-timeout"),
        # Fabric allows 200 for each user, who may have other tools at work.
        requests_per_minute=140,
        passing_404_s=60.0,
        has_emitter=True,
        api_url="{base}/livySessions/{session_id}/applications/{app_id}",
    ),
    Dialect(
        "hdinsight", r"(?<=\.azurehdinsight\.net)/livy$", ui_url="{base}/yarnui/hn/proxy/{app_id}"
    ),
    Dialect(
        "lighter",
        r"/lighter/api$",
        headers={"X-Compatibility-Mode": "sparkmagic"},
        missing_fields=("queue", "proxyUser", _HEARTBEAT, "ttl", "idleTimeout", *_ONLY_IN_AZURE),
        reuses_ids=False,
        has_version=False,
        tells_running=False,
        spark_context="spark.sparkContext",
        only_python=True,
        touch=None,
    ),
    Dialect(
        "emr-serverless",
        EMR_SERVERLESS_HOST,
        missing_fields=("queue", "proxyUser", "idleTimeout", *_ONLY_IN_AZURE),
        has_version=False,
        touch=None,
        requests_per_minute=300,
    ),
    Dialect("knox", r"/livy(?:_for_spark3|3)?(?:/v1)?$", ui_url="{base}/yarn/proxy/{app_id}"),
    Dialect("apache", r"$"),
)


def dialect_of(endpoint: Endpoint) -> Dialect:
    if name := endpoint.dialect or (endpoint.auth == "aws" and "emr-serverless"):
        return next(each for each in _DIALECTS if each.name == name)
    return next(
        each
        for each in _DIALECTS
        if re.search(each.url_pattern, endpoint.url, re.IGNORECASE)
        and (each.name != "knox" or "/gateway/" in endpoint.url)
    )


def filled(
    template: str | None, endpoint: Endpoint, session_id: str | None, app_id: str | None
) -> str | None:
    """None if the template has a placeholder, such as `{app_id}`, whose value is not known."""
    values = {"base": base_url_of(endpoint), "app_id": app_id, "session_id": session_id}
    for name, value in values.items():
        if template and f"{{{name}}}" in template:
            template = template.replace(f"{{{name}}}", value) if value else None
    return template


def base_url_of(endpoint: Endpoint) -> str:
    """The value of `{base}` in a dialect's templates: the endpoint's URL without Livy's path."""
    return re.sub(r"(?i)/livy(?:Api/versions/.*|\w*(?:/v1)?)$", "", endpoint.url)
