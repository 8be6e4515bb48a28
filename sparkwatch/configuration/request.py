"""Which settings a session was asked for and where each came from, with secrets masked."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping, Sequence
from typing import TypedDict

from ..masking import mask_settings
from .configuration import Configuration, comparable_value

CELL_ORIGIN = "%%configure"


class SettingsLayer(TypedDict):
    """The settings from one origin. A session's later layers win over its earlier layers."""

    origin: str
    settings: dict[str, str]
    #: Digests of the real values, to tell whether a masked value has changed. The page never gets
    #: them.
    digests: dict[str, str]


def layers_of(*origins: tuple[str, Mapping[str, str]]) -> list[SettingsLayer]:
    return [
        SettingsLayer(origin=origin, settings=mask_settings(settings), digests=_digests(settings))
        for origin, settings in origins
        if settings
    ]


def changed_settings(configuration: Configuration, layers: Sequence[SettingsLayer]) -> list[str]:
    """The keys whose values would change if the session were started with this configuration."""
    wanted = _digests(configuration.settings())
    asked = {key: digest for layer in layers for key, digest in layer["digests"].items()}
    by_cell = next((layer["digests"] for layer in layers if layer["origin"] == CELL_ORIGIN), {})
    asked.update(by_cell)
    return [key for key in {**wanted, **by_cell} if wanted.get(key) != asked.get(key)]


def _digests(settings: Mapping[str, str]) -> dict[str, str]:
    return {
        key: hashlib.sha256(comparable_value(key, value).encode(errors="replace")).hexdigest()[:16]
        for key, value in settings.items()
    }
