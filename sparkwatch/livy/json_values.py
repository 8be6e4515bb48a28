"""Reads parts of a reply that a service may leave out, or give in another form."""

from __future__ import annotations

from typing import Any


def as_object(value: object) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}
