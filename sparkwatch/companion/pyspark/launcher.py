"""Gives `%%configure`'s settings to the JVM that PySpark launches, and notes who set what.

The settings go to spark-submit. From there they reach every session of that JVM, however it is
made, and can still change the driver's memory and class path. A setting in the notebook's code
wins over them, as it does in Spark.
"""

from __future__ import annotations

import functools
import os
import sys
import threading
from collections.abc import Callable
from typing import Any

from ...configuration.configuration import Configuration
from ...configuration.request import CELL_ORIGIN, layers_of
from ...configuration.start_rules import related_among
from ...configuration.values import as_text
from ..description.description import Description
from ..emitter.session_emitters import SessionEmitters
from ..hooks.imports import when_imported
from ..hooks.method_calls import Call, observe_outcome
from ..hooks.own_threads import start_own_thread
from ..hooks.quiet import quietly
from . import installation
from .code_settings import settings_in, settings_of_running
from .driver_log import keep_driver_log
from .installation import SUBMIT_ARGUMENTS
from .jvm_emitter import JvmEmitter
from .jvm_life import launch_watched, watch_jvm
from .submission import submitting
from .watcher import ClassicWatcher

_EXIT_WAIT_S = 30
#: The position of `conf` among the arguments of `SparkContext._do_init`.
_CONF_POSITION = 7


class Launcher:
    def __init__(
        self,
        pyspark: Any,
        description: Description,
        classic: ClassicWatcher,
        emitters: SessionEmitters,
        get_configuration: Callable[[], Configuration | None],
    ) -> None:
        self._pyspark = pyspark
        self._description = description
        self._classic = classic
        self._emitters = emitters
        self._get_configuration = get_configuration
        #: What the notebook's code set for the latest session.
        self.code_settings: dict[str, str] = {}
        #: What `%%configure` had set when the present JVM was launched.
        self._cell_settings: dict[str, str] = {}
        self._jvm_emitter = JvmEmitter(emitters)
        self._log_setup: threading.Thread | None = None
        target = description.target
        if target.client is None:
            target.client, target.spark_version = "pyspark", pyspark.__version__
        is_spark_4 = "pyspark.core.context" in sys.modules
        when_imported("pyspark.core.context" if is_spark_4 else "pyspark.context", self._install)

    def end_jvm(self) -> None:
        """A JVM keeps its heap, class path and first settings, so new settings need a new JVM."""
        context_class = getattr(self._pyspark, "SparkContext", None)
        gateway = getattr(context_class, "_gateway", None)
        if context_class is None or gateway is None:
            return
        self._classic.stop()
        if self._log_setup:
            self._log_setup.join(_EXIT_WAIT_S)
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
        def launch_configured(conf: Any = None, popen_kwargs: Any = None) -> Any:
            return self._launch(
                lambda: launch_watched(launch, conf, popen_kwargs, self._classic), conf
            )

        watch_jvm(module.SparkContext._gateway, self._classic)
        module.launch_gateway = launch_configured
        observe_outcome(module.SparkContext, "_do_init", self._context_made)
        observe_outcome(self._pyspark.sql.SparkSession, "__init__", self._session_made)
        if (context := self._classic.live_context) is not None:
            spark = self._pyspark.sql.SparkSession._instantiatedSession
            self.code_settings = settings_of_running(context, spark)
            self._follow(context)

    def _launch(self, launch: Any, conf: Any) -> Any:
        configuration = None if self._description.target.is_livy else self._get_configuration()
        settings = self._cell_settings = configuration.settings() if configuration else {}
        ours = {
            key: value
            for key, value in settings.items()
            if key.startswith("spark.") and not (conf and conf.contains(key))
        }
        is_jvm_ours = "PYSPARK_GATEWAY_PORT" not in os.environ
        with quietly():
            self._jvm_emitter = JvmEmitter(self._emitters)
            given = {
                **installation.installed_settings(),
                **ours,
                **dict(conf.getAll() if conf else ()),
            }
            ours |= self._jvm_emitter.prepare(given, is_jvm_ours)
        if not ours:
            return launch()
        if is_jvm_ours:
            with submitting(ours, self._description.folder):
                return launch()
        # Something else has started the JVM, and PySpark only joins it.
        gateway = launch()
        for key, value in ours.items():
            gateway.jvm.java.lang.System.setProperty(key, value)
        return gateway

    def _context_made(self, call: Call) -> None:
        if call.error:
            return
        master, name, conf = *call.args[:2], call.args[_CONF_POSITION]
        named = {"spark.master": master, "spark.app.name": name}
        self.code_settings = settings_in(conf) | {key: text for key, text in named.items() if text}
        self._follow(call.receiver)

    def _follow(self, context: Any) -> None:
        target = self._description.target
        if target.client in ("pyspark", "connect"):
            target.client, target.master = "pyspark", context.master
            target.container_limit = installation.yarn_container_limit()
        self._describe_requested_settings()
        jvm, file = context._jvm, self._description.folder.driver_log
        self._log_setup = start_own_thread(lambda: keep_driver_log(jvm, file))
        if session := self._classic.session:
            self._jvm_emitter.follow(session, context)

    def _session_made(self, call: Call) -> None:
        if not call.error and (options := call.kwargs.get("options")):
            self.code_settings.update((key, as_text(value)) for key, value in options.items())
            self._describe_requested_settings()

    def _describe_requested_settings(self) -> None:
        if session := self._classic.session:
            defaults, submitted = installation.spark_defaults(), installation.submit_settings()
            with self._description.changing():
                base = {**defaults, **submitted, **self.code_settings}
                self._description.target.base_settings = related_among(base)
                session.requested = layers_of(
                    ("spark-defaults.conf", defaults),
                    (SUBMIT_ARGUMENTS, submitted),
                    (CELL_ORIGIN, self._cell_settings),
                    ("notebook's code", self.code_settings),
                )
