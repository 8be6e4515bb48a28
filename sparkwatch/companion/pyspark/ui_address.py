"""The two addresses of a SparkContext's UI: the one that is read, and the one that is linked."""

from __future__ import annotations

import os
from typing import Any
from urllib.parse import urlsplit

from ..hooks.quiet import quietly
from ..spark_ui.link import link_by_pattern


def api_url_of(context: Any) -> str | None:
    """None if the UI is switched off."""
    url = _own_url(context)
    if url and (proxy := _yarn_proxy(context)):
        return proxy
    if not url or not os.environ.get("SPARK_PUBLIC_DNS"):
        return url
    # SPARK_PUBLIC_DNS is a name for browsers, and may not be reachable from this machine.
    parts = urlsplit(url)
    return f"{parts.scheme}://{context._conf.get('spark.driver.host')}:{parts.port}"


def link_of(context: Any) -> str | None:
    url = _own_url(context)
    if not url:
        return None
    with quietly():
        # JupyterHub sites redefine this property, to lead through their proxy.
        if (theirs := context.uiWebUrl) and theirs != url:
            return str(theirs)
    proxy = _yarn_proxy(context)
    by_pattern = link_by_pattern(proxy or url, context.applicationId, is_on_this_machine=True)
    return by_pattern or proxy or _stated_proxy(context) or url


def _own_url(context: Any) -> str | None:
    url = context._jsc.sc().uiWebUrl()
    return str(url.get()) if url.isDefined() else None


def _yarn_proxy(context: Any) -> str | None:
    """The address of YARN's proxy, to which the driver's UI redirects.

    Spark keeps the address in the settings of the servlet filter that makes the redirect.
    """
    if context.master != "yarn":
        return None
    bases = (value for key, value in context._conf.getAll() if key.endswith(".PROXY_URI_BASES"))
    return next((str(value).split(",")[0] for value in bases), None)


def _stated_proxy(context: Any) -> str | None:
    """With these settings, Spark's pages work only through the proxy that they name."""
    get = context._conf.get
    master_url = get("spark.ui.reverseProxyUrl")
    if master_url and get("spark.ui.reverseProxy", "").lower() == "true":
        return f"{master_url.rstrip('/')}/proxy/{context.applicationId}/"
    base = get("spark.ui.proxyBase")
    return f"{base.rstrip('/')}/jobs/" if base else None
