"""A request to the gateway and its response, in terms that belong to no web framework."""

from __future__ import annotations

import json
import time
from collections.abc import AsyncIterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

from ..runtime_folder import FORMAT

_T = TypeVar("_T")


class BadRequest(Exception):
    """The request itself is wrong. The response is a 400 with this message."""


@dataclass(frozen=True)
class Request:
    method: str
    #: Below the gateway's root, such as "kernels/ID".
    path: str
    #: Decoded, as `urllib.parse.parse_qs` gives it.
    query: Mapping[str, Sequence[str]] = field(default_factory=dict)
    #: JSON, or empty.
    body: bytes = b""

    def parameter(self, name: str) -> str:
        """A required parameter of the query. If it is repeated, the last value counts."""
        if not self.query.get(name):
            raise BadRequest(f"Missing argument {name}")
        return self.query[name][-1]

    def body_field(self, name: str, kind: type[_T]) -> _T:
        """A required field of the JSON body."""
        value = self._json.get(name) if isinstance(self._json, dict) else None
        if not isinstance(value, kind):
            raise BadRequest(f'The body must have a {kind.__name__} as "{name}".')
        return value

    @cached_property
    def _json(self) -> Any:
        try:
            return json.loads(self.body) if self.body else None
        except (ValueError, RecursionError):
            raise BadRequest("Invalid JSON in body of request") from None


@dataclass(frozen=True)
class Response:
    status: int
    #: JSON.
    body: str
    #: The bytes of a file, in place of the body.
    stream: AsyncIterator[bytes] | None = None


def success_body(content: Mapping[str, Any]) -> str:
    """Every 200 has the `format`, and this process's time as `now`."""
    return json.dumps({"format": FORMAT, "now": time.time() * 1000, **content})
