"""Spark's sizes, whose units are binary, and its times."""

from __future__ import annotations

import re

MIB = 1024**2

_SIZE = re.compile(r"([0-9]{1,20})(?:([kmgtp])b?|(b))?")
_TIME = re.compile(r"([0-9]{1,20})(us|ms|s|min|m|h|d)?")
_MS = {"us": 0.001, "ms": 1, "s": 1000, "m": 60_000, "min": 60_000, "h": 3_600_000, "d": 86_400_000}


def size_in_bytes(text: str, unit: str = "m") -> int | None:
    """`unit` applies to a number that has no unit of its own."""
    size = _SIZE.fullmatch(text.strip().lower())
    return int(size[1]) << 10 * "bkmgtp".index(size[2] or size[3] or unit) if size else None


def format_size(size: float) -> str:
    mebibytes = round(size / MIB)
    return f"{mebibytes // 1024}g" if mebibytes % 1024 == 0 else f"{mebibytes}m"


def time_in_ms(text: str) -> int | None:
    """A bare number is in milliseconds, as Livy reads it."""
    time = _TIME.fullmatch(text.strip().lower())
    return round(int(time[1]) * _MS[time[2] or "ms"]) if time else None
