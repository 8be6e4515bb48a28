"""The exception that ended a statement."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Failure:
    name: str
    value: str
    traceback: str


def read_failure(output: dict[str, Any]) -> Failure:
    name, value, lines = output.get("ename"), output.get("evalue"), output.get("traceback") or []
    if isinstance(lines, str):
        if not name and lines.startswith("[") and lines.endswith("\n]"):
            return _lighter_failure(value or "Error", lines)
        lines = [lines]
    traceback = "\n".join(str(line).removesuffix("\n") for line in lines)
    return Failure(name or "Error", value or "", traceback)


def _lighter_failure(name: str, printed_list: str) -> Failure:
    """Lighter keeps only the exception's type, and Python's traceback as Java prints a list.

    So the message is taken from the traceback's last entry for that type.
    """
    entries = printed_list[1:-2].split("\n, ")
    heading = re.compile(rf"[\w.<>]*\b{re.escape(name)}(?:: (.*))?", re.DOTALL)
    last = next(filter(None, map(heading.fullmatch, reversed(entries))), None)
    shown = [each for each in entries if not re.match(r' *File "[^"]*shell_wrapper\.py"', each)]
    return Failure(name, (last and last[1]) or "", "\n".join(shown))
