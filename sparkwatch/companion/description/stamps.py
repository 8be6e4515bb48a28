"""Times, ids and digests, in the form that the description has them."""

from __future__ import annotations

import os
import time


def now_ms() -> int:
    return time.time_ns() // 1_000_000


def new_id() -> str:
    return os.urandom(6).hex()


def digest_of(text: str) -> str:
    """FNV-1a, as in src/analysis/digest.ts."""
    digest = 0x811C9DC5
    for character in text.strip():
        digest = (digest ^ ord(character)) * 0x01000193 & 0xFFFFFFFF
    return f"{digest:x}"
