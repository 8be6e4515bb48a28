"""Reads JSON as people type it, and keeps the position of each key and value.

The libraries for JSON5 report neither positions nor repeated keys, and refuse curly quotes.
"""

from __future__ import annotations

import json
import re
from typing import Any

from .syntax import Entry, ParsedObject, Span, Unreadable, tidy

_DOUBLE = '"\u201c\u201d\u201e\u00ab\u00bb'
_SINGLE = "'\u2018\u2019\u201a"
#: Spaces, comments, and the fence of a Markdown block that was copied along.
_FILLER = re.compile(
    r"(?:[\s\ufeff\u200b-\u200d\u2060]|(?://|#)[^\n]*|/\*.*?\*/|```\w*)*", re.DOTALL
)
_BARE_KEY = re.compile(r"[\w.-]+")
#: A comment ends an unquoted value, but the two slashes of a URL do not.
_BARE_VALUE = re.compile(rf"(?:://+|(?!//|/\*|#)[^\s,{{}}\[\]{_DOUBLE}{_SINGLE}])+")
#: Only integers become numbers. Any other number stays text, since version 3.10 is not 3.1.
_INTEGER = re.compile(r"-?(?:0|[1-9][0-9]{0,30})")
_ESCAPE = re.compile(r"""(?:\\u[0-9a-fA-F]{4})+|\\["\\/bfnrt']""")
#: A path with single backslashes. Nobody who types C:\temp\new means a tab and a line break.
_WINDOWS_PATH = re.compile(r"[A-Za-z]:\\\w")
_WORDS = {"true": True, "True": True, "false": False, "False": False, "null": None, "None": None}
_DEEPEST = 20


def looks_like_json(text: str, start: int = 0) -> bool:
    return text[_skip(text, start) :].startswith(("{", "[", *_DOUBLE, *_SINGLE))


def is_blank(text: str, start: int = 0) -> bool:
    return _skip(text, start) == len(text)


def read_json(text: str, start: int = 0) -> ParsedObject:
    """A curly quote may close a string that a straight quote opened, but only as a second try."""
    try:
        return _Reader(text, start, mixes_quotes=False).document()
    except Unreadable as fault:
        try:
            return _Reader(text, start, mixes_quotes=True).document()
        except Unreadable:
            raise fault from None


def _skip(text: str, position: int) -> int:
    filler = _FILLER.match(text, position)
    return filler.end() if filler else position


class _Reader:
    def __init__(self, text: str, start: int, mixes_quotes: bool) -> None:
        self._text = text
        self._at = start
        self._mixes_quotes = mixes_quotes

    def document(self) -> ParsedObject:
        if self._next() == "[":
            raise self._fault("The body is a list. Write an object, in { and }.")
        members = self._members("}" if self._take("{") else "", depth=1)
        self._take(",")
        self._take(";")
        if self._next():
            raise self._fault("There is more text after the closing }.")
        return members

    def _members(self, closer: str, depth: int) -> ParsedObject:
        members = ParsedObject([], self._at)
        while self._next() != closer:
            self._require_more(closer, members.opening)
            start = self._at
            key = self._quoted() if self._next() in _DOUBLE + _SINGLE else self._bare_key()
            key_span = Span(start, self._at)
            if not (self._take(":") or self._take("=")):
                raise Unreadable("A colon is missing after this key.", key_span)
            start = self._at = _skip(self._text, self._at)
            value = self._value(depth)
            members.entries.append(Entry(key, value, key_span, Span(start, self._at)))
            self._separator(closer)
        self._at += len(closer)
        return members

    def _items(self, depth: int) -> list[Any]:
        opening, items = self._at, []
        while not self._take("]"):
            self._require_more("]", opening)
            items.append(self._value(depth))
            self._separator("]")
        return items

    def _value(self, depth: int) -> Any:
        if depth > _DEEPEST:
            raise self._fault("The body is nested too deeply.")
        if self._take("{"):
            return self._members("}", depth + 1)
        if self._take("["):
            return self._items(depth + 1)
        if self._next() and self._next() in _DOUBLE + _SINGLE:
            return self._quoted()
        word = _BARE_VALUE.match(self._text, self._at)
        if not word:
            raise self._fault("A value is missing here.")
        self._at = word.end()
        return int(word[0]) if _INTEGER.fullmatch(word[0]) else _WORDS.get(word[0], word[0])

    def _bare_key(self) -> str:
        word = _BARE_KEY.match(self._text, self._at)
        if not word:
            raise self._fault('A key such as "executorMemory" should be here.')
        self._at = word.end()
        return word[0]

    def _quoted(self) -> str:
        opener = self._text[self._at]
        family = _DOUBLE if opener in _DOUBLE else _SINGLE
        closers = opener if opener in "\"'" and not self._mixes_quotes else family
        found = re.compile(rf"((?:\\.|[^\\\n{closers}])*)[{closers}]").match(
            self._text, self._at + 1
        )
        if not found:
            raise self._fault("This quote is never closed.")
        self._at = found.end()
        text = found[1]
        return tidy(text if _WINDOWS_PATH.match(text) else _ESCAPE.sub(_unescape, text))

    def _separator(self, closer: str) -> None:
        """A line break may stand in for a comma."""
        end = self._at
        is_last = self._next() in (closer, "")
        if not (is_last or self._take(",") or "\n" in self._text[end : self._at]):
            raise self._fault(f"A comma or {closer or 'a new line'} is missing before this.")

    def _require_more(self, closer: str, opening: int) -> None:
        if not self._next():
            raise Unreadable(f"The closing {closer} is missing.", Span(opening - 1, opening))

    def _next(self) -> str:
        self._at = _skip(self._text, self._at)
        return self._text[self._at : self._at + 1]

    def _take(self, character: str) -> bool:
        is_there = self._next() == character
        self._at += is_there
        return is_there

    def _fault(self, message: str) -> Unreadable:
        start = min(self._at, len(self._text) - 1)
        return Unreadable(message, Span(start, start + 1))


def _unescape(escape: re.Match[str]) -> str:
    return "'" if escape[0] == "\\'" else str(json.loads(f'"{escape[0]}"'))
