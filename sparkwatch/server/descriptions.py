"""Reads what a kernel's companion has written. This is the gateway's only source of addresses."""

from __future__ import annotations

import json
import os
from pathlib import Path
from typing import Any

from ..runtime_folder import FORMAT, RuntimeFolder
from .problems import Problem


def read_description(folder: RuntimeFolder) -> dict[str, Any]:
    description = _read_private(folder.description)
    if description.get("format") != FORMAT:
        raise Problem("version-mismatch")
    return description


def read_session(folder: RuntimeFolder, session_id: str) -> dict[str, Any]:
    sessions: list[dict[str, Any]] = read_description(folder)["sessions"]
    for session in sessions:
        if session["id"] == session_id:
            return session
    raise Problem("no-session")


def read_final_record(folder: RuntimeFolder, session_id: str) -> dict[str, Any]:
    if not read_session(folder, session_id)["has_final_record"]:
        raise Problem("no-session")
    return _read_private(folder.final_record(session_id))


def _read_private(file: Path) -> dict[str, Any]:
    try:
        with file.open(encoding="utf-8") as stream:
            status = os.fstat(stream.fileno())
            if os.name == "posix" and (status.st_uid != os.getuid() or status.st_mode & 0o022):
                raise Problem("no-description", "another user can write its description")
            content = json.load(stream)
    except OSError as error:
        raise Problem("no-description") from error
    except ValueError as error:
        raise Problem("no-description", "its description is damaged") from error
    if not isinstance(content, dict):
        raise Problem("no-description", "its description is damaged")
    return content
