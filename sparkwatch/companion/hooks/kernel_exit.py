"""Work to be done as the kernel exits."""

from __future__ import annotations

import atexit
import os
from collections.abc import Callable


def at_exit(work: Callable[[], None]) -> None:
    """A forked child inherits the kernel's exit handlers, and must not run this work."""
    owner = os.getpid()
    atexit.register(lambda: work() if os.getpid() == owner else None)
