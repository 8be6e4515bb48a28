"""Follows one Livy session for as long as this kernel holds it, and keeps its description true.

Only the kernel asks Livy about its session. So once the kernel is gone, nothing renews the
session's heartbeat, whatever pages are open.
"""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any, Literal

from ...configuration.configuration import Configuration
from ...configuration.diagnostics import emitter_settings
from ...configuration.request import Layer
from ...endpoints.faults import EndpointFault
from ...endpoints.transport import TIME_LIMIT_S
from ...livy import log_clues
from ...livy.client import DELETE_WAIT_S, LivyClient
from ...livy.ledger import Ledger
from ...livy.log import SessionLog
from ...livy.replies import SessionInfo, Statement
from ..description.description import Ending, LivyFacts, Session, SessionState
from ..hooks import quietly, start_own_thread
from .lifetime import Lifetime
from .statements import Statements
from .ui_search import UiSearch

if TYPE_CHECKING:
    from ..assembly import Companion

#: A driver logs its UI's port, and then enough to push that line out of Livy's buffer.
_STARTING_S = 0.3
#: A queue can take hours.
_QUEUED_S = 2.0
_UNFINISHED_S = 1.0
_RESTING_S = 15.0
_LOG_TAIL = 60


class Link:
    def __init__(
        self,
        companion: Companion,
        client: LivyClient,
        held_by: Literal["sparkwatch", "sparkmagic"],
        requested: list[Layer],
    ) -> None:
        self.client = client
        self.facts = LivyFacts(client.endpoint.public(), held_by)
        self.session = Session("livy", livy=self.facts, requested=requested)
        self.session.history_url = client.endpoint.history_url
        self.log = SessionLog()
        self.info: SessionInfo | None = None
        #: Whether this kernel has started the session. Any other is somebody else's.
        self.is_new = False
        self.failing_since: float | None = None
        #: Called once it has been stopped from here, so that its holder can let go of it.
        self.on_stopped: Callable[[], None] = lambda: None
        self._description = description = companion.description
        self._companion = companion
        self._threads = companion.threads
        self.statements = Statements(description, self.session)
        self.settings = {key: val for each in requested for key, val in each["settings"].items()}
        self._lifetime = Lifetime(self.settings, client.endpoint)
        self._woken = threading.Event()
        self._is_log_stale = True
        self._opening_run = self._threads.current()
        self.ui_search = UiSearch(self, description, self.settings)
        companion.listen()
        description.add_session(self.session, self._opening_run)
        known = description.sessions
        companion.links[:] = [each for each in companion.links if each.session in known] + [self]

    def emit(self, body: dict[str, Any]) -> None:
        """Start the emitter, if the body that was asked for names one."""
        if not (settings := emitter_settings(Configuration.of(body).conf)):
            return
        from ..emitter.emitter import Emitter

        with quietly():
            emitter = None if self.client.dialect.has_emitter else Emitter(settings, {})
            self._companion.add_emitter(self.session, emitter)
            if emitter:
                self.log.on_new = emitter.folder.add_livy_lines
                emitter.follow(self.session, each_step=self._keep_up)

    def opened(self, info: SessionInfo, is_new: bool) -> None:
        """Livy has made the session, or it is one that was there."""
        self.is_new = is_new
        if is_new:
            Ledger(self.client.endpoint).add(info)
        self.follow(info.id, info)

    def follow(self, session_id: str, info: SessionInfo | None = None) -> None:
        self.facts.id, self.facts.phase = session_id, "Livy is starting the driver"
        if info:
            self.seen(info)
        start_own_thread(self._follow)

    @property
    def is_queued(self) -> bool:
        return self.facts.phase.startswith("Queued")

    def seen(self, info: SessionInfo) -> None:
        """Take in what Livy says of the session, whoever asked."""
        known, session = self.info, self.session
        if not session.is_alive or info == known:
            return
        if known and not info.may_be(known):
            self._end(Ending("gone", "Livy was restarted, and another session now has its id."))
            return
        self.info = info
        if info.has_ended:
            self._keep_log()
            self._end(self._lifetime.ending(self.session, info, self.log.lines(masked=False)))
            return
        with self._description.changing():
            self.facts.state, self.facts.log_url, session.user = info.state, info.log_url, info.user
            session.app_id = session.app_id or info.app_id
            if info.is_ready and session.state == "starting":
                session.state = "running"
                self._note_activity()
        self.ui_search.reconsider()

    def refresh(self, timeout: float = TIME_LIMIT_S) -> None:
        """Ask Livy how the session is. This is also its heartbeat."""
        if not self.session.is_alive or self.facts.id is None:
            return
        try:
            self.seen(self.client.session(self.facts.id, timeout))
            self._note_fault(None)
        except EndpointFault as fault:
            if fault.status != 404:
                self._note_fault(str(fault))
                raise
            self._end(self._lifetime.ending(self.session, None, self.log.lines(masked=False)))

    def use(self) -> None:
        """Say that the calling cell is about to use the session."""
        if run := self._threads.current():
            self._description.note_use(run, self.session)

    def note(self, statement: Statement) -> None:
        """Take in what Livy says of a statement. One that is new belongs to the calling cell."""
        if self.statements.note(statement, self._threads.current()):
            self._is_log_stale = True
            self._note_activity()

    def touch_if_due(self) -> None:
        """Tell Livy that someone is waiting: its idle timeout ends a busy or queued session too."""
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
        """Its holder has given up on the start."""
        self._keep_log()
        self._end(Ending("not-started", cause))

    def leave(self, timeout: float = DELETE_WAIT_S) -> None:
        """Stop the session if it is ours. Another's is left running."""
        if self.is_new:
            self.stop(timeout)
        else:
            self.released(is_deleted=False)

    def stop(self, timeout: float = DELETE_WAIT_S) -> None:
        """Delete it, unless its id is another session's by now. A dead one keeps its name."""
        try:
            self.refresh(timeout)
        except EndpointFault as fault:
            if fault.kind == "timeout" or not fault.may_pass:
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
        """This kernel holds it no longer."""
        self._set_state("stopped")
        if self.facts.id and is_deleted:
            self.info = None
            Ledger(self.client.endpoint).remove(self.facts.id)

    def read_log(self) -> list[str]:
        if self.session.is_alive:
            self._keep_log()
        return self.log.lines()

    def _is_dead_in_livy(self) -> bool:
        """Whether Livy still lists the very session that has ended."""
        if not self.info or not self.info.has_ended:
            return False
        with suppress(EndpointFault):
            now = self.client.session(self.info.id)
            return now.has_ended and now.may_be(self.info)
        return False

    def _follow(self) -> None:
        with suppress(EndpointFault):
            self._note_version(self.client.version())
        while self.session.state not in ("stopped", "failed"):
            # Whoever wakes us has let go of a statement, or is about to.
            was_woken = self._woken.is_set()
            self._woken.clear()
            with quietly(), suppress(EndpointFault):
                self._step()
            self._woken.wait(self._pause(was_woken))

    def _step(self) -> None:
        if self.session.state == "starting" or self._is_log_stale:
            self._is_log_stale = self.session.state == "starting"
            self._keep_log()
        self.refresh()
        for statement_id in self.statements.left_running():
            if self.session.is_alive and self.facts.id:
                self.note(self.client.statement(self.facts.id, statement_id))

    def _pause(self, was_woken: bool) -> float:
        if self.session.state == "starting":
            is_slow = self.is_queued or self.facts.fault
            return max(_QUEUED_S if is_slow else _STARTING_S, self.client.dialect.shortest_poll_s)
        if self.statements.left_running() or (was_woken and self.statements.unfinished()):
            return _UNFINISHED_S
        return min(_RESTING_S, self._lifetime.heartbeat_s / 3)

    def _keep_up(self) -> None:
        if self.session.state == "running":
            self._keep_log()

    def _keep_log(self) -> None:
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

    def _end(self, ending: Ending) -> None:
        with self._description.changing():
            if self.session.is_alive:
                ending.log = "\n".join(self.log.lines()[-_LOG_TAIL:])
                self.session.ending, self.facts.fault = ending, None
                self.session.state = "failed" if self.session.state == "starting" else "stopped"
        self.wake()
