"""Follows streaming queries. Spark's REST API does not say whether one is still active."""

from __future__ import annotations

import json
import time
from collections.abc import Callable
from typing import Any

from ..description.description import Description
from ..description.run import StreamingQueryFacts
from ..hooks.imports import when_imported
from ..hooks.method_calls import observe
from ..hooks.own_threads import start_own_thread
from ..hooks.quiet import quietly
from .threads import RunsByThread

#: The seconds between checks of a query, by its module. A Connect server is asked less often, since
#: each question shows in its UI as an operation.
_CHECK_S = {"pyspark.sql.streaming.query": 1, "pyspark.sql.connect.streaming.query": 3}
#: The fields of a batch's progress that are kept. The other fields, and all of a source's but its
#: rates, can hold the source's address and offsets.
_KEPT_FIELDS = ("id", "runId", "name", "timestamp", "batchDuration", "durationMs", "sources")
_RATES = ("numInputRows", "inputRowsPerSecond", "processedRowsPerSecond")
_MAX_BATCHES = 500
_MAX_QUERIES = 20


def _progress_of(query: Any) -> list[dict[str, Any]]:
    """Goes through JSON: Spark 3 gives dictionaries, and Spark 4 objects that are slow to make."""
    if ".connect." in type(query).__module__:
        given = [getattr(each, "json", None) or json.dumps(each) for each in query.recentProgress]
    else:
        given = [each.json() for each in query._jsq.recentProgress()]
    batches: list[dict[str, Any]] = [json.loads(text, parse_constant=str) for text in given]
    for batch in batches:
        batch["sources"] = [{key: each.get(key) for key in _RATES} for each in batch["sources"]]
    return batches


class StreamWatcher:
    def __init__(
        self, description: Description, threads: RunsByThread, is_jvm_alive: Callable[[], bool]
    ) -> None:
        self._description = description
        self._threads = threads
        self._is_jvm_alive = is_jvm_alive
        self._seen: set[str] = set()
        #: By a query's run id: the tag of the run that started it, and PySpark's object for it.
        self._active: dict[str, tuple[str, Any]] = {}
        #: By a query's run id: its session's id, and its batches by their timestamps.
        self._batches: dict[str, tuple[str, dict[str, Any]]] = {}
        for name in _CHECK_S:
            when_imported(name, self._install)

    def stop_all(self, tag: str) -> None:
        """Stop the queries that the run with this tag started."""
        for owner, query in list(self._active.values()):
            if owner == tag and self._can_ask(query):
                with quietly():
                    query.stop()

    def batches(self, session_id: str) -> list[Any]:
        """The progress of each batch, as Spark reports it.

        Spark itself keeps only the last hundred.
        """
        for run_id, (_, query) in list(self._active.items()):
            self._keep_batches(run_id, query)
        return [
            batch
            for owner, batches in list(self._batches.values())
            for batch in list(batches.values())
            if owner == session_id
        ]

    def _keep_batches(self, run_id: str, query: Any) -> None:
        with quietly():
            if run_id in self._batches and self._can_ask(query):
                kept = self._batches[run_id][1]
                for progress in _progress_of(query):
                    kept[progress["timestamp"]] = {key: progress.get(key) for key in _KEPT_FIELDS}
                for timestamp in list(kept)[:-_MAX_BATCHES]:
                    del kept[timestamp]

    def _install(self, module: Any) -> None:
        observe(module.StreamingQuery, "__init__", after=self._query_made)

    def _query_made(self, query: Any, _result: None) -> None:
        # `spark.streams.active` makes a new StreamingQuery for each query that is running. Only the
        # first such object belongs to the run that started the query.
        run, run_id = self._threads.current(), query.runId
        if run is None or run_id in self._seen:
            return
        self._seen.add(run_id)
        self._active[run_id] = (run.tag, query)
        self._batches[run_id] = (run.uses[-1].session_id if run.uses else "", {})
        for old in list(self._batches)[:-_MAX_QUERIES]:
            del self._batches[old]
        entry = StreamingQueryFacts(run_id)
        start_own_thread(lambda: self._watch(query, entry))
        with self._description.changing():
            run.queries.append(entry)

    def _watch(self, query: Any, entry: StreamingQueryFacts) -> None:
        with quietly():
            while self._can_ask(query) and query.isActive:
                time.sleep(_CHECK_S[type(query).__module__])
        self._keep_batches(entry.run_id, query)
        del self._active[entry.run_id]
        with self._description.changing():
            entry.active = False

    def _can_ask(self, query: Any) -> bool:
        return ".connect." in type(query).__module__ or self._is_jvm_alive()
