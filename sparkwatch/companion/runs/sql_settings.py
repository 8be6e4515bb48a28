"""The SQL settings that a session has as a cell ends. Spark's REST API has only the first ones."""

from __future__ import annotations

import re
from typing import Any

from ...masking import mask_settings

#: The others name places, catalogs and their logins, or are Spark's own bookkeeping.
_TUNING = re.compile(r"spark\.sql\.(?!warehouse|catalog|hive|extensions|artifact|ui\.)[\w.]+")
#: These are the last to be left out.
_ADVISED = re.compile(r"adaptive|partition|broadcast|pythonUDF", re.IGNORECASE)
_MOST_SETTINGS = 60
_LONGEST_VALUE = 60
_KEY = r"(spark\.sql\.[\w.]+)"
_CHANGE = re.compile(
    rf"""^(?:[\w.]*\bconf\.(set|unset)\(\s*["']{_KEY}["']\s*(?:,\s*("[^"]*"|'[^']*'|[\w.-]+)\s*)?\)"""
    rf"""|(?:[\w.]*sql\(["'])?SET\s+{_KEY}\s*=\s*([\w.-]+))""",
    re.MULTILINE | re.IGNORECASE,
)


def of_classic(spark: Any) -> dict[str, str]:
    text = spark._jsparkSession.sessionState().conf().getAllConfs().mkString("\0")
    return _kept(dict(pair.partition(" -> ")[::2] for pair in text.split("\0")))


class RemoteSettings:
    """Asking Livy or Spark Connect would hold the cell up, so its plain statements are read."""

    def __init__(self) -> None:
        self._by_session: dict[str, dict[str, str]] = {}

    def note(self, session_id: str, source: str) -> dict[str, str]:
        return _changed(self._by_session.setdefault(session_id, {}), source)


def stated_in(source: str) -> dict[str, str]:
    return _changed({}, source)


def _changed(settings: dict[str, str], source: str) -> dict[str, str]:
    for verb, key, value, sql_key, sql_value in _CHANGE.findall(source):
        if verb == "unset":
            settings.pop(key, None)
        elif sql_key:
            settings[sql_key] = sql_value
        elif re.fullmatch(r"""["'].*|-?[\d.]+|true|false""", value, re.IGNORECASE):
            is_truth = value.lower() in ("true", "false")
            settings[key] = value.lower() if is_truth else value.strip("\"'")
    return _kept(settings)


def _kept(settings: dict[str, str]) -> dict[str, str]:
    ranked = sorted(settings, key=lambda key: (not _ADVISED.search(key), key))
    keys = [key for key in ranked if _TUNING.fullmatch(key)][:_MOST_SETTINGS]
    return mask_settings(
        {key: settings[key] for key in keys if len(settings[key]) <= _LONGEST_VALUE}
    )
