"""Starts a session with the accepted configuration, through PySpark, Livy or sparkmagic."""

from __future__ import annotations

import json
import sys
import time
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ...configuration.cell import check_cell
from ...configuration.configuration import Configuration
from ...configuration.target import SessionTarget
from ..description.session import Session
from ..errors import ConfigureError
from .accepted_configuration import AcceptedConfiguration
from .endpoint_choice import EndpointChoice
from .restart import restart_pyspark

if TYPE_CHECKING:
    from ..livy.sparkmagic_watcher import SparkmagicWatcher
    from ..pyspark.launcher import Launcher


@dataclass(frozen=True, repr=False)
class SessionStarter:
    target: SessionTarget
    accepted: AcceptedConfiguration
    endpoint: EndpointChoice
    #: None unless the notebook has imported PySpark.
    launcher: Launcher | None
    #: None unless the notebook has imported sparkmagic.
    sparkmagic: SparkmagicWatcher | None
    #: The notebook's variables.
    variables: dict[str, Any]

    def end_idle_jvm(self) -> None:
        """A JVM outlives its session, and the next session would get that JVM's old settings."""
        if self.launcher and self.target.client == "pyspark":
            self.launcher.end_jvm()

    def start_in_place_of(self, old: Session | None, stops_first: bool = False) -> None:
        """`old` may be running, or may have ended. Livy's runs on until the new session is ready.

        With `stops_first` it does not.
        """
        is_sparkmagics = old and old.livy and old.livy.client == "sparkmagic"
        if self.sparkmagic and (is_sparkmagics or self.target.is_verbatim):
            self.sparkmagic.start_again(old, stops_first)
        elif self.target.client == "pyspark" and self.launcher and old:
            restart_pyspark(self.launcher, self.accepted.get(), self.variables)
        else:
            self.start_livy(stops_first)

    def start_livy(self, stops_first: bool = False) -> None:
        own_client = self.endpoint.require_client()
        configuration = self.accepted.get() or Configuration()
        self._check_again(configuration)
        began = time.monotonic()
        follower = own_client.start(configuration, stops_first)
        name, seconds = follower.client.endpoint.name, time.monotonic() - began
        print(f"Livy session {follower.facts.id} started on {name} in {seconds:.0f} s.")

    def _check_again(self, configuration: Configuration) -> None:
        """`%%configure` may have run before it was known which endpoint it was for."""
        checked = check_cell(f"%%configure\n{json.dumps(configuration.body())}", self.target)
        printed = self.accepted.printed_warnings
        fresh = [note for note in checked.notes if note.message not in printed]
        for note in fresh:
            if note.severity == "error":
                raise ConfigureError(f"No session was started. {note.message}")
            print(f"Warning: {note.message}", file=sys.stderr)
        printed.update(note.message for note in fresh)
