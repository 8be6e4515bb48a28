"""Answers the page's requests to the gateway over the kernel's control channel.

The extension uses this when the Jupyter server cannot read the kernel's description, as with a
remote kernel. The control channel works while a cell runs, and its replies reach only the asker.
"""

from __future__ import annotations

import json
import re
from typing import Any

from ...contract import read_contract
from ...gateway.messages import success_body
from ...gateway.problems import Problem
from ..description.description import Description
from ..hooks.quiet import quietly
from .engine import Engine

_TYPES = read_contract("protocol.json")["tunnel"]
#: A Jupyter server drops its connection to a kernel gateway at a message of 10 MB.
_PIECE_LENGTH = 500_000
_DESCRIBE = re.compile(r"kernels/[\w-]+(?:\?.*)?")


class Tunnel:
    def __init__(self, kernel: Any, description: Description, engine: Engine) -> None:
        """It takes our requests before ipykernel's dispatcher sees them.

        That dispatcher would report the kernel as busy and then idle for each request. Front ends
        would show a running cell as idle, and a server could cull it, or never cull an idle one.
        """
        self._kernel = kernel
        self._description = description
        self._engine = engine
        self._stream = stream = kernel.control_stream
        stream.io_loop.add_callback(stream.on_recv, self._receive, copy=False)

    def _receive(self, frames: list[Any]) -> Any:
        with quietly():
            identities, parts = self._kernel.session.feed_identities(frames, copy=False)
            if json.loads(parts[1].bytes)["msg_type"] == _TYPES["request"]:
                with quietly():
                    # This checks the signature, as the dispatcher does.
                    self._answer(identities, self._kernel.session.deserialize(parts, copy=False))
                return None
        return self._kernel.dispatch_control(frames)

    def _answer(self, identities: list[Any], request: dict[str, Any]) -> None:
        route, body = str(request["content"]["route"]), request["content"].get("body")
        if _DESCRIBE.fullmatch(route) and (text := self._description_without_spark()):
            self._reply(identities, request, {"status": 200, "text": text})
            return
        question = {"kind": "request", "route": route, "body": body and str(body)}
        self._engine.sidecar.ask(question).add_done_callback(
            lambda answer: self._stream.io_loop.add_callback(
                quietly()(self._reply), identities, request, answer.result() or self._failure()
            )
        )

    def _description_without_spark(self) -> str | None:
        """So that a kernel which never uses Spark needs no sidecar. None once it has a session."""
        if self._description.sessions:
            return None
        content = json.loads(self._description.as_json())
        del content["control_url"]
        # A session may have begun meanwhile, and only the gateway strips its addresses.
        return None if content["sessions"] else success_body({"description": content})

    def _failure(self) -> dict[str, Any]:
        problem = Problem("sidecar-failed", self._engine.sidecar.fault or "")
        return {"status": 200, "text": success_body(problem.as_content())}

    def _reply(
        self, identities: list[Any], request: dict[str, Any], response: dict[str, Any]
    ) -> None:
        text = response["text"]
        for start in range(0, len(text), _PIECE_LENGTH):
            end = start + _PIECE_LENGTH
            piece = {
                "code": response["status"],
                "text": text[start:end],
                "is_last": end >= len(text),
            }
            self._kernel.session.send(self._stream, _TYPES["reply"], piece, request, identities)
