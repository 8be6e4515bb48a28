"""The parts that talk to the sidecar, each built on first need. Most kernels need none."""

from __future__ import annotations

import threading
from typing import TYPE_CHECKING

from ..description.description import Description

if TYPE_CHECKING:
    from .followed_runs import FollowedRuns
    from .sidecar import Sidecar


class Engine:
    def __init__(self, description: Description) -> None:
        self._description = description
        self._lock = threading.RLock()
        self._sidecar: Sidecar | None = None
        self._runs: FollowedRuns | None = None
        #: Each cell's latest execution count, by the cell's id.
        self.counts: dict[str, int] = {}

    @property
    def sidecar(self) -> Sidecar:
        from .sidecar import Sidecar

        with self._lock:
            self._sidecar = self._sidecar or Sidecar(self._description.folder)
            return self._sidecar

    @property
    def runs(self) -> FollowedRuns:
        from .followed_runs import FollowedRuns

        with self._lock:
            self._runs = self._runs or FollowedRuns(self._description, self.sidecar, self.counts)
            return self._runs
