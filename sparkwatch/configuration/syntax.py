"""A parsed body, and the errors and warnings that the checks attach to its parts."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple


class Span(NamedTuple):
    start: int
    end: int


@dataclass(frozen=True)
class Entry:
    key: str
    #: Text, a number, a boolean, None, a list of these, or `ParsedObject`.
    value: Any
    key_span: Span
    value_span: Span


@dataclass(frozen=True)
class ParsedObject:
    """Keeps its entries in order, and keeps both entries of a key that was given twice."""

    entries: list[Entry]
    #: The offset at which a new first entry would be inserted.
    opening: int


@dataclass(frozen=True)
class Note:
    """An error refuses the body. A warning does not."""

    severity: Literal["error", "warning"]
    message: str
    span: Span


class Unreadable(Exception):
    def __init__(self, message: str, span: Span) -> None:
        super().__init__(message)
        self.note = Note("error", message, span)


_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200c\u200d\u2060\u00ad"))
_SPACES = dict.fromkeys(map(ord, "\u00a0\u2007\u202f"), " ")


def tidy(text: str) -> str:
    """Remove the invisible characters and odd spaces that come with copying from a web page."""
    return text.translate({**_INVISIBLE, **_SPACES}).strip(" ")
