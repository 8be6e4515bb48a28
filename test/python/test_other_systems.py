"""What differs on Windows and macOS, by imitating it. Neither system runs these tests."""

import json
import os
import signal
import subprocess
import sys
from enum import IntEnum
from pathlib import Path
from types import SimpleNamespace

from sparkwatch.companion.emitter import process
from sparkwatch.companion.pyspark.jvm_ending import why_jvm_ended
from sparkwatch.endpoints.credentials import Credentials
from sparkwatch.endpoints.endpoint import read_endpoint
from sparkwatch.gateway.descriptions import read_description
from sparkwatch.runtime_folder import RuntimeFolder


def refusing_at_first(function):
    """As Windows does while another process has the file."""
    refusals = iter(range(3))

    def call(*args, **kwargs):
        if next(refusals, None) is not None:
            raise PermissionError(13, "Access is denied")
        return function(*args, **kwargs)

    return call


def test_the_description_is_replaced_and_read_while_the_other_side_has_it(tmp_path, monkeypatch):
    folder = RuntimeFolder(str(tmp_path / "kernel.json"))
    monkeypatch.setattr(os, "replace", refusing_at_first(os.replace))
    monkeypatch.setattr(Path, "open", refusing_at_first(Path.open))
    folder.write(folder.description, json.dumps({"format": 1}))
    assert read_description(SimpleNamespace(folder=lambda _: folder), "k") == {"format": 1}
    assert os.listdir(folder.path) == ["description.json"]


def test_a_token_command_keeps_the_backslashes_of_a_windows_path(monkeypatch):
    commands = []

    def run(command, **_):
        commands.append(command)
        return SimpleNamespace(returncode=0, stdout=b"abc\r\n")

    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setattr(subprocess, "run", run)
    monkeypatch.setattr("shutil.which", lambda _: None)
    command = r"""C:\Users\O'Neil\az.cmd --file "C:\Program Files\a.json" \\host\share"""
    endpoint = read_endpoint("a", {"url": "https://a", "token_command": command}, "the test")
    assert Credentials(endpoint).header("a") == "Bearer abc"
    assert commands == [
        [r"C:\Users\O'Neil\az.cmd", "--file", r"C:\Program Files\a.json", r"\\host\share"]
    ]


def test_a_signal_has_the_name_that_its_system_gives_it(monkeypatch):
    monkeypatch.setattr(signal, "Signals", IntEnum("Signals", {"SIGBUS": 10}))  # As on macOS.
    assert "signal 10 (SIGBUS)" in why_jvm_ended(-10, None).cause
    assert "signal 9 (SIGKILL)" in why_jvm_ended(-9, None).cause
    assert why_jvm_ended(3221225477, None).cause == "Its JVM exited with status 3221225477."


def test_on_windows_the_emitter_is_started_outside_the_kernels_process_group(monkeypatch):
    flags = []

    def start(_command, creationflags, **_):
        flags.append(creationflags)
        raise FileNotFoundError

    monkeypatch.setattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0x200, raising=False)
    monkeypatch.setattr(subprocess, "Popen", start)
    process.start([], {}, subprocess.DEVNULL)
    assert set(flags) == {0x200}
