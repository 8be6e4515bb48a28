"""The requests that the control port takes.

A kernel and its server can be of different releases, so these names and keys must not change.
"""

from __future__ import annotations

from typing import Any

from ..emitter.session_emitters import SessionEmitters
from ..livy.sessions import LivySessions
from ..runs.canceller import Canceller
from ..runs.streams import StreamWatcher
from .inspection import Inspection
from .keys.counter import KeyCounter
from .port import Action
from .session_actions import SessionActions


def actions_by_name(
    *,
    canceller: Canceller,
    sessions: SessionActions,
    inspection: Inspection,
    keys: KeyCounter,
    emitters: SessionEmitters,
    streams: StreamWatcher,
    livy: LivySessions,
) -> dict[str, Action]:
    def cancel(request: dict[str, Any]) -> None:
        canceller.cancel(request["tag"])
        sessions.cancel_untagged_jobs(request["session"], request["jobs"])

    def stop(request: dict[str, Any]) -> dict[str, Any]:
        sessions.stop(request["session"])
        return {}

    def ask_endpoint(request: dict[str, Any]) -> dict[str, Any]:
        """The server passes the question on, since only this kernel may have the login."""
        from ...livy.overview import answer

        return answer(livy.client_of(request["endpoint"]), request)

    def executor_log(request: dict[str, Any]) -> dict[str, Any]:
        lines = inspection.executor_log(request["session"], request["executor"], request["name"])
        return {"lines": lines}

    return {
        "cancel": cancel,
        "stop": stop,
        "ask": ask_endpoint,
        "log": lambda request: {"lines": sessions.driver_log(request["session"])},
        "emitter": lambda request: emitters.status(request["session"]),
        "batches": lambda request: {"batches": streams.batches(request["session"])},
        "executor-log": executor_log,
        "kill-stage": lambda request: inspection.kill_stage(request["session"], request["id"]),
        "kill-task": lambda request: inspection.kill_task(request["session"], request["id"]),
        "first-part": lambda request: inspection.first_part(request["session"], request["path"]),
        "keys-preview": lambda request: keys.preview(request["session"], request["question"]),
        "keys-start": lambda request: keys.start(request["session"], request["question"]),
        "keys-wait": lambda request: keys.wait(request["id"]),
        "keys-cancel": lambda request: keys.cancel(request["id"]),
    }
