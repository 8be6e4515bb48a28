"""How the companion says no: to the page, and in a cell."""

from __future__ import annotations


class Refusal(Exception):
    """What the page asked cannot be done. The message says why, in whole sentences."""


class MagicError(Exception):
    """A Jupyter error, so that Run All stops, with no traceback of ours."""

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
        # Python's ends with the exception. A JVM's has only the frames, which follow it.
        if self.traceback.lstrip().startswith(("Traceback", "File ")):
            return [self.traceback]
        return [*super()._render_traceback_(), *filter(None, [self.traceback])]


def statement_error(name: str, value: str, traceback: str) -> StatementError:
    """Jupyter reports an error by its class's name, which should be the remote one's."""
    error: StatementError = type(name, (StatementError,), {})(value)
    error.traceback = traceback
    return error
