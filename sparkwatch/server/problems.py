"""The two ways in which the gateway says no."""

from __future__ import annotations

from typing import Literal

from tornado.web import HTTPError

Kind = Literal[
    "no-description",
    "version-mismatch",
    "no-session",
    "refused-address",
    "unreachable",
    "timeout",
    "redirected",
    "denied",
    "bad-reply",
    "other-application",
    "cannot-cancel",
]


class Problem(Exception):
    """The request was sound, but the kernel or Spark could not answer it.

    `src/model/problems.ts` has the words for each kind. `detail` never holds an upstream body.
    """

    def __init__(self, kind: Kind, detail: str = "") -> None:
        super().__init__(kind, detail)
        self.kind = kind
        self.detail = detail


def bad_request(message: str) -> HTTPError:
    return HTTPError(400, "%s", message)
