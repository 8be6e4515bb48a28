"""Starts the companion, once for a kernel, and holds its parts."""

from __future__ import annotations

import functools
import os
import sys
from typing import TYPE_CHECKING, Any

from ..runtime_folder import RuntimeFolder
from . import magics
from .connect.watcher import ConnectWatcher
from .description.description import Description, Run, Session
from .hooks import at_exit, when_imported
from .pyspark.watcher import ClassicWatcher
from .runs.canceller import Canceller
from .runs.streams import Streams
from .runs.threads import Threads
from .runs.tracker import Runs
from .sampling.sampler import Sampler

if TYPE_CHECKING:
    from ..configuration.configuration import Configuration
    from .emitter.emitter import Emitter
    from .livy.link import Link
    from .livy.own_client import OwnClient
    from .livy.sparkmagic import Sparkmagic
    from .pyspark.launcher import Launcher
    from .runs.sql_settings import RemoteSettings


class Companion:
    """Whatever a kernel without Spark does not need is imported when it is first used."""

    def __init__(self, shell: Any, folder: RuntimeFolder) -> None:
        self.shell = shell
        self.description = Description(folder)
        self.threads = Threads()
        self.classic = ClassicWatcher(self.description, self.threads)
        self.connect = ConnectWatcher(self.description, self.threads)
        #: What `%%configure` last accepted.
        self.configuration: Configuration | None = None
        #: The warnings about it that have been printed.
        self.warnings: set[str] = set()
        #: The Livy sessions, oldest first, whichever client holds them.
        self.links: list[Link] = []
        #: By session. None where the platform runs its own.
        self.emitters: dict[str, Emitter | None] = {}
        self.launcher: Launcher | None = None
        self.own_client: OwnClient | None = None
        self.sparkmagic: Sparkmagic | None = None
        self._remote_settings: RemoteSettings | None = None
        self.streams = streams = Streams(self.description, self.threads, self.classic.jvm_lives)
        self.canceller = Canceller(
            self.description,
            [self.classic.cancel_tag, self.connect.cancel_tag, streams.stop_all, self._cancel_livy],
        )
        self._sampler = Sampler(self.description, self.threads, self.connect.note_use)
        Runs(shell, self.description, self.threads, self._sampler.note_begin, self._note_end)
        when_imported("pyspark", self._pyspark_is_here)
        when_imported("sparkmagic.livyclientlib.sparkcontroller", self._sparkmagic_is_here)
        magics.register(self)

    def listen(self) -> None:
        """Begin to take the gateway's requests."""
        if not self.description.control_url:
            from .control.actions import Actions
            from .control.inspection import Inspection
            from .control.port import serve

            actions = Actions(self)
            by_name = {**actions.by_name(), **Inspection(self).by_name()}
            with self.description.changing():
                self.description.control_url = serve(by_name, actions.relay)

    def link_of(self, session_id: str) -> Link | None:
        return next((each for each in self.links if each.session.id == session_id), None)

    def add_emitter(self, session: Session, emitter: Emitter | None) -> None:
        self.emitters[session.id] = emitter
        with self.description.changing():
            session.has_emitter = True

    def emitter_status(self, session_id: str) -> dict[str, Any]:
        if emitter := self.emitters.get(session_id):
            return emitter.status()
        note = "The platform runs its own emitter, and was given the keys."
        return {"destinations": [], "notes": [note], "isDone": True}

    def _note_end(self, run: Run, source: str, has_succeeded: bool) -> None:
        if not run.uses and "spark.sql." not in source:
            return
        from .runs import sql_settings

        use, classic = run.uses[-1] if run.uses else None, self.classic.session
        if use and has_succeeded:
            self.classic.note_end_job(run)
        if use and classic and classic.id == use.session_id:
            module = sys.modules.get("pyspark.sql.session")
            if has_succeeded and module and self.classic.live_context:
                spark = module.SparkSession._instantiatedSession
                use.sql_settings = spark and sql_settings.of_classic(spark)
            return
        remote = self._remote_settings = self._remote_settings or sql_settings.RemoteSettings()
        if use:
            use.sql_settings = remote.note(use.session_id, source)
        elif clients := [each for each in self.description.sessions if each.kind == "connect"]:
            remote.note(clients[-1].id, source)  # Setting one runs no plan, and so is no use.

    def _pyspark_is_here(self, pyspark: Any) -> None:
        from .pyspark.launcher import Launcher

        self.threads.follow()
        self._sampler.start()
        self.launcher = Launcher(self, pyspark)
        self.listen()

    def _sparkmagic_is_here(self, controller_module: Any) -> None:
        from .livy.sparkmagic import Sparkmagic

        self.sparkmagic = Sparkmagic(self, controller_module)

    def _cancel_livy(self, tag: str) -> None:
        for link in list(self.links):
            link.cancel_tag(tag)


@functools.cache
def attach_once() -> str:
    if os.environ.get("SPARKWATCH_DISABLE", "") not in ("", "0"):
        return "SPARKWATCH_DISABLE is set in the kernel's environment"
    ipython = sys.modules.get("IPython")
    shell = ipython.get_ipython() if ipython else None
    application = getattr(getattr(shell, "kernel", None), "parent", None)
    connection_file = getattr(application, "abs_connection_file", None)
    if not connection_file:
        return "the kernel is not ipykernel"
    try:
        folder = RuntimeFolder(connection_file)
        folder.remove()  # A restarted kernel has the connection file of the one before.
        at_exit(folder.remove)
        Companion(shell, folder)
    except Exception as error:
        return f"{type(error).__name__}: {error}"
    return ""
