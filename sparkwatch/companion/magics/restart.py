"""Restarts PySpark in the kernel, so that the notebook can go on from where it is."""

from __future__ import annotations

import gc
import sys
import time
from typing import TYPE_CHECKING, Any

from ...configuration.configuration import Configuration, comparable_value
from ..errors import ConfigureError

if TYPE_CHECKING:
    from ..pyspark.launcher import Launcher


def restart_pyspark(
    launcher: Launcher, configuration: Configuration | None, variables: dict[str, Any]
) -> None:
    """The new session keeps the settings that the notebook's code gave the old session.

    Variables that held the old session or its context are bound to the new ones.
    """
    from_code = dict(launcher.code_settings)
    pyspark: Any = sys.modules["pyspark"]
    if pyspark.sql.utils.is_remote():
        raise ConfigureError("Restart the kernel to give Spark Connect a new configuration.")
    classes = (pyspark.sql.SparkSession, pyspark.SparkContext)
    held = {name: type(value) for name, value in variables.items() if type(value) in classes}
    began = time.monotonic()
    launcher.end_jvm()
    _detach_udfs_from_jvm()
    spark = pyspark.sql.SparkSession.builder.config(map=from_code).getOrCreate()
    variables.update(
        {name: spark if cls is classes[0] else spark.sparkContext for name, cls in held.items()}
    )
    names = [name for name in held if not name.startswith("_")]
    bound = f" It is in {' and '.join(names)}; make your DataFrames again." if names else ""
    print(f"Spark restarted in {time.monotonic() - began:.0f} s.{bound}")
    asked = configuration.settings() if configuration else {}
    for key in asked.keys() & from_code.keys():
        if comparable_value(key, asked[key]) != comparable_value(key, from_code[key]):
            print(f"Warning: {key} has not changed: the notebook's code sets it.", file=sys.stderr)


def _detach_udfs_from_jvm() -> None:
    """A UDF that has been used refers to an object in the old JVM.

    With that reference cleared, the UDF makes a new object in the new JVM when it is next used.
    """
    udf_class = sys.modules["pyspark.sql.udf"].UserDefinedFunction
    for udf in gc.get_referrers(udf_class):
        if type(udf) is udf_class:
            udf._judf_placeholder = None
