"""`%sparkwatch display`, and what `%sparkwatch status` adds where there is no session panel."""

from __future__ import annotations

from concurrent.futures import wait
from dataclasses import dataclass
from typing import Any

from ..description.run import Run
from ..description.session import Session
from ..display.cell_displays import CellDisplays
from ..display.choice import MODES, VARIABLE, DisplayChoice, is_from_person
from ..display.engine import Engine
from .arguments import Parser

#: Longer than the engine may keep silence, so that a hung one is named.
_DETAILS_WAIT_S = 30


@dataclass(frozen=True, repr=False)
class DisplayCommands:
    #: The request and the run of the cell that has the magic.
    request: dict[str, Any]
    run: Run | None
    choice: DisplayChoice
    displays: CellDisplays
    engine: Engine

    def display(self, line: str) -> None:
        parser = Parser("%sparkwatch display [auto|always|never]")
        parser.add_argument("mode", nargs="?", type=str.lower, choices=MODES)
        if not (mode := parser.read(line).mode):
            self._print_display()
            return
        self.choice.chosen_mode = mode
        self.engine.sidecar.try_again()
        if self.run:
            self.displays.note_choice(self.run)

    def print_status(self, session: Session | None) -> None:
        """The extension has the session panel, and a headless run prints no more unless it asks."""
        has_no_panel = is_from_person(self.request) and not self.choice.is_from_extension(
            self.request
        )
        if not (has_no_panel or self.choice.shows(self.request) or self.choice.unknown_value):
            return
        sidecar, details = self.engine.sidecar, None
        if session and session.state == "running" and sidecar.can_run_engine():
            answer = sidecar.ask({"kind": "status", "sessionId": session.id})
            details = answer.result() if wait([answer], _DETAILS_WAIT_S).done else None
        self._print_display()
        if details:
            print(details)

    def _print_display(self) -> None:
        choice, sidecar = self.choice, self.engine.sidecar
        if choice.shows(self.request):
            meaning = "Spark cells get the monitor as an output"
        elif choice.is_from_extension(self.request):
            meaning = "the extension shows Spark cells"
        else:
            meaning = "Spark cells get no output of Sparkwatch's"
        print(f"{'Display':<14}{choice.mode}: {meaning}")
        if choice.unknown_value:
            print(f'{"":<14}{VARIABLE} is "{choice.unknown_value}". Set it to {", ".join(MODES)}.')
        if sidecar.can_run_engine():
            state = sidecar.fault and f"It runs, but earlier {sidecar.fault}."
        elif sidecar.has_given_up:
            again = f"%sparkwatch display {choice.mode} tries again."
            state = f"Stopped, since {sidecar.fault}. {again}"
        else:
            state = f"Nothing can be shown, since {sidecar.fault}"
        if state:
            print(f"{'Engine':<14}{state}")
