"""Prints a file's settings as one JSON object, for `sparkwatch emit --conf`."""

from __future__ import annotations

import json
import sys
from pathlib import Path

from ..text_file import GUESSED, UnreadableFile, read_text
from .cell import line_of, read_saved_body
from .syntax import ParsedObject, Unreadable
from .values import as_text, unwrap_parameter


def main(path: Path) -> str | None:
    try:
        text, is_guessed = read_text(path)
        members, _ = read_saved_body(text)
    except UnreadableFile as fault:
        return str(fault)
    except Unreadable as fault:
        return f"{path}, line {line_of(text, fault.note)}: {fault.note.message}"
    settings = _flat(members)
    if is_guessed and not all(map(str.isascii, settings.values())):
        sys.stderr.write(f"{path} {GUESSED}\n")
    sys.stdout.write(json.dumps(settings))
    return None


def _flat(members: ParsedObject) -> dict[str, str]:
    settings = {}
    for entry in members.entries:
        value = unwrap_parameter(entry.value)
        if isinstance(value, ParsedObject):
            settings.update(_flat(value))
        elif value is not None:
            settings[entry.key] = as_text(value)
    return settings


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
