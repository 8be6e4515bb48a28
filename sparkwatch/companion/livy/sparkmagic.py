"""Follows sparkmagic's sessions and statements by watching its own calls to Livy."""

from __future__ import annotations

import sys
from contextlib import suppress
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

from ...configuration.configuration import Configuration
from ...configuration.request import CELL, Layer, layers_of
from ...endpoints.endpoint import BadEndpoint
from ...endpoints.faults import EndpointFault
from ...endpoints.sparkmagic_file import read_sparkmagic_file
from ...endpoints.transport import reason_in
from ...livy.client import LivyClient
from ...livy.creation import as_posted
from ...livy.replies import read_session, read_statement
from ..description.description import Session
from ..errors import SessionError
from ..hooks import Call, observe, observe_outcome, quietly
from .link import Link
from .sparkmagic_transport import SparkmagicTransport

if TYPE_CHECKING:
    from ..assembly import Companion

_FILE = "sparkmagic's config.json"


class Sparkmagic:
    def __init__(self, companion: Companion, controllers: Any) -> None:
        self._companion = companion
        self._conf = controllers.conf
        self._links: dict[Any, Link] = {}
        #: The session that is starting. Its probes of the driver are not the cell's statements.
        self._starting: Link | None = None
        self._started_last: Link | None = None
        self._was_withdrawn = False
        #: The call that made each session, with which it can be made again.
        self._additions: WeakKeyDictionary[Link, Call] = WeakKeyDictionary()
        sessions, client = controllers.LivySession, controllers.LivyReliableHttpClient
        observe(sessions, "start", before=self._start)
        observe_outcome(sessions, "start", self._started)
        observe(sessions, "wait_for_idle", before=self._use)
        observe(sessions, "delete", before=self._deleting, after=self._deleted)
        observe_outcome(client, "post_session", self._session_posted)
        observe_outcome(client, "get_session", self._session_read)
        observe_outcome(client, "post_statement", self._statement_read)
        observe_outcome(client, "get_statement", self._statement_read)
        observe_outcome(controllers.SparkController, "add_session", self._added)
        commands = sys.modules["sparkmagic.livyclientlib.command"]
        observe_outcome(commands.Command, "execute", self._executed)
        companion.shell.events.register("post_run_cell", self._after_cell)
        # In another kernel, it may have been loaded only to lie there.
        if self._kernel_magics():
            self._describe_target()
        if companion.configuration:
            self.configure(companion.configuration)

    def configure(self, configuration: Configuration) -> None:
        """For our `%%configure`, in a kernel where sparkmagic has none of its own."""
        merged = configuration.over(Configuration.of(_filed_session_configs()))
        self._conf.override("session_configs", merged.body())

    def start_again(self, session: Session | None) -> None:
        """Start a session in place of one of sparkmagic's, which may have ended."""
        link = next((each for each in self._companion.links if each.session is session), None)
        if kernel_magics := self._kernel_magics():
            if link:
                link.stop()
            kernel_magics.fatal_error = False
            kernel_magics._do_not_call_start_session("")
        elif link and link in self._additions:
            self._replace(link, self._additions[link])
        else:
            raise SessionError("Delete this session of sparkmagic's, and use %spark add again.")

    def _replace(self, link: Link, addition: Call) -> None:
        """The old session goes only once the new one runs, unless it has the new one's name."""
        name, endpoint, _, before = addition.args
        properties = {**self._conf.get_session_properties("python"), "kind": before["kind"]}
        if link.info and link.info.name and link.info.name == properties.get("name"):
            link.stop()
        held = addition.receiver.session_manager.sessions
        old = held.pop(name, None)
        try:
            addition.receiver.add_session(name, endpoint, False, properties)
        finally:
            if old is not None:
                held.setdefault(name, old)
        link.stop()

    def _kernel_magics(self) -> Any:
        """Those of sparkmagic's kernels. ipykernel has a class of the same name."""
        magics = self._companion.shell.magics_manager.registry.get("KernelMagics")
        return magics if hasattr(magics, "spark_controller") else None

    def _after_cell(self, _result: object) -> None:
        with quietly():
            if self._was_withdrawn and (kernel_magics := self._kernel_magics()):
                kernel_magics.fatal_error = False  # Or it would refuse every later cell.
            self._was_withdrawn = False
            if self._companion.description.target.is_verbatim:
                self._describe_target()

    def _describe_target(self) -> None:
        target = self._companion.description.target
        kept = Configuration.of(self._conf.session_configs_defaults()).settings()
        present = Configuration.of(self._conf.session_configs()).settings()
        replaced = [name for name in present if name not in kept]
        if (target.client, target.replaced_settings) != ("sparkmagic", replaced):
            with self._companion.description.changing():
                target.client, target.replaced_settings = "sparkmagic", replaced
                target.is_verbatim = self._kernel_magics() is not None

    def _link_for(self, session: Any) -> Link:
        self._describe_target()
        client = LivyClient(SparkmagicTransport(session.http_client))
        link = Link(self._companion, client, "sparkmagic", self._requested(session.properties))
        link.on_stopped = lambda: self._forget(session)
        self._links[session] = link
        return link

    def _requested(self, properties: dict[str, Any]) -> list[Layer]:
        given = self._conf.session_configs()
        typed = Configuration.of({} if given == _filed_session_configs() else given).settings()
        if self._companion.configuration:
            typed = self._companion.configuration.settings()
        sent = Configuration.of(properties).settings()
        rest = {key: value for key, value in sent.items() if key not in typed}
        return layers_of((_FILE, rest), (CELL, typed))

    def _start(self, session: Any) -> None:
        link = self._starting = self._started_last = self._link_for(session)
        asked = session.properties
        session.properties = as_posted(asked, link.client.dialect)
        link.emit(asked)

    def _session_posted(self, call: Call) -> None:
        if self._starting and not call.error:
            self._starting.opened(read_session(call.result), is_new=True)

    def _started(self, call: Call) -> None:
        link, self._starting = self._starting, None
        if link and isinstance(call.error, KeyboardInterrupt):
            link.released(is_deleted=False)
        elif link and isinstance(call.error, Exception):
            self._fail_run(call.error)
            self._was_withdrawn = not link.session.is_alive and not link.session.ending
            with suppress(EndpointFault):
                link.refresh()
            link.fail(self._why_not_started(link, call.error))

    def _why_not_started(self, link: Link, error: Exception) -> str:
        if type(error).__name__ == "LivyClientTimeoutException":
            return (
                f"sparkmagic gave up after {self._conf.livy_session_startup_timeout_seconds()} s "
                f"(livy_session_startup_timeout_seconds). Its last phase was: {link.facts.phase}."
            )
        if "maximum retry" in str(error):
            try:
                link.client.check()
            except EndpointFault as fault:
                return str(fault)
        if "Missing Required Header" in str(error):
            return (
                f'Livy wants "X-Requested-By" in custom_headers of {link.client.endpoint.source}.'
            )
        _, has_reply, reply = str(error).partition(" with error payload: ")
        status = str(error).partition(" from ")[0]
        return f"{status}: {reason_in(reply.encode())}" if has_reply else reason_in(status.encode())

    def _use(self, session: Any) -> None:
        if session not in self._links:  # It was running before the companion was.
            self._link_for(session).follow(str(session.id))
        self._links[session].use()

    def _session_read(self, call: Call) -> None:
        link = self._link_of(call)
        if link and link.info and not call.error:
            link.seen(read_session(call.result))

    def _statement_read(self, call: Call) -> None:
        link = self._link_of(call)
        if link and link is not self._starting and not call.error:
            link.note(read_statement(call.result))

    def _executed(self, call: Call) -> None:
        link = self._links.get(call.args[0])
        if isinstance(call.error, Exception):
            self._fail_run(call.error)
        if link and (call.error or link.statements.unfinished()):
            link.wake()

    def _fail_run(self, error: Exception) -> None:
        if run := self._companion.threads.current():
            run.error_name = type(error).__name__

    def _added(self, call: Call) -> None:
        link, self._started_last = self._started_last, None
        if link:
            self._additions[link] = call

    def _deleting(self, session: Any) -> None:
        if link := self._links.get(session):
            link.released(is_deleted=False)

    def _deleted(self, session: Any, _result: None) -> None:
        if link := self._links.pop(session, None):
            link.released()

    def _link_of(self, call: Call) -> Link | None:
        for session, link in list(self._links.items()):
            if session.http_client is call.receiver and session.id == call.args[0]:
                return link
        return None

    def _forget(self, session: Any) -> None:
        """It was stopped from here. sparkmagic's next cell then starts another."""
        if session not in self._links or self._links[session] is self._starting:
            return
        del self._links[session]
        if heartbeat := session._heartbeat_thread:
            heartbeat.livy_session = session._heartbeat_thread = None
        for magics in list(self._companion.shell.magics_manager.registry.values()):
            controller = getattr(magics, "spark_controller", None)
            held = controller.session_manager.sessions if controller else {}
            for name in [name for name, each in held.items() if each is session]:
                del held[name]
                magics.session_started = False


def _filed_session_configs() -> dict[str, Any]:
    with suppress(BadEndpoint):
        return dict(read_sparkmagic_file().get("session_configs") or {})
    return {}
