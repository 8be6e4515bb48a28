"""`%%configure`: checks a body, keeps it for the next session, and with -f restarts this one."""

from __future__ import annotations

import os
import sys
from typing import TYPE_CHECKING

from ...configuration.cell import CheckedCell, check_cell, line_of
from ...configuration.configuration import Configuration
from ...configuration.diagnostics import emitter_settings
from ...configuration.request import changed_settings
from ...masking import mask_settings
from ..description.description import Session
from ..errors import ConfigureError
from ..pyspark import installation
from . import sessions

if TYPE_CHECKING:
    from ..assembly import Companion


def run(companion: Companion, line: str, cell: str) -> None:
    checked = _check(companion, f"%%configure {line}\n{cell}")
    running = sessions.running(companion)
    if running and not checked.force:
        _explain(running, checked)
        return
    if running and running.kind == "connect" and companion.description.target.client == "connect":
        raise ConfigureError("A Spark Connect server cannot be restarted from a notebook.")
    before = companion.configuration
    _keep(companion, checked.configuration)
    if not running:
        sessions.prepare(companion)
        print("The next Spark session gets this configuration.")
        return
    try:
        sessions.start(companion)
    finally:
        if running.is_alive:  # The new one did not start.
            _keep(companion, before)


def _keep(companion: Companion, configuration: Configuration | None) -> None:
    companion.configuration = configuration
    if companion.sparkmagic:
        companion.sparkmagic.configure(configuration or Configuration())


def _check(companion: Companion, source: str) -> CheckedCell:
    description = companion.description
    with description.changing():
        target = description.target
        target.folder = os.getcwd()
        if target.client in (None, "pyspark"):
            target.master = target.master or installation.installed_settings().get("spark.master")
            target.container_limit = installation.yarn_container_limit()
    checked = check_cell(source, description.target)
    said: dict[str, list[str]] = {"error": [], "warning": []}
    for note in checked.notes:
        line = line_of(source, note)
        said[note.severity].append(f"Line {line}: {note.message}" if line > 1 else note.message)
    for warning in said["warning"]:
        print(f"Warning: {warning}", file=sys.stderr)
    companion.warnings = {note.message for note in checked.notes}
    if checked.is_refused:
        settings = checked.configuration.settings()
        is_safe = checked.mended and mask_settings(settings) == settings  # Outputs are saved.
        mended = ["This would do:", str(checked.mended)] if is_safe else []
        raise ConfigureError("\n".join(["Nothing was changed.", *said["error"], *mended]))
    if emitter_settings(settings := checked.configuration.settings()):
        from ..emitter.process import check

        _, faults = check(emitter_settings({**installation.installed_settings(), **settings}))
        for fault in faults:
            print(f"Warning: {fault}", file=sys.stderr)
    return checked


def _explain(running: Session, checked: CheckedCell) -> None:
    changed = changed_settings(checked.configuration, running.requested)
    if not changed:
        print("The running session already has this configuration.")
        return
    print(
        f"Nothing was changed: a Spark session is running, and {', '.join(changed)} "
        "would differ.\n"
        f"Use %%configure -f to restart it. {sessions.what_is_lost(running)}",
        file=sys.stderr,
    )
