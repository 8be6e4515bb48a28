"""Sets values in a `%%configure` cell, leaving its other keys, comments and layout as they are."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping

from .cell import read_body, read_heading
from .configuration import spark_name
from .keys import FIELDS
from .syntax import Entry, ParsedObject


def edit_cell(source: str, values: Mapping[str, str | int | None]) -> str:
    """A key is a field of Livy's or a Spark setting, and None takes it out of the cell.

    Raises `Unreadable` for broken syntax.
    """
    start = read_heading(source).body_start
    if not source[start:].strip() and any(value is not None for value in values.values()):
        source = f"{source.rstrip()}\n{{}}"
    # A new key is inserted at the top, so going backwards keeps the order of `values`.
    for key, value in reversed(list(values.items())):
        source = _remove(source, key) if value is None else _set(source, key, value)
    return source


def _set(source: str, key: str, value: str | int) -> str:
    members, is_flat = read_body(source, read_heading(source).body_start)
    conf = next((each.value for each in members.entries if _is_conf(each)), None)
    entries = members.entries + (conf.entries if conf else [])
    known = [entry for entry in entries if spark_name(entry.key) == spark_name(key)]
    text = str(value) if is_flat else json.dumps(value)
    for entry in sorted(known, key=lambda each: each.value_span, reverse=True):
        start, end = entry.value_span
        gap = " " if start == entry.key_span.end else ""
        source = source[:start] + gap + text + source[end:]
    if known:
        return source
    if is_flat:
        return f"{source.rstrip()}\n{spark_name(key)} {text}"
    if key in FIELDS:
        return _insert(source, members, f'"{key}": {text}')
    member = f"{json.dumps(key)}: {text}"
    for entry in members.entries:
        if entry.key == "conf" and not conf:
            return f"{source[: entry.value_span.start]}{{{member}}}{source[entry.value_span.end :]}"
    return _insert(source, conf or members, member if conf else f'"conf": {{{member}}}')


def _remove(source: str, key: str) -> str:
    members, is_flat = read_body(source, read_heading(source).body_start)
    nested = [inner for each in members.entries if _is_conf(each) for inner in each.value.entries]
    known = [each for each in members.entries + nested if spark_name(each.key) == spark_name(key)]
    for entry in sorted(known, key=lambda each: each.key_span, reverse=True):
        before, after = source[: entry.key_span.start], source[entry.value_span.end :]
        if is_flat:
            before, after = before.rpartition("\n")[0], re.sub(r"\A[^\n]*", "", after)
        elif comma := re.match(r"\s*,\s*", after):
            after = after[comma.end() :]
        else:  # The last entry has its comma before it.
            before = re.sub(r",?\s*\Z", "", before) if re.search(r"[,{]\s*\Z", before) else before
        source = before + after
    return source


def _is_conf(entry: Entry) -> bool:
    return entry.key == "conf" and isinstance(entry.value, ParsedObject)


def _insert(source: str, members: ParsedObject, member: str) -> str:
    before, after = source[: members.opening], source[members.opening :]
    if not members.entries:
        return before + member + after
    indent = re.match(r"[^\S\n]*(\n\s*)", after)
    return f"{before}{indent[1]}{member},{after}" if indent else f"{before}{member}, {after}"
