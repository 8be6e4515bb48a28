"""Why a store could not be read, in words that tell the causes apart."""

from __future__ import annotations

import re
import sys

from ..masking import masked_line

#: What to install for each of fsspec's protocols. fsspec itself comes with any of them.
_PACKAGES = {
    "s3": "s3fs",
    "abfs": "adlfs",
    "gs": "gcsfs",
    "hdfs": "fsspec pyarrow",
    "viewfs": "fsspec pyarrow",
    "webhdfs": "fsspec requests",
    "dbfs": "fsspec requests",
    "oss": "ossfs",
    "oci": "ocifs",
}
_LOGINS = {
    "s3": "Log in with the aws command, or set AWS_PROFILE.",
    "abfs": "Run az login, or set AZURE_STORAGE_ACCOUNT_KEY or AZURE_STORAGE_SAS_TOKEN.",
    "gs": "Run gcloud auth application-default login.",
    "hdfs": "Run kinit, or set HADOOP_USER_NAME.",
    "webhdfs": "Set HADOOP_USER_NAME.",
    "dbfs": "Set DATABRICKS_HOST and DATABRICKS_TOKEN.",
}
_REFUSAL = re.compile(
    r"Permission|Credential|Authenticat|Authoriz|Forbidden|Access ?Denied|Expired|Token|SSO"
    r"|ProfileNotFound|RefreshError|\b40[13]\b"
)


class StoreFault(Exception):
    """Its message is whole sentences, without any secret."""


def fault_of(error: Exception, address: str, protocol: str) -> StoreFault:
    if isinstance(error, ImportError):
        packages = _PACKAGES.get(protocol, "fsspec")
        where = f"Sparkwatch's environment is {sys.prefix}"
        return StoreFault(f"{address} needs a driver. Run: pip install {packages} ({where}).")
    if isinstance(error, FileNotFoundError):
        return StoreFault(f"{address} does not exist.")
    cause = masked_line(str(error)).rstrip(".") or type(error).__name__
    if re.search("Connection refused|Could not connect|Cannot connect", str(error)):
        return StoreFault(f"{address} cannot be reached. Check the host, the port and any proxy.")
    if re.search("libhdfs|libjvm", cause):
        return StoreFault(
            f"{address} needs Hadoop's client on this machine ({cause}). "
            "Set HADOOP_HOME and JAVA_HOME, or give the address as webhdfs://."
        )
    # A folder may be named like a refusal.
    path = address.partition(":")[2].strip("/")
    said = f"{type(error).__name__} {str(error).replace(path, '')}"
    if _REFUSAL.search(said):
        advice = _LOGINS.get(protocol, "")
        return StoreFault(f"{address} refused the login: {cause}. {advice}".rstrip())
    return StoreFault(f"{address} cannot be read: {cause}.")
