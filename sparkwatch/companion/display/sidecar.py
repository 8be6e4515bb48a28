"""The companion's side of the sidecar: starts it when needed, asks it, and survives its faults."""

from __future__ import annotations

import itertools
import threading
from collections.abc import Callable
from concurrent.futures import Future
from importlib.util import find_spec
from typing import Any

from ...runtime_folder import RuntimeFolder
from ..hooks.kernel_exit import at_exit
from .sidecar_process import SILENCE_LIMIT_S, Message, SidecarProcess

#: After this many processes have ended without answering anything, no more are started.
_MAX_FAULTS_IN_A_ROW = 3
_NO_ENGINE = "the package quickjs-ng is missing. Install it with: pip install quickjs-ng"


class Sidecar:
    def __init__(self, folder: RuntimeFolder) -> None:
        self._folder = folder
        self._lock = threading.RLock()
        self._process: SidecarProcess | None = None
        self._ids = itertools.count()
        #: By id, each open question's answer, and the seconds for which it may keep silence.
        self._questions: dict[int, tuple[Future[Any], float]] = {}
        self._faults_in_a_row = 0
        self._has_engine = False
        #: What last went wrong with it, if anything has.
        self.fault: str | None = None
        self._overdue: Future[Any] | None = None
        self.on_frame: Callable[[Message], None] = lambda _message: None
        #: Called after a process has ended. The next one knows nothing of what that one was told.
        self.on_lost: Callable[[], None] = lambda: None
        self.is_following: Callable[[], bool] = lambda: False
        at_exit(self._end)

    @property
    def has_given_up(self) -> bool:
        return self._faults_in_a_row >= _MAX_FAULTS_IN_A_ROW

    @property
    def is_overdue(self) -> bool:
        """Whether someone has waited in vain for an answer that has still not come."""
        return self._overdue is not None and not self._overdue.done()

    def note_waited_in_vain(self, answer: Future[Any]) -> None:
        self._overdue = answer

    def can_run_engine(self) -> bool:
        # It is looked for each time until it is there, since the user may install it meanwhile.
        if not self._has_engine:
            self._has_engine = find_spec("quickjs") is not None
            self.fault = None if self._has_engine else _NO_ENGINE
        return self._has_engine and not self.has_given_up

    def try_again(self) -> None:
        self._faults_in_a_row = 0

    def tell(self, message: Message) -> None:
        with self._lock:
            if not self.has_given_up:
                self._process = self._process or SidecarProcess(
                    self._folder, self._receive, self._ended, self._silence_limit_s
                )
                self._process.send(message)

    def ask(self, question: Message, silence_limit_s: float = SILENCE_LIMIT_S) -> Future[Any]:
        """The answer is None if the process ends first, or cannot be started."""
        answer: Future[Any] = Future()
        with self._lock:
            if self.has_given_up:
                answer.set_result(None)
            else:
                question_id = next(self._ids)
                self._questions[question_id] = (answer, silence_limit_s)
                self.tell({**question, "id": question_id})
        return answer

    def _receive(self, message: Message) -> None:
        if message["kind"] == "frame":
            self.on_frame(message)
        elif message["kind"] == "fault":
            self.fault = f"it met an error ({message['cause']})"
        elif message["kind"] == "answer":
            with self._lock:
                self._faults_in_a_row = 0
                answer, _ = self._questions.pop(message["id"])
            answer.set_result(message.get("value"))

    def _ended(self, cause: str) -> None:
        with self._lock:
            self._process, self.fault = None, cause
            self._faults_in_a_row += 1
            unanswered, self._questions = self._questions, {}
        try:
            self.on_lost()
        finally:
            for answer, _ in unanswered.values():
                answer.set_result(None)

    def _silence_limit_s(self) -> float | None:
        with self._lock:
            limits = [limit_s for _, limit_s in self._questions.values()]
        return max(limits) if limits else SILENCE_LIMIT_S if self.is_following() else None

    def _end(self) -> None:
        with self._lock:
            self._faults_in_a_row = _MAX_FAULTS_IN_A_ROW
            if self._process:
                self._process.kill()
