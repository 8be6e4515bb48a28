"""Samples the threads that execute cells, for as long as they do."""

from __future__ import annotations

import sys
import threading
import time
from collections.abc import Callable
from weakref import WeakKeyDictionary

from ..description.description import Description, Run, now_ms
from ..hooks import quietly, start_own_thread
from ..runs.threads import Threads
from .stacks import OWN_PYTHON, Activity, activity_of, waits_for_threads
from .timeline import FIRST_STEP_MS, Timeline

#: The page hears this often of a run whose activity changes, and otherwise only at its end.
_TELL_EVERY_MS = 2000


class Sampler:
    def __init__(
        self, description: Description, threads: Threads, on_spark_work: Callable[[Run], None]
    ) -> None:
        """`on_spark_work` gets a run that spends its time in PySpark, and has no session yet."""
        self._description = description
        self._threads = threads
        self._on_spark_work = on_spark_work
        self._has_begun = threading.Event()
        #: By run: when the page was last told, and of what. None once that has changed.
        self._told: WeakKeyDictionary[Run, tuple[int, Activity | None]] = WeakKeyDictionary()

    def start(self) -> None:
        """A kernel without Spark is spared this."""
        start_own_thread(self._sample_for_ever)

    def note_begin(self) -> None:
        self._has_begun.set()

    def _sample_for_ever(self) -> None:
        while True:
            self._has_begun.clear()
            runs = dict(self._threads.executing)
            for thread, run in runs.items():
                with quietly():
                    self._sample(thread, run)
            steps = [
                run.timeline.step_ms if run.timeline else FIRST_STEP_MS for run in runs.values()
            ]
            if self._has_begun.wait(min(steps) / 2000 if steps else None):
                # Nothing is due before then, and Run All would wake this thread for every cell.
                time.sleep(FIRST_STEP_MS / 1000)

    def _sample(self, thread: threading.Thread, run: Run) -> None:
        elapsed_ms = now_ms() - run.started_at
        timeline = run.timeline
        if timeline is None and elapsed_ms > 10 * FIRST_STEP_MS and not run.uses:
            # This cell has imported PySpark only now.
            timeline = Timeline().until(elapsed_ms - FIRST_STEP_MS, OWN_PYTHON)
        timeline = timeline or Timeline()
        if timeline.is_due(elapsed_ms) and (activity := self._activity_of(thread, run)):
            run.timeline = timeline.until(elapsed_ms, activity)
            self._tell(run, elapsed_ms, activity)

    def _activity_of(self, thread: threading.Thread, run: Run) -> Activity | None:
        """A cell that waits for its threads is doing what they do."""
        frames = sys._current_frames()
        try:
            frame = frames.get(thread.ident or 0)
            if frame is None or self._threads.executing.get(thread) is not run:
                return None
            activity = activity_of(frame)
            if activity != OWN_PYTHON or not run.background or not waits_for_threads(frame):
                return activity
            helpers = (frames.get(each.ident or 0) for each in self._threads.working_for(run))
            theirs = (activity_of(each) for each in helpers if each)
            return next((each for each in theirs if each != OWN_PYTHON), activity)
        finally:
            frames.clear()  # It holds this very frame, and with it the user's.

    def _tell(self, run: Run, elapsed_ms: int, activity: Activity) -> None:
        told_at, told = self._told.get(run, (0, None))
        if activity == told:
            return
        self._told[run] = (told_at, None)
        if elapsed_ms - told_at < _TELL_EVERY_MS:
            return
        if not run.uses and activity.call:
            self._on_spark_work(run)
        if run.uses:
            self._told[run] = (elapsed_ms, activity)
            self._description.publish()
