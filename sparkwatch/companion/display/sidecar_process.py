"""One sidecar process and its pipes. No method waits for it, whatever state it is in."""

from __future__ import annotations

import json
import os
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any

from ...runtime_folder import RuntimeFolder
from ..hooks.own_threads import start_own_thread
from ..hooks.quiet import log, quietly

Message = dict[str, Any]

#: It imports from the kernel's own path, which a notebook may have added to. The working folder is
#: left out, since a file of the user's there could hide a module.
_START = (
    "import sys; sys.path[:] = sys.argv[3:]; from sparkwatch.sidecar.main import main; "
    "main(sys.argv[1], int(sys.argv[2]))"
)
_PING_EVERY_S = 2
#: A process that has work, and says nothing for this long, has hung.
SILENCE_LIMIT_S = 20
_LONGEST_CAUSE = 300


class SidecarProcess:
    def __init__(
        self,
        folder: RuntimeFolder,
        on_message: Callable[[Message], None],
        on_end: Callable[[str], None],
        silence_limit_s: Callable[[], float | None],
    ) -> None:
        """`on_end` gets the cause. `silence_limit_s` gives None while the process has no work."""
        self._folder = folder
        self._on_message = on_message
        self._on_end = on_end
        self._silence_limit_s = silence_limit_s
        self._outbox: queue.SimpleQueue[Message | None] = queue.SimpleQueue()
        self._process: subprocess.Popen[bytes] | None = None
        self._has_work = threading.Event()
        self._has_ended = threading.Event()
        #: Counted in pings, and not on the clock, since a laptop may have slept.
        self._silent_s = 0
        self._has_hung = False
        start_own_thread(self._run)

    def send(self, message: Message) -> None:
        self._outbox.put(message)
        self._has_work.set()

    def kill(self) -> None:
        if self._process:
            self._process.kill()

    def _run(self) -> None:
        try:
            process = self._process = self._start()
        except OSError as error:
            self._on_end(f"it could not be started ({error})")
            return
        with suppress(OSError), process:
            assert process.stdin and process.stdout
            stdin = process.stdin
            start_own_thread(lambda: self._write(stdin))
            start_own_thread(self._kill_if_silent)
            last_words = self._read(process.stdout)
            process.kill()
            self._outbox.put(None)
            self._has_ended.set()
            self._has_work.set()
            self._on_end(self._cause_of_end(process.wait(), last_words))

    def _start(self) -> subprocess.Popen[bytes]:
        paths = [each for each in sys.path if each not in ("", os.getcwd()) or _is_ours(each)]
        return subprocess.Popen(
            [sys.executable, "-c", _START, str(self._folder.path), str(os.getpid()), *paths],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            # An interrupt goes to all processes of the kernel's group.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )

    def _write(self, pipe: IO[bytes]) -> None:
        with suppress(OSError, ValueError):
            while (message := self._outbox.get()) is not None:
                pipe.write(json.dumps(message).encode() + b"\n")
                pipe.flush()

    def _read(self, pipe: IO[bytes]) -> str:
        """Returns the last line that was no message, once the process has ended."""
        last_words = ""
        for line in pipe:
            if line.startswith(b'{"kind"'):
                self._silent_s, last_words = 0, ""
                with quietly():
                    self._on_message(json.loads(line))
            elif line.strip():
                last_words = line.decode(errors="replace").strip()
                log.warning("The sidecar printed: %s", last_words)
        return last_words

    def _kill_if_silent(self) -> None:
        while self._has_work.wait() and not self._has_ended.wait(_PING_EVERY_S):
            self._has_work.clear()
            if (limit_s := self._silence_limit_s()) is None:
                self._silent_s = 0
                continue
            self._silent_s += _PING_EVERY_S
            if self._silent_s >= limit_s:
                self._has_hung = True
                self.kill()
            self.send({"kind": "ping"})

    def _cause_of_end(self, status: int, last_words: str) -> str:
        if self._has_hung:
            return f"it hung, and was ended after {self._silent_s} s without an answer"
        if status < 0:
            return f"it was killed by signal {-status} ({signal.Signals(-status).name})"
        return f"it crashed ({last_words[:_LONGEST_CAUSE] or f'exit status {status}'})"


def _is_ours(folder: str) -> bool:
    return os.path.abspath(__file__).startswith(os.path.join(os.path.abspath(folder), "sparkwatch"))
