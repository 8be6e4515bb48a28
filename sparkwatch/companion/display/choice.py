"""Decides for each request whether the kernel shows its run in an output."""

from __future__ import annotations

import os
from typing import Any

MODES = ("auto", "always", "never")
VARIABLE = "SPARKWATCH_DISPLAY"


class DisplayChoice:
    def __init__(self) -> None:
        #: Set by `%sparkwatch display`. It wins over the variable.
        self.chosen_mode: str | None = None
        #: The clients that have the extension, by the `session` in their messages' headers.
        self._pages: set[str] = set()

    @property
    def mode(self) -> str:
        """The variable is read each time, since a notebook may set it."""
        given = self.chosen_mode or _variable()
        return given if given in MODES else "auto"

    @property
    def unknown_value(self) -> str | None:
        """The variable's value, if that is no mode."""
        return None if self.chosen_mode or _variable() in ("", *MODES) else os.environ[VARIABLE]

    def note_request(self, request: dict[str, Any]) -> None:
        """Call this from `attach`. The extension of every release calls that in this way."""
        if "attach" in (request.get("content", {}).get("user_expressions") or ()):
            self._pages.add(_client_of(request))

    def is_from_extension(self, request: dict[str, Any]) -> bool:
        return _client_of(request) in self._pages

    def shows(self, request: dict[str, Any]) -> bool:
        if (mode := self.mode) == "auto":
            return is_from_person(request) and not self.is_from_extension(request)
        return mode == "always"


def is_from_person(request: dict[str, Any]) -> bool:
    """Front ends offer to answer `input()`. papermill, nbconvert and `jupyter execute` do not."""
    return bool(request.get("content", {}).get("allow_stdin"))


def _client_of(request: dict[str, Any]) -> str:
    return str(request.get("header", {}).get("session"))


def _variable() -> str:
    return os.environ.get(VARIABLE, "").strip().lower()
