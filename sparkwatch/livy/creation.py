"""The request for a new session."""

from __future__ import annotations

import json
import os
import re
from pathlib import PurePath
from typing import Any

from ..configuration.configuration import Configuration, spark_name
from ..configuration.emitter_keys import is_emitter_key
from ..configuration.ignored import unsupported_by_livy
from ..configuration.keys import SERVICE_FIELDS
from ..configuration.target import SessionTarget
from ..endpoints.endpoint import BadEndpoint
from .dialects import Dialect

ROW_LIMIT_KEY = "livy.rsc.sql.num-rows"
#: Livy's default limit on the rows of a SQL statement. Its reply does not say that rows were cut.
ROWS_SHOWN = 1000
#: If the kernel is killed, Livy stops the session after this long.
_HEARTBEAT_TIMEOUT_S = 180
_ENVIRONMENT_KEY = "spark.fabric.environmentDetails"
_ROLE_KEY = "emr-serverless.session.executionRoleArn"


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
    if dialect.name == "emr-serverless" and _ROLE_KEY not in conf:
        conf[_ROLE_KEY] = _execution_role()
    return Configuration(kept, conf).body()


def body_to_post(body: dict[str, Any], dialect: Dialect) -> dict[str, Any]:
    """The body in the form that the service takes.

    The emitter's keys are removed unless the service reads them: Livy shows `conf` to all users.
    """
    lacking = [key for key in SERVICE_FIELDS if key in dialect.missing_fields]
    posted = {key: value for key, value in body.items() if key not in lacking}
    if environment := posted.pop("environment", None):
        given = {key: environment[key] for key in ("id", "workspaceId") if key in environment}
        posted["conf"] = {_ENVIRONMENT_KEY: json.dumps(given), **posted.get("conf", {})}
    conf = posted.get("conf")
    if dialect.has_emitter or not isinstance(conf, dict):
        return posted
    return {**posted, "conf": {key: val for key, val in conf.items() if not is_emitter_key(key)}}


def _execution_role() -> str:
    """AWS's own authenticator for sparkmagic reads the same variable."""
    if role := os.environ.get("EMR_SERVERLESS_SESSION_RUNTIME_ROLE_ARN"):
        return role
    raise BadEndpoint(
        "EMR Serverless needs the role for the session to run as. Give it in %%configure, or in "
        f'the endpoint\'s session: {{"conf": {{"{_ROLE_KEY}": "arn:aws:iam::…:role/…"}}}}'
    )


def _unique_name(app_name: str | None) -> str:
    """Livy needs unique names. The name also tells a session from a later one with the same id."""
    notebook = PurePath(os.environ.get("JPY_SESSION_NAME", "sparkwatch")).stem
    return re.sub(r"[^\w-]+", "-", app_name or notebook)[:40] + f"-{os.urandom(3).hex()}"
