"""Windows neither replaces a file that is open, nor opens one that is being replaced."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import TypeVar

Result = TypeVar("Result")

#: The other side holds the file for about a millisecond, and a virus scanner for longer.
_PAUSES_S = (0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2)


def once_free(action: Callable[[], Result]) -> Result:
    """Tries the action again for a moment while another process has its file."""
    for pause in _PAUSES_S:
        try:
            return action()
        except PermissionError:
            time.sleep(pause)
    return action()
