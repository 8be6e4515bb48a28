"""Where to look for the UI of a Livy session's driver. Livy names it only on YARN and Kubernetes.

The locator posts no statement. A statement could hold up the user's, and sparkmagic drops a cell
that has to wait.
"""

from __future__ import annotations

import threading
from collections.abc import Iterator, Mapping
from urllib.parse import urlsplit

from ...endpoints.faults import EndpointFault
from ...endpoints.transport import Reply
from ...livy import log_clues
from ...livy.client import LivyClient
from ...livy.dialects import filled
from ...livy.log import SessionLog
from ...livy.replies import SessionInfo
from ..description.description import Description
from ..description.session import SHARED_SETTINGS, Session
from ..hooks.own_threads import start_own_thread
from ..spark_ui.link import link_by_pattern
from ..spark_ui.pages import SparkPages
from ..spark_ui.search import (
    FoundUi,
    TlsFailed,
    UiNotFound,
    WantedApplication,
    find_ui,
    get_from_api,
    host_in_url,
    read_application,
)

_FIRST_PAUSE_S = 2.0
_LONGEST_PAUSE_S = 300.0


class UiLocator:
    """Searches on a thread of its own, at growing intervals, until the UI is found."""

    def __init__(
        self,
        description: Description,
        session: Session,
        client: LivyClient,
        log: SessionLog,
        settings: Mapping[str, str],
    ) -> None:
        self._description = description
        self._session = session
        self._client = client
        self._log = log
        self._settings = settings
        #: None until the UI is found.
        self.pages: SparkPages | None = None
        self._info: SessionInfo | None = None
        self._is_started_here = False
        self._url_from_driver: str | None = None
        self._woken = threading.Event()
        #: What was known when the search was last woken. None until the search has begun.
        self._clues: tuple[object, ...] | None = None

    def note_livy_reply(self, info: SessionInfo, is_started_here: bool) -> None:
        self._info, self._is_started_here = info, is_started_here
        self._search_if_new_clues()

    def note_driver_reply(self, app_id: str, ui_url: str | None) -> None:
        self._session.app_id, self._url_from_driver = app_id, ui_url
        self._search_if_new_clues()

    def relay(self, path: str) -> Reply:
        """Read Spark with the endpoint's login, which the gateway does not have."""
        if not self.pages:
            raise EndpointFault("connection", "Spark's UI has not been found.")
        if not path.startswith("api/"):
            return self.pages.page(path)
        below = path.split("/", 4)[-1]  # What follows api/v1/applications/<id>.
        reply = get_from_api(self.pages.transport, f"{self.pages.app_url}/{below}")
        # A list such as `jobs` always exists. A 404 would tell the gateway that Spark has gone.
        if reply.status == 404 and self._client.dialect.is_managed and "/" not in below:
            raise EndpointFault("http", "The service did not find the application.", 404)
        return reply

    def _search_if_new_clues(self) -> None:
        session, info = self._session, self._info
        clues = (session.app_id, info and info.ui_url, self._url_from_driver)
        with self._description.changing():
            if session.state != "running" or clues == self._clues:
                return
            if self._clues is None:
                start_own_thread(self._search_until_found)
            self._clues = clues
        self._woken.set()

    def _search_until_found(self) -> None:
        session, pause = self._session, _FIRST_PAUSE_S
        while session.is_alive and not self.pages:
            self._woken.clear()
            if self._settings.get("spark.ui.enabled", "").lower() == "false":
                with self._description.changing():
                    session.ui_problem = "disabled"
                return
            try:
                self._describe(self._search_once())
            except UiNotFound as reason:
                with self._description.changing():
                    session.ui_problem, session.ui_detail = "out-of-reach", str(reason)
                    session.ui_url = next(self._named_urls(), None)
                self._woken.wait(pause)
                pause = min(pause * 2, _LONGEST_PAUSE_S)

    def _search_once(self) -> FoundUi:
        session, info, client = self._session, self._info, self._client
        if app_url := self._filled(client.dialect.api_url):
            return read_application(client.spark_transport, info.ui_url if info else None, app_url)
        name = (info and info.name) or self._settings.get("spark.app.name")
        wanted = WantedApplication(
            session.app_id,
            name or f"livy-session-{self._livy_id()}",
            started_after=session.started_at if self._is_started_here else None,
        )
        urls = list(self._named_urls())
        # Livy knows no application id under a local or standalone master, where the driver runs
        # on Livy's own host.
        is_beside_livy = client.dialect.name == "apache" and not (info and info.app_id)
        hosts = [self._livy_host()] if is_beside_livy else []
        try:
            ui_port = self._settings.get("spark.ui.port")
            return find_ui(client.spark_transport, wanted, urls, hosts, ui_port)
        except UiNotFound as failure:
            if urls or isinstance(failure, TlsFailed):
                raise
            raise UiNotFound("Livy does not say where it is") from None

    def _named_urls(self) -> Iterator[str]:
        """The addresses that the endpoint's settings, Livy, the driver or its log name."""
        client, info = self._client, self._info
        configured = self._filled(client.endpoint.spark_ui_url)
        yield from filter(None, [configured, self._filled(client.dialect.ui_url)])
        if not configured:
            yield from filter(None, [info and info.ui_url, self._url_from_driver])
            yield from log_clues.ui_urls(self._log.lines(masked=False), self._livy_host())

    def _livy_host(self) -> str:
        return host_in_url(urlsplit(self._client.endpoint.url).hostname or "")

    def _livy_id(self) -> str | None:
        return self._session.livy.id if self._session.livy else None

    def _filled(self, template: str | None) -> str | None:
        return filled(template, self._client.endpoint, self._livy_id(), self._session.app_id)

    def _describe(self, ui: FoundUi) -> None:
        description, session, transport = (
            self._description,
            self._session,
            self._client.spark_transport,
        )
        self.pages = SparkPages(transport, ui.url, ui.app_url)
        with description.changing():
            session.app_id, session.version = ui.app_id, ui.version
            session.user = session.user or ui.user
            session.started_at = session.started_at if self._is_started_here else ui.started_at
            session.settings = {key: ui.conf[key] for key in SHARED_SETTINGS if key in ui.conf}
            link = ui.url and link_by_pattern(ui.url, ui.app_id, is_on_this_machine=False)
            session.ui_url, session.ui_problem, session.ui_detail = link or ui.url, None, ""
            # Only the kernel has the endpoint's login, its authority and its client certificate.
            is_relayed = transport.sends_login_to(ui.app_url) or ui.app_url.startswith("https:")
            session.api_url = f"{description.control_url}/{session.id}" if is_relayed else ui.url
            description.target.master = ui.conf.get("spark.master")
            description.target.spark_version = ui.version
