"""What a thread is doing, told from its stack alone: nothing is asked of Spark."""

from __future__ import annotations

import os
from types import FrameType
from typing import Literal, NamedTuple

#: `objects` goes through Arrow, and then makes a Python object of each nested value.
Route = Literal["", "rows", "arrow", "objects"]


class Activity(NamedTuple):
    #: A part of the time account.
    part: Literal["python", "planning", "transfer", "startup", "other"]
    #: The function of PySpark's that the user's code called, such as `DataFrame.withColumn`.
    call: str = ""
    #: How that call moves rows between Python and the JVM, if it does.
    route: Route = ""


OWN_PYTHON = Activity("python")

#: The functions that move rows, each with its route. The innermost on the stack decides.
_ROUTES: dict[str, Route] = {
    "collect": "rows",
    "toLocalIterator": "rows",
    "iterrows": "rows",
    "itertuples": "rows",
    "toPandas": "",
    "toArrow": "arrow",
    "_collect_as_arrow": "arrow",
    "createDataFrame": "",
    "_convert_from_pandas": "rows",
    "_createFromLocal": "rows",
    "_create_from_pandas_with_arrow": "arrow",
    "parallelize": "rows",
}
#: These have names that mean other things elsewhere. They unpickle or convert row by row.
_BY_ROW = {
    ("pyspark.serializers", "load_stream"),
    ("pyspark.sql.conversion", "convert"),
    ("pyspark.sql.connect.conversion", "convert"),
}
_TO_PANDAS_TYPES = "pyspark.sql.pandas.types"
_BY_OBJECT = ("convert_udt", "convert_struct", "convert_map")
#: What `toLocalIterator` returns, in Spark 4 and in 3. It moves rows after that call has ended.
_ITERATORS = {("pyspark.util", "__iter__"), ("pyspark.rdd", "__iter__")}
_TO_SPARK = {"createDataFrame", "parallelize"}
_STARTING = {"getOrCreate", "launch_gateway", "_do_init", "<module>"}
_NOT_WORKING = {"stop", "awaitTermination", "awaitAnyTermination", "processAllAvailable"}
#: In these, a call waits for the JVM or for a Spark Connect server, or builds its plan.
_PLANNING = ("py4j.", "grpc.", "pyspark.sql.connect.plan", "pyspark.sql.connect.client.reattach")
#: To read a field of a `Row`, or to compute with a vector, is the user's own work.
_VALUES = ("pyspark.sql.types", "pyspark.ml.linalg", "pyspark.mllib.linalg")
#: PySpark's decorators, which stand between the user's code and what it calls.
_WRAPPERS = {"wrapper", "wrapped", "deco", "inner", "fun"}
_WAITING_FOR_THREADS = ("threading", "concurrent.futures", "multiprocessing.pool", "queue")
_STANDARD_LIBRARY = os.path.dirname(os.__file__)


def activity_of(innermost: FrameType) -> Activity:
    """Code of the user's that PySpark calls back, as `transform` does, is the user's Python."""
    modules: list[str] = []
    calls: list[FrameType] = []
    frame: FrameType | None = innermost
    while frame is not None and _is_library(frame):
        modules.append(_module_of(frame))
        if modules[-1].partition(".")[0] == "pyspark":
            calls.append(frame)
        frame = frame.f_back
    names = [each.f_code.co_name for each in calls]
    if not calls or _module_of(calls[-1]).startswith(_VALUES):
        # A call straight into the JVM can be anything.
        is_in_jvm = any(module.startswith("py4j.") for module in modules)
        return Activity("other") if is_in_jvm else OWN_PYTHON
    if _STARTING.intersection(names):
        return Activity("startup")
    if names[-1] in _NOT_WORKING:
        return Activity("other")
    if (_module_of(calls[-1]), names[-1]) in _ITERATORS:
        return Activity("transfer", "toLocalIterator", "rows")
    call = _name_of_call(calls)
    routes = [_ROUTES[name] for name in names if name in _ROUTES]
    if any((_module_of(each), each.f_code.co_name) in _BY_ROW for each in calls):
        routes.insert(0, "rows")
    if routes and any(_makes_object(each) for each in calls):
        routes.insert(0, "objects")
    if not routes:
        return Activity("planning", call)
    # Arrow's batches are asked for before the query is planned. The page knows when its jobs ended.
    is_planning = "_collect_as_arrow" in names or any(
        each.startswith(_PLANNING) for each in modules
    )
    is_moving = not is_planning or _TO_SPARK.intersection(names)
    route = next((each for each in routes if each), routes[0])
    return Activity("transfer" if is_moving else "planning", call, route)


def waits_for_threads(innermost: FrameType) -> bool:
    return _module_of(innermost).startswith(_WAITING_FOR_THREADS)


def _makes_object(frame: FrameType) -> bool:
    return _module_of(frame) == _TO_PANDAS_TYPES and frame.f_code.co_name.startswith(_BY_OBJECT)


def _name_of_call(calls: list[FrameType]) -> str:
    """The outermost public function, after the word for its kind: `read.parquet`, `ml.fit`."""
    for frame in reversed(calls):
        name, module = frame.f_code.co_name, _module_of(frame)
        is_private = name.startswith(("_", "<")) and name not in ("__setitem__", "__getitem__")
        if not is_private and name not in _WRAPPERS:
            return f"{_kind_of(module)}{name}"
    return ""


def _kind_of(module: str) -> str:
    kinds = {
        "readwriter": "io.",
        ".functions": "functions.",
        ".column": "functions.",
        "pyspark.pandas": "pandas.",
        "pyspark.ml": "ml.",
    }
    return next((kind for part, kind in kinds.items() if part in module), "")


def _module_of(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__", ""))


def _is_library(frame: FrameType) -> bool:
    module, file = _module_of(frame), frame.f_code.co_filename
    return module != "__main__" and (
        module.partition(".")[0] in ("pyspark", "py4j", "sparkwatch")
        or file.startswith((_STANDARD_LIBRARY, "<"))
        or "site-packages" in file
        or "dist-packages" in file
    )
