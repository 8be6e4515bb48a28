"""Checks a value, and puts it in the form that Livy and Spark take."""

from __future__ import annotations

import json
import re
from collections.abc import Callable
from typing import Any

from ..masking import mask_value
from .keys import Kind
from .syntax import ParsedObject
from .units import MIB, format_size, size_in_bytes, time_in_ms

#: Spark reserves 300 MiB of a heap, and refuses a heap of less than 1.5 times that.
_MIN_HEAP = 450 * MIB
#: Livy reads whole numbers as Java's `int`.
_LARGEST_INTEGER = 2**31 - 1
_LOOSE_SIZE = re.compile(r"([0-9]{1,9}(?:\.[0-9]+)?) *([kmgt])i?b?", re.IGNORECASE)


class BadValue(Exception):
    pass


def checked(key: str, kind: Kind, value: Any) -> str | int | list[str]:
    value = unwrap_parameter(value)
    if kind == "paths":
        return _paths(key, value)
    if isinstance(value, list | ParsedObject):
        what = "a list" if isinstance(value, list) else "an object"
        raise BadValue(f"{key} is {what}. Write one value, as text.")
    text = as_text(value)
    if kind == "text" or "${" in text:  # Spark fills in ${...} itself.
        return text
    try:
        read = _READERS[kind](text)
        return _as_xmx(str(read)) if key in ("driverMemory", "spark.driver.memory") else read
    except BadValue as fault:
        shown = json.dumps(mask_value(key, text[:80]), ensure_ascii=False)
        raise BadValue(f"{key} {shown} {fault}") from None


def unwrap_parameter(value: Any) -> Any:
    """The `defaultValue` of a Synapse or Fabric pipeline's parameter. Any other value is kept."""
    entries = value.entries if isinstance(value, ParsedObject) else ()
    return next((each.value for each in entries if each.key == "defaultValue"), value)


def as_text(value: object) -> str:
    if isinstance(value, dict):
        return json.dumps(value, ensure_ascii=False, sort_keys=True)
    if isinstance(value, list):
        return ",".join(map(as_text, value))
    return str(value).lower() if isinstance(value, bool) else str(value)


def _paths(key: str, value: Any) -> list[str]:
    paths = value.split(",") if isinstance(value, str) else value
    if not isinstance(paths, list) or not all(isinstance(path, str) for path in paths):
        raise BadValue(f'{key} is not a list of paths. Write it like ["/data/one", "/data/two"].')
    return [path.strip() for path in paths if path.strip()]


def _size(text: str) -> str:
    if size_in_bytes(text) is not None:
        return text
    if loose := _LOOSE_SIZE.fullmatch(text):
        size = float(loose[1]) * 1024 ** "bkmgt".index(loose[2].lower())
        if size >= MIB:
            raise BadValue(f'is not a size that Spark reads. Write "{format_size(size)}".')
    raise BadValue('is not a size. Write it like "4g" or "4096m".')


def _heap(text: str) -> str:
    if re.fullmatch(r"[0-9]{1,20}", text):
        unit = "m" if int(text) * MIB >= _MIN_HEAP else "g"
        raise BadValue(f'has no unit. Write it like "{text}{unit}".')
    if (size_in_bytes(_size(text)) or 0) < _MIN_HEAP:
        raise BadValue(f"is too small. Spark needs at least {format_size(_MIN_HEAP)}.")
    return text


def _as_xmx(size: str) -> str:
    """Spark passes the driver's size to Java's -Xmx unchanged, which takes "4g" but not "4gb"."""
    has_unit = re.search(r"[kmgt]b?$", size, re.IGNORECASE)
    return size.rstrip("bB") if has_unit else format_size(size_in_bytes(size) or 0)


def _bytes(text: str) -> str:
    return text if re.fullmatch(r"-[0-9]+b?", text) else _size(text)


def _integer(text: str, least: int | None = None) -> int:
    number = re.fullmatch(r"(-?[0-9]{1,10})(?:\.0+)?", text)
    if not number or abs(int(number[1])) > _LARGEST_INTEGER:
        raise BadValue("is not a whole number. Write it like 4.")
    if least is not None and int(number[1]) < least:
        raise BadValue(f"is too small. It must be at least {least}.")
    return int(number[1])


def _matching(form: str, complaint: str) -> Callable[[str], str]:
    def read(text: str) -> str:
        if not re.fullmatch(form, text, re.IGNORECASE):
            raise BadValue(complaint)
        return text

    return read


def _time(text: str) -> str:
    if time_in_ms(text.removeprefix("-")) is None:
        raise BadValue('is not a time. Write it like "90s", "30min" or "2h".')
    return text


_READERS: dict[Kind, Callable[[str], str | int]] = {
    "heap": _heap,
    "mebibytes": _size,
    "bytes": _bytes,
    "count": lambda text: _integer(text, least=1),
    "whole": lambda text: _integer(text, least=0),
    "integer": _integer,
    "number": _matching(
        r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e-?[0-9]+)?", "is not a number. Write it like 0.6."
    ),
    "boolean": _matching("true|false", "is neither true nor false."),
    "time": _time,
}
