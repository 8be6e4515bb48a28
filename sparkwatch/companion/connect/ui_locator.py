"""Where to look for the UI of a Spark Connect server, whose protocol does not say where it is."""

from __future__ import annotations

import os
from collections.abc import Mapping

from ..spark_ui.direct_transport import DirectTransport
from ..spark_ui.search import FoundUi, WantedApplication, find_ui


def locate_ui(connect_host: str, settings: Mapping[str, str]) -> FoundUi:
    """`settings` are the server's Spark settings. Raises `UiNotFound`."""
    transport = DirectTransport()
    wanted = WantedApplication(settings["spark.app.id"], with_settings=False)
    if configured := os.environ.get("SPARKWATCH_CONNECT_UI_URL", "").strip():
        return find_ui(transport, wanted, urls=[configured])
    hosts = [connect_host, settings.get("spark.driver.host", connect_host)]
    return find_ui(transport, wanted, hosts=hosts, ui_port=settings.get("spark.ui.port"))
