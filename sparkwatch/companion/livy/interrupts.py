"""Delays an interrupt during a request that creates a session or a statement.

Otherwise Livy would create it, and the kernel would never learn the id with which to cancel it.
"""

from __future__ import annotations

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


@contextmanager
def holding_interrupts() -> Iterator[None]:
    """Raises the first interrupt only as the block ends. A second interrupt is raised at once."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    is_held = False

    def hold(*_: Any) -> None:
        nonlocal is_held
        if is_held:
            raise KeyboardInterrupt
        is_held = True

    before = signal.signal(signal.SIGINT, hold)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
    if is_held:
        raise KeyboardInterrupt
