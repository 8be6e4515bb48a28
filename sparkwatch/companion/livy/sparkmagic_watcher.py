"""Follows sparkmagic's sessions and statements by watching its own calls to Livy."""

from __future__ import annotations

import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any
from weakref import WeakKeyDictionary

from ...configuration.configuration import Configuration
from ...configuration.request import CELL_ORIGIN, SettingsLayer, layers_of
from ...endpoints.endpoint import BadEndpoint
from ...endpoints.faults import EndpointFault
from ...endpoints.sparkmagic_file import read_sparkmagic_file
from ...endpoints.transport import reason_in
from ...livy.client import LivyClient
from ...livy.creation import body_to_post
from ...livy.replies import read_session
from ..description.description import Description
from ..description.session import Session
from ..errors import SessionError
from ..hooks.method_calls import Call, observe, observe_outcome
from ..hooks.quiet import quietly
from ..runs.threads import RunsByThread
from .follower import LivyFollower
from .sessions import LivySessions
from .sparkmagic_transport import SparkmagicTransport

_FILE_ORIGIN = "sparkmagic's config.json"


class SparkmagicWatcher:
    def __init__(
        self,
        controllers: Any,
        shell: Any,
        description: Description,
        threads: RunsByThread,
        livy: LivySessions,
        get_configuration: Callable[[], Configuration | None],
    ) -> None:
        """`controllers` is the module `sparkmagic.livyclientlib.sparkcontroller`."""
        self._shell = shell
        self._description = description
        self._threads = threads
        self._livy = livy
        self._get_configuration = get_configuration
        self._conf = controllers.conf
        self._followers: dict[Any, LivyFollower] = {}
        #: The session that is starting. The statements with which sparkmagic probes a new driver
        #: are not the cell's.
        self._starting: LivyFollower | None = None
        self._started_last: LivyFollower | None = None
        self._was_start_cancelled = False
        #: The `add_session` call that made each session, kept so that it can be repeated.
        self._additions: WeakKeyDictionary[LivyFollower, Call] = WeakKeyDictionary()
        sessions, client = controllers.LivySession, controllers.LivyReliableHttpClient
        observe(sessions, "start", before=self._before_start)
        observe_outcome(sessions, "start", self._started)
        observe(sessions, "wait_for_idle", before=self._before_use)
        observe(sessions, "delete", before=self._deleting, after=self._deleted)
        observe_outcome(client, "post_session", self._session_posted)
        observe_outcome(client, "get_session", self._session_read)
        observe_outcome(client, "post_statement", self._statement_read)
        observe_outcome(client, "get_statement", self._statement_read)
        observe_outcome(controllers.SparkController, "add_session", self._added)
        commands = sys.modules["sparkmagic.livyclientlib.command"]
        observe_outcome(commands.Command, "execute", self._executed)
        shell.events.register("post_run_cell", self._after_cell)
        # A plain Python kernel may import sparkmagic and never use it.
        if self._kernel_magics():
            self._describe_target()
        if configuration := get_configuration():
            self.configure(configuration)

    def configure(self, configuration: Configuration | None) -> None:
        """Give sparkmagic what our `%%configure` accepted, where it has no such magic itself."""
        merged = (configuration or Configuration()).over(
            Configuration.of(_session_configs_in_file())
        )
        self._conf.override("session_configs", merged.body())

    def start_again(self, session: Session | None, stops_first: bool) -> None:
        """Have sparkmagic start a new session to replace `session`, which may have ended."""
        follower = next((each for each in self._livy.followers if each.session is session), None)
        if kernel_magics := self._kernel_magics():
            if follower:
                follower.stop()
            kernel_magics.fatal_error = False
            kernel_magics._do_not_call_start_session("")
        elif follower and follower in self._additions:
            if stops_first:
                follower.stop()
            self._replace(follower, self._additions[follower])
        else:
            raise SessionError("Delete this session of sparkmagic's, and use %spark add again.")

    def _replace(self, follower: LivyFollower, addition: Call) -> None:
        """The old session is stopped only once the new one runs, unless both have the same name."""
        name, endpoint, _, before = addition.args
        properties = {**self._conf.get_session_properties("python"), "kind": before["kind"]}
        if follower.info and follower.info.name and follower.info.name == properties.get("name"):
            follower.stop()
        held = addition.receiver.session_manager.sessions
        old = held.pop(name, None)
        try:
            addition.receiver.add_session(name, endpoint, False, properties)
        finally:
            if old is not None:
                held.setdefault(name, old)
        follower.stop()

    def _kernel_magics(self) -> Any:
        """The magics object of sparkmagic's own kernels, or None in any other kernel.

        ipykernel also has a class named `KernelMagics`, so the name alone does not tell.
        """
        magics = self._shell.magics_manager.registry.get("KernelMagics")
        return magics if hasattr(magics, "spark_controller") else None

    def _after_cell(self, _result: object) -> None:
        with quietly():
            if self._was_start_cancelled and (kernel_magics := self._kernel_magics()):
                # Otherwise sparkmagic would refuse every later cell.
                kernel_magics.fatal_error = False
            self._was_start_cancelled = False
            if self._description.target.is_verbatim:
                self._describe_target()

    def _describe_target(self) -> None:
        target = self._description.target
        kept = Configuration.of(self._conf.session_configs_defaults()).settings()
        present = Configuration.of(self._conf.session_configs()).settings()
        replaced = [name for name in present if name not in kept]
        if (target.client, target.replaced_settings) != ("sparkmagic", replaced):
            with self._description.changing():
                target.client, target.replaced_settings = "sparkmagic", replaced
                target.is_verbatim = self._kernel_magics() is not None

    def _add_follower(self, session: Any) -> LivyFollower:
        self._describe_target()
        client = LivyClient(SparkmagicTransport(session.http_client))
        follower = self._livy.add(client, "sparkmagic", self._requested(session.properties))
        follower.on_stopped = lambda: self._forget(session)
        self._followers[session] = follower
        return follower

    def _requested(self, properties: dict[str, Any]) -> list[SettingsLayer]:
        given = self._conf.session_configs()
        typed = Configuration.of({} if given == _session_configs_in_file() else given).settings()
        if configuration := self._get_configuration():
            typed = configuration.settings()
        sent = Configuration.of(properties).settings()
        rest = {key: value for key, value in sent.items() if key not in typed}
        return layers_of((_FILE_ORIGIN, rest), (CELL_ORIGIN, typed))

    def _before_start(self, session: Any) -> None:
        follower = self._starting = self._started_last = self._add_follower(session)
        asked = session.properties
        session.properties = body_to_post(asked, follower.client.dialect)
        self._livy.start_emitter(follower, asked)

    def _session_posted(self, call: Call) -> None:
        if self._starting and not call.error:
            self._starting.opened(read_session(call.result), is_started_here=True)

    def _started(self, call: Call) -> None:
        follower, self._starting = self._starting, None
        if follower and isinstance(call.error, KeyboardInterrupt):
            follower.released(is_deleted=False)
        elif follower and isinstance(call.error, Exception):
            self._fail_run(call.error)
            self._was_start_cancelled = (
                not follower.session.is_alive and not follower.session.ending
            )
            with suppress(EndpointFault):
                follower.refresh()
            follower.fail(self._why_not_started(follower, call.error))

    def _why_not_started(self, follower: LivyFollower, error: Exception) -> str:
        if type(error).__name__ == "LivyClientTimeoutException":
            return (
                f"sparkmagic gave up after {self._conf.livy_session_startup_timeout_seconds()} s "
                "(livy_session_startup_timeout_seconds). "
                f"Its last phase was: {follower.facts.phase}."
            )
        if "maximum retry" in str(error):
            try:
                follower.client.check()
            except EndpointFault as fault:
                return str(fault)
        if "Missing Required Header" in str(error):
            source = follower.client.endpoint.source
            return f'Livy wants "X-Requested-By" in custom_headers of {source}.'
        _, has_reply, reply = str(error).partition(" with error payload: ")
        status = str(error).partition(" from ")[0]
        return f"{status}: {reason_in(reply.encode())}" if has_reply else reason_in(status.encode())

    def _before_use(self, session: Any) -> None:
        if session not in self._followers:  # The session started before the companion was loaded.
            self._add_follower(session).follow(str(session.id))
        self._followers[session].note_use()

    def _session_read(self, call: Call) -> None:
        follower = self._follower_of(call)
        if follower and follower.info and not call.error:
            follower.note_info(read_session(call.result))

    def _statement_read(self, call: Call) -> None:
        follower = self._follower_of(call)
        if follower:
            follower.client.transport.budget.spend()  # sparkmagic's requests count too.
        if follower and follower is not self._starting and not call.error:
            follower.note_statement(follower.client.read_statement(call.result))

    def _executed(self, call: Call) -> None:
        follower = self._followers.get(call.args[0])
        if isinstance(call.error, Exception):
            self._fail_run(call.error)
        if follower and (call.error or follower.statements.unfinished()):
            follower.wake()

    def _fail_run(self, error: Exception) -> None:
        if run := self._threads.current():
            run.error_name = type(error).__name__

    def _added(self, call: Call) -> None:
        follower, self._started_last = self._started_last, None
        if follower:
            self._additions[follower] = call

    def _deleting(self, session: Any) -> None:
        if follower := self._followers.get(session):
            follower.released(is_deleted=False)

    def _deleted(self, session: Any, _result: None) -> None:
        if follower := self._followers.pop(session, None):
            follower.released()

    def _follower_of(self, call: Call) -> LivyFollower | None:
        for session, follower in list(self._followers.items()):
            if session.http_client is call.receiver and session.id == call.args[0]:
                return follower
        return None

    def _forget(self, session: Any) -> None:
        """Make sparkmagic forget a session that we stopped, so that it will start another."""
        if session not in self._followers or self._followers[session] is self._starting:
            return
        del self._followers[session]
        if heartbeat := session._heartbeat_thread:
            heartbeat.livy_session = session._heartbeat_thread = None
        for magics in list(self._shell.magics_manager.registry.values()):
            controller = getattr(magics, "spark_controller", None)
            held = controller.session_manager.sessions if controller else {}
            for name in [name for name, each in held.items() if each is session]:
                del held[name]
                magics.session_started = False


def _session_configs_in_file() -> dict[str, Any]:
    with suppress(BadEndpoint):
        return dict(read_sparkmagic_file().get("session_configs") or {})
    return {}
