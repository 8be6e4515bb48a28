"""Reads SQL settings: from the JVM for classic PySpark, and otherwise from a cell's source."""

from __future__ import annotations

import re
from typing import Any

from ...masking import mask_settings

#: The keys that are left out hold paths, catalogs and their logins, or Spark's own bookkeeping.
_TUNING_KEY = re.compile(r"spark\.sql\.(?!warehouse|catalog|hive|extensions|artifact|ui\.)[\w.]+")
#: If there are too many settings, those that match this are kept first.
_KEY_USED_BY_FINDINGS = re.compile(r"adaptive|partition|broadcast|pythonUDF", re.IGNORECASE)
_MAX_SETTINGS = 60
_LONGEST_VALUE = 60
_KEY = r"(spark\.sql\.[\w.]+)"
_CHANGE = re.compile(
    rf"""^(?:[\w.]*\bconf\.(set|unset)\(\s*["']{_KEY}["']\s*(?:,\s*("[^"]*"|'[^']*'|[\w.-]+)\s*)?\)"""
    rf"""|(?:[\w.]*sql\(["'])?SET\s+{_KEY}\s*=\s*([\w.-]+))""",
    re.MULTILINE | re.IGNORECASE,
)


def read_from_jvm(spark: Any) -> dict[str, str]:
    text = spark._jsparkSession.sessionState().conf().getAllConfs().mkString("\0")
    return _worth_keeping(dict(pair.partition(" -> ")[::2] for pair in text.split("\0")))


class RemoteSettings:
    """The settings of Livy and Connect sessions, as far as the cells' sources tell.

    Asking the session would delay the cell. Only literal values are seen, as in
    `spark.conf.set("spark.sql.x", 8)` or `SET spark.sql.x=8`.
    """

    def __init__(self) -> None:
        self._by_session: dict[str, dict[str, str]] = {}

    def note(self, session_id: str, source: str) -> dict[str, str]:
        return _apply_changes(self._by_session.setdefault(session_id, {}), source)


def stated_in(source: str) -> dict[str, str]:
    return _apply_changes({}, source)


def _apply_changes(settings: dict[str, str], source: str) -> dict[str, str]:
    for verb, key, value, sql_key, sql_value in _CHANGE.findall(source):
        if verb == "unset":
            settings.pop(key, None)
        elif sql_key:
            settings[sql_key] = sql_value
        elif re.fullmatch(r"""["'].*|-?[\d.]+|true|false""", value, re.IGNORECASE):
            is_truth = value.lower() in ("true", "false")
            settings[key] = value.lower() if is_truth else value.strip("\"'")
    return _worth_keeping(settings)


def _worth_keeping(settings: dict[str, str]) -> dict[str, str]:
    ranked = sorted(settings, key=lambda key: (not _KEY_USED_BY_FINDINGS.search(key), key))
    keys = [key for key in ranked if _TUNING_KEY.fullmatch(key)][:_MAX_SETTINGS]
    return mask_settings(
        {key: settings[key] for key in keys if len(settings[key]) <= _LONGEST_VALUE}
    )
