"""What Synapse and Fabric say of a session besides Livy's own fields.

A single session has objects such as `schedulerInfo`. A row of Fabric's list has flat fields such as
`schedulerState`.
"""

from __future__ import annotations

from typing import Any

from .json_values import as_object

QUEUED = "Queued: waiting for room in the pool"

_PHASES = {
    "queued": QUEUED,
    "librarypackaging": "Installing the environment's libraries",
    "acquiringsession": "Waiting for the cluster's nodes to start",
    "resourceacquisition": "Waiting for the cluster's nodes to start",
    "preparation": "Preparing the session",
    "submission": "Submitting the application",
    "monitoring": "The driver is starting",
}
#: Livy's state, for each word with which the service ends a session.
_ENDS = {
    "error": "error",
    "failed": "dead",
    "cancelling": "shutting_down",
    "cancelled": "killed",
    "succeeded": "success",
}
#: The message with this code says only that the session is dead.
_UNTELLING_CODE = "LIVY_JOB_STATE_DEAD"


def phase_of(reply: dict[str, Any]) -> str | None:
    words = (_fabric_state(reply), _state_in(reply, "scheduler"), _state_in(reply, "plugin"))
    return next((_PHASES[word] for word in words if word in _PHASES), None)


def end_of(reply: dict[str, Any]) -> str | None:
    """The session's state if the service has ended it, though Livy's may still be `starting`."""
    for word in (_fabric_state(reply), str(reply.get("result")).lower()):
        if word in _ENDS:
            return _ENDS[word]
    if reply.get("cancellationReason"):
        return "killed"
    return "dead" if _state_in(reply, "scheduler") == "ended" else None


def errors_of(reply: dict[str, Any]) -> tuple[str, ...]:
    errors = [
        _with_code(each.get("errorCode"), each.get("message"))
        for each in map(as_object, reply.get("errorInfo") or ())
        if each.get("errorCode") != _UNTELLING_CODE
    ]
    fabric = as_object(reply.get("fabricSessionStateInfo")).get("errorMessage")
    said = (fabric, reply.get("cancellationReason"), *errors)
    return tuple(dict.fromkeys(" ".join(str(each).split()) for each in said if each))


def is_timed_out(reply: dict[str, Any]) -> bool:
    """Synapse gives the flag as text."""
    flags = (as_object(reply.get("appInfo")).get("isSessionTimedOut"), reply.get("isJobTimedOut"))
    return any(str(flag).lower() == "true" for flag in flags)


def _with_code(code: object, message: object) -> object:
    return (
        f"{code}: {message}"
        if code and message and str(code) not in str(message)
        else message or code
    )


def _fabric_state(reply: dict[str, Any]) -> str:
    return str(as_object(reply.get("fabricSessionStateInfo")).get("state")).lower()


def _state_in(reply: dict[str, Any], part: str) -> str:
    nested = as_object(reply.get(f"{part}Info")).get("currentState")
    return str(nested or reply.get(f"{part}State")).lower()
