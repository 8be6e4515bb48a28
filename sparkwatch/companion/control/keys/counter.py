"""Runs a count of keys on a thread of its own, so that it waits for no cell and can be cancelled.

The answer is the user's data. It is handed over once, and is written nowhere.
"""

from __future__ import annotations

import inspect
import json
import sys
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from ...connect.watcher import ConnectWatcher
from ...description.description import Description
from ...description.run import OWN_TAG
from ...description.session import Session
from ...description.stamps import new_id
from ...errors import Refusal
from ...hooks.own_threads import start_own_thread
from ...hooks.quiet import quietly
from ...lines.kept_plans import KeptPlans
from ...livy.sessions import LivySessions
from ...pyspark.tagging import has_pinned_threads, set_tags
from ...pyspark.watcher import ClassicWatcher
from ..refusals import SESSION_ENDED, refusing, running_session
from . import classic_inputs, connect_inputs, counting
from .question import Question, Side, read_question

#: A request waits this long for the answer. Then the page asks again.
_WAIT_S = 5.0
#: A query starts one job after another, so a cancel is repeated this often until the query ends.
_CANCEL_EVERY_S = 0.5
_MAX_COUNTS = 8
_TITLE = "Sparkwatch counts keys"
_OUT_OF_REACH = (
    "The rows of that step are out of reach: its cell ran too long ago, or the step is inside a "
    "SQL text or a function, and reads no stored table as it is."
)
_NO_VARIABLE = (
    "Through Livy, keys are counted on a variable, and the rows that enter this step have none. "
    'Give each DataFrame a name first, as in a.join(b, "key"), and run the cell again.'
)


@dataclass
class _Count:
    tag: str = field(default_factory=lambda: f"sparkwatch.keys.{new_id()}")
    has_ended: threading.Event = field(default_factory=threading.Event)
    is_cancelled: bool = False
    cancel_jobs: Callable[[], object] = lambda: None
    reply: dict[str, Any] = field(default_factory=dict)


class KeyCounter:
    def __init__(
        self,
        description: Description,
        plans: KeptPlans,
        classic: ClassicWatcher,
        connect: ConnectWatcher,
        livy: LivySessions,
    ) -> None:
        self._description = description
        self._plans = plans
        self._classic = classic
        self._connect = connect
        self._livy = livy
        self._counts: dict[str, _Count] = {}

    def preview(self, session_id: str, asked: dict[str, Any]) -> dict[str, Any]:
        """For each side, the code that reads it. Empty if it comes from the query's plan."""
        session, question = running_session(self._description, session_id), _read(asked)
        with refusing():
            if self._frames_from_plan(session, question):
                return {"sources": ["" for _ in question.sides]}
            return {"sources": [_code_for(side, session) for side in question.sides]}

    def start(self, session_id: str, asked: dict[str, Any]) -> dict[str, Any]:
        session, question = running_session(self._description, session_id), _read(asked)
        count = _Count()
        self._counts[count.tag] = count
        for forgotten in list(self._counts)[:-_MAX_COUNTS]:
            self.cancel(forgotten)

        def work() -> None:
            try:
                with refusing():
                    count.reply = {"counts": self._count(session, question, count)}
            except Exception as error:
                count.reply = {"refusal": str(error)}
            finally:
                count.has_ended.set()

        start_own_thread(work)
        return {"id": count.tag}

    def wait(self, count_id: str) -> dict[str, Any]:
        """Empty while the count is still running."""
        if not (count := self._counts.get(count_id)):
            raise Refusal("The count was cancelled.")
        if not count.has_ended.wait(_WAIT_S):
            return {}
        self._counts.pop(count_id, None)
        return count.reply

    def cancel(self, count_id: str) -> None:
        def cancel_until_ended(count: _Count) -> None:
            count.is_cancelled = True
            while not count.has_ended.is_set():
                with quietly():
                    count.cancel_jobs()
                count.has_ended.wait(_CANCEL_EVERY_S)

        if count := self._counts.pop(count_id, None):
            start_own_thread(lambda: cancel_until_ended(count))

    def _count(self, session: Session, question: Question, count: _Count) -> dict[str, Any]:
        if session.kind == "livy":
            return self._count_through_livy(session, question, count)
        spark = self._marked_spark(session, count)
        sides = self._frames_from_plan(session, question) or [
            _stored_frame(spark, side).selectExpr(*side.selection()) for side in question.sides
        ]
        if count.is_cancelled:
            return {}
        return counting.count_keys(sides, question.keeps_nulls, question.fraction)

    def _frames_from_plan(self, session: Session, question: Question) -> list[Any] | None:
        plan = self._plans.get(question.run_id, question.action)
        if plan is None or session.kind == "livy":
            return None
        if session.kind == "classic":
            return classic_inputs.key_frames(self._spark_of(session), plan, question)
        return connect_inputs.key_frames(self._spark_of(session), plan, question)

    def _spark_of(self, session: Session) -> Any:
        if session.kind == "connect":
            spark = self._connect.spark_of(session)
        else:
            spark = (
                self._classic.live_context
                and sys.modules["pyspark.sql"].SparkSession._instantiatedSession
            )
        if not spark:
            raise Refusal(SESSION_ENDED)
        return spark

    def _marked_spark(self, session: Session, count: _Count) -> Any:
        """The session, with the calling thread's jobs marked as ours."""
        spark = self._spark_of(session)
        if session.kind == "connect":
            spark.addTag(count.tag)
            count.cancel_jobs = lambda: spark.interruptTag(count.tag)
        elif has_pinned_threads(context := spark.sparkContext):
            set_tags(context, [OWN_TAG])
            context._jsc.setJobGroup(count.tag, _TITLE, True)
            # Under the FAIR scheduler, a pool of its own gets the count a share of busy cores.
            context._jsc.setLocalProperty("spark.scheduler.pool", "sparkwatch")
            count.cancel_jobs = lambda: context._jsc.sc().cancelJobGroup(count.tag)
        return spark

    def _count_through_livy(
        self, session: Session, question: Question, count: _Count
    ) -> dict[str, Any]:
        from ...livy.execution import run_if_idle

        follower = self._livy.own_follower_of(session.id)
        sides = ", ".join(
            f"{_code_for(side, session)}.selectExpr(*{side.selection()!a})"
            for side in question.sides
        )
        call = f"names['count_keys']([{sides}], {question.keeps_nulls}, {question.fraction})"

        def note_statement(statement_id: str) -> None:
            def cancel_once() -> None:
                count.cancel_jobs = lambda: None
                follower.cancel(statement_id)

            count.cancel_jobs = cancel_once

        return run_if_idle(follower, inspect.getsource(counting), call, note_statement)


def _read(asked: dict[str, Any]) -> Question:
    try:
        return read_question(asked)
    except (KeyError, TypeError, ValueError, AttributeError):
        raise Refusal(
            "The page asked in a form that this kernel does not know. Reload it."
        ) from None


def _code_for(side: Side, session: Session) -> str:
    """Python that reads a side without the query's plan. Only Livy has the variables in reach."""
    if side.columns and session.kind == "livy" and side.variable.isidentifier():
        return side.variable
    if side.columns and side.table:
        return f"spark.table({json.dumps(side.table)})"
    if side.columns and side.path and side.format:
        return f"spark.read.format({json.dumps(side.format)}).load({json.dumps(side.path)})"
    raise Refusal(_NO_VARIABLE if side.columns and session.kind == "livy" else _OUT_OF_REACH)


def _stored_frame(spark: Any, side: Side) -> Any:
    if side.columns and side.table:
        return spark.table(side.table)
    if side.columns and side.path and side.format:
        return spark.read.format(side.format).load(side.path)
    raise Refusal(_OUT_OF_REACH)
