"""What a session's log says: how far a start has come, why it ended, and where Spark is."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ..configuration.units import MIB
from ..masking import masked_line

#: The latest line that matches a pattern gives the phase.
_PHASES = (
    (r"Uploading resource|Submitting application", "Submitting the application to YARN"),
    (r"state: ACCEPTED|waiting for AM container", "Queued: waiting for the cluster's resources"),
    (r"AM resource limit exceeded", "Queued: the YARN queue is full"),
    (r"phase: Pending", "Queued: waiting for Kubernetes to place the driver"),
    (r":: resolving dependencies", "Downloading packages"),
    (r"state: RUNNING|RSCDriver|Running Spark version", "The driver is starting"),
    (r"Initial job has not accepted|Connected to Spark cluster", "Waiting for executors"),
)

#: The most telling pattern comes first. A log is full of harmless exceptions, so no other line is
#: taken for the cause.
_CAUSES = (
    r"(Required (?:executor|AM) memory.*)",
    r"(Container killed .*|.*running beyond \w+ memory limits.*)",
    r"(Application .* (?:was killed|failed \d+ times|submitted by user .* to unknown queue).*)",
    r"(Invalid (?:maximum|initial) heap size.*|Initial heap size .*|Could not reserve .*)",
    r"(unresolved dependency: .*|Unrecognized (?:VM )?option.*)",
    r'Exception in thread "main" (?:[\w$]+\.)*(\w+: .*)',
    r"(?:^|\s)java\.lang\.(OutOfMemoryError.*)",
    r"(Reason: .*OOMKilled.*|Master removed our application.*|All masters are unresponsive.*)",
    r"^(?:Error|ERROR): (.*)",
    r"\bERROR (?!Utils|Inbox|Executor|TaskSetManager)\S+: (.*)",
)

#: How Synapse, Fabric, Lighter and Apache Livy say that they have no room for another session.
_NO_ROOM = re.compile(
    r"CAPACITY_EXCEEDED|vcores available|pool is consuming|HTTP 430|code 430"
    r"|ForCapacity|CapacityLimitExceeded|Maximum number of running sessions|too many sessions",
    re.IGNORECASE,
)


def tells_of_no_room(cause: str) -> bool:
    return _NO_ROOM.search(cause) is not None


def phase_of(lines: Sequence[str]) -> str | None:
    for line in reversed(lines):
        for form, phase in reversed(_PHASES):
            if re.search(form, line):
                return phase
    return None


def cause_of(lines: Sequence[str]) -> str | None:
    for form in _CAUSES:
        if found := _last(form, lines):
            return masked_line(found[1])
    return None


def container_limit(lines: Sequence[str]) -> int | None:
    form = r"maximum memory capability of the cluster \((\d+) MB|max threshold \((\d+) MB"
    found = _last(form, lines)
    return int(found[1] or found[2]) * MIB if found else None


def ui_urls(lines: Sequence[str], livy_host: str) -> list[str]:
    """Where the UI may be: a URL that the log names, then the logged port on the likely hosts."""
    named = _last(r"(?:tracking URL:|SparkUI to \S+ and started at) (https?://\S+)", lines)
    port = _last(r"started service 'SparkUI' on port (\d+)", lines)
    driver = _last(r"BlockManagerId\(driver, ([\w.-]+),|at spark://([\w.-]+):\d+/", lines)
    hosts = [driver[1] or driver[2], livy_host] if driver else [livy_host]
    guessed = [f"http://{host}:{port[1]}" for host in hosts] if port else []
    return [named[1], *guessed] if named else guessed


def _last(form: str, lines: Sequence[str]) -> re.Match[str] | None:
    search = re.compile(form).search
    return next(filter(None, map(search, reversed(lines))), None)
