"""Finds PySpark's public functions on a stack.

This runs for every DataFrame that is made, so each function is examined only once.
"""

from __future__ import annotations

import inspect
from types import FrameType
from typing import Any

from .user_code import module_of

#: These functions of PySpark's, such as its decorators, only pass a call on.
WRAPPERS = frozenset(("wrapper", "wrapped", "deco", "inner", "fun", "withPlan"))
#: Private functions that are what the user called, each with the name to give it.
_NAMES = {
    "__getitem__": "filter",
    "__setitem__": "__setitem__",
    "_api": "agg",
    "_numeric_agg": "agg",
    "_repr_html_": "show",
}
#: The frames of these packages can stand between PySpark and the user's code.
_PACKAGES = ("pyspark", "py4j", "sparkwatch", "functools", "contextlib")


class Function:
    __slots__ = ("_code", "_is_reader_or_writer", "_method", "arguments", "is_public")

    def __init__(self, frame: FrameType) -> None:
        # Holding the code keeps its id from being given to other code.
        code = self._code = frame.f_code
        module, name = module_of(frame), code.co_name
        self.is_public = module.partition(".")[0] == "pyspark" and (
            name in _NAMES or not (name[0] in "_<" or name in WRAPPERS)
        )
        starred = (inspect.CO_VARARGS, inspect.CO_VARKEYWORDS)
        count = code.co_argcount + code.co_kwonlyargcount
        self.arguments = code.co_varnames[: count + sum(bool(code.co_flags & at) for at in starred)]
        self._is_reader_or_writer = module.endswith("readwriter")
        self._method = _NAMES.get(name, name)
        if module.endswith((".rdd", "pyspark.context", "core.context")):
            self._method = f"rdd.{self._method}"
        elif name == "table" and not self._is_reader_or_writer:
            self._method = "read.table"

    def method_in(self, call: FrameType) -> str:
        """Tells `read.parquet` from `write.parquet`, and an RDD's `join` from a DataFrame's."""
        if not self._is_reader_or_writer:
            return self._method
        is_reader = "Reader" in type(call.f_locals.get("self")).__name__
        return ("read." if is_reader else "write.") + self._method


#: By the id of its code, since a code object is slow to hash.
_functions: dict[int, Function] = {}


def public_calls_in(innermost: FrameType | None) -> list[FrameType]:
    """The frames of PySpark's public functions, from the innermost to the user's code."""
    calls, frame = [], innermost
    while frame is not None:
        function = _functions.get(id(frame.f_code))
        if function is None:
            if module_of(frame).partition(".")[0] not in _PACKAGES:
                break
            function = _functions.setdefault(id(frame.f_code), Function(frame))
        if function.is_public:
            calls.append(frame)
        frame = frame.f_back
    return calls


def function_of(call: FrameType) -> Function:
    """`call` is one of the frames that `public_calls_in` returned."""
    return _functions[id(call.f_code)]


def values_passed_to(call: FrameType) -> list[Any]:
    values = call.f_locals
    return [values.get(name) for name in function_of(call).arguments]
