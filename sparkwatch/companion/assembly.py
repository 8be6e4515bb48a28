"""Builds the companion's parts, and hands each part the others that it needs.

Every kernel imports this module as it starts. A part that a kernel without Spark does not need is
therefore imported inside the method that first builds it.
"""

from __future__ import annotations

import functools
from typing import TYPE_CHECKING, Any

from ..runtime_folder import RuntimeFolder
from .connect.watcher import ConnectWatcher
from .description.description import Description
from .description.run import Run
from .emitter.session_emitters import SessionEmitters
from .hooks.imports import when_imported
from .lines.notes import LineNotes
from .livy.sessions import LivySessions
from .magics.accepted_configuration import AcceptedConfiguration
from .magics.registration import register_magics
from .pyspark.watcher import ClassicWatcher
from .runs.canceller import Canceller
from .runs.streams import StreamWatcher
from .runs.threads import RunsByThread
from .runs.tracker import RunTracker
from .sampling.sampler import Sampler
from .sql_settings.recorder import SqlSettingsRecorder

if TYPE_CHECKING:
    from .control.session_actions import SessionActions
    from .livy.sparkmagic_watcher import SparkmagicWatcher
    from .magics.current_session import CurrentSession
    from .magics.endpoint_choice import EndpointChoice
    from .magics.session_starter import SessionStarter
    from .pyspark.launcher import Launcher


class Companion:
    def __init__(self, shell: Any, folder: RuntimeFolder) -> None:
        self._shell = shell
        self._description = description = Description(folder)
        self._threads = threads = RunsByThread()
        self._emitters = SessionEmitters(description)
        self._accepted = AcceptedConfiguration()

        self._classic = classic = ClassicWatcher(description, threads)
        self._connect = connect = ConnectWatcher(description, threads)
        self._livy = livy = LivySessions(description, threads, self._emitters, self._open_port)
        self._launcher: Launcher | None = None
        self._sparkmagic: SparkmagicWatcher | None = None

        self._streams = streams = StreamWatcher(description, threads, classic.is_jvm_alive)
        self._canceller = Canceller(
            description, [classic.cancel_tag, connect.cancel_tag, streams.stop_all, livy.cancel_tag]
        )
        self._lines = lines = LineNotes(shell, description, threads, classic.is_jvm_alive)
        self._sampler = Sampler(description, threads, lines.user_code, connect.note_use)
        self._sql_settings = SqlSettingsRecorder(description, classic)
        RunTracker(shell, description, threads, self._run_began, self._run_ended, lines.add_place)

        when_imported("pyspark", self._pyspark_imported)
        when_imported("sparkmagic.livyclientlib.sparkcontroller", self._sparkmagic_imported)
        register_magics(shell, self._configure_magic, self._spark_magic, self._sparkwatch_magic)

    def _run_began(self, run: Run, source: str) -> None:
        self._lines.note_begin(run, source)
        self._sampler.wake()
        self._sql_settings.note_begin(run, source)

    def _run_ended(self, run: Run, source: str, has_succeeded: bool) -> None:
        self._lines.note_end(run)
        if has_succeeded:
            self._classic.note_end_job(run)
            self._classic.note_changed_link()
        self._sql_settings.note_end(run, source, has_succeeded)

    def _pyspark_imported(self, pyspark: Any) -> None:
        from .pyspark.launcher import Launcher

        self._threads.start_following()
        self._sampler.start()
        self._connect.recorder = recorder = self._lines.start_recording()
        self._classic.jvm_calls.record_steps(recorder)
        self._launcher = Launcher(
            pyspark, self._description, self._classic, self._emitters, self._accepted.get
        )
        self._open_port()

    def _sparkmagic_imported(self, controller_module: Any) -> None:
        from .livy.sparkmagic_watcher import SparkmagicWatcher

        self._sparkmagic = SparkmagicWatcher(
            controller_module,
            self._shell,
            self._description,
            self._threads,
            self._livy,
            self._accepted.get,
        )
        self._accepted.on_change = self._sparkmagic.configure

    def _open_port(self) -> None:
        """Start taking the gateway's requests, unless the port is open already."""
        if self._description.control_url:
            return
        from .control.actions import actions_by_name
        from .control.inspection import Inspection
        from .control.keys.counter import KeyCounter
        from .control.port import serve

        actions = actions_by_name(
            canceller=self._canceller,
            sessions=self._session_actions(),
            inspection=Inspection(self._description, self._classic, self._connect, self._livy),
            keys=KeyCounter(
                self._description, self._lines.plans, self._classic, self._connect, self._livy
            ),
            emitters=self._emitters,
            streams=self._streams,
            livy=self._livy,
        )
        with self._description.changing():
            self._description.control_url = serve(actions, self._livy.relay)

    def _configure_magic(self, line: str, cell: str) -> None:
        from .magics.configure import ConfigureMagic

        ConfigureMagic(
            self._description, self._accepted, self._current_session(), self._session_starter()
        ).run(line, cell)

    def _spark_magic(self, line: str, cell: str) -> None:
        from .magics.spark import run_in_livy

        run_in_livy(line, cell, self._shell.user_ns, self._endpoint, self._session_starter())

    def _sparkwatch_magic(self, line: str, _cell: str) -> None:
        from .magics.endpoint_commands import EndpointCommands
        from .magics.session_commands import SessionCommands
        from .magics.sparkwatch import run_command

        session_commands = SessionCommands(
            description=self._description,
            threads=self._threads,
            current=self._current_session(),
            starter=self._session_starter(),
            actions=self._session_actions(),
            emitters=self._emitters,
            endpoint=self._endpoint,
        )
        endpoint_commands = EndpointCommands(self._description, self._endpoint, self._livy)
        run_command(line, endpoint_commands, session_commands)

    @functools.cached_property
    def _endpoint(self) -> EndpointChoice:
        from .magics.endpoint_choice import EndpointChoice

        return EndpointChoice(self._description, self._livy)

    def _current_session(self) -> CurrentSession:
        from .magics.current_session import CurrentSession

        return CurrentSession(self._description, self._livy)

    def _session_starter(self) -> SessionStarter:
        """Built for each magic, since PySpark or sparkmagic may have been imported meanwhile."""
        from .magics.session_starter import SessionStarter

        return SessionStarter(
            target=self._description.target,
            accepted=self._accepted,
            endpoint=self._endpoint,
            launcher=self._launcher,
            sparkmagic=self._sparkmagic,
            variables=self._shell.user_ns,
        )

    def _session_actions(self) -> SessionActions:
        from .control.session_actions import SessionActions

        return SessionActions(self._description, self._classic, self._connect, self._livy)
