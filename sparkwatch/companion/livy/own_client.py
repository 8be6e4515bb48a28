"""The session of our own magics: starts or attaches it, and runs statements in it."""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, TypeVar

from ...configuration.configuration import Configuration
from ...configuration.request import CELL, layers_of
from ...configuration.units import size_in_bytes
from ...endpoints.faults import EndpointFault
from ...livy.client import LivyClient
from ...livy.creation import as_posted, creation_body
from ...livy.replies import SessionInfo, Statement
from ..errors import Refusal, SessionError
from ..hooks import at_exit
from . import snippets
from .interrupts import holding_interrupts
from .link import Link

if TYPE_CHECKING:
    from ..assembly import Companion

_T = TypeVar("_T")

#: A statement's end is noticed within this share of the time that it has taken.
_POLL_SHARE = 0.02
_LONGEST_POLL_S = 2.0
#: How long Livy may be out of reach before a cell gives up on its statement.
_PATIENCE_S = 120.0
#: The same before its statement is posted, when there is nothing to lose.
_FIRST_PATIENCE_S = 3.0
#: A cancelled job stops in this time. Code on the driver does not, and the cell does not wait.
_CANCEL_WAIT_S = 3.0
_READY_CHECK_S = 0.02
#: Jupyter gives a kernel five seconds to shut down.
_EXIT_WAIT_S = 2.0


class OwnClient:
    def __init__(self, companion: Companion) -> None:
        self._companion = companion
        self.client: LivyClient | None = None
        self.link: Link | None = None
        at_exit(self._leave)

    @property
    def live_link(self) -> Link | None:
        return self.link if self.link and self.link.session.is_alive else None

    def connect(self, client: LivyClient, version: str | None) -> None:
        endpoint = client.endpoint
        self.client = client
        with self._companion.description.changing():
            target = self._companion.description.target
            target.client, target.master, target.spark_version = "livy", endpoint.master, None
            target.livy_version = version
            target.missing_fields = list(client.dialect.missing_fields)
            target.container_limit = size_in_bytes(endpoint.max_container_memory or "")

    def attach(self, info: SessionInfo) -> Link:
        assert self.client is not None
        requested = layers_of(("Livy's record", Configuration.of(info.body).settings()))
        link = self.link = Link(self._companion, self.client, "sparkwatch", requested)
        link.opened(info, is_new=False)
        self._until_ready(link)
        self._locate(link)
        return link

    def start(self, configuration: Configuration) -> Link:
        """A session that we have is given up only once the new one is sound, or needs its room."""
        client, description = self.client, self._companion.description
        assert client is not None
        defaults = Configuration.of(client.endpoint.session)
        body = creation_body(configuration.over(defaults), client.dialect, description.target)
        if self.link and self.link.info and self.link.info.name == body["name"]:
            self.release()
        requested = layers_of(
            ("Sparkwatch", Configuration.of(body).settings()),
            ("endpoint's settings", defaults.settings()),
            (CELL, configuration.settings()),
        )
        link, posted = None, as_posted(body, client.dialect)
        try:
            with holding_interrupts():
                info = self._patiently(lambda: client.create(posted), only_throttled=True)
                link = Link(self._companion, client, "sparkwatch", requested)
                link.emit(body)
                link.opened(info, is_new=True)
            if self.live_link:
                self._until_ready(link, or_queued=True)
            self.release()
            self.link = link
            self._until_ready(link)
        except (EndpointFault, SessionError, KeyboardInterrupt):
            with suppress(EndpointFault):
                if link:
                    link.stop(_EXIT_WAIT_S)
            raise
        self._locate(link)
        return link

    def release(self) -> None:
        if self.link:
            self.link.leave()
        self.link = None

    def run(self, code: str, kind: str) -> Statement:
        """Returns once it has ended, however."""
        link = self.link
        assert link is not None and link.facts.id is not None
        link.use()
        self._patiently(link.refresh, limit_s=_FIRST_PATIENCE_S)
        self._require_alive(link)
        return self._execute(link, code, kind, link.note)

    def run_aside(self, python: str) -> Statement:
        """A statement of our own, for no cell. It is posted only if it would wait for none."""
        link = self.link
        assert link is not None
        link.refresh()
        if link.facts.state != "idle" or link.statements.unfinished():
            raise Refusal("The session is busy. Try again when its cell has ended.")
        return self._execute(link, python, "pyspark", note=lambda _: None)

    def _until_ready(self, link: Link, or_queued: bool = False) -> None:
        while link.session.state == "starting" and not (or_queued and link.is_queued):
            if link.failing_since and time.monotonic() - link.failing_since > _PATIENCE_S:
                link.refresh()
            time.sleep(_READY_CHECK_S)
            link.touch_if_due()
        self._require_alive(link)

    def _locate(self, link: Link) -> None:
        """Before any statement of the user's, so that it is in the way of none."""
        info = link.info
        code = snippets.locating(info.kind) if info and info.state == "idle" else None
        if code and info and not info.ui_url and not link.session.api_url:
            with suppress(EndpointFault):
                answer = self._execute(link, *code, note=lambda _: None)
                if place := snippets.read_location(answer):
                    link.ui_search.tell(*place)

    def _execute(
        self, link: Link, code: str, kind: str, note: Callable[[Statement], None]
    ) -> Statement:
        client, session_id = link.client, link.facts.id or ""
        statement = None
        try:
            with holding_interrupts():
                # Were it sent again after any other fault, the code might run twice.
                statement = self._patiently(
                    lambda: client.submit(session_id, code, kind), only_throttled=True
                )
                note(statement)
            return self._wait(link, statement, note)
        except KeyboardInterrupt:
            if statement:
                with suppress(EndpointFault, SessionError):
                    link.cancel(statement.id)
                    self._wait(link, statement, note, limit_s=_CANCEL_WAIT_S)
            link.wake()
            raise
        except EndpointFault:
            with suppress(EndpointFault):
                link.refresh()
            self._require_alive(link)
            raise

    def _wait(
        self,
        link: Link,
        statement: Statement,
        note: Callable[[Statement], None],
        limit_s: float = float("inf"),
    ) -> Statement:
        client, session_id, statement_id = link.client, link.facts.id or "", statement.id
        began = time.monotonic()

        def read() -> Statement:
            self._require_alive(link)
            try:
                return client.statement(session_id, statement_id)
            except EndpointFault:
                link.refresh()  # A driver that has died looks like a passing fault at first.
                raise

        while not statement.has_ended and (waited := time.monotonic() - began) < limit_s:
            pause = min(waited * _POLL_SHARE, _LONGEST_POLL_S)
            time.sleep(max(pause, client.dialect.shortest_poll_s))
            statement = read() if limit_s < _PATIENCE_S else self._patiently(read)
            note(statement)
            link.touch_if_due()
        return statement

    def _patiently(
        self, call: Callable[[], _T], only_throttled: bool = False, limit_s: float = _PATIENCE_S
    ) -> _T:
        began = time.monotonic()
        while True:
            try:
                return call()
            except EndpointFault as fault:
                waited = time.monotonic() - began
                may_repeat = fault.status == 429 if only_throttled else fault.may_pass
                if not may_repeat or waited > limit_s:
                    raise
                time.sleep(min(0.1 + waited / 2, 5))

    def _require_alive(self, link: Link) -> None:
        if link.session.is_alive:
            return
        name, ending = f"Livy session {link.facts.id}", link.session.ending
        if ending and ending.kind == "not-started":
            raise SessionError(
                f"{name} did not start. {ending.cause}\n%sparkwatch logs has its log."
            )
        cause = f"has ended. {ending.cause}" if ending else "was stopped."
        raise SessionError(
            f"{name} {cause}\nIts variables are gone. %sparkwatch start makes a new one."
        )

    def _leave(self) -> None:
        if self.link:
            with suppress(EndpointFault):
                self.link.leave(_EXIT_WAIT_S)
