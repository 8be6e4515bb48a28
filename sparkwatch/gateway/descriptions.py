"""Reads what a kernel's companion has written. The address of a driver comes only from there."""

from __future__ import annotations

import json
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..file_sharing import once_free
from ..runtime_folder import FORMAT, RuntimeFolder
from .problems import Problem
from .services import Kernels


def read_description(kernels: Kernels, kernel_id: str) -> dict[str, Any]:
    description = _read_private(_folder(kernels, kernel_id).description)
    if description.get("format") != FORMAT:
        raise Problem("version-mismatch")
    return description


def read_all_descriptions(kernels: Kernels) -> dict[str, dict[str, Any]]:
    """By kernel id. A kernel with no readable description is left out."""
    descriptions = {}
    for kernel_id in kernels.ids():
        with suppress(Problem):
            descriptions[kernel_id] = read_description(kernels, kernel_id)
    return descriptions


def read_session(kernels: Kernels, kernel_id: str, session_id: str) -> dict[str, Any]:
    sessions: list[dict[str, Any]] = read_description(kernels, kernel_id)["sessions"]
    for session in sessions:
        if session["id"] == session_id:
            return session
    raise Problem("no-session")


def read_final_record(kernels: Kernels, kernel_id: str, session_id: str) -> dict[str, Any]:
    if not read_session(kernels, kernel_id, session_id)["has_final_record"]:
        raise Problem("no-session")
    return _read_private(_folder(kernels, kernel_id).final_record(session_id))


def strip_for_page(description: dict[str, Any], default_history_url: str | None) -> None:
    """Removes the addresses that the gateway calls, and the digests of settings.

    A digest would let a reader test guesses at a masked value.
    """
    del description["control_url"]
    for session in description["sessions"]:
        session["readable"] = bool(session.pop("api_url"))
        session.pop("ca_files", None)
        session["history_url"] = session.get("history_url") or default_history_url
        for layer in session.get("requested", ()):
            del layer["digests"]


def _folder(kernels: Kernels, kernel_id: str) -> RuntimeFolder:
    folder = kernels.folder(kernel_id)
    if folder is None:
        raise Problem("no-description")
    return folder


def _read_private(file: Path) -> dict[str, Any]:
    """Refuses a file that another user can write, since that user could choose what we call."""
    try:
        with once_free(lambda: file.open(encoding="utf-8")) as stream:
            status = os.fstat(stream.fileno())
            if os.name == "posix" and (status.st_uid != os.getuid() or status.st_mode & 0o022):
                raise Problem("no-description", "another user can write its description")
            text = stream.read()
        content = json.loads(text)
    except OSError as error:
        raise Problem("no-description") from error
    except ValueError as error:
        raise Problem("no-description", "its description is damaged") from error
    if not isinstance(content, dict):
        raise Problem("no-description", "its description is damaged")
    return content
