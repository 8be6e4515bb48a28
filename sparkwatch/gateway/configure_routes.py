"""The routes with which the editor checks and writes `%%configure` cells."""

from __future__ import annotations

import asyncio
from typing import Any

from ..configuration.cell import check_cell
from ..configuration.editing import edit_cell
from ..configuration.request import changed_settings
from ..configuration.syntax import Unreadable
from ..configuration.target import SessionTarget
from ..masking import mask_settings
from .descriptions import read_description
from .messages import BadRequest, Request
from .problems import Problem
from .services import Services

_LONGEST_SOURCE = 200_000


async def check(request: Request, services: Services, kernel_id: str) -> dict[str, Any]:
    source = _source_in(request)
    try:
        description = read_description(services.kernels, kernel_id)
    except Problem:
        description = {}
    return await asyncio.to_thread(_check, source, description)


async def edit(request: Request, _services: Services) -> dict[str, Any]:
    source, values = _source_in(request), request.body_field("values", dict)
    if any(type(value) not in (str, int, type(None)) for value in values.values()):
        raise BadRequest('Each of "values" must be text, a whole number or null.')
    return await asyncio.to_thread(_edit, source, values)


def _source_in(request: Request) -> str:
    source = request.body_field("source", str)
    if len(source) > _LONGEST_SOURCE:
        raise BadRequest("The cell is too long to be a configuration.")
    return source


def _check(source: str, description: dict[str, Any]) -> dict[str, Any]:
    target = SessionTarget(**description.get("target", {}))
    cell = check_cell(source, target)
    wants_livy = target.is_livy
    ours = [
        each for each in description.get("sessions", ()) if (each["kind"] == "livy") == wants_livy
    ]
    # A session that has died is compared too, since a change of size may be its remedy.
    running = [each for each in ours if each["state"] == "running"] or [
        each for each in ours[-1:] if (each.get("ending") or {}).get("kind") == "died"
    ]
    is_comparable = running and not cell.is_refused and target.client != "connect"
    layers = running[-1].get("requested", ()) if running else ()
    return {
        "notes": [
            {
                "severity": note.severity,
                "message": note.message,
                "from": _in_utf16(source, note.span.start),
                "to": _in_utf16(source, note.span.end),
            }
            for note in cell.notes
        ],
        "mended": cell.mended,
        "settings": mask_settings(cell.configuration.settings()),
        "changed": changed_settings(cell.configuration, layers) if is_comparable else [],
    }


def _edit(source: str, values: dict[str, str | int | None]) -> dict[str, Any]:
    try:
        return {"source": edit_cell(source, values)}
    except Unreadable as fault:
        raise Problem("unreadable-cell", str(fault).rstrip(".")) from None


def _in_utf16(text: str, offset: int) -> int:
    """The editor counts a character beyond U+FFFF as two."""
    return len(text[:offset].encode("utf-16-le", "surrogatepass")) // 2
