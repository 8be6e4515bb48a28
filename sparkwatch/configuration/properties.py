"""Reads the lines of spark-defaults.conf, which is a file of Java properties."""

from __future__ import annotations

import json
import re

from .syntax import Entry, ParsedObject, Span, tidy

_LINE = re.compile(
    r"""^(?:[^\S\n]|[\ufeff\u200b])*(?=\S)(?:
        (?:[#!]|//|```).*
      | (?P<key>[^\s=:]+)[^\S\n]*[=:]?[^\S\n]*(?P<value>(?:\\\r?\n|\\.|[^\n])*)
    )""",
    re.MULTILINE | re.VERBOSE,
)
_ESCAPE = re.compile(r"\\\r?\n[^\S\n]*|(?P<codes>(?:\\u[0-9a-fA-F]{4})+)|\\(?P<sign>[\\:=#! ])")
_IN_QUOTES = "[\"'\u201c\u2018]([^\"'\u201c\u201d\u2018\u2019]*)[\"'\u201d\u2019]"
#: Java would keep quotes and trailing comments in the value, which nobody who types them wants.
_QUOTED = re.compile(_IN_QUOTES)
_QUOTED_WITH_COMMENT = re.compile(rf"({_IN_QUOTES})\s*(?:(?:#|//).*)?")
_COMMENT = re.compile(r"\s#\s.*")


def read_properties(text: str, start: int = 0) -> ParsedObject:
    entries = []
    for line in _LINE.finditer(text, start):
        if key := tidy(line["key"] or ""):
            typed = _without_comment(line["value"])
            value = tidy(_ESCAPE.sub(_unescape, typed))
            quoted = _QUOTED.fullmatch(value)
            key_span = Span(*line.span("key"))
            value_span = Span(line.start("value"), line.start("value") + len(typed))
            entries.append(Entry(key, quoted[1] if quoted else value, key_span, value_span))
    return ParsedObject(entries, start)


def _without_comment(value: str) -> str:
    quoted = _QUOTED_WITH_COMMENT.fullmatch(value)
    return quoted[1] if quoted else _COMMENT.sub("", value).rstrip()


def _unescape(escape: re.Match[str]) -> str:
    # As in JSON, a character beyond U+FFFF takes two codes.
    return str(json.loads(f'"{escape["codes"]}"')) if escape["codes"] else escape["sign"] or ""
