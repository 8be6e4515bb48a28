"""Which known key a mistyped one was meant to be."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterable

from .keys import SPARK_KEYS


def nearest(word: str, choices: Iterable[str]) -> str | None:
    """The choice most like a word that is certainly wrong, or None if no choice is close."""
    by_letters = {_letters(choice): choice for choice in choices}
    close = difflib.get_close_matches(_letters(word), by_letters, n=1, cutoff=0.6)
    return by_letters[close[0]] if close else None


def misspelt_spark_key(key: str) -> str | None:
    """The known key that is one typo away from this key, if there is any.

    This is stricter than `nearest`, because an unknown key may be some library's valid key.
    """
    if key in SPARK_KEYS:
        return None
    typed = _letters(key)
    return next(
        (known for known in SPARK_KEYS if _is_within_one_typo(typed, _letters(known))), None
    )


def _letters(word: str) -> str:
    return re.sub(r"[\W_]", "", word).lower()


def _is_within_one_typo(a: str, b: str) -> bool:
    """True if they differ by at most one missing, added or wrong letter, or one swapped pair."""
    same = next((at for at, (x, y) in enumerate(zip(a, b, strict=False)) if x != y), None)
    if same is None:
        return abs(len(a) - len(b)) <= 1
    a, b = a[same:], b[same:]
    is_swap = a[:2] == b[1::-1] and a[2:] == b[2:]
    return is_swap or a[1:] == b[1:] or a[1:] == b or a == b[1:]
