"""What a notebook's code set for a SparkContext. A restart gives the new context the same."""

from __future__ import annotations

import json
from itertools import pairwise
from typing import Any

from . import installation

#: PySpark puts these in every SparkConf.
_PYSPARKS_OWN = ("spark.rdd.compress", "spark.serializer.objectStreamReset")


def settings_in(conf: Any) -> dict[str, str]:
    """`conf` is the SparkConf that was given to a SparkContext, or None."""
    if conf is None:
        return {}
    if conf._jconf is None:
        return dict(conf.getAll())
    # A SparkConf that was made while the JVM was up also holds the JVM's defaults.
    defaults = dict(type(conf)().getAll())
    own = {key: value for key, value in conf.getAll() if defaults.get(key) != value}
    return {key: value for key, value in own.items() if key not in _PYSPARKS_OWN}


def settings_of_running(context: Any, spark: Any) -> dict[str, str]:
    """For a context that was made before the companion came. `spark` is its session, or None."""
    # PySpark passes the code's settings to spark-submit, ahead of the environment's arguments.
    command = getattr(context._gateway.proc, "args", [])
    ahead = command[: len(command) - len(installation.submit_arguments())]
    found = dict(value.partition("=")[::2] for name, value in pairwise(ahead) if name == "--conf")
    if spark is not None:
        api = getattr(context._jvm, "org.apache.spark.status.api.v1")
        options = spark._jsparkSession.initialSessionOptions()
        found |= json.loads(api.JacksonMessageWriter().mapper().writeValueAsString(options))
    installed = {"spark.master": "local[*]", "spark.app.name": "pyspark-shell"}
    installed |= installation.installed_settings()
    for key in ("spark.master", "spark.app.name", "spark.sql.catalogImplementation"):
        if (value := context._conf.get(key)) and value != installed.get(key):
            found[key] = value
    return found
