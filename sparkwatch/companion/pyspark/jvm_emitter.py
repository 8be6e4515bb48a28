"""The emitter of the JVM that PySpark has launched. It serves each of that JVM's sessions."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ...configuration.emitter_keys import emitter_settings
from ..description.session import Session
from ..emitter.session_emitters import SessionEmitters
from ..hooks.quiet import quietly
from . import installation

if TYPE_CHECKING:
    from ..emitter.emitter import Emitter

_EVENT_LOG_ENABLED = "spark.eventLog.enabled"
_EVENT_LOG_DIR = "spark.eventLog.dir"


class JvmEmitter:
    def __init__(self, emitters: SessionEmitters) -> None:
        self._emitters = emitters
        self._emitter: Emitter | None = None

    def prepare(self, given: dict[str, str], is_jvm_ours: bool) -> dict[str, str]:
        """Make an emitter, if the settings of the JVM that is about to start ask for one.

        Returns the further settings that the JVM needs for the emitter's sake.
        """
        if not (settings := emitter_settings(given)):
            return {}
        from ..emitter.emitter import Emitter
        from ..emitter.jvm_settings import masks_for, settings_for
        from ..emitter.process import check

        needed = masks_for(given)
        with quietly():
            unreachable = {} if is_jvm_ours else {"DriverLog": "the JVM was started elsewhere"}
            self._emitter = Emitter(settings, unreachable)
            categories, _ = check(settings)
            folder, conf_folder = self._emitter.folder.path, installation.conf_folder()
            needed |= settings_for(folder, given, categories, is_jvm_ours, conf_folder)
        return needed

    def follow(self, session: Session, context: Any) -> None:
        if not (emitter := self._emitter):
            return
        keys = (_EVENT_LOG_ENABLED, _EVENT_LOG_DIR)
        event_log = {key: value for key in keys if (value := context._conf.get(key))}
        process = context._gateway.proc
        if event_log.get(_EVENT_LOG_DIR, "").startswith(emitter.folder.path.as_uri()):
            # The log is written for the emitter alone, so the page must offer no History Server.
            session.settings[_EVENT_LOG_ENABLED] = "false"
        self._emitters.add(session, emitter)
        emitter.follow(session, process and process.pid, event_log)
