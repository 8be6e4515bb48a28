"""Restarts PySpark in the kernel, so that the notebook can go on from where it is."""

from __future__ import annotations

import gc
import sys
import time
from typing import TYPE_CHECKING, Any

from ...configuration.configuration import Configuration, comparable_value
from ..errors import ConfigureError
from .session_variables import SessionVariables

if TYPE_CHECKING:
    from ..pyspark.launcher import Launcher

_MOST_NAMES = 10


def restart_pyspark(
    launcher: Launcher, configuration: Configuration | None, variables: dict[str, Any]
) -> None:
    """The new session keeps the settings that the notebook's code gave the old session.

    Variables that held the old session, or a part of it, are bound to the new one.
    """
    from_code = dict(launcher.code_settings)
    pyspark: Any = sys.modules["pyspark"]
    if getattr(pyspark.sql.utils, "is_remote", bool)():
        raise ConfigureError("Restart the kernel to give Spark Connect a new configuration.")
    held = SessionVariables(variables)
    began = time.monotonic()
    launcher.end_jvm()
    _detach_udfs_from_jvm()
    builder = pyspark.sql.SparkSession.Builder()
    # Before PySpark 3.4, all builders share their options.
    builder._options = dict(from_code)
    held.rebind(builder.getOrCreate())
    bound = (
        f" It is in {_listed(held.rebound)}; make your DataFrames again." if held.rebound else ""
    )
    print(f"Spark restarted in {time.monotonic() - began:.0f} s.{bound}")
    stale = f"{_listed(held.stale)}, and " if held.stale else ""
    print(f"Gone with the old session: {stale}any temporary views and spark.conf.set() values.")
    asked = configuration.settings() if configuration else {}
    for key in asked.keys() & from_code.keys():
        if comparable_value(key, asked[key]) != comparable_value(key, from_code[key]):
            print(f"Warning: {key} has not changed: the notebook's code sets it.", file=sys.stderr)


def _listed(names: list[str]) -> str:
    more = len(names) - _MOST_NAMES
    *first, last = [*names[:_MOST_NAMES], f"{more} more"] if more > 0 else names
    return f"{', '.join(first)} and {last}" if first else last


def _detach_udfs_from_jvm() -> None:
    """A UDF that has been used refers to an object in the old JVM.

    With that reference cleared, the UDF makes a new object in the new JVM when it is next used.
    """
    udf_class = sys.modules["pyspark.sql.udf"].UserDefinedFunction
    for udf in gc.get_referrers(udf_class):
        if type(udf) is udf_class:
            udf._judf_placeholder = None
