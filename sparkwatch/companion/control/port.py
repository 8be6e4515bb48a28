"""Takes requests from the gateway on loopback, whatever the kernel is busy with."""

from __future__ import annotations

import hmac
import json
import secrets
import socketserver
from collections.abc import Callable
from http.server import BaseHTTPRequestHandler
from typing import TYPE_CHECKING, Any

from ...endpoints.faults import EndpointFault
from ..errors import Refusal
from ..hooks import log, start_own_thread

if TYPE_CHECKING:
    from ...endpoints.transport import Reply

#: Takes the JSON of a POST, and gives that of the reply, if there is any.
Action = Callable[[dict[str, Any]], dict[str, Any] | None]
#: Takes the path of a GET, and gives a cluster's reply to it.
Relay = Callable[[str], "Reply"]

_LONGEST_BODY = 1_000_000
_RELAYED_HEADERS = ("content-type", "date")


class _Server(socketserver.TCPServer):
    request_queue_size = 128
    secret: str
    actions: dict[str, Action]
    relay: Relay

    def process_request(self, request: Any, client_address: Any) -> None:
        def serve() -> None:
            try:
                self.finish_request(request, client_address)
            finally:
                self.shutdown_request(request)

        start_own_thread(serve)

    def handle_error(self, request: Any, client_address: Any) -> None:
        log.exception("A request from the gateway failed")


class _Handler(BaseHTTPRequestHandler):
    server: _Server
    timeout = 10

    def do_POST(self) -> None:
        name = self._below_secret()
        length = int(self.headers.get("Content-Length", 0))
        if name not in self.server.actions or not 0 < length <= _LONGEST_BODY:
            self.send_error(403)
            return
        try:
            reply = self.server.actions[name](json.loads(self.rfile.read(length)))
        except EndpointFault as fault:
            reply = {"fault": {"kind": fault.kind, "message": str(fault)}}
        except Refusal as refusal:
            reply = {"refusal": str(refusal)}
        if reply is None:
            self._reply(204, {}, b"")
        else:
            self._reply(200, {}, json.dumps(reply).encode())

    def do_GET(self) -> None:
        path = self._below_secret()
        if path is None:
            self.send_error(403)
            return
        try:
            reply = self.server.relay(path)
        except (EndpointFault, Refusal):
            self.send_error(502)
            return
        kept = {name: reply.headers[name] for name in _RELAYED_HEADERS if name in reply.headers}
        self._reply(reply.status, kept, reply.content)

    def log_message(self, format: str, *args: Any) -> None:
        """The default prints, and so into a cell."""

    def _below_secret(self) -> str | None:
        secret, _, rest = self.path.removeprefix("/").partition("/")
        return rest if hmac.compare_digest(secret.encode(), self.server.secret.encode()) else None

    def _reply(self, status: int, headers: dict[str, str], content: bytes) -> None:
        self.send_response_only(status)
        for name, value in {**headers, "Content-Length": str(len(content))}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(content)


def serve(actions: dict[str, Action], relay: Relay) -> str:
    """Returns the URL below which each action takes a POST of JSON. The URL is a secret."""
    server = _Server(("127.0.0.1", 0), _Handler)
    server.secret, server.actions, server.relay = secrets.token_hex(16), actions, relay
    start_own_thread(lambda: server.serve_forever(poll_interval=3600))
    return f"http://127.0.0.1:{server.server_address[1]}/{server.secret}"
