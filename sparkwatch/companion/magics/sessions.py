"""The kernel's session as the magics see it, whichever client has it."""

from __future__ import annotations

import json
import sys
import time
from contextlib import suppress
from typing import TYPE_CHECKING

from ...configuration.cell import check_cell
from ...configuration.configuration import Configuration
from ...endpoints.faults import EndpointFault
from ..description.description import Session
from ..errors import ConfigureError
from .connecting import own_client
from .restart import restart

if TYPE_CHECKING:
    from ..assembly import Companion


def latest(companion: Companion) -> Session | None:
    """With Livy in use, a session in the kernel itself is none of the magics' business."""
    wants_livy = companion.description.target.is_livy
    own = [each for each in companion.description.sessions if (each.kind == "livy") == wants_livy]
    return next((each for each in reversed(own) if each.is_alive), own[-1] if own else None)


def running(companion: Companion) -> Session | None:
    for link in companion.links:
        with suppress(EndpointFault):
            link.refresh()
    session = latest(companion)
    return session if session and session.is_alive else None


def what_is_lost(session: Session) -> str:
    lost = "variables in the session" if session.kind == "livy" else "DataFrames"
    return f"Its {lost}, cached data and temporary views will be lost, and its jobs stopped."


def prepare(companion: Companion) -> None:
    """With no session running, clear the way for one with the new configuration."""
    if companion.launcher and companion.description.target.client == "pyspark":
        companion.launcher.end_jvm()


def start(companion: Companion) -> None:
    """Start a session with the kernel's configuration, in place of any that it has."""
    target, session = companion.description.target, latest(companion)
    is_theirs = session and session.livy and session.livy.client == "sparkmagic"
    if companion.sparkmagic and (is_theirs or target.is_verbatim):
        companion.sparkmagic.start_again(session)
    elif target.client == "pyspark" and companion.launcher and session:
        restart(companion, companion.launcher)
    else:
        start_livy(companion)


def start_livy(companion: Companion) -> None:
    client = own_client(companion)
    configuration = companion.configuration or Configuration()
    _check_again(companion, configuration)
    began = time.monotonic()
    link = client.start(configuration)
    name, seconds = link.client.endpoint.name, time.monotonic() - began
    print(f"Livy session {link.facts.id} started on {name} in {seconds:.0f} s.")


def _check_again(companion: Companion, configuration: Configuration) -> None:
    """`%%configure` may have run before it was known which endpoint it was for."""
    checked = check_cell(
        f"%%configure\n{json.dumps(configuration.body())}", companion.description.target
    )
    fresh = [note for note in checked.notes if note.message not in companion.warnings]
    for note in fresh:
        if note.severity == "error":
            raise ConfigureError(f"No session was started. {note.message}")
        print(f"Warning: {note.message}", file=sys.stderr)
    companion.warnings.update(note.message for note in fresh)
