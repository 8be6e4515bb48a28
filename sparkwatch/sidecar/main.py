"""Reads the kernel's messages, one line of JSON each, and ends when the kernel does."""

from __future__ import annotations

import asyncio
import json
import os
import sys
import threading
import time
import traceback
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

from ..runtime_folder import RuntimeFolder
from .own_gateway import OwnGateway

if TYPE_CHECKING:
    from .engine import Engine

_THREAD_STACK_BYTES = 16 * 1024 * 1024
_PARENT_CHECK_S = 2


class _Dispatcher:
    def __init__(self, folder: RuntimeFolder) -> None:
        self._gateway = OwnGateway(folder)
        self._engine: Engine | None = None
        self._requests: set[asyncio.Task[None]] = set()

    def receive(self, line: str) -> None:
        message = json.loads(line)
        if message["kind"] == "ping":
            _send('{"kind": "pong"}')
        elif message["kind"] == "request":
            task = asyncio.create_task(self._answer_request(message))
            self._requests.add(task)
            task.add_done_callback(self._requests.discard)
        else:
            # A page that only sends requests runs the core itself, and needs no engine here.
            from .engine import Engine

            self._engine = self._engine or Engine(self._gateway, _send)
            self._engine.receive(line)

    async def _answer_request(self, message: dict[str, Any]) -> None:
        response = await self._gateway.answer(message["route"], message["body"])
        value = {"status": response.status, "text": response.body}
        _send(json.dumps({"kind": "answer", "id": message["id"], "value": value}))


def main(folder_path: str, parent_id: int) -> NoReturn:
    folder = RuntimeFolder.at(Path(folder_path))
    loop = asyncio.new_event_loop()
    loop.set_exception_handler(_crash)
    dispatcher = _Dispatcher(folder)
    usual_stack = threading.stack_size(_THREAD_STACK_BYTES)
    threading.Thread(target=loop.run_forever, daemon=True).start()
    threading.stack_size(usual_stack)
    threading.Thread(target=_end_with_parent, args=(folder, parent_id), daemon=True).start()
    # This thread only reads, so it sees the kernel end even while the engine hangs.
    for line in sys.stdin.buffer:
        loop.call_soon_threadsafe(dispatcher.receive, line.decode())
    _end(folder)


def _send(line: str) -> None:
    """Begins on a new line, since anything else that this process prints takes the same pipe."""
    try:
        sys.stdout.buffer.write(f"\n{line}\n".encode())
        sys.stdout.buffer.flush()
    except OSError:
        pass  # The kernel has gone, which the reading thread is about to see.


def _crash(_loop: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
    """The kernel names the last line as the cause, and starts another process."""
    if "handle" in context and (error := context.get("exception")):
        traceback.print_exception(error)
        first_line = str(error).partition("\n")[0]
        sys.stderr.write(f"{type(error).__name__}: {first_line}\n")
        sys.stderr.flush()
        os._exit(1)


def _end_with_parent(folder: RuntimeFolder, parent_id: int) -> None:
    """A forked child of the kernel can hold the pipe open after the kernel has been killed."""
    while os.name == "posix":
        if os.getppid() != parent_id:
            _end(folder)
        time.sleep(_PARENT_CHECK_S)


def _end(folder: RuntimeFolder) -> NoReturn:
    # A folder beside a connection file may by now be that of the restarted kernel.
    if folder.is_temporary:
        folder.remove()
    os._exit(0)
