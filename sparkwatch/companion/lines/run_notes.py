"""Collects each run's actions, and writes them into the description with the steps behind them."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary, ref

from ..description.code import Period, RunCode
from ..description.description import Description
from ..description.run import Run
from ..description.stamps import now_ms
from ..hooks.own_threads import start_own_thread
from ..hooks.quiet import quietly
from .kept_plans import KeptPlans
from .step_table import StepTable
from .steps import Step

#: Columns are described only for a run that lasts this long, and at most this often.
_SLOW_MS = 700
_MAX_NOTED = 1000


@dataclass
class OpenPeriod:
    action: int
    thread: int
    start: int
    end: int | None = None

    def since(self, run: Run) -> Period:
        end = None if self.end is None else self.end - run.started_at
        return Period(self.start - run.started_at, end, self.action)


class _Notes:
    def __init__(self) -> None:
        self.table = StepTable()
        #: By an action's place in the compiled code, its number.
        self.numbers: dict[tuple[object, ...], int] = {}
        #: By an action's number, its position in the table.
        self.positions: dict[int, int] = {}
        self.periods: list[OpenPeriod] = []
        #: The actions whose columns are yet to be described, each with its number and DataFrame.
        self.waiting: list[tuple[int, Step, ref[Any] | None]] = []


class RunNotes:
    def __init__(
        self, description: Description, plans: KeptPlans, is_jvm_alive: Callable[[], bool]
    ) -> None:
        self._description = description
        self._plans = plans
        self._is_jvm_alive = is_jvm_alive
        self._notes: WeakKeyDictionary[Run, _Notes] = WeakKeyDictionary()
        self._changed: set[Run] = set()
        self._woken = threading.Event()
        #: The cell's thread only tries this lock, since its holder may be waiting for the JVM.
        self._writing = threading.Lock()
        start_own_thread(self._describe_for_ever)

    def note_action(self, run: Run, step: Step, frame: Any) -> int:
        """Returns the action's number. `frame` is the DataFrame that it runs, or None."""
        notes = self._notes.get(run) or self._notes.setdefault(run, _Notes())
        site = step.site
        key = (
            site.text,
            site.line,
            site.instruction,
            site.caller and site.caller.line,
            step.method,
        )
        number = notes.numbers.setdefault(key, len(notes.numbers))
        if len(notes.waiting) < _MAX_NOTED:
            notes.waiting.append((number, step, None if frame is None else ref(frame)))
        self._changed.add(run)
        self._woken.set()
        return number

    def begin_period(self, run: Run, number: int) -> OpenPeriod:
        """The turns of a loop that runs one action share a period."""
        periods = self._notes[run].periods
        thread = threading.get_ident()
        if periods and (periods[-1].action, periods[-1].thread) == (number, thread):
            periods[-1].end = None
            return periods[-1]
        period = OpenPeriod(number, thread, now_ms())
        if len(periods) < _MAX_NOTED:
            periods.append(period)
        elif periods[-1].action >= 0:
            # No later job can be told its action.
            periods.append(OpenPeriod(-1, 0, period.start))
        return period

    def note_end(self, run: Run) -> None:
        """Runs on the cell's thread, just before the description is written."""
        if not (notes := self._notes.get(run)):
            return
        for period in notes.periods:
            if period.thread == threading.get_ident() and period.end is None:
                period.end = now_ms()
        is_slow = now_ms() - run.started_at >= _SLOW_MS
        if is_slow:
            self._changed.add(run)
            self._woken.set()
        if self._writing.acquire(blocking=False):
            try:
                _write(run, notes, list(notes.waiting), describe=None)
                if not is_slow and not run.background:
                    self._changed.discard(run)
                    notes.waiting.clear()
            finally:
                self._writing.release()

    def _describe_for_ever(self) -> None:
        while self._woken.wait():
            time.sleep(_SLOW_MS / 1000)
            self._woken.clear()
            for run in list(self._changed):
                if run.ended_at is None and now_ms() - run.started_at < _SLOW_MS:
                    self._woken.set()
                else:
                    with quietly():
                        self._describe(run)

    def _describe(self, run: Run) -> None:
        self._changed.discard(run)
        notes, before = self._notes[run], run.code
        with self._writing:
            taken = list(notes.waiting)
            del notes.waiting[: len(taken)]
            for number, frame in {number: frame for number, _, frame in taken}.items():
                with quietly():
                    self._plans.keep(run, number, frame and frame())
            _write(run, notes, taken, self._text_of)
        if run.code != before:
            self._description.publish()

    def _text_of(self, column: Any) -> str:
        with quietly():
            if type(column).__name__ != "JavaObject":
                return repr(column)
            if self._is_jvm_alive():
                return str(column.toString())
        return ""


def _write(
    run: Run,
    notes: _Notes,
    actions: list[tuple[int, Step, ref[Any] | None]],
    describe: Callable[[Any], str] | None,
) -> None:
    positions = notes.table.add_lineage([step for _, step, _ in actions], describe)
    notes.positions.update(zip((number for number, _, _ in actions), positions, strict=True))
    in_order = tuple(notes.positions.get(number, -1) for number in range(len(notes.numbers)))
    run.code = RunCode(
        notes.table.facts, in_order, tuple(each.since(run) for each in notes.periods)
    )
