"""Keeps the last lines that the JVM prints, which is the only place where it says why it ends.

A JVM inherits the kernel's standard output and error. Here it gets pipes instead, and all that it
writes to them is passed on unchanged.
"""

from __future__ import annotations

import os
import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from ..hooks.own_threads import start_own_thread

_STREAMS = {"stdout": 1, "stderr": 2}
_CHUNK_BYTES = 65_536
_KEPT_BYTES = 200_000
#: A Python worker can outlive the JVM and hold a pipe open, so its end is not awaited for long.
_DRAIN_WAIT_S = 0.3


class JvmOutput:
    def __init__(self) -> None:
        self._chunks: deque[tuple[float, bytes]] = deque()
        self._kept_bytes = 0
        self._lock = threading.Lock()
        self._readers: list[threading.Thread] = []

    @contextmanager
    def pipes(self) -> Iterator[dict[str, int]]:
        """The arguments for `Popen`. A stream that the kernel does not have is left out."""
        pipes = {}
        for name, descriptor in _STREAMS.items():
            with suppress(OSError):
                pipes[name] = self._pipe_to(descriptor)
        try:
            yield pipes
        finally:
            for pipe in pipes.values():
                os.close(pipe)

    def last_lines(self, seconds: float = float("inf")) -> list[str]:
        """What was printed in the last seconds. Call this once the JVM has ended."""
        for reader in self._readers:
            reader.join(_DRAIN_WAIT_S)
        since = time.monotonic() - seconds
        with self._lock:
            printed = b"".join(chunk for at, chunk in self._chunks if at >= since)
        return [line for line in printed.decode(errors="replace").splitlines() if line.strip()]

    def _pipe_to(self, descriptor: int) -> int:
        # Some notebooks silence Spark by redirecting a stream only while the JVM starts. With a
        # duplicate, the JVM keeps the destination of that moment, as it would by inheriting it.
        destination = os.dup(descriptor)
        source, pipe = os.pipe()
        self._readers.append(start_own_thread(lambda: self._pass_on(source, destination)))
        return pipe

    def _pass_on(self, source: int, destination: int) -> None:
        try:
            while chunk := os.read(source, _CHUNK_BYTES):
                self._keep(chunk)
                with suppress(OSError):
                    while chunk:
                        chunk = chunk[os.write(destination, chunk) :]
        finally:
            os.close(source)
            os.close(destination)

    def _keep(self, chunk: bytes) -> None:
        with self._lock:
            self._chunks.append((time.monotonic(), chunk))
            self._kept_bytes += len(chunk)
            while self._kept_bytes > _KEPT_BYTES:
                self._kept_bytes -= len(self._chunks.popleft()[1])
