"""A step is one call of the user's into PySpark. It is read from the stack alone."""

from __future__ import annotations

import inspect
import re
from collections.abc import Iterator
from itertools import islice
from types import FrameType
from typing import Any

from .user_code import Site, module_of

#: A DataFrame or an RDD keeps the step that made it in this attribute. With Spark Connect the
#: DataFrame's plan does, since a writer has only that.
STEP_ATTRIBUTE = "_sparkwatch_step"

#: Writers, groups and the objects of pandas-on-Spark lead to their DataFrame by these attributes.
_LINKS = (
    "_plan", "_df", "df", "_gd1", "_gd2", "_internal_frame", "_anchor", "_psdf", "_psser",
    "_source_table",
)  # fmt: skip
#: These arguments hold data or logins, and no names.
_UNREAD = {
    "data", "c", "value", "to_replace", "options", "properties", "url", "schema", "mode", "how",
    "predicates", "params", "zeroValue",
}  # fmt: skip
_PATH_ARGUMENTS = {"path", "paths", "pathOrPaths", "tableName", "table", "name"}
_WRAPPERS = {"wrapper", "wrapped", "deco", "inner", "fun", "withPlan", "_to_seq"}
#: Private functions that are what the user called, each with the name to give it.
_NAMES = {"__getitem__": "filter", "_api": "agg", "_numeric_agg": "agg", "_repr_html_": "show"}
_CONTAINERS = (dict, list, tuple)
_MAX_ITEMS = 80
_VIEW_IN_SQL = re.compile(
    r"\s*(?:create\b[\w\s]*?\bview|cache(?:\s+lazy)?\s+table)\s+(?:if\s+not\s+exists\s+)?`?(\w+)",
    re.IGNORECASE,
)
_WORD = re.compile(r"\w+")


class Step:
    __slots__ = ("__weakref__", "columns", "method", "parents", "site", "texts")

    def __init__(self, site: Site, method: str) -> None:
        self.site = site
        self.method = method
        self.parents: list[Step] = []
        #: Its arguments that are text, and the text of those columns that have been described.
        self.texts: list[str] = []
        #: The expressions of its other columns. In classic PySpark only the JVM knows their text.
        self.columns: list[Any] = []

    def __reduce__(self) -> tuple[type[None], tuple[()]]:
        """Spark Connect pickles DataFrames for its server, which need not have this package."""
        return type(None), ()

    def add_arguments_of(self, frame: FrameType, *, parents_only: bool = False) -> None:
        is_read = self.method.startswith("read.")
        for name, value in arguments_of(frame):
            has_items = type(value) in _CONTAINERS and name not in ("data", "c")
            for item in _items_in(value) if has_items else (value,):
                if type(item).__name__ not in ("str", "Column"):
                    self.parents += steps_in(item)
                if parents_only or name in _UNREAD:
                    continue
                if not is_read:
                    self.add_text_of(item)
                elif name in _PATH_ARGUMENTS and isinstance(item, str) and not self.texts:
                    self.texts.append(last_part_of(item, is_table=name.startswith("table")))

    def add_text_of(self, item: Any) -> None:
        if isinstance(item, str):
            self.texts.append(item)
        elif type(item).__name__ == "Column":
            self.columns += [each for key, each in vars(item).items() if key in ("_jc", "_expr")]
        elif inspect.isfunction(item):
            self.texts.append(item.__name__)


def step_of(site: Site, call: FrameType) -> Step:
    """`call` is the frame of the PySpark function that says what the step does."""
    name = call.f_code.co_name
    step = Step(site, _prefix_of(call) + _NAMES.get(name, name))
    step.add_arguments_of(call)
    return step


def public_calls_in(innermost: FrameType | None) -> list[FrameType]:
    """The frames of PySpark's public functions, from the innermost to the user's code."""
    calls, frame = [], innermost
    while frame is not None:
        package = module_of(frame).partition(".")[0]
        name = frame.f_code.co_name
        if package == "pyspark":
            if (
                name in _NAMES
                or name == "__setitem__"
                or not (name[0] in "_<" or name in _WRAPPERS)
            ):
                calls.append(frame)
        elif package not in ("py4j", "sparkwatch", "functools", "contextlib"):
            break
        frame = frame.f_back
    return calls


def arguments_of(frame: FrameType) -> list[tuple[str, Any]]:
    code, values = frame.f_code, frame.f_locals
    count = code.co_argcount + code.co_kwonlyargcount
    count += bool(code.co_flags & inspect.CO_VARARGS) + bool(code.co_flags & inspect.CO_VARKEYWORDS)
    return [
        (name, value)
        for name in code.co_varnames[:count]
        if (value := values.get(name)) is not None
    ]


def holders_in(value: Any, depth: int = 3) -> list[Any]:
    """The objects with a step that a value is, or leads to. No property of the value is run."""
    if not type(value).__module__.startswith("pyspark."):
        return []
    own = getattr(value, "__dict__", {})
    if own.get(STEP_ATTRIBUTE):
        return [value]
    links = [own[name] for name in _LINKS if name in own] if depth else []
    return [holder for link in links for holder in holders_in(link, depth - 1)]


def steps_in(value: Any) -> list[Step]:
    return [vars(holder)[STEP_ATTRIBUTE] for holder in holders_in(value)]


def words_in(text: str) -> list[str]:
    return _WORD.findall(text.lower())


def view_made_by(sql_texts: list[str]) -> str:
    """The name of the view that a SQL text makes or caches. Empty for any other text."""
    match = _VIEW_IN_SQL.match("".join(sql_texts[:1]))
    return match[1].lower() if match else ""


def last_part_of(path_or_table: str, is_table: bool) -> str:
    """The part that a plan is sure to name: neither a pattern, nor a database or a catalog."""
    if is_table:
        return "" if " " in path_or_table else path_or_table.rpartition(".")[2]
    parts = path_or_table.partition("?")[0].split("/")
    return next((part for part in reversed(parts) if part and not re.search(r"[*{\[@]", part)), "")


def _prefix_of(call: FrameType) -> str:
    """Tells `read.parquet` from `write.parquet`, and an RDD's `join` from a DataFrame's."""
    module = module_of(call)
    if module.endswith("readwriter"):
        return "read." if "Reader" in type(call.f_locals.get("self")).__name__ else "write."
    if module.endswith((".rdd", "pyspark.context", "core.context")):
        return "rdd."
    return "read." if call.f_code.co_name == "table" else ""


def _items_in(value: Any, depth: int = 2) -> Iterator[Any]:
    if type(value) is dict and depth:
        value = [each for pair in islice(value.items(), _MAX_ITEMS) for each in pair]
    if type(value) in (list, tuple) and depth:
        for item in value[: 2 * _MAX_ITEMS]:
            yield from _items_in(item, depth - 1)
    else:
        yield value
