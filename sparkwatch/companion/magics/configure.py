"""`%%configure`: checks a body and keeps it for the next session. With -f, restarts the session."""

from __future__ import annotations

import os
import sys
from typing import NoReturn

from ...configuration.cell import CheckedCell, check_cell, line_of
from ...configuration.configuration import Configuration
from ...configuration.emitter_keys import emitter_settings
from ...configuration.request import changed_settings
from ...masking import mask_settings
from ..description.description import Description
from ..description.session import Session
from ..errors import ConfigureError
from ..pyspark import installation
from ..runs.error_text import first_sentence_of
from .accepted_configuration import AcceptedConfiguration
from .current_session import CurrentSession
from .session_starter import SessionStarter


class ConfigureMagic:
    def __init__(
        self,
        description: Description,
        accepted: AcceptedConfiguration,
        current: CurrentSession,
        starter: SessionStarter,
    ) -> None:
        self._description = description
        self._accepted = accepted
        self._current = current
        self._starter = starter

    def run(self, line: str, cell: str) -> None:
        checked = self._check(f"%%configure {line}\n{cell}")
        running = self._current.running()
        if running and not checked.force:
            _explain_no_change(running, checked)
            return
        if running and running.kind == "connect" and self._description.target.client == "connect":
            raise ConfigureError("A Spark Connect server cannot be restarted from a notebook.")
        before = self._accepted.get()
        self._accepted.replace(checked.configuration)
        old = running or (self._current.latest() if checked.force else None)
        if not old or not (running or _has_died(old)):
            self._starter.end_idle_jvm()
            print("The next Spark session gets this configuration.")
            return
        try:
            self._starter.start_in_place_of(old, checked.stops_first)
        except Exception as error:
            if old.is_alive:
                raise
            self._bring_back(before, old, error)
        finally:
            if old.is_alive:  # The new session did not start, and the old one goes on.
                self._accepted.replace(before)

    def _bring_back(self, before: Configuration | None, old: Session, error: Exception) -> NoReturn:
        """The old session has been stopped, and the new one did not start."""
        failed = self._current.latest()
        ending = failed.ending if failed and failed is not old else None
        cause = ending.cause if ending else first_sentence_of(error)
        self._accepted.replace(before)
        try:
            self._starter.start_in_place_of(old)
            outcome = "The earlier configuration is back, in a new session."
        except Exception as second:
            outcome = f"Nor did it start with the earlier one. {first_sentence_of(second)}"
        message = f"Spark did not start with this configuration. {cause}\n{outcome}"
        raise ConfigureError(message) from None

    def _check(self, source: str) -> CheckedCell:
        """Prints the warnings, and raises the errors."""
        self._update_target()
        checked = check_cell(source, self._description.target)
        messages: dict[str, list[str]] = {"error": [], "warning": []}
        for note in checked.notes:
            line = line_of(source, note)
            message = f"Line {line}: {note.message}" if line > 1 else note.message
            messages[note.severity].append(message)
        for warning in messages["warning"]:
            print(f"Warning: {warning}", file=sys.stderr)
        self._accepted.printed_warnings = {note.message for note in checked.notes}
        settings = checked.configuration.settings()
        if checked.is_refused:
            # Outputs are saved in the notebook, so a body with a secret is not printed.
            may_print = checked.mended and mask_settings(settings) == settings
            mended = ["This would do:", str(checked.mended)] if may_print else []
            raise ConfigureError("\n".join(["Nothing was changed.", *messages["error"], *mended]))
        _warn_of_emitter_faults(settings)
        return checked

    def _update_target(self) -> None:
        with self._description.changing():
            target = self._description.target
            target.folder = os.getcwd()
            if target.client in (None, "pyspark"):
                if not target.master:
                    target.master = installation.installed_settings().get("spark.master")
                target.container_limit = installation.yarn_container_limit()


def _has_died(session: Session) -> bool:
    return session.ending is not None and session.ending.kind == "died"


def _warn_of_emitter_faults(settings: dict[str, str]) -> None:
    if emitter_settings(settings):
        from ..emitter.process import check

        _, faults = check(emitter_settings({**installation.installed_settings(), **settings}))
        for fault in faults:
            print(f"Warning: {fault}", file=sys.stderr)


def _explain_no_change(running: Session, checked: CheckedCell) -> None:
    changed = changed_settings(checked.configuration, running.requested)
    if not changed:
        print("The running session already has this configuration.")
        return
    lost = "variables in the session" if running.kind == "livy" else "DataFrames"
    print(
        f"Nothing was changed: a Spark session is running, and {', '.join(changed)} "
        "would differ.\n"
        f"Use %%configure -f to restart it. Its {lost}, cached data and temporary views will be "
        "lost, and its jobs stopped.",
        file=sys.stderr,
    )
