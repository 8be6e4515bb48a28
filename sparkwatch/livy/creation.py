"""The request for a new session."""

from __future__ import annotations

import os
import re
from pathlib import PurePath
from typing import Any

from ..configuration.configuration import Configuration, spark_name
from ..configuration.emitter_keys import is_emitter_key
from ..configuration.ignored import unsupported_by_livy
from ..configuration.target import SessionTarget
from .dialects import Dialect

ROW_LIMIT_KEY = "livy.rsc.sql.num-rows"
#: Livy's default limit on the rows of a SQL statement. Its reply does not say that rows were cut.
ROWS_SHOWN = 1000
#: If the kernel is killed, Livy stops the session after this long.
_HEARTBEAT_TIMEOUT_S = 180


def creation_body(asked: Configuration, dialect: Dialect, target: SessionTarget) -> dict[str, Any]:
    settings = asked.settings()
    fields = {
        "kind": "pyspark",
        "heartbeatTimeoutInSecond": _HEARTBEAT_TIMEOUT_S,
        "name": _unique_name(settings.get("spark.app.name")),
    }
    for key, default in dialect.required_fields.items():
        fields[key] = type(default)(settings.get(spark_name(key), default))
    fields.update(asked.fields)
    kept = {key: value for key, value in fields.items() if not unsupported_by_livy(key, target)}
    conf = dict(asked.conf)
    if dialect.has_version:
        # The extra row reveals that a result was cut.
        conf.setdefault(ROW_LIMIT_KEY, str(ROWS_SHOWN + 1))
    return Configuration(kept, conf).body()


def body_to_post(body: dict[str, Any], dialect: Dialect) -> dict[str, Any]:
    """Removes the emitter's keys, unless the service reads them: Livy shows `conf` to all users."""
    conf = body.get("conf")
    if dialect.has_emitter or not isinstance(conf, dict):
        return body
    return {**body, "conf": {key: val for key, val in conf.items() if not is_emitter_key(key)}}


def _unique_name(app_name: str | None) -> str:
    """Livy needs unique names. The name also tells a session from a later one with the same id."""
    notebook = PurePath(os.environ.get("JPY_SESSION_NAME", "sparkwatch")).stem
    return re.sub(r"[^\w-]+", "-", app_name or notebook)[:40] + f"-{os.urandom(3).hex()}"
