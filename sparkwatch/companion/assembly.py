"""Builds the parts that follow Spark in any process, and hands each the others that it needs.

Every kernel imports this module as it starts. A part that a kernel without Spark does not need is
therefore imported inside the method that first builds it.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from ..runtime_folder import RuntimeFolder
from .connect.watcher import ConnectWatcher
from .description.description import Description
from .description.run import Run, tag_of
from .description.stamps import new_id
from .display.choice import DisplayChoice
from .display.engine import Engine
from .emitter.session_emitters import SessionEmitters
from .hooks.imports import when_imported
from .lines.notes import LineNotes
from .livy.sessions import LivySessions
from .pyspark.watcher import ClassicWatcher
from .runs.canceller import Canceller
from .runs.streams import StreamWatcher
from .runs.threads import RunsByThread
from .runs.tracker import RunTracker
from .sampling.sampler import Sampler
from .sql_settings.recorder import SqlSettingsRecorder

if TYPE_CHECKING:
    from .control.session_actions import SessionActions


class Companion:
    """All that a script needs. `KernelCompanion` adds what only a kernel has."""

    def __init__(self, folder: RuntimeFolder, shell: Any = None) -> None:
        self._description = description = Description(folder)
        self._threads = threads = RunsByThread()
        self._emitters = SessionEmitters(description)

        self._classic = classic = ClassicWatcher(description, threads)
        self._connect = connect = ConnectWatcher(description, threads)
        self._livy = livy = LivySessions(description, threads, self._emitters, self._open_port)

        self._streams = streams = StreamWatcher(description, threads, classic.is_jvm_alive)
        self._canceller = Canceller(
            description, [classic.cancel_tag, connect.cancel_tag, streams.stop_all, livy.cancel_tag]
        )
        self._lines = lines = LineNotes(shell, description, threads, classic.is_jvm_alive)
        self._sampler = Sampler(description, threads, lines.user_code, connect.note_use)
        self._sql_settings = SqlSettingsRecorder(description, classic)
        self._tracker = RunTracker(description, threads, self._run_ended, lines.add_place)

        self.display_choice = DisplayChoice()
        self.engine = Engine(description)
        #: For each open block, what is to be called when it first uses Spark.
        self._on_block_use: dict[Run, Callable[[Run], None]] = {}
        description.on_use = self._run_used_spark

    def await_pyspark(self) -> None:
        when_imported("pyspark", self._pyspark_imported)

    def begin_block(self, on_use: Callable[[Run], None]) -> Run:
        """A block is like a cell that is run only once."""
        run_id = new_id()
        cell_id = f"block-{run_id}"
        run = Run(run_id, cell_id, tag_of(cell_id, run_id))
        self._on_block_use[run] = on_use
        self._tracker.begin(run)
        self._classic.jvm_calls.note_other_run()
        self._sampler.wake()
        return run

    def end_block(self, run: Run, error: BaseException | None) -> None:
        self._tracker.finish(run, "", error)
        if run.outcome == "interrupted" and run.uses:
            self._canceller.cancel(run.tag)

    def forget_block(self, run: Run) -> None:
        """A service may run blocks without end, so nothing of one is kept."""
        run.superseded = True
        self._on_block_use.pop(run, None)
        self._lines.plans.forget(run.cell_id)
        self._description.forget_cell(run.cell_id)

    def _run_used_spark(self, run: Run) -> None:
        if on_use := self._on_block_use.pop(run, None):
            on_use(run)

    def _run_ended(self, run: Run, source: str, has_succeeded: bool) -> None:
        self._lines.note_end(run)
        if has_succeeded:
            self._classic.note_end_job(run)
            self._classic.note_changed_link()
        self._sql_settings.note_end(run, source, has_succeeded)

    def _pyspark_imported(self, pyspark: Any) -> None:
        self._threads.start_following()
        self._sampler.start()
        self._connect.recorder = recorder = self._lines.start_recording()
        self._classic.jvm_calls.record_steps(recorder)
        self._open_port()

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

    def _session_actions(self) -> SessionActions:
        from .control.session_actions import SessionActions

        return SessionActions(self._description, self._classic, self._connect, self._livy)
