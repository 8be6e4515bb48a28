"""A cluster's Spark defaults and their history, from Ambari. It only reads."""

from __future__ import annotations

import re
from typing import Any
from urllib.parse import quote

from ..endpoints.faults import EndpointFault
from ..endpoints.transport import Transport
from ..masking import mask_settings, mask_text

#: Each version holds every file of its service, so a long history is megabytes.
_MAX_VERSIONS = 50
_FIELDS = (
    "service_config_version,user,createtime,service_config_version_note,is_current,group_name,"
    "configurations"
)


def read_defaults(transport: Transport) -> dict[str, Any]:
    try:
        return _read(transport)
    except (AttributeError, LookupError, TypeError):
        message = f"{transport.endpoint.url} sent JSON that is not Ambari's. Check the URL."
        raise EndpointFault("http", message) from None


def _read(transport: Transport) -> dict[str, Any]:
    cluster = _cluster_url(transport)
    desired = transport.call("GET", f"{cluster}?fields=Clusters/desired_configs")
    types = [
        name
        for name in desired["Clusters"]["desired_configs"]
        if re.fullmatch(r"spark\d*-defaults", name)
    ]
    if not types:
        raise EndpointFault("http", f"The cluster at {transport.endpoint.url} has no Spark.")
    newest = max(types)  # As text, spark-defaults < spark2-defaults < spark3-defaults.
    service = newest.removesuffix("-defaults").upper()
    history = transport.call(
        "GET",
        f"{cluster}/configurations/service_config_versions?service_name={service}"
        f"&fields={_FIELDS}&sortBy=service_config_version.desc&page_size={_MAX_VERSIONS}",
    )
    versions = [
        {
            "version": item["service_config_version"],
            "user": item.get("user"),
            "time": item.get("createtime"),
            "note": mask_text(item.get("service_config_version_note") or ""),
            "current": bool(item.get("is_current")),
            "group": item.get("group_name") or "Default",
            "settings": mask_settings(file.get("properties") or {}),
        }
        for item in history["items"]
        for file in item["configurations"]
        if file["type"] == newest
    ]
    return {"type": newest, "versions": versions}


def _cluster_url(transport: Transport) -> str:
    """Built from the cluster's name. Ambari's own `href` is an internal address on HDInsight."""
    base, _, cluster = transport.endpoint.url.partition("/api/v1")
    if cluster.startswith("/clusters/"):
        return transport.endpoint.url
    listed = transport.call("GET", f"{base}/api/v1/clusters")["items"]
    if len(listed) != 1:
        raise EndpointFault(
            "http",
            f"Ambari at {base} has {len(listed)} clusters. End the URL in /api/v1/clusters/NAME.",
        )
    return f"{base}/api/v1/clusters/{quote(listed[0]['Clusters']['cluster_name'], safe='')}"
