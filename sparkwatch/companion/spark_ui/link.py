"""Where a person opens Spark's UI. Behind a site's proxy, that is not the driver's own address."""

from __future__ import annotations

import os
import re
from urllib.parse import quote, urlsplit

from ...site_settings import UI_LINK_VARIABLE

_THIS_MACHINE = ("localhost", "127.0.0.1", "::1")


def link_by_pattern(ui_url: str, app_id: str | None, is_on_this_machine: bool) -> str | None:
    """The link by the administrator's pattern. None if there is none, or it does not suit."""
    pattern = os.environ.get(UI_LINK_VARIABLE, "").strip()
    address = urlsplit(ui_url)
    names_driver = "{host}" in pattern or "{app_id}" in pattern
    is_local = is_on_this_machine or address.hostname in _THIS_MACHINE
    # An address with a path is a proxy's already, such as YARN's, and its port is not the driver's.
    is_behind_proxy = bool(address.path.strip("/")) and "{port}" in pattern
    if not pattern or is_behind_proxy or not (names_driver or is_local):
        return None
    values = {"host": address.hostname, "port": address.port, "app_id": app_id}
    return re.sub(r"\{(host|port|app_id)\}", lambda name: quote(str(values[name[1]])), pattern)
