"""What the inspector may ask of a running session, beyond Spark's REST API."""

from __future__ import annotations

import inspect
import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from ...endpoints.faults import EndpointFault
from ...masking import masked_line
from ..connect.watcher import ConnectWatcher
from ..description.description import Description
from ..description.session import Session
from ..errors import Refusal
from ..livy.sessions import LivySessions
from ..pyspark.watcher import ClassicWatcher
from . import first_part

if TYPE_CHECKING:
    from ..spark_ui.pages import SparkPages

_KILL_REASON = "killed from the notebook"
_SESSION_ENDED = "The session has ended."


class Inspection:
    def __init__(
        self,
        description: Description,
        classic: ClassicWatcher,
        connect: ConnectWatcher,
        livy: LivySessions,
    ) -> None:
        self._description = description
        self._classic = classic
        self._connect = connect
        self._livy = livy

    def kill_stage(self, session_id: str, stage_id: int) -> None:
        session = self._running_session(session_id)
        with _refusing():
            if session.kind == "classic":
                self._context()._jsc.sc().cancelStage(stage_id, f"as it was {_KILL_REASON}")
            else:
                self._pages(session).kill_stage(stage_id)

    def kill_task(self, session_id: str, task_id: int) -> None:
        if self._running_session(session_id).kind != "classic":
            raise Refusal("Spark lets only the driver's own code kill a task.")
        with _refusing():
            if not self._context()._jsc.sc().killTaskAttempt(task_id, True, _KILL_REASON):
                raise Refusal("The task has ended.")

    def executor_log(self, session_id: str, executor_id: str, name: str) -> list[str]:
        pages = self._pages(self._running_session(session_id))
        with _refusing():
            return pages.executor_log(executor_id, name)

    def first_part(self, session_id: str, path: str) -> dict[str, Any]:
        session = self._running_session(session_id)
        with _refusing():
            if session.kind == "classic":
                return first_part.through_hadoop(self._context(), path)
            if session.kind == "connect":
                return first_part.through_connect(self._connect.spark_of(session), path)
            return self._first_part_through_livy(session, path)

    def _first_part_through_livy(self, session: Session, path: str) -> dict[str, Any]:
        from ..livy.execution import run_if_idle

        follower = self._livy.follower_of(session.id)
        if not follower or follower.facts.client != "sparkwatch":
            raise Refusal("That takes a statement, and sparkmagic drops a cell that meets one.")
        source = ascii(inspect.getsource(first_part))
        call = f"__import__('json').dumps(names['through_hadoop'](sc, {path!a}))"
        code = f"(lambda names: exec({source}, names) or print({call}))({{}})"
        answer = run_if_idle(follower, code)
        if answer.failure:
            raise RuntimeError(answer.failure.value)
        reply: dict[str, Any] = json.loads(str(answer.data["text/plain"]).splitlines()[-1])
        return reply

    def _running_session(self, session_id: str) -> Session:
        for session in self._description.sessions:
            if session.id == session_id and session.state == "running":
                return session
        raise Refusal(_SESSION_ENDED)

    def _context(self) -> Any:
        if (context := self._classic.live_context) is None:
            raise Refusal(_SESSION_ENDED)
        return context

    def _pages(self, session: Session) -> SparkPages:
        from ..spark_ui.pages import SparkPages

        follower = self._livy.follower_of(session.id)
        if follower and follower.ui_locator.pages:
            return follower.ui_locator.pages
        if follower or not session.api_url or not session.app_id:
            raise Refusal("Spark's UI cannot be reached.")
        return SparkPages.without_login(session.api_url, session.app_id)


@contextmanager
def _refusing() -> Iterator[None]:
    """Turns whatever Spark raises into a one-line refusal for the page."""
    try:
        yield
    except (Refusal, EndpointFault):
        raise
    except Exception as error:
        lines = str(error).splitlines() or [type(error).__name__]
        # py4j's own message comes first. Java's exception is on a later line that begins ": ".
        cause = next((line[2:] for line in lines if line.startswith(": ")), lines[0])
        raise Refusal(f"Spark failed: {masked_line(cause)}") from None
