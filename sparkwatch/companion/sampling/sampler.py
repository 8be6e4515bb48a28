"""Samples the stack of each thread that is executing a cell."""

from __future__ import annotations

import sys
import threading
import time
from collections.abc import Callable
from weakref import WeakKeyDictionary

from ..description.code import Place
from ..description.description import Description
from ..description.run import Run
from ..description.stamps import now_ms
from ..description.timeline import FIRST_STEP_MS, Activity, Timeline
from ..hooks.own_threads import start_own_thread
from ..hooks.quiet import quietly
from ..lines.user_code import UserCode
from ..runs.threads import RunsByThread
from .stacks import OWN_PYTHON, activity_of, waits_for_threads

#: A run's samples are written to the description at most this often. If the run has done only one
#: thing, on one line, since the last write, they are not written until that changes or the run
#: ends.
_PUBLISH_EVERY_MS = 1000
#: Each sample holds the cell up for a moment. So after this long, one sample fills two first steps.
_CLOSELY_SAMPLED_MS = 400

_Sample = tuple[Activity, Place | None]


class Sampler:
    def __init__(
        self,
        description: Description,
        threads: RunsByThread,
        user_code: UserCode,
        on_spark_work: Callable[[Run], None],
    ) -> None:
        """`on_spark_work` gets each run that spends time in PySpark but has no session yet."""
        self._description = description
        self._threads = threads
        self._user_code = user_code
        self._on_spark_work = on_spark_work
        self._woken = threading.Event()
        #: For each run, the time of the last write of its samples, and the one sample that the
        #: run has had since. The sample is None if there have been different ones.
        self._published: WeakKeyDictionary[Run, tuple[int, _Sample | None]] = WeakKeyDictionary()

    def start(self) -> None:
        """A kernel without PySpark never calls this, and so has no sampling thread."""
        start_own_thread(self._sample_for_ever)

    def wake(self) -> None:
        self._woken.set()

    def _sample_for_ever(self) -> None:
        while True:
            self._woken.clear()
            runs = dict(self._threads.executing)
            for thread, run in runs.items():
                with quietly():
                    self._sample(thread, run)
            pauses = [_ms_to_next_sample(run) for run in runs.values()]
            if self._woken.wait(min(pauses) / 1000 if pauses else None):
                # No sample is due during a run's first step. Without this sleep, Run All would wake
                # this thread for every cell.
                time.sleep(FIRST_STEP_MS / 1000)

    def _sample(self, thread: threading.Thread, run: Run) -> None:
        elapsed_ms = now_ms() - run.started_at
        timeline = run.timeline
        if timeline is None and elapsed_ms > 10 * FIRST_STEP_MS and not run.uses:
            # Sampling began in the middle of this cell, when it imported PySpark.
            timeline = Timeline().until(elapsed_ms - FIRST_STEP_MS, OWN_PYTHON)
        timeline = timeline or Timeline()
        if timeline.is_due(elapsed_ms) and (sample := self._look_at(thread, run)):
            run.timeline = timeline.until(elapsed_ms, *sample)
            self._publish_if_due(run, elapsed_ms, sample)

    def _look_at(self, thread: threading.Thread, run: Run) -> _Sample | None:
        """If the cell is waiting for its own threads, their activity counts as the cell's."""
        frames = sys._current_frames()
        try:
            frame = frames.get(thread.ident or 0)
            if frame is None or self._threads.executing.get(thread) is not run:
                return None
            activity, site = activity_of(frame), self._user_code.site_of(frame)
            if activity == OWN_PYTHON and run.background and waits_for_threads(frame):
                workers = (frames.get(each.ident or 0) for each in self._threads.working_for(run))
                theirs = (activity_of(each) for each in workers if each)
                activity = next((each for each in theirs if each != OWN_PYTHON), activity)
            return activity, site and site.place()
        finally:
            # `frames` holds this function's frame, and that cycle would keep the user's frames
            # alive.
            frames.clear()

    def _publish_if_due(self, run: Run, elapsed_ms: int, sample: _Sample) -> None:
        published_at, published = self._published.get(run, (0, None))
        if sample == published:
            return
        self._published[run] = (published_at, None)
        if elapsed_ms - published_at < _PUBLISH_EVERY_MS:
            return
        if not run.uses and sample[0].call:
            self._on_spark_work(run)
        if run.uses:
            self._published[run] = (elapsed_ms, sample)
            self._description.publish()


def _ms_to_next_sample(run: Run) -> int:
    elapsed_ms = now_ms() - run.started_at
    step_ms = run.timeline.step_ms if run.timeline else FIRST_STEP_MS
    if elapsed_ms > _CLOSELY_SAMPLED_MS:
        step_ms = max(step_ms, 2 * FIRST_STEP_MS)
    return step_ms - elapsed_ms % step_ms
