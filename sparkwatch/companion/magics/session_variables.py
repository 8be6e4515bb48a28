"""The notebook's variables that depend on a PySpark session, across a restart of that session."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from types import MethodType
from typing import Any

#: Takes the new SparkSession, and gives a variable's new value.
Remake = Callable[[Any], Any]

_REMAKES: dict[str, Remake] = {
    "SparkSession": lambda spark: spark,
    "SparkContext": lambda spark: spark.sparkContext,
    "Catalog": lambda spark: spark.catalog,
    "RuntimeConfig": lambda spark: spark.conf,
}


class SessionVariables:
    def __init__(self, variables: dict[str, Any]) -> None:
        self._variables = variables
        values = list(variables.items())
        self._remakes = {name: remake for name, value in values if (remake := _remake_of(value))}
        public = [(name, value) for name, value in values if not name.startswith("_")]
        #: The names that `rebind` gives new values.
        self.rebound = [name for name, _ in public if name in self._remakes]
        #: The names of what only the notebook can make again, such as DataFrames.
        self.stale = [
            name for name, value in public if name not in self._remakes and _lives_in_jvm(value)
        ]

    def rebind(self, spark: Any) -> None:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # SQLContext is deprecated, as its user has been told.
            self._variables.update({name: make(spark) for name, make in self._remakes.items()})


def _pyspark_classes(value: Any) -> list[str]:
    return [
        cls.__name__
        for cls in type(value).__mro__
        if str(cls.__module__).startswith(("pyspark.", "py4j."))
        and ".connect" not in cls.__module__
    ]


def _remake_of(value: Any) -> Remake | None:
    if type(value) is MethodType:  # PySpark's shell has `sql = spark.sql`.
        owner, name = _remake_of(value.__self__), getattr(value.__func__, "__name__", "")
        return (lambda spark: getattr(owner(spark), name)) if owner else None
    classes = _pyspark_classes(value)
    if "SQLContext" in classes:
        return lambda spark: _sql_context(spark, value)
    return next((_REMAKES[name] for name in classes if name in _REMAKES), None)


def _sql_context(spark: Any, old: Any) -> Any:
    base: Any = next(cls for cls in type(old).__mro__ if cls.__name__ == "SQLContext")
    return base._get_or_create(spark.sparkContext)


def _lives_in_jvm(value: Any) -> bool:
    def is_java(each: Any) -> bool:
        return bool({"JavaObject", "JVMView"} & {*_pyspark_classes(each)})

    classes = _pyspark_classes(value)
    if not classes or "UserDefinedFunction" in classes:
        return False
    held = getattr(value, "__dict__", {}).values()
    return "RDD" in classes or is_java(value) or any(map(is_java, held))
