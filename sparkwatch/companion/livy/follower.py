"""Follows one Livy session while this kernel holds it, and keeps the description up to date.

Only the kernel asks Livy about its session. So once the kernel is gone, nothing renews the
session's heartbeat, whatever pages are open.
"""

from __future__ import annotations

import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Literal

from ...configuration.request import SettingsLayer
from ...endpoints.faults import EndpointFault
from ...endpoints.transport import TIME_LIMIT_S
from ...livy import log_clues
from ...livy.client import DELETE_WAIT_S, LivyClient
from ...livy.log import SessionLog
from ...livy.replies import SessionInfo, Statement
from ...livy.started_sessions import StartedSessions
from ..description.description import Description
from ..description.session import LivyFacts, Session, SessionEnding, SessionState
from ..description.stamps import now_ms
from ..hooks.own_threads import start_own_thread
from ..hooks.quiet import quietly
from ..runs.threads import RunsByThread
from .contact import Contact
from .deletion import Deletion
from .lifetime import SessionLifetime
from .pace import starting_pause
from .statements import StatementTracker
from .ui_locator import UiLocator

_STATEMENT_POLL_S = 1.0
_SLOWER_POLL_S = 2.0
_IDLE_POLL_S = 15.0
_LOG_LINES_IN_ENDING = 60


class LivyFollower:
    def __init__(
        self,
        description: Description,
        threads: RunsByThread,
        client: LivyClient,
        held_by: Literal["sparkwatch", "sparkmagic"],
        requested: list[SettingsLayer],
    ) -> None:
        self.client = client
        self.facts = LivyFacts(client.endpoint.public(), held_by)
        self.session = Session("livy", livy=self.facts, requested=requested)
        self.session.history_url = client.endpoint.history_url
        self.log = SessionLog()
        self.info: SessionInfo | None = None
        #: False for a session that this kernel has only attached to, and must leave running.
        self.is_started_here = False
        self.contact = Contact(description, self.facts, client)
        self._deletion = Deletion(client, self.facts, self.contact)
        #: Called once `stop` has stopped the session, so that sparkmagic can be made to forget it.
        self.on_stopped: Callable[[], None] = lambda: None
        self._description = description
        self._threads = threads
        self.statements = StatementTracker(description, self.session)
        self.settings = {key: val for each in requested for key, val in each["settings"].items()}
        self._lifetime = SessionLifetime(self.settings, client.endpoint)
        self._woken = threading.Event()
        self._is_log_stale = True
        self._is_deleted = False
        #: The statements whose cancelling Livy has not taken yet.
        self._to_cancel: set[str] = set()
        self._opening_run = self._threads.current()
        self.ui_locator = UiLocator(description, self.session, client, self.log, self.settings)

    def opened(self, info: SessionInfo, is_started_here: bool) -> None:
        """Call this once Livy has created the session, or to attach to an existing session."""
        self.is_started_here = is_started_here
        if is_started_here:
            StartedSessions(self.client.endpoint).add(info)
        self.follow(info.id, info)

    def follow(self, session_id: str, info: SessionInfo | None = None) -> None:
        self.facts.id, self.facts.phase = session_id, "Livy is starting the driver"
        self.contact.note(None)
        if info:
            self.note_info(info)
        start_own_thread(self._poll_until_ended)

    @property
    def is_queued(self) -> bool:
        return self.facts.phase.startswith("Queued")

    def note_info(self, info: SessionInfo) -> None:
        """Take in a reply of Livy's about the session, whether we or sparkmagic asked for it."""
        known, session, dialect = self.info, self.session, self.client.dialect
        if not dialect.has_log:
            self.log.add_tail(info.log_tail)
        if not session.is_alive or info == known:
            return
        if known and dialect.reuses_ids and not info.may_be_same_as(known):
            self._end(
                SessionEnding("gone", "Livy was restarted, and another session now has its id.")
            )
            return
        self.info = info
        if info.has_ended:
            session.app_id = session.app_id or info.app_id
            self._fetch_log(with_drivers=True)
            self._end(self._lifetime.ending(self.session, info, self.log.lines(masked=False)))
            return
        with self._description.changing():
            self.facts.state, self.facts.log_url = info.state, info.log_url
            self.facts.phase = info.phase or self.facts.phase
            session.user = info.user or session.user
            session.app_id = session.app_id or info.app_id
            if info.is_ready and session.state == "starting":
                session.state = "running"
                self._note_activity()
        self.ui_locator.note_livy_reply(info, self.is_started_here)

    def refresh(self, timeout: float = TIME_LIMIT_S) -> None:
        """Ask Livy for the session's state. The request also renews the session's heartbeat."""
        if not self.session.is_alive or self.facts.id is None:
            return
        try:
            self.note_info(self.client.session(self.facts.id, timeout))
            self.contact.note(None)
        except EndpointFault as fault:
            if not self.contact.tells_of_loss(fault):
                self.contact.note(fault)
                raise
            self._end(self._lifetime.ending(self.session, None, self.log.lines(masked=False)))
            if self.is_started_here:
                self._deletion.leave_for_later()  # Even this may have been a passing fault.

    def is_cell_cancelled(self) -> bool:
        run = self._threads.current()
        return run is not None and run.cancelled

    def note_use(self) -> None:
        """Note that the calling cell is about to use the session."""
        if run := self._threads.current():
            self._description.note_use(run, self.session)

    def note_statement(self, statement: Statement) -> None:
        """Take in a reply of Livy's about a statement.

        A new statement belongs to the calling cell.
        """
        if self.statements.note(statement, self._threads.current()):
            self._is_log_stale = not self.client.dialect.is_managed
            self._note_activity()

    def touch_if_due(self) -> None:
        """Count as activity while a cell waits: Livy's idle timeout ends busy sessions too."""
        if self._lifetime.needs_activity():
            self._note_activity()
            with suppress(EndpointFault):
                self.client.touch(self.facts.id or "")

    def wake(self) -> None:
        self._woken.set()

    def cancel_tag(self, tag: str) -> None:
        run = self._opening_run
        if self.session.state == "starting" and run and run.tag == tag and self.facts.id:
            self.leave()
        for statement_id in self.statements.take_for_cancelling(tag):
            self.cancel(statement_id)

    def cancel(self, statement_id: str) -> None:
        """If Livy does not take the request, it is sent again while the statement lasts."""
        self._to_cancel.add(statement_id)
        try:
            self._send_cancel(statement_id)
        finally:
            self.wake()

    def fail(self, cause: str) -> None:
        """Note that the session's start was refused, or given up."""
        self._fetch_log()
        self._end(SessionEnding("not-started", cause))

    def leave(self, limit_s: float = DELETE_WAIT_S) -> None:
        """Stop the session if this kernel started it. Otherwise only let go of it."""
        if self.is_started_here:
            self.stop(limit_s)
        else:
            self.released(is_deleted=False)

    def stop(self, limit_s: float = DELETE_WAIT_S) -> bool:
        """Delete the session in Livy, waiting out passing faults for up to `limit_s`.

        Returns False if the service has not taken the request yet, and is to get it again later.
        """
        state = self.session.state

        def begin(timeout: float) -> bool:
            if is_in_livy := self._is_in_livy(timeout):
                self._set_state("stopping")
            return is_in_livy

        try:
            is_done = self._deletion.carry_out(limit_s, begin)
        except (EndpointFault, KeyboardInterrupt):
            if self.session.state == "stopping":
                self._set_state(state)
            raise
        self.contact.note(None)
        self._is_deleted = True
        self.released(is_deleted=is_done)
        self.on_stopped()
        return is_done

    def released(self, is_deleted: bool = True) -> None:
        """Note that this kernel has let go of the session."""
        self._set_state("stopped")
        if self.facts.id and is_deleted:
            self.info = None
            StartedSessions(self.client.endpoint).remove(self.facts.id)

    def read_log(self) -> list[str]:
        if self.session.is_alive and not self.client.dialect.has_log:
            with suppress(EndpointFault):
                self.refresh()
        if self.session.is_alive:
            self._fetch_log(with_drivers=True)
        return self.log.lines()

    def fetch_log_if_running(self) -> None:
        if self.session.state == "running":
            self._fetch_log()

    def _send_cancel(self, statement_id: str) -> None:
        if self.session.is_alive and self.facts.id:
            self.client.cancel(self.facts.id, statement_id)
        self._to_cancel.discard(statement_id)

    def _is_in_livy(self, timeout: float) -> bool:
        """Whether Livy has the session, and has not given its id to another one.

        A dead session counts, since its name stays taken while Livy lists it.
        """
        if not self.client.dialect.reuses_ids:
            return self.session.state != "stopped" and not self._is_deleted
        self.refresh(timeout)
        if self.session.is_alive or not self.info or not self.info.has_ended:
            return self.session.is_alive
        with suppress(EndpointFault):
            now = self.client.session(self.info.id)
            return now.has_ended and now.may_be_same_as(self.info)
        return False

    def _poll_until_ended(self) -> None:
        with suppress(EndpointFault):
            self._note_version(self.client.version())
        while self.session.state not in ("stopped", "failed"):
            # Being woken means that a cell has stopped polling its statement, or is about to.
            was_woken = self._woken.is_set()
            self._woken.clear()
            with quietly(), suppress(EndpointFault):
                self._poll()
            self._woken.wait(self._pause(was_woken))

    def _poll(self) -> None:
        if self.session.state == "starting" or self._is_log_stale:
            self._is_log_stale = self.session.state == "starting"
            self._fetch_log()
        self.refresh()
        self._to_cancel.intersection_update(self.statements.unfinished())
        for statement_id in list(self._to_cancel):
            self._send_cancel(statement_id)
        for statement_id in self.statements.left_running():
            if self.session.is_alive and self.facts.id:
                self.note_statement(self.client.statement(self.facts.id, statement_id))

    def _pause(self, was_woken: bool) -> float:
        dialect, fault = self.client.dialect, self.contact.fault
        if self.session.state == "starting":
            waited_s = (now_ms() - self.session.started_at) / 1000
            return starting_pause(dialect, waited_s, self.is_queued or fault is not None)
        if self.statements.left_running() or (was_woken and self.statements.unfinished()):
            return _SLOWER_POLL_S if dialect.is_managed else _STATEMENT_POLL_S
        if self._to_cancel or (fault and fault.status in (404, 429)):
            return _SLOWER_POLL_S
        return min(_IDLE_POLL_S, self._lifetime.heartbeat_s / 3)

    def _fetch_log(self, with_drivers: bool = False) -> None:
        """The driver's own log can be large, so it is read only when someone needs it."""
        client, session_id = self.client, self.facts.id
        with suppress(EndpointFault):
            if session_id and client.dialect.has_log:
                self.log.add(client.log(session_id))
            if session_id and with_drivers:
                self.log.add_driver_lines(client.driver_log(session_id, self.session.app_id))
        if self.session.state == "starting":
            lines, target = self.log.lines(masked=False), self._description.target
            phase = (self.info and self.info.phase) or log_clues.phase_of(lines) or self.facts.phase
            limit = log_clues.container_limit(lines) or target.container_limit
            if (phase, limit) != (self.facts.phase, target.container_limit):
                with self._description.changing():
                    self.facts.phase, target.container_limit = phase, limit

    def _note_version(self, version: str | None) -> None:
        with self._description.changing():
            self.facts.version = self._description.target.livy_version = version
            self._lifetime.livy_version = version

    def _note_activity(self) -> None:
        if (expires_at := self._lifetime.renew()) != self.facts.expires_at:
            with self._description.changing():
                self.facts.expires_at = expires_at

    def _set_state(self, state: SessionState) -> None:
        if self.session.state not in ("stopped", "failed"):
            with self._description.changing():
                self.session.state = state
            self.wake()

    def _end(self, ending: SessionEnding) -> None:
        with self._description.changing():
            if self.session.is_alive:
                ending.log = "\n".join(self.log.lines()[-_LOG_LINES_IN_ENDING:])
                self.session.ending, self.facts.fault = ending, None
                self.session.state = "failed" if self.session.state == "starting" else "stopped"
        self.wake()
