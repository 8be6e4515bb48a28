"""Which run each of a session's statements belongs to, and what state it is in.

Livy keeps only its last hundred statements, so the facts of each statement are kept with its run.
"""

from __future__ import annotations

import time
from collections.abc import Iterable, Sequence

from ...livy.failures import Failure
from ...livy.replies import Statement
from ..description.description import Description
from ..description.run import Run, RunError, StatementFacts
from ..description.session import Session
from ..runs.error_text import shortened

#: A statement's progress is published at most this often. The page uses it only if it cannot read
#: Spark's UI.
_PROGRESS_S = 1.0
_LONGEST_ERROR = 300


class StatementTracker:
    def __init__(self, description: Description, session: Session) -> None:
        self._description = description
        self._session = session
        self._open: dict[str, tuple[Run, StatementFacts]] = {}
        self._cancelled: set[str] = set()
        self._published_at = 0.0
        #: The ids of the statements that were in the session before the one being posted.
        self._seen: set[str] = set()

    def note(self, statement: Statement, current: Run | None) -> bool:
        """Returns whether the statement has just begun or ended, which Livy counts as activity."""
        run, known = self._open.get(statement.id, (current, None))
        if run is None:
            return False
        facts = _facts_of(statement)
        if known and known.state == facts.state:
            is_due = time.monotonic() - self._published_at >= _PROGRESS_S
            if known.progress == facts.progress or not is_due:
                return False
        self._published_at = time.monotonic()
        self._description.note_use(run, self._session)
        with self._description.changing():
            use = run.use_of(self._session)
            assert use is not None
            use.statements = [each for each in use.statements if each.id != facts.id] + [facts]
            self._open[facts.id] = (run, facts)
            if statement.has_ended:
                del self._open[facts.id]
                self._cancelled.discard(facts.id)
            if statement.failure and statement.state == "failed":
                run.error_name = statement.failure.name
                run.error = _error_of(statement.failure)
        return known is None or statement.has_ended

    def note_seen(self, statements: Iterable[Statement]) -> None:
        self._seen.update(each.id for each in statements)

    def find_unseen(self, listed: Sequence[Statement], code: str) -> Statement | None:
        """The statement that a request has made though its reply was lost, if there is one."""
        numbers = [int(each) for each in self._seen if each.isdigit()]
        for each in listed:
            is_earlier = each.id.isdigit() and int(each.id) < max(numbers, default=-1)
            has_same_code = each.code is None or each.code.strip() == code.strip()
            if has_same_code and not is_earlier and each.id not in self._seen:
                return each
        return None

    def take_for_cancelling(self, tag: str) -> list[str]:
        """Returns each of the run's statements only once: Livy keeps cancelling its jobs."""
        ids = [key for key, (run, _) in list(self._open.items()) if run.tag == tag]
        fresh = [key for key in ids if key not in self._cancelled]
        self._cancelled.update(fresh)
        return fresh

    def left_running(self) -> list[str]:
        """The unfinished statements whose cell has ended, so that no cell is polling them."""
        return [key for key, (run, _) in list(self._open.items()) if run.ended_at is not None]

    def unfinished(self) -> list[str]:
        return list(self._open)


def _error_of(failure: Failure) -> RunError:
    text = failure.value.strip()
    if failure.name != "Error":
        text = f"{failure.name}: {text}"
    # A Python traceback adds nothing to its exception's message. A JVM's has the causes.
    if not failure.traceback.lstrip().startswith(("Traceback", "File ")):
        text = f"{text}\n{failure.traceback}"
    return RunError(shortened(text), is_from_spark=True)


def _facts_of(statement: Statement) -> StatementFacts:
    error = None
    if failure := statement.failure:
        line = failure.value.strip().partition("\n")[0]
        error = (line if failure.name == "Error" else f"{failure.name}: {line}")[:_LONGEST_ERROR]
    progress = None if statement.progress is None else round(statement.progress, 2)
    return StatementFacts(
        statement.id, statement.state, progress, statement.started, statement.completed, error
    )
