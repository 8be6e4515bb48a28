"""Runs statements in a Livy session, and waits out the faults that are likely to pass."""

from __future__ import annotations

import json
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from ...endpoints.faults import EndpointFault
from ...livy.replies import Statement
from ..errors import Refusal, SessionError
from .follower import LivyFollower
from .interrupts import holding_interrupts

_T = TypeVar("_T")

#: The pause between polls, as a share of the time that the statement has taken so far.
_POLL_SHARE = 0.02
_LONGEST_POLL_S = 2.0
#: How long Livy may be out of reach before a cell gives up on its statement.
PATIENCE_S = 120.0
#: The same limit before the statement is posted, when giving up loses nothing.
_FIRST_PATIENCE_S = 3.0
#: How long an interrupted cell waits for its statement. A cancelled job stops within this time.
#: Code that runs on the driver does not stop, and the cell does not wait for it.
_CANCEL_WAIT_S = 3.0


def run_for_cell(follower: LivyFollower, code: str, kind: str) -> Statement:
    """Returns once the statement has ended, whether it succeeded, failed or was cancelled."""
    follower.note_use()
    with_retries(follower.refresh, limit_s=_FIRST_PATIENCE_S)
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
    statement = None
    try:
        with holding_interrupts():
            # Only a throttled request is sent again. After any other fault, Livy may have taken the
            # statement, and the code would run twice.
            statement = with_retries(
                lambda: client.submit(session_id, code, kind), only_throttled=True
            )
            note(statement)
        return _wait(follower, statement, note)
    except KeyboardInterrupt:
        if statement:
            with suppress(EndpointFault, SessionError):
                follower.cancel(statement.id)
                _wait(follower, statement, note, limit_s=_CANCEL_WAIT_S)
        follower.wake()
        raise
    except EndpointFault:
        with suppress(EndpointFault):
            follower.refresh()
        require_alive(follower)
        raise


def _wait(
    follower: LivyFollower,
    statement: Statement,
    note: Callable[[Statement], None],
    limit_s: float = float("inf"),
) -> Statement:
    client, session_id, statement_id = follower.client, follower.facts.id or "", statement.id
    began = time.monotonic()

    def read() -> Statement:
        require_alive(follower)
        try:
            return client.statement(session_id, statement_id)
        except EndpointFault:
            # A dead driver looks like a passing fault until the session's state is read.
            follower.refresh()
            raise

    while not statement.has_ended and (waited := time.monotonic() - began) < limit_s:
        pause = min(waited * _POLL_SHARE, _LONGEST_POLL_S)
        time.sleep(max(pause, client.dialect.shortest_poll_s))
        statement = read() if limit_s < PATIENCE_S else with_retries(read)
        note(statement)
        follower.touch_if_due()
    return statement


def with_retries(
    call: Callable[[], _T], only_throttled: bool = False, limit_s: float = PATIENCE_S
) -> _T:
    began = time.monotonic()
    while True:
        try:
            return call()
        except EndpointFault as fault:
            waited = time.monotonic() - began
            may_repeat = fault.status == 429 if only_throttled else fault.is_transient
            if not may_repeat or waited > limit_s:
                raise
            time.sleep(min(0.1 + waited / 2, 5))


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
