"""The companion's background threads."""

from __future__ import annotations

import threading
from collections.abc import Callable

from .quiet import quietly


class _OwnThread(threading.Thread):
    pass


def start_own_thread(work: Callable[[], None]) -> threading.Thread:
    """The thread belongs to no run, prints no error, and does not delay the kernel's exit."""
    thread = _OwnThread(target=quietly()(work), name="sparkwatch", daemon=True)
    thread.start()
    return thread


def is_own_thread() -> bool:
    return isinstance(threading.current_thread(), _OwnThread)
