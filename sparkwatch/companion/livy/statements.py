"""Which run each of a session's statements belongs to, and how it stands.

Livy keeps only its last hundred statements, so what is known of a run's is kept with the run.
"""

from __future__ import annotations

import time

from ...livy.replies import Statement
from ..description.description import Description, Run, Session, StatementFacts

#: The page reads Livy's progress only where it cannot read Spark, and no more often than this.
_PROGRESS_S = 1.0
_LONGEST_ERROR = 300


class Statements:
    def __init__(self, description: Description, session: Session) -> None:
        self._description = description
        self._session = session
        self._open: dict[str, tuple[Run, StatementFacts]] = {}
        self._cancelled: set[str] = set()
        self._published_at = 0.0

    def note(self, statement: Statement, current: Run | None) -> bool:
        """Returns whether it has begun or ended, which Livy counts as activity."""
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
        return known is None or statement.has_ended

    def take_for_cancelling(self, tag: str) -> list[str]:
        """Each statement once: Livy itself goes on cancelling its jobs."""
        ids = [key for key, (run, _) in list(self._open.items()) if run.tag == tag]
        fresh = [key for key in ids if key not in self._cancelled]
        self._cancelled.update(fresh)
        return fresh

    def left_running(self) -> list[str]:
        """Those whose cell has ended, so that nothing else asks about them."""
        return [key for key, (run, _) in list(self._open.items()) if run.ended_at is not None]

    def unfinished(self) -> list[str]:
        return list(self._open)


def _facts_of(statement: Statement) -> StatementFacts:
    error = None
    if failure := statement.failure:
        line = failure.value.strip().partition("\n")[0]
        error = (line if failure.name == "Error" else f"{failure.name}: {line}")[:_LONGEST_ERROR]
    progress = None if statement.progress is None else round(statement.progress, 2)
    return StatementFacts(
        statement.id, statement.state, progress, statement.started, statement.completed, error
    )
