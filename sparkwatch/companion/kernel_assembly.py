"""Adds to the companion what only a kernel has: cells, their outputs, and magics.

As in `assembly.py`, a part that few kernels need is imported when it is first built.
"""

from __future__ import annotations

import functools
from typing import TYPE_CHECKING, Any

from ..runtime_folder import RuntimeFolder
from .assembly import Companion
from .description.run import Run
from .display.cell_displays import CellDisplays
from .hooks.imports import when_imported
from .magics.accepted_configuration import AcceptedConfiguration
from .magics.registration import register_magics
from .runs.cells import CellTracker

if TYPE_CHECKING:
    from .display.tunnel import Tunnel
    from .livy.sparkmagic_watcher import SparkmagicWatcher
    from .magics.current_session import CurrentSession
    from .magics.endpoint_choice import EndpointChoice
    from .magics.session_starter import SessionStarter
    from .pyspark.launcher import Launcher


class KernelCompanion(Companion):
    def __init__(self, shell: Any, folder: RuntimeFolder) -> None:
        super().__init__(folder, shell)
        self._shell = shell
        self._accepted = AcceptedConfiguration()
        self._launcher: Launcher | None = None
        self._sparkmagic: SparkmagicWatcher | None = None
        self._tunnel: Tunnel | None = None
        self.cells = CellTracker(
            shell, self._description, self._threads, self._tracker, self._cell_began
        )
        self._displays = CellDisplays(
            shell, self.display_choice, self.engine, self._canceller.cancel
        )

        self.await_pyspark()
        when_imported("sparkmagic.livyclientlib.sparkcontroller", self._sparkmagic_imported)
        register_magics(shell, self._configure_magic, self._spark_magic, self._sparkwatch_magic)

    def note_attach_request(self) -> None:
        self.display_choice.note_request(self._shell.get_parent() or {})

    def open_tunnel(self) -> None:
        from .display.tunnel import Tunnel

        self._tunnel = self._tunnel or Tunnel(self._shell.kernel, self._description, self.engine)

    def _cell_began(self, run: Run, source: str) -> None:
        self._displays.note_begin(run)
        self._lines.note_begin(run, source)
        self._sampler.wake()
        self._sql_settings.note_begin(run, source)

    def _run_used_spark(self, run: Run) -> None:
        super()._run_used_spark(run)
        self._displays.note_use(run)

    def _pyspark_imported(self, pyspark: Any) -> None:
        from .pyspark.launcher import Launcher

        super()._pyspark_imported(pyspark)
        self._launcher = Launcher(
            pyspark, self._description, self._classic, self._emitters, self._accepted.get
        )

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

    def _configure_magic(self, line: str, cell: str) -> None:
        from .magics.configure import ConfigureMagic

        ConfigureMagic(
            self._description, self._accepted, self._current_session(), self._session_starter()
        ).run(line, cell)

    def _spark_magic(self, line: str, cell: str) -> None:
        from .magics.spark import run_in_livy

        run_in_livy(line, cell, self._shell.user_ns, self._endpoint, self._session_starter())

    def _sparkwatch_magic(self, line: str, _cell: str) -> None:
        from .magics.display_commands import DisplayCommands
        from .magics.endpoint_commands import EndpointCommands
        from .magics.session_commands import SessionCommands
        from .magics.sparkwatch import run_command

        display_commands = DisplayCommands(
            request=self._shell.get_parent() or {},
            run=self._threads.current(),
            choice=self.display_choice,
            displays=self._displays,
            engine=self.engine,
        )
        session_commands = SessionCommands(
            description=self._description,
            threads=self._threads,
            current=self._current_session(),
            starter=self._session_starter(),
            actions=self._session_actions(),
            emitters=self._emitters,
            endpoint=self._endpoint,
            display=display_commands,
        )
        endpoint_commands = EndpointCommands(self._description, self._endpoint, self._livy)
        run_command(line, endpoint_commands, session_commands, display_commands)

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
