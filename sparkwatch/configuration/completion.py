"""The keys that fit where the cursor is in a `%%configure` cell."""

from __future__ import annotations

import re

from .keys import FIELDS, SPARK_KEYS
from .loose_json import looks_like_json

_QUOTES = "\"'\u201c\u201d\u2018\u2019"
_STRINGS_AND_COMMENTS = re.compile(r""""(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|(?://|#)[^\n]*""")
_KEY_SO_FAR = re.compile(rf"(?:[{{,]|\n)\s*(?P<quote>[{_QUOTES}]?)(?P<typed>[\w.]*)\Z")


def complete_key(before: str) -> tuple[str, list[str]]:
    """Given the cell up to the cursor, returns the text to replace and the keys to offer."""
    place = _KEY_SO_FAR.search(before)
    if not place:
        return "", []
    typed = place["typed"]
    body = before[len("%%configure") :].partition("{" if "{" in before.split("\n")[0] else "\n")
    is_json = body[1] == "{" or looks_like_json(body[2])
    structure = _STRINGS_AND_COMMENTS.sub("", before[: place.start("quote")])
    if structure.count("[") > structure.count("]"):
        return "", []
    is_top = is_json and structure.count("{") - structure.count("}") <= 1
    keys = [*FIELDS, "conf"] if is_top else list(SPARK_KEYS)
    starting = [key for key in keys if key.lower().startswith(typed.lower())]
    matches = starting or [key for key in keys if typed.lower() in key.lower()]
    return typed, [f'"{key}"' if is_json and not place["quote"] else key for key in matches]
