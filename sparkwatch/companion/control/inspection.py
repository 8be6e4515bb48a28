"""What the inspector may ask of a running session, beyond Spark's REST API."""

from __future__ import annotations

import inspect
import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from ...endpoints.faults import EndpointFault
from ...masking import masked_line
from ..description.description import Session
from ..errors import Refusal
from . import first_part

if TYPE_CHECKING:
    from ..assembly import Companion
    from ..spark_ui.pages import SparkWeb
    from .port import Action

_REASON = "killed from the notebook"
_ENDED = "The session has ended."


class Inspection:
    def __init__(self, companion: Companion) -> None:
        self._companion = companion

    def by_name(self) -> dict[str, Action]:
        return {
            "kill-stage": self.kill_stage,
            "kill-task": self.kill_task,
            "executor-log": self.executor_log,
            "first-part": self.first_part,
            "batches": self.batches,
        }

    def kill_stage(self, request: dict[str, Any]) -> None:
        session = self._session(request)
        with _refusing():
            if session.kind == "classic":
                self._context()._jsc.sc().cancelStage(request["id"], f"as it was {_REASON}")
            else:
                self._web(session).kill_stage(request["id"])

    def kill_task(self, request: dict[str, Any]) -> None:
        if self._session(request).kind != "classic":
            raise Refusal("Spark lets only the driver's own code kill a task.")
        with _refusing():
            if not self._context()._jsc.sc().killTaskAttempt(request["id"], True, _REASON):
                raise Refusal("The task has ended.")

    def executor_log(self, request: dict[str, Any]) -> dict[str, Any]:
        web = self._web(self._session(request))
        with _refusing():
            return {"lines": web.executor_log(request["executor"], request["name"])}

    def first_part(self, request: dict[str, Any]) -> dict[str, Any]:
        session, path = self._session(request), request["path"]
        with _refusing():
            if session.kind == "classic":
                return first_part.through_hadoop(self._context(), path)
            if session.kind == "connect":
                return first_part.through_connect(self._companion.connect.spark_of(session), path)
            return self._first_part_through_livy(session, path)

    def batches(self, request: dict[str, Any]) -> dict[str, Any]:
        return {"batches": self._companion.streams.batches(request["session"])}

    def _first_part_through_livy(self, session: Session, path: str) -> dict[str, Any]:
        own = self._companion.own_client
        if not own or not own.link or own.link.session is not session:
            raise Refusal("That takes a statement, and sparkmagic drops a cell that meets one.")
        source = ascii(inspect.getsource(first_part))
        call = f"__import__('json').dumps(names['through_hadoop'](sc, {path!a}))"
        answer = own.run_aside(f"(lambda names: exec({source}, names) or print({call}))({{}})")
        if answer.failure:
            raise RuntimeError(answer.failure.value)
        reply: dict[str, Any] = json.loads(str(answer.data["text/plain"]).splitlines()[-1])
        return reply

    def _session(self, request: dict[str, Any]) -> Session:
        for session in self._companion.description.sessions:
            if session.id == request["session"] and session.state == "running":
                return session
        raise Refusal(_ENDED)

    def _context(self) -> Any:
        if (context := self._companion.classic.live_context) is None:
            raise Refusal(_ENDED)
        return context

    def _web(self, session: Session) -> SparkWeb:
        from ..spark_ui.pages import SparkWeb

        link = self._companion.link_of(session.id)
        if link and link.ui_search.web:
            return link.ui_search.web
        if link or not session.api_url or not session.app_id:
            raise Refusal("Spark's UI cannot be reached.")
        return SparkWeb.without_login(session.api_url, session.app_id)


@contextmanager
def _refusing() -> Iterator[None]:
    """Whatever Spark raises becomes one line for the page."""
    try:
        yield
    except (Refusal, EndpointFault):
        raise
    except Exception as error:
        lines = str(error).splitlines() or [type(error).__name__]
        # py4j puts Java's exception after a line of its own.
        cause = next((line[2:] for line in lines if line.startswith(": ")), lines[0])
        raise Refusal(f"Spark failed: {masked_line(cause)}") from None
