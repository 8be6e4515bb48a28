"""The process through which the `sparkwatch` command, which runs on Node, reads a store.

It serves the gateway's two routes for logs on a loopback port, and prints their URL, which is a
secret. It ends when its standard input is closed.
"""

from __future__ import annotations

import hmac
import json
import os
import secrets
import sys
import threading
from contextlib import closing, suppress
from http.server import BaseHTTPRequestHandler
from itertools import chain
from socketserver import ThreadingTCPServer
from urllib.parse import parse_qsl

from .addresses import read_address
from .faults import StoreFault
from .listing import list_files
from .reading import read_range

_SECRET = secrets.token_hex(16)


class _Handler(BaseHTTPRequestHandler):
    disable_nagle_algorithm = True

    def do_GET(self) -> None:
        path, _, query = self.path.partition("?")
        secret, _, route = path.removeprefix("/").partition("/")
        if not hmac.compare_digest(secret.encode(), _SECRET.encode()):
            self.send_error(403)
            return
        given = dict(parse_qsl(query))
        try:
            address = read_address(given["address"])
            if route == "logs/files":
                self._send_json(list_files(address, int(given["most"])))
                return
            with closing(read_range(address, int(given["start"]), int(given["end"]))) as pieces:
                first = next(pieces, b"")
                self._begin("application/octet-stream")
                # The reader asks again for what is missing, and then learns the cause.
                with suppress(StoreFault, OSError):
                    for piece in chain([first], pieces):
                        self.wfile.write(piece)
        except StoreFault as fault:
            self._send_json({"problem": {"kind": "refused", "detail": str(fault)}})

    def log_message(self, *_: object) -> None:
        """The inherited method prints each request."""

    def _send_json(self, content: object) -> None:
        self._begin("application/json")
        self.wfile.write(json.dumps(content).encode())

    def _begin(self, content_type: str) -> None:
        self.send_response_only(200)
        self.send_header("Content-Type", content_type)
        self.end_headers()


class _Server(ThreadingTCPServer):
    daemon_threads = True
    request_queue_size = 128


def main() -> None:
    server = _Server(("127.0.0.1", 0), _Handler)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    sys.stdout.write(f"http://127.0.0.1:{server.server_address[1]}/{_SECRET}/\n")
    sys.stdout.flush()
    sys.stdin.read()
    os._exit(0)  # A driver's threads may still be fetching.
