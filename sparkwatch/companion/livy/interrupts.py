"""An interrupt in mid-request would leave a session or a statement whose id nobody knows."""

from __future__ import annotations

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


@contextmanager
def holding_interrupts() -> Iterator[None]:
    """Put off an interrupt until a request has said what there is to cancel. A second gets in."""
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
