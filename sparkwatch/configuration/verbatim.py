"""The checks for sparkmagic's own `%%configure`, which sends Livy the body as it was typed."""

from __future__ import annotations

import json

from .body import Body
from .ignored import unsupported_by_livy
from .syntax import Note, Span
from .target import SessionTarget


def note_verbatim(body: Body, text: str, target: SessionTarget, place: Span) -> None:
    """`place` is where to mark the notes that concern the whole cell."""
    if not _is_strict(text):
        message = "sparkmagic reads only strict JSON: straight double quotes, and no comments."
        body.notes.append(Note("error", message, place))
        body.mendable.append(body.notes[-1])
    else:
        for entry in body.altered:
            body.refuse(entry, f"sparkmagic sends {entry.key} as typed, and it will be refused.")
            body.mendable.append(body.notes[-1])
    for entry in body.entries.values():
        if reason := unsupported_by_livy(entry.key, target):
            body.refuse(entry, f"{entry.key} will be refused: {reason}")
    dropped = [name for name in target.replaced_settings if name not in body.entries]
    if dropped:
        message = (
            f"sparkmagic will drop {', '.join(dropped)}, since this body replaces its "
            "session_configs. Repeat here what you need, or move it to session_configs_defaults."
        )
        body.notes.append(Note("warning", message, place))


def _is_strict(text: str) -> bool:
    try:
        return isinstance(json.loads(text), dict)
    except (ValueError, RecursionError):
        return False
