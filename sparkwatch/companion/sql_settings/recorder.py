"""Adds SQL settings to a run as its cell begins and ends.

Most cells have nothing to do with Spark, so `reading` is imported only for a cell that has.
"""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING

from ..description.description import Description
from ..description.run import Run
from ..pyspark.watcher import ClassicWatcher

if TYPE_CHECKING:
    from .reading import RemoteSettings

_KEY_PREFIX = "spark.sql."


class SqlSettingsRecorder:
    def __init__(self, description: Description, classic: ClassicWatcher) -> None:
        self._description = description
        self._classic = classic
        self._remote: RemoteSettings | None = None

    def note_begin(self, run: Run, source: str) -> None:
        if _KEY_PREFIX in source:
            from .reading import stated_in

            run.stated_settings = stated_in(source)

    def note_end(self, run: Run, source: str, has_succeeded: bool) -> None:
        if not run.uses and _KEY_PREFIX not in source:
            return
        from .reading import RemoteSettings, read_from_jvm

        use, classic = run.uses[-1] if run.uses else None, self._classic.session
        if use and classic and classic.id == use.session_id:
            module = sys.modules.get("pyspark.sql.session")
            if has_succeeded and module and self._classic.live_context:
                spark = module.SparkSession._instantiatedSession
                use.sql_settings = spark and read_from_jvm(spark)
            return
        remote = self._remote = self._remote or RemoteSettings()
        if use:
            use.sql_settings = remote.note(use.session_id, source)
        elif clients := [each for each in self._description.sessions if each.kind == "connect"]:
            # `spark.conf.set` sends no query, so the run has no session yet. Assume the newest.
            remote.note(clients[-1].id, source)
