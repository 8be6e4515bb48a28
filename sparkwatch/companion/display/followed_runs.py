"""Has the engine follow runs, and passes each run's frames to the output that shows them."""

from __future__ import annotations

import threading
import time
from concurrent.futures import wait
from dataclasses import dataclass
from typing import Any, Literal, Protocol

from ..description.description import Description
from ..description.run import Run
from .sidecar import Sidecar
from .sidecar_process import Message

#: A frame's forms, by MIME type.
Bundle = dict[str, Any]

#: How long the end of a run waits for its last frame. A person gets a late frame all the same, but
#: a script or a headless notebook may be about to end.
_WATCHED_WAIT_S = 2.0
_UNWATCHED_WAIT_S = 15.0
#: The engine stops waiting for Spark this much sooner, to send what it has.
_DRAWING_S = 0.5
#: A run without jobs has a finding only if it took this long.
_SHORTEST_WITH_FINDING_MS = 2000
#: Older runs get no more frames, unless they are still going.
_MAX_ENDED_RUNS = 20


class Output(Protocol):
    def show(self, bundle: Bundle, is_last: bool) -> None: ...

    def blank(self) -> None:
        """Take back what was shown, since the run has nothing to show after all."""

    def expect_late_frame(self) -> None:
        """The run's thread goes on without the last frame."""

    def abandon(self) -> None:
        """No more frames will come, although the last one has not."""


@dataclass
class Audience:
    place: Literal["notebook", "sparkmagic", "script"]
    #: Whether a person is waiting for the run.
    is_watching: bool
    #: The digest of the run's code, by which a change of code is told.
    code: str = ""
    #: For a block, the file that it stands in.
    file: str = ""


@dataclass
class _Followed:
    run: Run
    audience: Audience
    output: Output
    #: Whether its last frame is still to come.
    is_open: bool = True


class FollowedRuns:
    def __init__(self, description: Description, sidecar: Sidecar, counts: dict[str, int]) -> None:
        """`counts` has each cell's execution count, by which frames name its lines."""
        self._description = description
        self._sidecar = sidecar
        self._counts = counts
        self._told_counts: dict[str, int] = {}
        self._lock = threading.RLock()
        self._runs: dict[str, _Followed] = {}
        sidecar.on_frame, sidecar.on_lost = self._show, self._follow_again
        sidecar.is_following = lambda: any(each.is_open for each in self._all())

    def follow(self, run: Run, audience: Audience, output: Output) -> None:
        if self._sidecar.can_run_engine():
            with self._lock:
                ended = [each for each in self._runs.values() if not each.is_open]
                for each in ended[:-_MAX_ENDED_RUNS]:
                    self.forget(each.run)
                followed = self._runs[run.id] = _Followed(run, audience, output)
                self._tell_of(followed)

    def finish(self, run: Run) -> None:
        """Call this when the run has ended. Returns once its last frame is shown, or overdue."""
        if not (followed := self._runs.get(run.id)):
            return
        if not self._may_have_result(run):
            with self._lock:
                followed.is_open = False
                followed.output.blank()
            self._sidecar.tell({"kind": "end", "runId": run.id})
            return
        wait_s = _WATCHED_WAIT_S if followed.audience.is_watching else _UNWATCHED_WAIT_S
        deadline = time.monotonic() + (0 if self._sidecar.is_overdue else wait_s)
        question = {"kind": "finish", "runId": run.id, "limitMs": 1000 * (wait_s - _DRAWING_S)}
        while True:
            answer = self._sidecar.ask(question)
            if not wait([answer], max(deadline - time.monotonic(), 0)).done:
                self._sidecar.note_waited_in_vain(answer)
                break
            # With no answer the process has ended, and the next one is asked.
            if answer.result() or self._sidecar.has_given_up or not followed.is_open:
                break
        with self._lock:
            if followed.is_open:
                followed.output.expect_late_frame()

    def forget(self, run: Run) -> None:
        with self._lock:
            if self._runs.pop(run.id, None):
                self._sidecar.tell({"kind": "forget", "runId": run.id})

    def new_counts(self) -> dict[str, int]:
        """The execution counts that the engine has not been told yet."""
        with self._lock:
            told, self._told_counts = self._told_counts, dict(self._counts)
            return dict(self._told_counts.items() - told.items())

    def _all(self) -> list[_Followed]:
        with self._lock:
            return list(self._runs.values())

    def _tell_of(self, followed: _Followed) -> None:
        run, audience = followed.run, followed.audience
        self._sidecar.tell(
            {
                "kind": "follow",
                "runId": run.id,
                "place": audience.place,
                "isWatched": audience.is_watching,
                "code": audience.code,
                "file": audience.file,
                "counts": self.new_counts(),
            }
        )

    def _show(self, frame: Message) -> None:
        with self._lock:
            if not (followed := self._runs.get(frame["runId"])):
                return
            # A frame can be under way as the run ends. Only a thread can open an ended run again.
            if not (frame["isLast"] or followed.is_open or followed.run.background):
                return
            followed.is_open = not frame["isLast"]
            if bundle := frame.get("bundle"):
                followed.output.show(bundle, frame["isLast"])
            else:
                followed.output.blank()

    def _follow_again(self) -> None:
        with self._lock:
            self._told_counts = {}
            self._runs = {run_id: each for run_id, each in self._runs.items() if each.is_open}
            for followed in self._all():
                if self._sidecar.has_given_up:
                    followed.is_open = False
                    followed.output.abandon()
                    del self._runs[followed.run.id]
                else:
                    self._tell_of(followed)

    def _may_have_result(self, run: Run) -> bool:
        """False if the kernel knows by itself that the run has nothing to show."""
        if run.outcome != "ok" or run.queries or run.background:
            return True
        sessions = {each.id: each for each in self._description.sessions}
        used = [(use, sessions[use.session_id]) for use in run.uses if use.session_id in sessions]
        for use, session in used:
            if session.kind == "classic":
                has_work = use.end_job is None or use.end_job > (use.first_job or 0)
            elif session.kind == "connect":
                # A run uses a Connect session only by opening it, or by sending it a query.
                has_work = session.started_at < run.started_at or run.code is not None
            else:
                has_work = bool(use.statements)
            if has_work:
                return True
        has_started_session = any(session.started_at >= run.started_at for _, session in used)
        elapsed_ms = (run.ended_at or 0) - run.started_at
        return elapsed_ms >= _SHORTEST_WITH_FINDING_MS and not has_started_session
