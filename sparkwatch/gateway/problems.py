"""Why the gateway could not get an answer to a request that was sound."""

from __future__ import annotations

from typing import Any, Literal, cast

#: The same as `problemKinds` in contract/protocol.json.
Kind = Literal[
    "no-description",
    "version-mismatch",
    "no-session",
    "refused-address",
    "unreachable",
    "name-unknown",
    "no-route",
    "certificate-untrusted",
    "certificate-unfit",
    "tls-refused",
    "timeout",
    "redirected",
    "denied",
    "unavailable",
    "bad-reply",
    "other-application",
    "cannot-cancel",
    "kernel-silent",
    "sidecar-failed",
    "refused",
    "unreadable-cell",
    "no-endpoint",
    "endpoint-name",
    "endpoint-connection",
    "endpoint-timeout",
    "endpoint-tls",
    "endpoint-authentication",
    "endpoint-http",
]


class Problem(Exception):
    """The page has the words for each kind. `detail` never holds a whole reply of Spark's."""

    def __init__(self, kind: Kind, detail: str = "") -> None:
        super().__init__(kind, detail)
        self.kind = kind
        self.detail = detail

    @classmethod
    def of_endpoint(cls, kind: str, message: str) -> Problem:
        """From the kind and the message of an `EndpointFault`."""
        return cls(cast(Kind, f"endpoint-{kind}"), message)

    def as_content(self) -> dict[str, Any]:
        return {"problem": {"kind": self.kind, "detail": self.detail}}
