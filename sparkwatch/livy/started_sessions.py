"""Which Livy sessions this user's kernels have started, and not stopped.

A killed kernel leaves its session running, and Livy has nothing to tell such an abandoned session
from one that someone else is using.
"""

from __future__ import annotations

import json
import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from urllib.parse import quote

import psutil
from jupyter_core.paths import jupyter_runtime_dir

from ..endpoints.endpoint import Endpoint
from .replies import SessionInfo

_FORMAT = 1
#: A process's start time is derived from the boot time, which is known only to the second.
_CLOCK_SLACK_S = 2


class StartedSessions:
    """A file for each session, so that kernels need no lock."""

    def __init__(self, endpoint: Endpoint) -> None:
        self._folder = Path(jupyter_runtime_dir(), "sparkwatch-livy", endpoint.id)

    def add(self, session: SessionInfo) -> None:
        with suppress(OSError):
            self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            known = {"name": session.name, "user": session.user, "pid": os.getpid()}
            entry = {"format": _FORMAT, **known}
            self._file(session.id).write_text(json.dumps(entry))

    def remove(self, session_id: str) -> None:
        with suppress(OSError):
            self._file(session_id).unlink()

    def is_abandoned(self, session: SessionInfo) -> bool:
        """Whether the kernel that started the session is gone.

        Livy reuses ids and the system reuses pids, so a matching id or pid is not enough.
        """
        file = self._file(session.id)
        try:
            entry = json.loads(file.read_text())
            is_other = entry["name"] != session.name or entry["user"] not in (None, session.user)
            if is_other or session.has_ended:
                return False
            kernel = psutil.Process(entry["pid"])
            is_newer = kernel.create_time() > file.stat().st_mtime + _CLOCK_SLACK_S
            return bool(is_newer or kernel.status() == psutil.STATUS_ZOMBIE)
        except (psutil.NoSuchProcess, psutil.AccessDenied):
            return True
        except (OSError, ValueError, KeyError):
            return False

    def keep_only(self, sessions: Iterable[SessionInfo], listed_at: float) -> None:
        listed = {self._file(each.id) for each in sessions}
        with suppress(OSError):
            for file in set(self._folder.iterdir()) - listed:
                if file.stat().st_mtime < listed_at:
                    file.unlink()

    def _file(self, session_id: str) -> Path:
        return self._folder / f"{quote(session_id, safe='')}.json"
