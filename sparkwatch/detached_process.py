"""Starts a process outside the kernel's process group, so that it outlives the kernel."""

from __future__ import annotations

import json
import subprocess
from collections.abc import Mapping
from contextlib import suppress
from typing import IO


def start_detached(
    command: list[str],
    given: object,
    stdout: int = subprocess.DEVNULL,
    stderr: IO[bytes] | int = subprocess.DEVNULL,
    cwd: str | None = None,
    env: Mapping[str, str] | None = None,
) -> subprocess.Popen[bytes]:
    """`given` goes to its standard input as JSON, where no other user can see it."""
    process = subprocess.Popen(
        command,
        stdin=subprocess.PIPE,
        stdout=stdout,
        stderr=stderr,
        cwd=cwd,
        env=env,
        start_new_session=True,
        creationflags=_own_group_on_windows(),
    )
    assert process.stdin is not None
    with suppress(OSError), process.stdin:
        process.stdin.write(json.dumps(given).encode())
    process.stdin = None
    return process


def _own_group_on_windows() -> int:
    """Windows ignores `start_new_session`. Elsewhere these flags do not exist."""
    names = ("CREATE_NEW_PROCESS_GROUP", "CREATE_NO_WINDOW")
    return sum(getattr(subprocess, name, 0) for name in names)
