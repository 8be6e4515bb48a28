"""Runs `sparkwatch emit`. Its settings go on standard input, where no other user can see them."""

from __future__ import annotations

import json
import os
import subprocess
from collections.abc import Mapping
from contextlib import suppress
from typing import IO

from ...command import NO_NODE, commands, trust_variables

_CHECK_WAIT_S = 20


def start(
    arguments: list[str],
    settings: Mapping[str, str],
    stderr: IO[bytes] | int,
    cwd: str | None = None,
) -> subprocess.Popen[bytes] | None:
    """Returns None if there is no Node.js.

    The process is outside the kernel's process group, so that it outlives the kernel.
    """
    for command in commands("emit", *arguments, "--conf", "-"):
        with suppress(FileNotFoundError):
            process = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE if stderr == subprocess.PIPE else subprocess.DEVNULL,
                stderr=stderr,
                cwd=cwd,
                env={**os.environ, **trust_variables()},
                start_new_session=True,
                creationflags=_own_group_on_windows(),
            )
            assert process.stdin is not None
            with suppress(OSError), process.stdin:
                process.stdin.write(json.dumps(settings).encode())
            process.stdin = None
            return process
    return None


def _own_group_on_windows() -> int:
    """Windows ignores `start_new_session`. Elsewhere these flags do not exist."""
    names = ("CREATE_NEW_PROCESS_GROUP", "CREATE_NO_WINDOW")
    return sum(getattr(subprocess, name, 0) for name in names)


def check(settings: Mapping[str, str]) -> tuple[set[str], list[str]]:
    """Returns the categories that the valid destinations take, and what is wrong with the rest."""
    process = start(["--check"], settings, subprocess.PIPE)
    if not process:
        return set(), [f"The emitter cannot run: {NO_NODE}"]
    with suppress(subprocess.TimeoutExpired):
        listed, errors = process.communicate(timeout=_CHECK_WAIT_S)
        lists = (line.rpartition(": ")[2] for line in listed.decode().splitlines())
        return {category for each in lists for category in each.split(", ")}, messages_in(errors)
    process.kill()
    return set(), []


def messages_in(stderr: bytes) -> list[str]:
    lines = stderr.decode(errors="replace").splitlines()
    return [line.removeprefix("sparkwatch: ") for line in lines if line.strip()]
