"""The errors that the companion shows on purpose: to the page, and in a cell."""

from __future__ import annotations


class Refusal(Exception):
    """The companion cannot do what the page asked. The message says why, in whole sentences."""


class MagicError(Exception):
    """Fails the cell, so that Run All stops, but shows the message alone and none of our frames."""

    def _render_traceback_(self) -> list[str]:
        return [f"\x1b[31m{type(self).__name__}\x1b[0m: {self}"]


class ConfigureError(MagicError):
    """A `%%configure` body was refused."""


class SessionError(MagicError):
    """There is no session to work with."""


class EndpointError(MagicError):
    """An endpoint is wrongly configured, or out of reach."""


class StatementError(MagicError):
    """The user's code failed in the session."""

    traceback = ""

    def _render_traceback_(self) -> list[str]:
        # A Python traceback ends with the exception's own line. A JVM's has only frames, so that
        # line is put before them.
        if self.traceback.lstrip().startswith(("Traceback", "File ")):
            return [self.traceback]
        return [*super()._render_traceback_(), *filter(None, [self.traceback])]


def statement_error(name: str, value: str, traceback: str) -> StatementError:
    """Jupyter shows the name of an error's class, so the class is named after the remote error."""
    error: StatementError = type(name, (StatementError,), {})(value)
    error.traceback = traceback
    return error
