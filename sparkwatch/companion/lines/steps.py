"""A step is one call of the user's into PySpark. It is read from the stack alone."""

from __future__ import annotations

import functools
import re
from itertools import islice
from types import FrameType, FunctionType
from typing import Any, Literal

from .pyspark_calls import function_of
from .user_code import Site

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

    def add_arguments_of(self, call: FrameType, *, parents_only: bool = False) -> None:
        values = call.f_locals
        is_read = self.method.startswith("read.")
        for name in function_of(call).arguments:
            value = values.get(name)
            if value is None:
                continue
            has_items = type(value) in _CONTAINERS and name not in ("data", "c")
            has_text = not (parents_only or name in _UNREAD)
            for item in _items_in(value) if has_items else (value,):
                cls: type = type(item)
                kind = _kind_of(cls)
                if kind == "pyspark":
                    own = getattr(item, "__dict__", {}).get(STEP_ATTRIBUTE)
                    self.parents += [own] if own else steps_in(item)
                elif kind and has_text and not is_read:
                    self.add_text_of(item)
                elif kind == "text" and has_text and name in _PATH_ARGUMENTS:
                    self.texts = self.texts or [last_part_of(item, name.startswith("table"))]

    def add_text_of(self, item: Any) -> None:
        cls: type = type(item)
        kind = _kind_of(cls)
        if kind == "text":
            self.texts.append(item)
        elif kind == "column":
            own = vars(item)
            if (expression := own.get("_jc", own.get("_expr"))) is not None:
                self.columns.append(expression)
        elif kind == "function":
            self.texts.append(item.__name__)


def step_of(site: Site, call: FrameType) -> Step:
    """`call` is the frame of the PySpark function that says what the step does."""
    step = Step(site, function_of(call).method_in(call))
    step.add_arguments_of(call)
    return step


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


@functools.lru_cache(maxsize=256)
def _kind_of(cls: type) -> Literal["text", "column", "function", "pyspark", ""]:
    """What an argument of this class tells of its step. Empty for a number, or the user's data."""
    if issubclass(cls, str):
        return "text"
    if cls.__name__ == "Column":
        return "column"
    if cls is FunctionType:
        return "function"
    return "pyspark" if cls.__module__.startswith("pyspark.") else ""


def _items_in(container: Any, depth: int = 2) -> list[Any]:
    if type(container) is dict:
        container = [each for pair in islice(container.items(), _MAX_ITEMS) for each in pair]
    items = []
    for item in container[: 2 * _MAX_ITEMS]:
        if depth > 1 and type(item) in _CONTAINERS:
            items += _items_in(item, depth - 1)
        else:
            items.append(item)
    return items
