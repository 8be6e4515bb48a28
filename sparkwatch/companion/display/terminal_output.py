"""A run's output on standard error: a progress line if that is a terminal, and then the summary."""

from __future__ import annotations

import sys
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from .progress_line import ProgressLine

if TYPE_CHECKING:
    from .followed_runs import Bundle

_SUMMARY_TYPE = "application/vnd.sparkwatch.run+json"


class TerminalOutput:
    def __init__(self, is_silent: bool) -> None:
        self._is_silent = is_silent
        self._stream = sys.stderr
        self._last: Bundle = {}
        self._line = None if is_silent else ProgressLine()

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
        if self._line:
            self._line.close()
        if self._last:
            self._write(f"{self._last['text/plain']}\n")
        elif fault:
            self._write(f"Sparkwatch could not follow this run, since its engine failed: {fault}\n")

    def _draw_line(self, text: str) -> None:
        if self._line:
            self._line.draw(text)

    def _write(self, text: str) -> None:
        if not self._is_silent and self._stream:
            with suppress(OSError, ValueError):
                encoding = getattr(self._stream, "encoding", None) or "utf-8"
                self._stream.write(text.encode(encoding, "replace").decode(encoding))
                self._stream.flush()
