"""How a request to a session is refused."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from ...endpoints.faults import EndpointFault
from ...masking import masked_line
from ..description.description import Description
from ..description.session import Session
from ..errors import Refusal

SESSION_ENDED = "The session has ended."


def running_session(description: Description, session_id: str) -> Session:
    for session in description.sessions:
        if session.id == session_id and session.state == "running":
            return session
    raise Refusal(SESSION_ENDED)


@contextmanager
def refusing() -> Iterator[None]:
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
