"""Cancels a run's jobs again and again, until its cell has ended.

Once is not enough: a cell that loops over short jobs is mostly between two of them.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence

from ..description.description import Description
from ..hooks.own_threads import start_own_thread
from ..hooks.quiet import quietly

#: Cancels the running jobs that have a tag.
CancelTag = Callable[[str], None]

_FIRST_PHASE_S = 3
_FIRST_PAUSE_S = 0.02
_LATER_PAUSE_S = 0.25


class Canceller:
    def __init__(self, description: Description, cancellers: Sequence[CancelTag]) -> None:
        self._description = description
        self._cancellers = cancellers
        self._asked_at: dict[str, float] = {}

    def cancel(self, tag: str) -> None:
        """Returns at once.

        Cancelling goes on until the cell ends, and for a few seconds at least.
        """
        is_under_way = tag in self._asked_at
        self._asked_at[tag] = time.monotonic()
        if not is_under_way:
            start_own_thread(lambda: self._keep_cancelling(tag))

    def _keep_cancelling(self, tag: str) -> None:
        run = self._description.run_with_tag(tag)
        if run and not run.cancelled:
            with quietly(), self._description.changing():
                run.cancelled = True
        while True:
            for cancel in self._cancellers:
                with quietly():
                    cancel(tag)
            is_recent = time.monotonic() - self._asked_at[tag] < _FIRST_PHASE_S
            if not is_recent and (run is None or run.ended_at is not None):
                del self._asked_at[tag]
                return
            time.sleep(_FIRST_PAUSE_S if is_recent else _LATER_PAUSE_S)
