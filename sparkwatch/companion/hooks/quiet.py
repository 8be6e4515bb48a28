"""Keeps the companion's own faults out of the user's cells."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from contextlib import contextmanager

# Whatever a kernel logs ends up in a cell, so this logger is silent until it is given a handler.
# Its name is public: docs/troubleshooting.md tells users to add one.
log = logging.getLogger("sparkwatch.kernel")
log.addHandler(logging.NullHandler())
log.propagate = False


@contextmanager
def quietly() -> Iterator[None]:
    """Log an exception instead of raising it. An interrupt still gets through."""
    try:
        yield
    except Exception:
        log_fault()


def log_fault() -> None:
    """For an `except` clause where `quietly` costs too much, as in each call into the JVM."""
    log.exception("The companion skipped a step")
