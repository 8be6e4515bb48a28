"""Follows streaming queries. Spark's REST API does not say whether one is still active."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import Any

from .description import Description, Query
from .hooks import observe, quietly, start_own_thread, when_imported
from .threads import Threads

#: Asking a Connect server is an operation that shows in its UI, so it is asked less often.
_CHECK_S = {"pyspark.sql.streaming.query": 1, "pyspark.sql.connect.streaming.query": 3}


class Streams:
    def __init__(
        self, description: Description, threads: Threads, jvm_lives: Callable[[], bool]
    ) -> None:
        self._description = description
        self._threads = threads
        self._jvm_lives = jvm_lives
        self._seen: set[str] = set()
        self._active: dict[str, tuple[str, Any]] = {}
        for name in _CHECK_S:
            when_imported(name, self._install)

    def stop_all(self, tag: str) -> None:
        """Stop the queries that the run with this tag started."""
        for owner, query in list(self._active.values()):
            if owner == tag and self._can_ask(query):
                with quietly():
                    query.stop()

    def _install(self, module: Any) -> None:
        observe(module.StreamingQuery, "__init__", after=self._wrapped)

    def _wrapped(self, query: Any, _result: None) -> None:
        # `spark.streams.active` wraps each query anew; the first to do so started it.
        run, run_id = self._threads.current(), query.runId
        if run is None or run_id in self._seen:
            return
        self._seen.add(run_id)
        self._active[run_id] = (run.tag, query)
        entry = Query(run_id)
        start_own_thread(lambda: self._watch(query, entry))
        with self._description.changing():
            run.queries.append(entry)

    def _watch(self, query: Any, entry: Query) -> None:
        with quietly():
            while self._can_ask(query) and query.isActive:
                time.sleep(_CHECK_S[type(query).__module__])
        del self._active[entry.run_id]
        with self._description.changing():
            entry.active = False

    def _can_ask(self, query: Any) -> bool:
        return ".connect." in type(query).__module__ or self._jvm_lives()
