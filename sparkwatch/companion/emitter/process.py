"""Runs `sparkwatch emit`. Its settings go on standard input, where no other user can see them."""

from __future__ import annotations

import os
import subprocess
from collections.abc import Mapping
from contextlib import suppress
from typing import IO

from ...command import NO_NODE, commands, trust_variables
from ...detached_process import start_detached

_CHECK_WAIT_S = 20


def start(
    arguments: list[str],
    settings: Mapping[str, str],
    stderr: IO[bytes] | int,
    cwd: str | None = None,
) -> subprocess.Popen[bytes] | None:
    """Returns None if there is no Node.js. The process outlives the kernel."""
    stdout = subprocess.PIPE if stderr == subprocess.PIPE else subprocess.DEVNULL
    env = {**os.environ, **trust_variables()}
    for command in commands("emit", *arguments, "--conf", "-"):
        with suppress(FileNotFoundError):
            return start_detached(command, settings, stdout, stderr, cwd, env)
    return None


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
