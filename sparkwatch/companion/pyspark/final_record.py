"""The last state of a context's jobs and stages, taken as it stops.

`spark.stop()` takes the REST API with it, often before the browser has seen the last job end.
"""

from __future__ import annotations

from typing import Any

from ..hooks.own_threads import start_own_thread
from ..hooks.quiet import quietly

_LISTENER_WAIT_MS = 500
_WRITER_WAIT_S = 2
#: Tasks are kept for this many stages. The page has had time to read the tasks of earlier stages.
_LAST_STAGES = 4
#: A stage with up to `_ALL_TASKS` tasks keeps them all. A larger stage keeps only its slowest.
_ALL_TASKS = 200
_SLOWEST_TASKS = 20


class FinalRecord:
    """Taking the lists costs milliseconds. They are turned into JSON while Spark shuts down."""

    def __init__(self, context: Any) -> None:
        self._jvm = context._jvm
        self._api = getattr(self._jvm, "org.apache.spark.status.api.v1")
        self._text: str | None = None
        scala_context = context._jsc.sc()
        with quietly():
            scala_context.listenerBus().waitUntilEmpty(_LISTENER_WAIT_MS)
        store = scala_context.statusStore()
        no_quantiles = context._gateway.new_array(self._jvm.double, 0)
        no_statuses = self._jvm.java.util.ArrayList()
        lists = {
            "jobs": store.jobsList(None),
            "stages": store.stageList(None, False, False, no_quantiles, no_statuses),
            "executors": store.executorList(False),
        }
        for position in range(min(lists["stages"].size(), _LAST_STAGES)):
            stage = lists["stages"].apply(position)
            stage_id, attempt = stage.stageId(), stage.attemptId()
            length = _ALL_TASKS if stage.numTasks() <= _ALL_TASKS else _SLOWEST_TASKS
            lists[f"tasks/{stage_id}/{attempt}"] = store.taskList(
                stage_id, attempt, 0, length, self._api.TaskSorting.DECREASING_RUNTIME, no_statuses
            )
        self._writer = start_own_thread(lambda: self._write(lists))

    def text(self) -> str | None:
        """One JSON object with the lists as the REST API gives them. None if that took too long."""
        self._writer.join(_WRITER_WAIT_S)
        return self._text

    def _write(self, lists: dict[str, Any]) -> None:
        as_json = self._api.JacksonMessageWriter().mapper().writeValueAsString
        fields = (f'"{name}": {as_json(each)}' for name, each in lists.items())
        self._text = "{" + ", ".join(fields) + "}"
