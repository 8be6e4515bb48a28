"""Deletes a session from a process of its own, when the service will not take the request yet.

A kernel has seconds to shut down, and Fabric can ask for a pause of a minute. Where a service has
no heartbeat, the session would run on, and cost money, until its idle timeout.
"""

from __future__ import annotations

import sys
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from ..detached_process import start_detached
from ..endpoints.endpoint import Endpoint

#: Python puts the working folder first in its path, where a user's file could hide a module.
_START = (
    "import sys; del sys.path[0]; sys.path.append(sys.argv[1]); "
    "from sparkwatch.livy.late_deleter import main; main()"
)


def delete_later(endpoint: Endpoint, session_id: str) -> None:
    """Only for a service that never gives an id to another session."""
    with suppress(OSError):
        command = [sys.executable, "-c", _START, str(Path(__file__).parents[2])]
        start_detached(command, {"endpoint": asdict(endpoint), "id": session_id})
