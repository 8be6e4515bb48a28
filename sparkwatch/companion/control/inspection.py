"""What the inspector may ask of a running session, beyond Spark's REST API."""

from __future__ import annotations

import inspect
from typing import TYPE_CHECKING, Any

from ..connect.watcher import ConnectWatcher
from ..description.description import Description
from ..description.session import Session
from ..errors import Refusal
from ..livy.sessions import LivySessions
from ..pyspark.watcher import ClassicWatcher
from . import first_part
from .refusals import SESSION_ENDED, refusing, running_session

if TYPE_CHECKING:
    from ..spark_ui.pages import SparkPages

_KILL_REASON = "killed from the notebook"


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
        session = running_session(self._description, session_id)
        with refusing():
            if session.kind == "classic":
                self._context()._jsc.sc().cancelStage(stage_id, f"as it was {_KILL_REASON}")
            else:
                self._pages(session).kill_stage(stage_id)

    def kill_task(self, session_id: str, task_id: int) -> None:
        if running_session(self._description, session_id).kind != "classic":
            raise Refusal("Spark lets only the driver's own code kill a task.")
        with refusing():
            if not self._context()._jsc.sc().killTaskAttempt(task_id, True, _KILL_REASON):
                raise Refusal("The task has ended.")

    def executor_log(self, session_id: str, executor_id: str, name: str) -> list[str]:
        pages = self._pages(running_session(self._description, session_id))
        with refusing():
            return pages.executor_log(executor_id, name)

    def first_part(self, session_id: str, path: str) -> dict[str, Any]:
        session = running_session(self._description, session_id)
        with refusing():
            if session.kind == "classic":
                return first_part.through_hadoop(self._context(), path)
            if session.kind == "connect":
                return first_part.through_connect(self._connect.spark_of(session), path)
            return self._first_part_through_livy(session, path)

    def _first_part_through_livy(self, session: Session, path: str) -> dict[str, Any]:
        from ..livy.execution import run_if_idle

        follower = self._livy.own_follower_of(session.id)
        call = f"names['through_hadoop']({follower.client.dialect.spark_context}, {path!a})"
        return run_if_idle(follower, inspect.getsource(first_part), call)

    def _context(self) -> Any:
        if (context := self._classic.live_context) is None:
            raise Refusal(SESSION_ENDED)
        return context

    def _pages(self, session: Session) -> SparkPages:
        from ..spark_ui.pages import SparkPages

        follower = self._livy.follower_of(session.id)
        if follower and follower.ui_locator.pages:
            return follower.ui_locator.pages
        if follower or not session.api_url or not session.app_id:
            raise Refusal("Spark's UI cannot be reached.")
        return SparkPages.without_login(session.api_url, session.app_id)
