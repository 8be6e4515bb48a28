"""Takes requests from the gateway on loopback, whatever the kernel is busy with."""

from __future__ import annotations

import hmac
import json
import secrets
import socketserver
from collections.abc import Callable
from http.server import BaseHTTPRequestHandler
from typing import Any

from .hooks import log, start_own_thread

Action = Callable[[dict[str, Any]], None]

_LONGEST_BODY = 1_000_000


class _Server(socketserver.TCPServer):
    secret: str
    actions: dict[str, Action]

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
        secret, _, name = self.path.removeprefix("/").partition("/")
        is_known = hmac.compare_digest(secret.encode(), self.server.secret.encode())
        length = int(self.headers.get("Content-Length", 0))
        if not is_known or name not in self.server.actions or not 0 < length <= _LONGEST_BODY:
            self.send_error(403)
            return
        self.server.actions[name](json.loads(self.rfile.read(length)))
        self.send_response(204)
        self.end_headers()

    def log_message(self, format: str, *args: Any) -> None:
        """The default prints, and so into a cell."""


def serve(actions: dict[str, Action]) -> str:
    """Returns the URL below which each action takes a POST of JSON. The URL is a secret."""
    server = _Server(("127.0.0.1", 0), _Handler)
    server.secret, server.actions = secrets.token_hex(16), actions
    start_own_thread(lambda: server.serve_forever(poll_interval=3600))
    return f"http://127.0.0.1:{server.server_address[1]}/{server.secret}"
