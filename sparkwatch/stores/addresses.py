"""An address as `spark.eventLog.dir` spells it, in the terms of fsspec."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import unquote

from .faults import StoreFault

#: fsspec's name for each of Hadoop's schemes that it knows by another.
_PROTOCOLS = {
    **dict.fromkeys(("s3a", "s3n"), "s3"),
    **dict.fromkeys(("abfss", "wasb", "wasbs", "az"), "abfs"),
    "gcs": "gs",
    "swebhdfs": "webhdfs",
}
#: The stores in whose addresses the host is a cluster, and not the first folder of the path.
_CLUSTERS = ("hdfs", "viewfs", "webhdfs", "dbfs", "file")
_BUCKETS = ("s3", "gs", "abfs", "oss", "oci")
_FORM = re.compile(r"(?P<scheme>[a-z][a-z\d+.-]+):(?://(?P<host>[^/]*))?(?P<path>/.*)?", re.I)


@dataclass(frozen=True)
class Address:
    #: As it was given, for messages.
    text: str = field(compare=False)
    protocol: str
    #: What the driver needs to know to find the store, as pairs.
    options: tuple[tuple[str, Any], ...]
    #: As the driver takes it.
    path: str

    def is_within(self, folder: Address) -> bool:
        is_same_store = (self.protocol, self.options) == (folder.protocol, folder.options)
        own, other = self.path, folder.path
        if self.protocol == "file":  # A link may lead out of the folder.
            own, other = os.path.realpath(own), os.path.realpath(other)
        return is_same_store and f"{own}/".startswith(f"{other.rstrip('/')}/")


def read_address(text: str) -> Address:
    text = text.strip()
    parts = _FORM.fullmatch(text)
    if not parts:
        raise StoreFault(f"{text} is not an address such as s3a://bucket/folder.")
    scheme, host = parts["scheme"].lower(), parts["host"] or ""
    protocol = _PROTOCOLS.get(scheme, scheme)
    if re.search(r":.*@", host) or re.search(r"[?&](sig|x-amz-signature)=", text, re.IGNORECASE):
        raise StoreFault(f"Leave the login out of the {scheme} address. Your usual one is used.")
    if protocol not in (*_CLUSTERS, *_BUCKETS):
        known = "s3a, abfss, wasbs, gs, hdfs, viewfs, webhdfs, dbfs, oss and oci"
        raise StoreFault(f"{scheme}: addresses cannot be read. Those of {known} can.")
    names = [name for name in (parts["path"] or "").split("/") if name]
    if any(re.search(r"(^|[/\\])\.\.?([/\\]|$)", unquote(name)) for name in names):
        raise StoreFault(f"{text} has . or .. in its path. Write the path out.")
    if protocol in _CLUSTERS:
        return Address(text, protocol, _cluster_options(scheme, host), "/" + "/".join(names))
    if not host:
        raise StoreFault(f"{text} names no bucket. It goes after two slashes: {scheme}://bucket/")
    bucket, options = _azure_account(host) if protocol == "abfs" else (host, ())
    return Address(text, protocol, options, "/".join([bucket, *names]))


def _azure_account(host: str) -> tuple[str, tuple[tuple[str, Any], ...]]:
    """The host is CONTAINER@ACCOUNT.dfs.DOMAIN. The driver always uses the account's blob host."""
    container, _, server = host.partition("@")
    if not server:
        return container, ()
    blob_host = server.lower().replace(".dfs.", ".blob.", 1)
    return container, (("account_name", server.partition(".")[0]), ("account_host", blob_host))


def _cluster_options(scheme: str, host: str) -> tuple[tuple[str, Any], ...]:
    if scheme == "dbfs" or not host:
        return ()
    if scheme == "file":
        raise StoreFault("The address of a folder on this machine has three slashes: file:///tmp")
    with_port = re.fullmatch(r"(.*):(\d{1,5})", host.lower())
    name, port = with_port.groups() if with_port else (host.lower(), 0)
    if scheme in ("hdfs", "viewfs"):
        # With port 0, Hadoop looks the name up in its configuration, which may list several hosts.
        return (("host", f"{scheme}://{name}"), ("port", int(port)))
    is_secure = scheme == "swebhdfs"
    usual_port = 9871 if is_secure else 9870
    return (("host", name), ("port", int(port) or usual_port), ("use_https", is_secure))
