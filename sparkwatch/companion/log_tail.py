"""Cuts a log down to what the page is given."""

from __future__ import annotations

from ..masking import mask_text

_MAX_LINES = 5000
_LONGEST_LINE = 2000


def masked_tail(lines: list[str]) -> list[str]:
    """The log's last lines, shortened and with secrets masked."""
    return [mask_text(line[:_LONGEST_LINE]) for line in lines[-_MAX_LINES:]]
