"""Cancels a run's jobs, and goes on doing so: a loop of short jobs is mostly between two."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence

from ..description.description import Description
from ..hooks import quietly, start_own_thread

#: Cancels the running jobs that have a tag.
CancelTag = Callable[[str], None]

_INSISTENT_S = 3
_INSISTENT_PAUSE_S = 0.02
_LATER_PAUSE_S = 0.25


class Canceller:
    def __init__(self, description: Description, cancellers: Sequence[CancelTag]) -> None:
        self._description = description
        self._cancellers = cancellers
        self._asked_at: dict[str, float] = {}

    def cancel(self, tag: str) -> None:
        """Returns at once. It lasts while the run's cell does, and for a few seconds at least."""
        is_under_way = tag in self._asked_at
        self._asked_at[tag] = time.monotonic()
        if not is_under_way:
            start_own_thread(lambda: self._insist(tag))

    def _insist(self, tag: str) -> None:
        run = self._description.run_with_tag(tag)
        if run and not run.cancelled:
            with quietly(), self._description.changing():
                run.cancelled = True
        while True:
            for cancel in self._cancellers:
                with quietly():
                    cancel(tag)
            is_recent = time.monotonic() - self._asked_at[tag] < _INSISTENT_S
            if not is_recent and (run is None or run.ended_at is not None):
                del self._asked_at[tag]
                return
            time.sleep(_INSISTENT_PAUSE_S if is_recent else _LATER_PAUSE_S)
