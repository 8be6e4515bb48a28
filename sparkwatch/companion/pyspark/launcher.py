"""Gives `%%configure`'s settings to the JVM that PySpark launches, and notes who set what.

They go to spark-submit, where they reach any session of that JVM, however it is made, and where
the driver's memory and class path are still open. What the notebook's code sets wins, as in Spark.
"""

from __future__ import annotations

import functools
import os
import sys
import threading
from typing import TYPE_CHECKING, Any

from ...configuration.diagnostics import emitter_settings
from ...configuration.request import CELL, layers_of
from ...configuration.values import as_text
from ..hooks import Call, observe_outcome, quietly, start_own_thread, when_imported
from . import installation
from .driver_log import keep_driver_log
from .installation import SUBMIT_ARGUMENTS
from .submission import submitting

if TYPE_CHECKING:
    from ..assembly import Companion
    from ..emitter.emitter import Emitter

_EXIT_WAIT_S = 30
#: The position of `conf` among the arguments of `SparkContext._do_init`.
_CONF_POSITION = 7


class Launcher:
    def __init__(self, companion: Companion, pyspark: Any) -> None:
        self._companion = companion
        self._pyspark = pyspark
        #: What the notebook's code set for the latest session.
        self.code_settings: dict[str, str] = {}
        #: What of `%%configure` the present JVM has.
        self._given: dict[str, str] = {}
        self._emitter: Emitter | None = None
        self._log_keeper: threading.Thread | None = None
        target = companion.description.target
        if target.client is None:
            target.client, target.spark_version = "pyspark", pyspark.__version__
        is_spark_4 = "pyspark.core.context" in sys.modules
        when_imported("pyspark.core.context" if is_spark_4 else "pyspark.context", self._install)

    def stop(self) -> None:
        context_class, session_class = self._pyspark.SparkContext, self._pyspark.sql.SparkSession
        if not self._companion.classic.jvm_lives():
            self._companion.classic.abandon()
            context_class._active_spark_context = None
            session_class._instantiatedSession = session_class._activeSession = None
        elif active := session_class._instantiatedSession or context_class._active_spark_context:
            active.stop()

    def end_jvm(self) -> None:
        """A JVM keeps its heap, its class path and its first settings, so new ones need another."""
        context_class = getattr(self._pyspark, "SparkContext", None)
        gateway = getattr(context_class, "_gateway", None)
        if context_class is None or gateway is None:
            return
        self.stop()
        if self._log_keeper:
            self._log_keeper.join(_EXIT_WAIT_S)
        with quietly():
            gateway.shutdown()
        context_class._gateway = context_class._jvm = None
        if process := gateway.proc:
            process.stdin.close()
            with quietly():
                process.wait(_EXIT_WAIT_S)
            process.kill()

    def _install(self, module: Any) -> None:
        launch = module.launch_gateway

        @functools.wraps(launch)
        def launch_configured(conf: Any = None, *args: Any, **kwargs: Any) -> Any:
            return self._launch(lambda: launch(conf, *args, **kwargs), conf)

        module.launch_gateway = launch_configured
        observe_outcome(module.SparkContext, "_do_init", self._context_made)
        observe_outcome(self._pyspark.sql.SparkSession, "__init__", self._session_made)

    def _launch(self, launch: Any, conf: Any) -> Any:
        companion = self._companion
        configuration = None if companion.description.target.is_livy else companion.configuration
        settings = self._given = configuration.settings() if configuration else {}
        ours = {
            key: value
            for key, value in settings.items()
            if key.startswith("spark.") and not (conf and conf.contains(key))
        }
        is_jvm_ours = "PYSPARK_GATEWAY_PORT" not in os.environ
        with quietly():
            self._emitter = None
            given = {
                **installation.installed_settings(),
                **ours,
                **dict(conf.getAll() if conf else ()),
            }
            ours |= self._prepare_emitter(given, is_jvm_ours)
        if not ours:
            return launch()
        if is_jvm_ours:
            with submitting(ours, companion.description.folder):
                return launch()
        # Something else has started the JVM, and PySpark only joins it.
        gateway = launch()
        for key, value in ours.items():
            gateway.jvm.java.lang.System.setProperty(key, value)
        return gateway

    def _prepare_emitter(self, given: dict[str, str], is_jvm_ours: bool) -> dict[str, str]:
        """Returns what it needs of Spark."""
        if not (settings := emitter_settings(given)):
            return {}
        from ..emitter.emitter import Emitter
        from ..emitter.process import check
        from ..emitter.spark_settings import masks_for, settings_for

        needed = masks_for(given)
        with quietly():
            unreachable = {} if is_jvm_ours else {"DriverLog": "the JVM was started elsewhere"}
            self._emitter = Emitter(settings, unreachable)
            wanted, _ = check(settings)
            needed |= settings_for(self._emitter.folder.path, given, wanted, is_jvm_ours)
        return needed

    def _context_made(self, call: Call) -> None:
        if call.error:
            return
        context, description = call.receiver, self._companion.description
        master, name, conf = *call.args[:2], call.args[_CONF_POSITION]
        # A SparkConf made while the JVM was up holds its defaults too, which cannot be told apart.
        own = dict(conf.getAll()) if conf is not None and conf._jconf is None else {}
        given = {**own, "spark.master": master, "spark.app.name": name}
        self.code_settings = {key: value for key, value in given.items() if value}
        if description.target.client in ("pyspark", "connect"):
            description.target.client, description.target.master = "pyspark", context.master
            description.target.container_limit = installation.yarn_container_limit()
        self._describe()
        jvm, file = context._jvm, description.folder.driver_log
        self._log_keeper = start_own_thread(lambda: keep_driver_log(jvm, file))
        if self._emitter and (session := self._companion.classic.session):
            keys = ("spark.eventLog.enabled", "spark.eventLog.dir")
            event_log = {key: value for key in keys if (value := context._conf.get(key))}
            process = context._gateway.proc
            if event_log.get(keys[1], "").startswith(self._emitter.folder.path.as_uri()):
                session.settings[keys[0]] = "false"  # No History Server will have this log.
            self._companion.add_emitter(session, self._emitter)
            self._emitter.follow(session, process and process.pid, event_log)

    def _session_made(self, call: Call) -> None:
        if not call.error and (options := call.kwargs.get("options")):
            self.code_settings.update((key, as_text(value)) for key, value in options.items())
            self._describe()

    def _describe(self) -> None:
        if session := self._companion.classic.session:
            with self._companion.description.changing():
                session.requested = layers_of(
                    ("spark-defaults.conf", installation.spark_defaults()),
                    (SUBMIT_ARGUMENTS, installation.submit_settings()),
                    (CELL, self._given),
                    ("notebook's code", self.code_settings),
                )
