"""The logical plans of the latest slow actions, from which "Show keys" builds its query.

A logical plan holds no DataFrame, shuffle or broadcast, so keeping it delays no clean-up of those.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ..description.run import Run

_MAX_RUNS = 5
_MAX_ACTIONS_A_RUN = 10


class KeptPlans:
    def __init__(self, is_jvm_alive: Callable[[], bool]) -> None:
        self._is_jvm_alive = is_jvm_alive
        #: By cell, oldest first: the id of its run, and the plans by the action's number.
        self._by_cell: dict[str, tuple[str, dict[int, Any]]] = {}

    def keep(self, run: Run, action: int, frame: Any) -> None:
        """`frame` is a classic DataFrame or Spark Connect's plan, or None if it is gone already."""
        own = vars(frame) if frame is not None and not run.superseded else {}
        if "_jdf" in own and self._is_jvm_alive():
            plan = own["_jdf"].queryExecution().analyzed()
        elif "_child" in own:
            plan = frame
        else:
            return
        run_id, plans = self._by_cell.pop(run.cell_id, ("", {}))
        plans = plans if run_id == run.id else {}
        plans[action] = plan
        self._by_cell[run.cell_id] = (run.id, dict(list(plans.items())[-_MAX_ACTIONS_A_RUN:]))
        self._by_cell = dict(list(self._by_cell.items())[-_MAX_RUNS:])

    def forget(self, cell_id: str) -> None:
        self._by_cell.pop(cell_id, None)

    def get(self, run_id: str, action: int) -> Any:
        """The JVM's analysed plan, a plan of the Spark Connect client, or None."""
        kept = dict(self._by_cell.values())
        return kept.get(run_id, {}).get(action)
