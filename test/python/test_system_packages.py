"""The scripts install system packages only with permission. sudo and apt-get are stand-ins here."""

import os
import pty
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

MODULE = Path(__file__).parents[2] / "scripts/steps/system-packages.mjs"
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Only Linux gets system packages.")
COMMANDS = ["apt-get update", "apt-get install -y faketime maven"]
WITH_SUDO = [f"sudo {command}" for command in COMMANDS]
ROOT_USER, OTHER_USER = 0, 1000


class Machine:
    """Has only stand-ins on PATH, and they write down how they were called."""

    def __init__(self, folder):
        self._folder = folder
        self._calls = folder / "calls"
        self._calls.touch()
        for name in ("sudo", "apt-get"):
            self.add(name, f"[ $1 = --version ] && echo 1 || echo {name} $* >> '{self._calls}'")

    def add(self, name, script):
        (self._folder / name).write_text(f"#!/bin/sh\n{script}\n")
        (self._folder / name).chmod(0o755)

    @property
    def calls(self):
        return self._calls.read_text().splitlines()

    def start(self, user, variables, **streams):
        script = f"""process.getuid = () => {user};
            const {{ installFromSystem, SYSTEM }} = await import({MODULE.as_uri()!r});
            await installFromSystem([SYSTEM.faketime, SYSTEM.maven]);"""
        command = [shutil.which("node"), "--input-type=module", "--eval", script]
        environment = {"PATH": str(self._folder), **variables}
        return subprocess.Popen(command, env=environment, text=True, **streams)

    def without_terminal(self, user, **variables):
        """Returns the exit status and the output. Its input says yes, which must not count."""
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        with self.start(user, variables, **pipes) as process:
            printed, _ = process.communicate("y\n", timeout=60)
        return process.returncode, printed

    def at_terminal(self, keys):
        """Returns the exit status, and what the terminal showed up to the question."""
        ours, its = pty.openpty()
        with self.start(OTHER_USER, {}, stdin=its, stdout=its, stderr=its) as process:
            os.close(its)
            shown = b""
            while b"[y/N]" not in shown:
                shown += os.read(ours, 4096)
            assert self.calls == []
            os.write(ours, keys)
            process.wait(timeout=60)
        os.close(ours)
        return process.returncode, shown.decode()


@pytest.fixture
def machine(tmp_path):
    return Machine(tmp_path)


def test_at_a_terminal_it_says_what_it_will_install_and_waits_for_a_yes(machine):
    status, shown = machine.at_terminal(b"y\r")
    assert "Maven, to fetch jars" in shown
    assert " && ".join(WITH_SUDO) in shown
    assert (status, machine.calls) == (0, WITH_SUDO)


@pytest.mark.parametrize("keys", [b"n\r", b"\r", b"\x03", b"\x04"], ids=["no", "enter", "^C", "^D"])
def test_any_other_answer_installs_nothing(machine, keys):
    assert (machine.at_terminal(keys)[0], machine.calls) == (1, [])


@pytest.mark.parametrize(
    ("user", "variables", "calls"),
    [(ROOT_USER, {}, COMMANDS), (OTHER_USER, {"CI": "true"}, WITH_SUDO)],
    ids=["root", "CI"],
)
def test_root_and_ci_are_not_asked(machine, user, variables, calls):
    assert (machine.without_terminal(user, **variables)[0], machine.calls) == (0, calls)


@pytest.mark.parametrize("variables", [{}, {"CI": "false"}])
def test_without_a_terminal_it_gives_the_command_and_stops(machine, variables):
    status, printed = machine.without_terminal(OTHER_USER, **variables)
    assert (status, machine.calls) == (1, [])
    assert printed.endswith(f"{' && '.join(WITH_SUDO)}\n")


def test_only_what_is_missing_is_installed(machine):
    machine.add("mvn", "true")
    machine.without_terminal(ROOT_USER)
    assert machine.calls == ["apt-get update", "apt-get install -y faketime"]
    machine.add("faketime", "true")
    assert machine.without_terminal(OTHER_USER) == (0, "")


def test_an_install_that_fails_stops_the_script(machine):
    machine.add("sudo", "false")
    status, printed = machine.without_terminal(OTHER_USER, CI="true")
    assert (status, "could not be installed" in printed) == (1, True)
