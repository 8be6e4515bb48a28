"""Follows one Livy session while this kernel holds it, and keeps the description up to date.

Only the kernel asks Livy about its session. So once the kernel is gone, nothing renews the
session's heartbeat, whatever pages are open.
"""

from __future__ import annotations

import threading
import time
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
from ..hooks.own_threads import start_own_thread
from ..hooks.quiet import quietly
from ..runs.threads import RunsByThread
from .lifetime import SessionLifetime
from .statements import StatementTracker
from .ui_locator import UiLocator

#: Short, because Livy's log buffer soon drops the line in which the driver names its UI's port.
_STARTING_POLL_S = 0.3
#: Longer, because a session can wait in a queue for hours.
_QUEUED_POLL_S = 2.0
_STATEMENT_POLL_S = 1.0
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
        self.failing_since: float | None = None
        #: Called once `stop` has stopped the session, so that sparkmagic can be made to forget it.
        self.on_stopped: Callable[[], None] = lambda: None
        self._description = description
        self._threads = threads
        self.statements = StatementTracker(description, self.session)
        self.settings = {key: val for each in requested for key, val in each["settings"].items()}
        self._lifetime = SessionLifetime(self.settings, client.endpoint)
        self._woken = threading.Event()
        self._is_log_stale = True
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
        if info:
            self.note_info(info)
        start_own_thread(self._poll_until_ended)

    @property
    def is_queued(self) -> bool:
        return self.facts.phase.startswith("Queued")

    def note_info(self, info: SessionInfo) -> None:
        """Take in a reply of Livy's about the session, whether we or sparkmagic asked for it."""
        known, session = self.info, self.session
        if not session.is_alive or info == known:
            return
        if known and not info.may_be_same_as(known):
            self._end(
                SessionEnding("gone", "Livy was restarted, and another session now has its id.")
            )
            return
        self.info = info
        if info.has_ended:
            self._fetch_log()
            self._end(self._lifetime.ending(self.session, info, self.log.lines(masked=False)))
            return
        with self._description.changing():
            self.facts.state, self.facts.log_url, session.user = info.state, info.log_url, info.user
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
            self._note_fault(None)
        except EndpointFault as fault:
            if fault.status != 404:
                self._note_fault(str(fault))
                raise
            self._end(self._lifetime.ending(self.session, None, self.log.lines(masked=False)))

    def note_use(self) -> None:
        """Note that the calling cell is about to use the session."""
        if run := self._threads.current():
            self._description.note_use(run, self.session)

    def note_statement(self, statement: Statement) -> None:
        """Take in a reply of Livy's about a statement.

        A new statement belongs to the calling cell.
        """
        if self.statements.note(statement, self._threads.current()):
            self._is_log_stale = True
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
        if self.session.is_alive and self.facts.id:
            self.client.cancel(self.facts.id, statement_id)
            self.wake()

    def fail(self, cause: str) -> None:
        """Note that sparkmagic has given up on starting the session."""
        self._fetch_log()
        self._end(SessionEnding("not-started", cause))

    def leave(self, timeout: float = DELETE_WAIT_S) -> None:
        """Stop the session if this kernel started it. Otherwise only let go of it."""
        if self.is_started_here:
            self.stop(timeout)
        else:
            self.released(is_deleted=False)

    def stop(self, timeout: float = DELETE_WAIT_S) -> None:
        """Delete the session in Livy, unless Livy has since given its id to another session.

        A dead session is deleted too, since its name stays taken while Livy lists it.
        """
        try:
            self.refresh(timeout)
        except EndpointFault as fault:
            if fault.kind == "timeout" or not fault.is_transient:
                raise
            self.refresh(timeout)
        state = self.session.state
        if self.facts.id and (self.session.is_alive or self._is_dead_in_livy()):
            try:
                self._set_state("stopping")
                self.client.delete(self.facts.id, timeout)
            except EndpointFault:
                self._set_state(state)
                raise
        self.released()
        self.on_stopped()

    def released(self, is_deleted: bool = True) -> None:
        """Note that this kernel has let go of the session."""
        self._set_state("stopped")
        if self.facts.id and is_deleted:
            self.info = None
            StartedSessions(self.client.endpoint).remove(self.facts.id)

    def read_log(self) -> list[str]:
        if self.session.is_alive:
            self._fetch_log()
        return self.log.lines()

    def fetch_log_if_running(self) -> None:
        if self.session.state == "running":
            self._fetch_log()

    def _is_dead_in_livy(self) -> bool:
        """Whether the session has ended, and Livy still lists that same session under its id."""
        if not self.info or not self.info.has_ended:
            return False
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
        for statement_id in self.statements.left_running():
            if self.session.is_alive and self.facts.id:
                self.note_statement(self.client.statement(self.facts.id, statement_id))

    def _pause(self, was_woken: bool) -> float:
        if self.session.state == "starting":
            is_slow = self.is_queued or self.facts.fault
            return max(
                _QUEUED_POLL_S if is_slow else _STARTING_POLL_S, self.client.dialect.shortest_poll_s
            )
        if self.statements.left_running() or (was_woken and self.statements.unfinished()):
            return _STATEMENT_POLL_S
        return min(_IDLE_POLL_S, self._lifetime.heartbeat_s / 3)

    def _fetch_log(self) -> None:
        with suppress(EndpointFault):
            if self.facts.id:
                self.log.add(self.client.log(self.facts.id))
        if self.session.state == "starting":
            lines, target = self.log.lines(masked=False), self._description.target
            phase = log_clues.phase_of(lines) or self.facts.phase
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

    def _note_fault(self, fault: str | None) -> None:
        self.failing_since = (self.failing_since or time.monotonic()) if fault else None
        if fault != self.facts.fault:
            with self._description.changing():
                self.facts.fault = fault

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
