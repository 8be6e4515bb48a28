"""The last state of a context's jobs and stages, taken as it stops.

`spark.stop()` takes the REST API with it, often before the browser has seen the last job end.
"""

from __future__ import annotations

import threading
from typing import Any

from .hooks import quietly

_LISTENER_WAIT_MS = 500
_WRITER_WAIT_S = 2


class FinalRecord:
    """Taking the lists costs milliseconds; they are turned into JSON while Spark shuts down."""

    def __init__(self, context: Any) -> None:
        self._jvm = context._jvm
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
        self._writer = threading.Thread(target=self._write, args=(lists,), daemon=True)
        self._writer.start()

    def text(self) -> str | None:
        """JSON with the jobs, stages and executors as the REST API gives them, if it came."""
        self._writer.join(_WRITER_WAIT_S)
        return self._text

    def _write(self, lists: dict[str, Any]) -> None:
        with quietly():
            mapper = self._jvm.org.apache.spark.status.api.v1.JacksonMessageWriter().mapper()
            fields = (
                f'"{name}": {mapper.writeValueAsString(each)}' for name, each in lists.items()
            )
            self._text = "{" + ", ".join(fields) + "}"
