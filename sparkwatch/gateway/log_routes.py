"""The routes for event logs in stores. They read only below the folders that the settings name."""

from __future__ import annotations

import asyncio
from collections.abc import AsyncIterator, Generator
from contextlib import suppress
from typing import Any

from ..stores.addresses import Address, read_address
from ..stores.faults import StoreFault
from ..stores.listing import list_files
from ..stores.reading import read_range
from .messages import BadRequest, Request
from .services import Services

_MOST_FILES = 1_000_000


async def folders(_request: Request, services: Services) -> dict[str, Any]:
    """A folder whose address is wrong is left out, since the fault may be a login in it."""
    return {"folders": [each.text for each in _allowed_folders(services)]}


async def files(request: Request, services: Services) -> dict[str, Any]:
    most = min(_number(request, "most"), _MOST_FILES)
    return await asyncio.to_thread(list_files, _allowed_address(request, services), most)


async def content(request: Request, services: Services) -> AsyncIterator[bytes]:
    address = _allowed_address(request, services)
    pieces = read_range(address, _number(request, "start"), _number(request, "end"))
    return _streamed(await asyncio.to_thread(next, pieces, b""), pieces)


async def _streamed(piece: bytes, rest: Generator[bytes, None, None]) -> AsyncIterator[bytes]:
    """After a fault it ends early. The page asks again for the rest, and then learns the cause."""
    try:
        with suppress(StoreFault):
            while piece:
                yield piece
                piece = await asyncio.to_thread(next, rest, b"")
    finally:
        with suppress(ValueError):  # A thread is still in it, and it is closed once dropped.
            rest.close()


def _allowed_folders(services: Services) -> list[Address]:
    allowed = []
    for text in services.log_folders:
        with suppress(StoreFault):
            allowed.append(read_address(text))
    return allowed


def _allowed_address(request: Request, services: Services) -> Address:
    address = read_address(request.parameter("address"))
    if not any(address.is_within(folder) for folder in _allowed_folders(services)):
        raise StoreFault(
            f"{address.text} is not below a folder that Jupyter may read. Add its folder to "
            "c.Sparkwatch.log_folders in jupyter_server_config.py, and restart Jupyter."
        )
    return address


def _number(request: Request, name: str) -> int:
    text = request.parameter(name)
    if not text.isascii() or not text.isdigit() or len(text) > 15:
        raise BadRequest(f"{name} must be a whole number.")
    return int(text)
