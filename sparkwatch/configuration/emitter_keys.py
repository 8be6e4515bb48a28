"""Picks out the emitter's keys. Checking them is left to `src/emitter/settings.ts`."""

from __future__ import annotations

from collections.abc import Mapping

_PREFIX = "spark.synapse.diagnostic."


def is_emitter_key(key: str) -> bool:
    return key.startswith(_PREFIX)


def emitter_settings(settings: Mapping[str, str]) -> dict[str, str]:
    """The emitter's keys, and those that name the workspace and pool. Empty without an emitter."""
    is_asked = any(map(is_emitter_key, settings))
    return {key: val for key, val in settings.items() if is_asked and "spark.synapse." in key}
