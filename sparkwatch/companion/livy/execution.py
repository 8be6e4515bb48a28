"""Runs statements in a Livy session, and waits out the faults that are likely to pass."""

from __future__ import annotations

import json
import time
from collections.abc import Callable
from contextlib import suppress
from math import inf
from typing import Any, TypeVar

from ...endpoints.faults import EndpointFault
from ...endpoints.patience import Limits, Patience
from ...livy.replies import Statement
from ..errors import Refusal, SessionError
from .delivery import deliver_once
from .follower import LivyFollower
from .pace import statement_pause

_T = TypeVar("_T")

#: How long an interrupted cell waits for its statement. A cancelled job stops within this time.
#: Code that runs on the driver does not stop, and the cell does not wait for it.
_CANCEL_WAIT_S = 3.0
#: How long Livy may be out of reach before a statement is posted, when giving up loses nothing.
_FIRST_UNREACHABLE_S = 3.0


def run_for_cell(follower: LivyFollower, code: str, kind: str) -> Statement:
    """Returns once the statement has ended, whether it succeeded, failed or was cancelled."""
    follower.note_use()
    # The follower itself decides when a 404 means that the session has gone.
    limits = Limits(unreachable_s=_FIRST_UNREACHABLE_S, not_found_s=inf)
    Patience(limits, lambda _fault: _require_wanted(follower)).call(follower.refresh)
    require_alive(follower)
    return _execute(follower, code, kind, follower.note_statement)


def run_unlisted(follower: LivyFollower, code: str, kind: str) -> Statement:
    """Run a statement of the companion's own, which the description lists under no run."""
    return _execute(follower, code, kind, note=lambda _: None)


def run_if_idle(
    follower: LivyFollower,
    module: str,
    call: str,
    on_submitted: Callable[[str], None] = lambda _statement_id: None,
) -> dict[str, Any]:
    """Returns the value of `call`, in which `names` holds what the source `module` defines.

    It defines no name in the session, and refuses rather than queue behind a user's statement.
    """
    follower.refresh()
    if follower.facts.state != "idle" or follower.statements.unfinished():
        raise Refusal("The session is busy. Try again when its cell has ended.")
    printing = f"print(__import__('json').dumps({call}))"
    code = f"(lambda names: exec({module!a}, names) or {printing})({{}})"
    submitted: set[str] = set()

    def note(statement: Statement) -> None:
        if statement.id not in submitted:
            submitted.add(statement.id)
            on_submitted(statement.id)

    answer = _execute(follower, code, "pyspark", note)
    if answer.failure or "text/plain" not in answer.data:
        raise RuntimeError(answer.failure.value if answer.failure else "It was cancelled.")
    reply: dict[str, Any] = json.loads(str(answer.data["text/plain"]).splitlines()[-1])
    return reply


def _execute(
    follower: LivyFollower, code: str, kind: str, note: Callable[[Statement], None]
) -> Statement:
    client, session_id = follower.client, follower.facts.id or ""
    posted: list[Statement] = []

    def send() -> Statement:
        _require_wanted(follower)
        return client.submit(session_id, code, kind)

    def find() -> Statement | None:
        listed = _with_state_read(follower, lambda: client.statements(session_id))
        return follower.statements.find_unseen(listed, code)

    def on_posted(statement: Statement) -> None:
        posted.append(statement)
        follower.statements.note_seen([statement])
        follower.contact.note(None)
        note(statement)

    try:
        statement = deliver_once(send, find, on_posted, _patience_of(follower))
        return _wait(follower, statement, note)
    except KeyboardInterrupt:
        with suppress(EndpointFault, SessionError):
            for statement in posted:
                follower.cancel(statement.id)
                _wait(follower, statement, note, limit_s=_CANCEL_WAIT_S)
        follower.wake()
        raise
    except EndpointFault as fault:
        with suppress(EndpointFault):
            follower.refresh()
        require_alive(follower)
        if not posted:
            raise
        message = f"{fault} Statement {posted[0].id} may still be running."
        raise EndpointFault(fault.kind, message, fault.status) from None


def _wait(
    follower: LivyFollower,
    statement: Statement,
    note: Callable[[Statement], None],
    limit_s: float = inf,
) -> Statement:
    client, session_id, statement_id = follower.client, follower.facts.id or "", statement.id
    began = time.monotonic()

    def read() -> Statement:
        return _with_state_read(follower, lambda: client.statement(session_id, statement_id))

    while not statement.has_ended and (waited := time.monotonic() - began) < limit_s:
        time.sleep(statement_pause(client.dialect, waited))
        statement = _patience_of(follower, limit_s).call(read)
        follower.contact.note(None)
        note(statement)
        follower.touch_if_due()
    return statement


def _with_state_read(follower: LivyFollower, request: Callable[[], _T]) -> _T:
    """A dead driver looks like a passing fault until the session's state is read."""
    require_alive(follower)
    try:
        return request()
    except EndpointFault as fault:
        if fault.status != 429:
            follower.refresh()
            require_alive(follower)
        raise


def _patience_of(follower: LivyFollower, limit_s: float = inf) -> Patience:
    def while_waiting(fault: EndpointFault) -> None:
        require_alive(follower)
        follower.contact.note(fault)

    return Patience(follower.client.limits.at_most(limit_s), while_waiting)


def _require_wanted(follower: LivyFollower) -> None:
    """Cancel cannot reach a statement that Livy does not have yet."""
    if follower.is_cell_cancelled():
        raise SessionError("The cell was cancelled before Livy had its code.")


def require_alive(follower: LivyFollower) -> None:
    if follower.session.is_alive:
        return
    name, ending = f"Livy session {follower.facts.id}", follower.session.ending
    if ending and ending.kind == "not-started":
        raise SessionError(f"{name} did not start. {ending.cause}\n%sparkwatch logs has its log.")
    cause = f"has ended. {ending.cause}" if ending else "was stopped."
    raise SessionError(
        f"{name} {cause}\nIts variables are gone. %sparkwatch start makes a new one."
    )
