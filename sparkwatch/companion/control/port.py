"""Takes the gateway's requests on a loopback port, even while the kernel is busy with a cell."""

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
from ..hooks.own_threads import start_own_thread
from ..hooks.quiet import log

if TYPE_CHECKING:
    from ...endpoints.transport import Reply

#: Takes the JSON of a POST, and returns the JSON of the reply, or None for an empty reply.
Action = Callable[[dict[str, Any]], dict[str, Any] | None]
#: Takes the path of a GET, and returns the reply of Spark's UI to it.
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
        name = self._path_after_secret()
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
        path = self._path_after_secret()
        if path is None:
            self.send_error(403)
            return
        try:
            reply = self.server.relay(path)
        except (EndpointFault, Refusal) as error:
            is_throttled = isinstance(error, EndpointFault) and error.status == 429
            self.send_error(429 if is_throttled else 502)
            return
        kept = {name: reply.headers[name] for name in _RELAYED_HEADERS if name in reply.headers}
        self._reply(reply.status, kept, reply.content)

    def log_message(self, format: str, *args: Any) -> None:
        """The inherited method prints each request, which would show in a cell."""

    def _path_after_secret(self) -> str | None:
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
