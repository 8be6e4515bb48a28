"""What a thread is doing, told from its stack alone: nothing is asked of Spark."""

from __future__ import annotations

from types import FrameType

from ..description.timeline import Activity, Route
from ..lines.pyspark_calls import WRAPPERS
from ..lines.user_code import is_library, module_of

OWN_PYTHON = Activity("python")

#: The functions that move rows, each with its route. The innermost such function on the stack
#: decides.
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
#: These functions unpickle or convert row by row. Their names are common, so the module has to
#: match too.
_BY_ROW = {
    ("pyspark.serializers", "load_stream"),
    ("pyspark.sql.conversion", "convert"),
    ("pyspark.sql.connect.conversion", "convert"),
}
_TO_PANDAS_TYPES = "pyspark.sql.pandas.types"
_BY_OBJECT = ("convert_udt", "convert_struct", "convert_map")
#: The iterator that `toLocalIterator` returns, in Spark 4 and in Spark 3. It moves rows after that
#: call has returned.
_ITERATORS = {("pyspark.util", "__iter__"), ("pyspark.rdd", "__iter__")}
_TO_SPARK = {"createDataFrame", "parallelize"}
_STARTING = {"getOrCreate", "launch_gateway", "_do_init", "<module>"}
_NOT_WORKING = {"stop", "awaitTermination", "awaitAnyTermination", "processAllAvailable"}
#: In these modules, a call is waiting for the JVM or a Connect server, or building its plan.
_PLANNING_MODULES = (
    "py4j.",
    "grpc.",
    "pyspark.sql.connect.plan",
    "pyspark.sql.connect.client.reattach",
)
#: Reading a field of a `Row`, or computing with a vector, counts as the user's own Python.
_VALUE_MODULES = ("pyspark.sql.types", "pyspark.ml.linalg", "pyspark.mllib.linalg")
_WAITING_FOR_THREADS = ("threading", "concurrent.futures", "multiprocessing.pool", "queue")


def activity_of(innermost: FrameType) -> Activity:
    """When PySpark calls the user's code back, as `transform` does, that is the user's Python."""
    modules: list[str] = []
    calls: list[FrameType] = []
    frame: FrameType | None = innermost
    while frame is not None and is_library(frame):
        modules.append(module_of(frame))
        if modules[-1].partition(".")[0] == "pyspark":
            calls.append(frame)
        frame = frame.f_back
    names = [each.f_code.co_name for each in calls]
    if not calls or module_of(calls[-1]).startswith(_VALUE_MODULES):
        # A call into the JVM that bypasses PySpark could be doing anything.
        is_in_jvm = any(module.startswith("py4j.") for module in modules)
        return Activity("other") if is_in_jvm else OWN_PYTHON
    if _STARTING.intersection(names):
        return Activity("startup")
    if names[-1] in _NOT_WORKING:
        return Activity("other")
    if (module_of(calls[-1]), names[-1]) in _ITERATORS:
        return Activity("transfer", "toLocalIterator", "rows")
    call = _name_of_call(calls)
    routes = [_ROUTES[name] for name in names if name in _ROUTES]
    if any((module_of(each), each.f_code.co_name) in _BY_ROW for each in calls):
        routes.insert(0, "rows")
    if routes and any(_makes_object(each) for each in calls):
        routes.insert(0, "objects")
    if not routes:
        return Activity("planning", call)
    # `_collect_as_arrow` starts to wait before the query is planned, so all of it is marked as
    # planning. The page knows when the jobs ended, and so where the transfer began.
    is_planning = "_collect_as_arrow" in names or any(
        each.startswith(_PLANNING_MODULES) for each in modules
    )
    is_moving = not is_planning or _TO_SPARK.intersection(names)
    route = next((each for each in routes if each), routes[0])
    return Activity("transfer" if is_moving else "planning", call, route)


def waits_for_threads(innermost: FrameType) -> bool:
    return module_of(innermost).startswith(_WAITING_FOR_THREADS)


def _makes_object(frame: FrameType) -> bool:
    return module_of(frame) == _TO_PANDAS_TYPES and frame.f_code.co_name.startswith(_BY_OBJECT)


def _name_of_call(calls: list[FrameType]) -> str:
    """The outermost public function, with a prefix for its kind, as in `io.parquet` or `ml.fit`."""
    for frame in reversed(calls):
        name, module = frame.f_code.co_name, module_of(frame)
        is_private = name.startswith(("_", "<")) and name not in ("__setitem__", "__getitem__")
        if not is_private and name not in WRAPPERS:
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
