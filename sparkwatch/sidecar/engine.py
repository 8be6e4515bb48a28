"""Runs the bundle of `src/hosts/kernel` in QuickJS, and gives it timers, requests and files."""

from __future__ import annotations

import asyncio
import base64
import gzip
from collections.abc import Callable
from pathlib import Path

import quickjs

from .own_gateway import OwnGateway

_BUNDLES = Path(__file__).parents[1] / "cli"
#: The thread that runs the engine needs a larger stack than this.
STACK_BYTES = 4_000_000
_MEMORY_BYTES = 1_000_000_000


class Engine:
    """Use it only on the event loop's thread. `src/hosts/kernel/sidecar.ts` is the other side."""

    def __init__(self, gateway: OwnGateway, send: Callable[[str], None]) -> None:
        self._gateway = gateway
        self._loop = asyncio.get_running_loop()
        self._timers: dict[int, asyncio.TimerHandle] = {}
        self._requests: set[asyncio.Task[None]] = set()
        self._context = context = quickjs.Context()
        context.set_max_stack_size(STACK_BYTES)
        context.set_memory_limit(_MEMORY_BYTES)
        context.add_callable("sendToKernel", send)
        context.add_callable("startRequest", self._start_request)
        context.add_callable("startTimer", self._start_timer)
        context.add_callable("stopTimer", self._stop_timer)
        context.add_callable("readBundle", _read_bundle)
        context.add_callable("gzipAsBase64", _gzip_as_base64)
        context.eval(_read_bundle("kernel.js"))

    def receive(self, message: str) -> None:
        self._call("onMessage", message)

    def _call(self, function: str, *arguments: str | int) -> None:
        self._context.get(function)(*arguments)
        while self._context.execute_pending_job():
            pass

    def _start_request(self, request_id: int, route: str, body: str | None) -> None:
        async def request() -> None:
            response = await self._gateway.answer(route, body)
            self._loop.call_soon(self._call, "onReply", request_id, response.status, response.body)

        task = self._loop.create_task(request())
        self._requests.add(task)
        task.add_done_callback(self._requests.discard)

    def _start_timer(self, timer_id: int, ms: float) -> None:
        self._timers[timer_id] = self._loop.call_later(ms / 1000, self._ring, timer_id)

    def _stop_timer(self, timer_id: int) -> None:
        self._timers.pop(timer_id).cancel()

    def _ring(self, timer_id: int) -> None:
        del self._timers[timer_id]
        self._call("onTimer", timer_id)


def _read_bundle(name: str) -> str:
    return (_BUNDLES / name).read_text(encoding="utf-8")


def _gzip_as_base64(text: str) -> str:
    return base64.b64encode(gzip.compress(text.encode(), compresslevel=6)).decode()
