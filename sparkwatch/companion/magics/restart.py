"""Restarts PySpark in the kernel, so that the notebook can go on from where it is."""

from __future__ import annotations

import gc
import sys
import time
from typing import TYPE_CHECKING, Any

from ...configuration.configuration import meaning
from ..errors import ConfigureError

if TYPE_CHECKING:
    from ..assembly import Companion
    from ..pyspark.launcher import Launcher


def restart(companion: Companion, launcher: Launcher) -> None:
    """The new session has what the notebook's code set for the old, and its variables."""
    from_code = dict(launcher.code_settings)
    pyspark: Any = sys.modules["pyspark"]
    if pyspark.sql.utils.is_remote():
        raise ConfigureError("Restart the kernel to give Spark Connect a new configuration.")
    classes = (pyspark.sql.SparkSession, pyspark.SparkContext)
    variables = companion.shell.user_ns
    held = {name: type(value) for name, value in variables.items() if type(value) in classes}
    began = time.monotonic()
    launcher.end_jvm()
    _forget_functions()
    spark = pyspark.sql.SparkSession.builder.config(map=from_code).getOrCreate()
    variables.update(
        {name: spark if cls is classes[0] else spark.sparkContext for name, cls in held.items()}
    )
    names = [name for name in held if not name.startswith("_")]
    bound = f" It is in {' and '.join(names)}; make your DataFrames again." if names else ""
    print(f"Spark restarted in {time.monotonic() - began:.0f} s.{bound}")
    asked = companion.configuration.settings() if companion.configuration else {}
    for key in asked.keys() & from_code.keys():
        if meaning(key, asked[key]) != meaning(key, from_code[key]):
            print(f"Warning: {key} has not changed: the notebook's code sets it.", file=sys.stderr)


def _forget_functions() -> None:
    """A UDF that has been used holds its twin in the old JVM, and makes another if it has none."""
    udf_class = sys.modules["pyspark.sql.udf"].UserDefinedFunction
    for udf in gc.get_referrers(udf_class):
        if type(udf) is udf_class:
            udf._judf_placeholder = None
