"""A line on a terminal that is drawn again and again, and gives way to what the program prints."""

from __future__ import annotations

import os
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

_USUAL_COLUMNS = 80


class ProgressLine:
    """It draws nothing unless standard error is a terminal."""

    def __init__(self) -> None:
        self._stream = sys.stderr
        self._lock = threading.RLock()
        self._length = 0
        self._is_line_in_use = False
        self._restore: list[Callable[[], None]] = []
        self._is_open = _is_terminal(sys.stderr)
        if self._is_open:
            for stream in {sys.stdout, sys.stderr}:
                if _is_terminal(stream):
                    with suppress(AttributeError, TypeError):
                        self._give_way_to(stream)

    def draw(self, text: str) -> None:
        with self._lock, suppress(OSError, ValueError):
            if self._is_open and not self._is_line_in_use and (text or self._length):
                descriptor = self._stream.fileno()
                room = (os.get_terminal_size(descriptor).columns or _USUAL_COLUMNS) - 1
                line = text[:room].ljust(min(self._length, room))
                os.write(descriptor, f"\r{line}\r".encode(self._stream.encoding, "replace"))
                self._length = len(text[:room])

    def close(self) -> None:
        with self._lock:
            self.draw("")
            self._is_open = False
            while self._restore:
                self._restore.pop()()

    def _give_way_to(self, stream: Any) -> None:
        write, own_write = stream.write, vars(stream).get("write")

        def clear_and_write(text: str) -> Any:
            with self._lock:
                if text:
                    self.draw("")
                    self._is_line_in_use = text[-1:] != "\n"
                return write(text)

        def restore() -> None:
            if own_write:
                stream.write = own_write
            elif vars(stream).get("write") is clear_and_write:
                del stream.write

        stream.write = clear_and_write
        self._restore.append(restore)


def _is_terminal(stream: Any) -> bool:
    with suppress(OSError, ValueError, AttributeError):
        return bool(stream.isatty())
    return False
