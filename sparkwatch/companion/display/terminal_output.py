"""A run's output on standard error: a progress line if that is a terminal, and then the summary."""

from __future__ import annotations

import os
import sys
from contextlib import suppress
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .followed_runs import Bundle

_SUMMARY_TYPE = "application/vnd.sparkwatch.run+json"
_USUAL_COLUMNS = 80


class TerminalOutput:
    def __init__(self, is_silent: bool) -> None:
        self._is_silent = is_silent
        self._stream = sys.stderr
        self._last: Bundle = {}
        self._line_length = 0

    @property
    def summary(self) -> dict[str, Any] | None:
        return self._last.get(_SUMMARY_TYPE)

    def show(self, bundle: Bundle, is_last: bool) -> None:
        self._last = bundle
        if not is_last:
            self._draw_line(bundle["text/plain"].partition("\n")[0])

    def blank(self) -> None:
        self._last = {}
        self._draw_line("")

    def expect_late_frame(self) -> None:
        pass

    def abandon(self) -> None:
        self.blank()

    def close(self, fault: str | None) -> None:
        """Writes the last frame or, if none came, the fault that explains it."""
        self._draw_line("")
        if self._last:
            self._write(f"{self._last['text/plain']}\n")
        elif fault:
            self._write(f"Sparkwatch could not follow this run, since its engine failed: {fault}\n")

    def _draw_line(self, line: str) -> None:
        """The cursor goes back to the start, so that what the program prints replaces the line."""
        with suppress(OSError, ValueError, AttributeError):
            if self._stream.isatty() and (line or self._line_length):
                columns = os.get_terminal_size(self._stream.fileno()).columns or _USUAL_COLUMNS
                line = line[: columns - 1]
                self._write(f"\r{line.ljust(min(self._line_length, columns - 1))}\r")
                self._line_length = len(line)

    def _write(self, text: str) -> None:
        if not self._is_silent and self._stream:
            with suppress(OSError, ValueError):
                encoding = getattr(self._stream, "encoding", None) or "utf-8"
                self._stream.write(text.encode(encoding, "replace").decode(encoding))
                self._stream.flush()
