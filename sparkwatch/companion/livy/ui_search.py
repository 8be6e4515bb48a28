"""Looks for the UI of a Livy session's driver, which Livy names only on YARN and Kubernetes.

It posts no statement: one could hold up the user's, and sparkmagic drops a cell that has to wait.
"""

from __future__ import annotations

import threading
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING
from urllib.parse import urlsplit

from ...endpoints.faults import EndpointFault
from ...endpoints.transport import Reply
from ...livy import log_clues
from ...livy.dialects import gateway_of
from ...livy.spark_ui import Miss, Ui, Wanted, confirm, get, read_application
from ..description.description import SHARED_SETTINGS, Description
from ..hooks import start_own_thread
from ..spark_ui.pages import SparkWeb

if TYPE_CHECKING:
    from .link import Link

#: When its port is taken, Spark tries this many after it.
_PORT_RETRIES = 16
_FIRST_PAUSE_S = 2.0
_LONGEST_PAUSE_S = 300.0


class UiSearch:
    def __init__(self, link: Link, description: Description, settings: Mapping[str, str]) -> None:
        self._link = link
        self._description = description
        self._settings = settings
        self._told_url: str | None = None
        self.web: SparkWeb | None = None
        self._woken = threading.Event()
        self._clues: tuple[object, ...] | None = None

    def tell(self, app_id: str, ui_url: str | None) -> None:
        """What the driver itself has said."""
        self._link.session.app_id, self._told_url = app_id, ui_url
        self.reconsider()

    def reconsider(self) -> None:
        """Search now, if there is anything new to go by."""
        session, info = self._link.session, self._link.info
        clues = (session.app_id, info and info.ui_url, self._told_url)
        with self._description.changing():
            if session.state != "running" or clues == self._clues:
                return
            if self._clues is None:
                start_own_thread(self._search)
            self._clues = clues
        self._woken.set()

    def relay(self, path: str) -> Reply:
        """Read Spark with the endpoint's login, which the gateway does not have."""
        if not self.web:
            raise EndpointFault("connection", "Spark's UI has not been found.")
        if not path.startswith("api/"):
            return self.web.page(path)
        below = path.split("/", 4)[-1]  # Past api/v1/applications/<id>.
        return get(self.web.transport, f"{self.web.app_url}/{below}")

    def _search(self) -> None:
        session, pause = self._link.session, _FIRST_PAUSE_S
        while session.is_alive and not self.web:
            self._woken.clear()
            if self._settings.get("spark.ui.enabled", "").lower() == "false":
                with self._description.changing():
                    session.ui_problem = "disabled"
                return
            try:
                self._take(self._find())
            except Miss as miss:
                with self._description.changing():
                    session.ui_problem, session.ui_detail = "out-of-reach", str(miss)
                    session.ui_url = next(self._named_urls(), None)
                self._woken.wait(pause)
                pause = min(pause * 2, _LONGEST_PAUSE_S)

    def _find(self) -> Ui:
        link, transport = self._link, self._link.client.transport
        app_id, info = link.session.app_id, link.info
        name = (info and info.name) or self._settings.get("spark.app.name")
        since = link.session.started_at if link.is_new else None
        wanted = Wanted(app_id, name or f"livy-session-{link.facts.id}", since)
        if app_url := self._filled(link.client.dialect.api_url):
            return read_application(transport, info.ui_url if info else None, app_url)
        misses = []
        for url in dict.fromkeys(self._named_urls()):
            try:
                return confirm(transport, url, wanted)
            except Miss as miss:
                misses.append(miss)
        if link.client.dialect.name == "apache" and not (info and info.app_id):
            found = list(self._on_usual_ports(wanted))
            if len(found) == 1:
                return found[0]
        raise misses[0] if misses else Miss("Livy does not say where it is")

    def _named_urls(self) -> Iterator[str]:
        link = self._link
        client, info = link.client, link.info
        configured = self._filled(client.endpoint.spark_ui_url)
        yield from filter(None, [configured, self._filled(client.dialect.ui_url)])
        if not configured:
            yield from filter(None, [info and info.ui_url, self._told_url])
            yield from log_clues.ui_urls(link.log.lines(masked=False), self._livy_host())

    def _on_usual_ports(self, wanted: Wanted) -> Iterator[Ui]:
        """With a local or standalone master, the driver runs beside Livy."""
        port = self._settings.get("spark.ui.port", "4040")
        first = int(port) if port.isdigit() else 0
        for each in range(first, first + _PORT_RETRIES + 1) if first else ():
            try:
                url = f"http://{self._livy_host()}:{each}"
                yield confirm(self._link.client.transport, url, wanted)
            except Miss as miss:
                if miss.is_silent:
                    return

    def _livy_host(self) -> str:
        host = urlsplit(self._link.client.endpoint.url).hostname or ""
        return f"[{host}]" if ":" in host else host

    def _filled(self, template: str | None) -> str | None:
        link = self._link
        values = {
            "base": gateway_of(link.client.endpoint),
            "app_id": link.session.app_id,
            "session_id": link.facts.id,
        }
        for name, value in values.items():
            if template and f"{{{name}}}" in template:
                template = template.replace(f"{{{name}}}", value) if value else None
        return template

    def _take(self, ui: Ui) -> None:
        link, description = self._link, self._description
        session = link.session
        self.web = SparkWeb(link.client.transport, ui.url, ui.app_url)
        with description.changing():
            session.app_id, session.version = ui.app_id, ui.version
            session.user = session.user or ui.user
            session.started_at = session.started_at if link.is_new else ui.started_at
            session.settings = {key: ui.conf[key] for key in SHARED_SETTINGS if key in ui.conf}
            session.ui_url, session.ui_problem, session.ui_detail = ui.url, None, ""
            needs_login = link.client.transport.signs(ui.app_url)
            session.api_url = f"{description.control_url}/{session.id}" if needs_login else ui.url
            description.target.master = ui.conf.get("spark.master")
            description.target.spark_version = ui.version
